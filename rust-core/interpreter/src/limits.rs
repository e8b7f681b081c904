//! The limits that keep a library's bytecode from hanging a question or exhausting its memory.

/// Instructions for one class initialiser.
pub(crate) const ONE_INITIALISER: u64 = 20_000_000;
/// Instructions for all class initialisers together.
pub(crate) const ALL_INITIALISERS: u64 = 200_000_000;
/// Instructions for each class initialiser once those are spent.
pub(crate) const LAST_INITIALISERS: u64 = 20_000;
/// How many class initialisers may be waiting for one another.
pub(crate) const DEEPEST_INITIALISER: usize = 48;
/// Past this many frames, the real call would have overflowed its stack, or replay has gone astray.
pub(crate) const DEEPEST_STACK: usize = 10_000;
pub(crate) const MOST_LOCALS: usize = 1 << 20;
/// How often the heap's size is checked. An instruction that can add much to it checks by itself.
pub(crate) const INSTRUCTIONS_BETWEEN_CHECKS: u64 = 1024;

/// The limits that a user can set.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For one call. The whole run has ten times as many.
    pub instructions: u64,
    /// The shadow heap's size, in bytes.
    pub memory: usize,
}

impl Limits {
    pub const DEFAULT: Self = Self { instructions: 100_000_000, memory: 4 << 30 };

    pub fn instructions_for_run(self) -> u64 {
        self.instructions.saturating_mul(10)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
