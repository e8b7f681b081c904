//! The base that this crate's functions share.

use crate::handles::{Handle, HandleIndex};
use crate::slices::Changes;
use crate::supplies::Supplies;
use recov_memory::Memory;
use recov_run::Run;
use recov_timeline::{CallId, EventId};
use std::cell::OnceCell;

/// A run's memory, with the indexes that are built when first needed.
pub struct Provenance {
    pub memory: Memory,
    supplies: OnceCell<Supplies>,
    handles: OnceCell<HandleIndex>,
    changes: OnceCell<Changes>,
}

impl Provenance {
    pub fn new(memory: Memory) -> Self {
        Self {
            memory,
            supplies: OnceCell::new(),
            handles: OnceCell::new(),
            changes: OnceCell::new(),
        }
    }

    /// Builds now the index that most questions need.
    pub fn prepare(&self) {
        self.handles();
    }

    pub fn run(&self) -> &Run {
        &self.memory.run
    }

    /// The library calls that took or gave this handle and began before `time`, in order.
    pub fn calls_with(&self, handle: Handle<'_>, time: EventId) -> &[CallId] {
        let calls = self.handles().calls_with(handle);
        &calls[..calls.partition_point(|&call| self.run().timeline.call(call).event < time)]
    }

    pub(crate) fn supplies(&self) -> &Supplies {
        self.supplies.get_or_init(|| Supplies::build(&self.memory))
    }

    pub(crate) fn changes(&self) -> &Changes {
        self.changes.get_or_init(|| Changes::of(&self.memory))
    }

    fn handles(&self) -> &HandleIndex {
        self.handles.get_or_init(|| HandleIndex::build(&self.memory))
    }
}
