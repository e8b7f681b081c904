//! Keeps any library's bytecode from hanging a query or exhausting its memory.

use super::{Fault, Machine};
use crate::Reason;

/// Instructions for one class initialiser, for all of them, and for each once those are spent.
pub const ONE_INITIALISER: u64 = 20_000_000;
pub const ALL_INITIALISERS: u64 = 200_000_000;
pub const LAST_INITIALISERS: u64 = 20_000;
/// Past this, the real call would have overflowed its stack, or replay has gone astray.
pub const DEEPEST_STACK: usize = 10_000;
pub const MOST_LOCALS: usize = 1 << 20;
/// An instruction that can add much to the heap reserves it. The rest are checked this often.
pub const INSTRUCTIONS_BETWEEN_CHECKS: u64 = 1024;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For one call. The run has ten times as many.
    pub instructions: u64,
    /// The shadow heap's size, in bytes.
    pub memory: usize,
}

impl Limits {
    pub const DEFAULT: Self = Self { instructions: 100_000_000, memory: 4 << 30 };

    pub(crate) fn for_run(self) -> u64 {
        self.instructions.saturating_mul(10)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Machine<'_> {
    /// Counts work that is not an instruction against the budget.
    pub fn charge(&mut self, work: u64) -> Result<(), Fault> {
        self.task.budget =
            self.task.budget.checked_sub(work).ok_or(Fault::GiveUp(Reason::Budget))?;
        Ok(())
    }

    /// Checks that the heap may grow by this many bytes.
    pub fn reserve(&self, bytes: usize) -> Result<(), Fault> {
        let fits = self.world.heap.size().saturating_add(bytes) <= self.world.limits.memory;
        fits.then_some(()).ok_or(Fault::GiveUp(Reason::Memory))
    }

    /// For an intrinsic that is about to write this many slots.
    pub fn prepare_to_write(&mut self, slots: u64) -> Result<(), Fault> {
        // A version for the slot read, and one for the slot written.
        self.reserve((slots as usize).saturating_mul(2 * size_of::<crate::Version>()))?;
        self.charge(slots)
    }

    /// Once either is spent, every frame of the task is given up in turn.
    #[cold]
    pub(super) fn check_limits(&mut self) -> Result<(), Fault> {
        self.reserve(0)?;
        self.charge(1)
    }
}
