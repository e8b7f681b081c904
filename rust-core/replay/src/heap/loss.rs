//! The stretches of code that ran but were not replayed, and why.

use super::layered::Layered;
use super::{Heap, ShadowId};
use recov_bytecode::{ClassId, FieldId, MethodId};
use recov_timeline::EventId;
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::Arc;

/// How far a loss may have written. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Arrays, and the fields that library classes declare.
    Exposed,
    /// By reflection, the application's own fields of the objects opened to it.
    Fields,
    Statics,
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    UnknownValue,
    UnknownReceiver,
    Guess,
    Native,
    NoBytecode,
    Rewritten,
    Budget,
    Memory,
    Blocked,
    Timing,
    Mismatch,
    Unsupported,
    OutsideAnyCall,
    Gap,
    SwitchedOff,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::UnknownValue => "it depends on a value that the trace does not hold",
            Self::UnknownReceiver => "it was called on an object that the trace does not hold",
            Self::Guess => {
                "it depends on a value that unseen code or another thread may have changed"
            }
            Self::Native => "it is native code",
            Self::NoBytecode => "its bytecode is not available",
            Self::Rewritten => "another agent changed its class",
            Self::Budget => "it ran past replay's limit on instructions (--max-instructions)",
            Self::Memory => "replay reached its limit on memory (--max-memory)",
            Self::Blocked => "it waited for something that replay did not see",
            Self::Timing => "its path may depend on the order of threads, or on the collector",
            Self::Mismatch => "replay disagreed with the trace",
            Self::Unsupported => "it uses a JVM feature that replay does not model",
            Self::OutsideAnyCall => "library code ran outside any recorded call",
            Self::Gap => "the recording has a gap",
            Self::SwitchedOff => "replay is switched off",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Loss {
    pub at: EventId,
    /// The `Call` event during which it happened.
    pub call: Option<EventId>,
    pub method: Option<MethodId>,
    pub reason: Reason,
    pub(crate) reach: Reach,
}

#[derive(Clone, Debug, Default)]
pub struct Losses {
    pub all: Layered<Loss>,
    /// Lists of the objects that lost code held together, and so may have put one in another.
    pub companions: Layered<(ShadowId, Option<u32>)>,
    pub summary: Summary,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// For each reach, the number of losses up to the latest that had at least that reach.
    pub(super) latest: [u32; 4],
    /// How many had happened before the first in code that can name a jar's static fields.
    pub(super) before_jars: Option<u32>,
    /// What lost code has been given a way to name, and how many losses had happened by then.
    pub(super) named: Arc<FxHashMap<Named, u32>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Named {
    Field(FieldId),
    Statics(ClassId),
}

impl Losses {
    pub fn fork(&self, time: EventId) -> Self {
        let mut fork = self.clone();
        fork.summary.latest = [0; 4];
        for index in 0..self.before(time) {
            fork.summary.latest[..=self.all[index].reach as usize].fill(index as u32 + 1);
        }
        fork
    }

    pub fn count(&self) -> u32 {
        self.summary.latest[Reach::Exposed as usize]
    }

    pub(super) fn before(&self, time: EventId) -> usize {
        let (mut low, mut high) = (0, self.all.sealed_len());
        while low < high {
            let middle = low.midpoint(high);
            if self.all[middle].at < time { low = middle + 1 } else { high = middle }
        }
        low
    }
}

impl Heap {
    pub(crate) fn has_lost_jar_code(&self) -> bool {
        self.losses.summary.latest[Reach::Fields as usize] > 0
    }

    pub(crate) fn add_loss(&mut self, loss: Loss) {
        let count = self.losses.all.push(loss) as u32 + 1;
        self.losses.summary.latest[..=loss.reach as usize].fill(count);
        if loss.reach >= Reach::Fields {
            self.losses.summary.before_jars.get_or_insert(count - 1);
        }
    }
}
