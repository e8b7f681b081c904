//! The nodes of a walk back over both runs.

use crate::side::Side;
use recov_replay::Source;
use recov_timeline::{EventId, StepId};

/// Something that may differ between the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Focus {
    /// With its partner, if it has one.
    Value(Side, EventId),
    /// A slot's version, or a join of several: the way through a library or the heap.
    Heap(Side, Source),
    /// A step that has no partner.
    Ran(Side, StepId),
    /// A `Call` that led to a frame without a partner.
    Called(Side, EventId),
    /// A paired statement whose conditions went different ways.
    Decision(Side, StepId),
}

impl Focus {
    pub fn side(self) -> Side {
        let (Self::Value(side, _)
        | Self::Heap(side, _)
        | Self::Ran(side, _)
        | Self::Called(side, _)
        | Self::Decision(side, _)) = self;
        side
    }
}
