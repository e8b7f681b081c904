//! Losses: the pieces of code that ran in the real program but were not replayed.
//!
//! Losses are numbered in order, and the rules of doubt use that number as their clock. A version
//! remembers how many losses came before it, and only a later one can have overwritten it.

use crate::Reach;
use recov_bytecode::MethodId;
use recov_heap::{Layer, Layered, VersionId};
use recov_ids::EventId;
use std::fmt;

/// Why some code was not replayed.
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
    OtherThread,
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
            Self::OtherThread => "it ran on a library's own thread",
            Self::Gap => "the recording has a gap",
            Self::SwitchedOff => "replay is switched off",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Loss {
    pub at: EventId,
    /// The `Call` event during which the code was lost.
    pub call: Option<EventId>,
    pub method: Option<MethodId>,
    pub reason: Reason,
    pub reach: Reach,
}

/// All losses so far, in order of time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Losses {
    all: Layered<Loss>,
    /// For each version of the store, how many losses had happened when it was written.
    count_before_version: Layered<u32>,
    counts: LossCounts,
}

/// The part of `Losses` that a checkpoint must copy.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LossCounts {
    /// For each reach, the number of losses up to and including the latest with at least that
    /// reach.
    up_to_latest: [u32; 4],
    /// The number of losses before the first in code that can name a jar's static fields.
    before_first_in_jar: Option<u32>,
    /// Likewise, for such code on a thread that the trace does not follow.
    before_first_concurrent_in_jar: Option<u32>,
}

impl Losses {
    pub fn add(&mut self, loss: Loss) {
        let count = self.all.push(loss) as u32 + 1;
        self.counts.up_to_latest[..=loss.reach as usize].fill(count);
        if loss.reach.includes_reflection() {
            self.counts.before_first_in_jar.get_or_insert(count - 1);
        }
    }

    /// From the loss with this number on, any may include a jar's code.
    pub fn note_jar_code(&mut self, first: u32) {
        self.counts.before_first_in_jar.get_or_insert(first);
    }

    /// From now on, a jar's code may run at any moment.
    pub fn note_concurrent_jar_code(&mut self) {
        let next = self.count();
        self.counts.before_first_concurrent_in_jar.get_or_insert(next);
    }

    /// The number of losses so far, which is also the number that the next one will have.
    #[inline]
    pub fn count(&self) -> u32 {
        self.counts.up_to_latest[Reach::LibraryFields as usize]
    }

    /// Whether there is a loss of at least this reach among those numbered `first` or higher.
    #[inline]
    pub fn any_since(&self, first: u32, reach: Reach) -> bool {
        self.counts.up_to_latest[reach as usize] > first
    }

    pub fn count_before_first_in_jar(&self) -> Option<u32> {
        self.counts.before_first_in_jar
    }

    pub fn count_before_first_concurrent_in_jar(&self) -> Option<u32> {
        self.counts.before_first_concurrent_in_jar
    }

    /// The number of losses before `time`. The run must be over, and the heap sealed.
    pub fn count_before_time(&self, time: EventId) -> usize {
        let (mut low, mut high) = (0, self.all.sealed_len());
        while low < high {
            let middle = low.midpoint(high);
            if self.all[middle].at < time { low = middle + 1 } else { high = middle }
        }
        low
    }

    #[inline]
    pub fn count_before_version(&self, version: VersionId) -> u32 {
        self.count_before_version[version.index()]
    }

    /// Must follow each write to the store, whether it added a version or replaced one.
    #[inline]
    pub fn set_count_before_version(&mut self, version: VersionId, count: u32) {
        if version.index() < self.count_before_version.len() {
            self.count_before_version[version.index()] = count;
        } else {
            let index = self.count_before_version.push(count);
            debug_assert_eq!(index, version.index(), "the store was written behind our back");
        }
    }

    /// The loss with this number, if it is one of the finished run's, rather than of a fork.
    pub fn of_the_run(&self, number: usize) -> Option<&Loss> {
        if number < self.all.sealed_len() { Some(&self.all[number]) } else { None }
    }

    #[inline]
    pub fn size_in_bytes(&self) -> usize {
        self.all.len() * size_of::<Loss>()
    }

    /// A copy in which the losses from `time` on have not happened yet.
    pub fn fork(&self, time: EventId) -> Self {
        let mut fork = self.clone();
        fork.counts.up_to_latest = [0; 4];
        for index in 0..self.count_before_time(time) {
            fork.counts.up_to_latest[..=self.all[index].reach as usize].fill(index as u32 + 1);
        }
        fork
    }

    pub fn layers(&mut self) -> [&mut dyn Layer; 2] {
        [&mut self.all, &mut self.count_before_version]
    }

    pub fn counts(&self) -> LossCounts {
        self.counts
    }

    pub fn restore_counts(&mut self, counts: LossCounts) {
        self.counts = counts;
    }
}
