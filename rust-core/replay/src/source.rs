//! Where a replayed value came from.

use crate::VersionId;
use recov_timeline::EventId;

const INDEX_BITS: u32 = 28;
const INDEX: u32 = (1 << INDEX_BITS) - 1;
const KIND: u32 = 3 << INDEX_BITS;
const EVENT: u32 = 1 << INDEX_BITS;
const VERSION: u32 = 2 << INDEX_BITS;
const JOIN: u32 = 3 << INDEX_BITS;
const COMPUTED: u32 = 1 << 30;
const GUESS: u32 = 1 << 31;

/// Nothing, one leaf, or a pair of sources in the heap's table; in four bytes, since every operand
/// carries one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Source(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// Application code passed it in: an `Argument`, or a callback's `Return` or `Unwind`.
    Event(EventId),
    /// It was read from a slot that an earlier step wrote.
    Version(VersionId),
}

impl Source {
    /// A constant, or something that the call made by itself.
    pub const NONE: Self = Self(0);

    pub fn event(event: EventId) -> Self {
        Self(EVENT | event.index() as u32)
    }

    pub fn version(version: VersionId) -> Self {
        Self(VERSION | version.index() as u32)
    }

    pub(crate) fn join(index: usize) -> Self {
        Self(JOIN | COMPUTED | index as u32)
    }

    pub fn is_none(self) -> bool {
        self.0 & KIND == 0
    }

    /// The value rests on a slot that unseen code may have written.
    pub fn is_guess(self) -> bool {
        self.0 & GUESS != 0
    }

    /// The leaf whose value this is, unchanged.
    pub fn copy_of(self) -> Option<Leaf> {
        self.leaf().filter(|_| self.0 & COMPUTED == 0)
    }

    pub(crate) fn computed(self) -> Self {
        Self(self.0 | COMPUTED)
    }

    pub fn guess_if(self, guess: bool) -> Self {
        Self(self.0 | if guess { GUESS } else { 0 })
    }

    /// Without what says how it was used, so that it can serve as a key.
    pub fn bare(self) -> Self {
        Self(self.0 & (KIND | INDEX))
    }

    pub(crate) fn same_origin(self, other: Self) -> bool {
        self.bare() == other.bare()
    }

    pub fn leaf(self) -> Option<Leaf> {
        let index = (self.0 & INDEX) as usize;
        match self.0 & KIND {
            EVENT => Some(Leaf::Event(EventId::new(index))),
            VERSION => Some(Leaf::Version(VersionId::new(index))),
            _ => None,
        }
    }

    pub(crate) fn join_index(self) -> Option<usize> {
        (self.0 & KIND == JOIN).then_some((self.0 & INDEX) as usize)
    }
}
