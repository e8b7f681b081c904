//! Where a replayed value came from.

use crate::VersionId;
use recov_ids::EventId;

const INDEX_BITS: u32 = 28;
const INDEX: u32 = (1 << INDEX_BITS) - 1;
const KIND: u32 = 3 << INDEX_BITS;
const EVENT: u32 = 1 << INDEX_BITS;
const VERSION: u32 = 2 << INDEX_BITS;
const JOIN: u32 = 3 << INDEX_BITS;
const COMPUTED: u32 = 1 << 30;
const GUESS: u32 = 1 << 31;

/// The origin of a value: nothing, one `Leaf`, or a pair of sources that `Store::join` has made.
///
/// Two flags go with the origin. *Computed* says that the value is not a plain copy of it. *Guess*
/// is a taint: the value may be wrong, and so may everything that is computed from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Source(u32);

// Every operand and every version carries one.
const _: () = assert!(size_of::<Source>() == 4);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// Application code passed the value in: an `Argument`, or a callback's `Return` or `Unwind`.
    Event(EventId),
    /// The value was read from a slot that an earlier step wrote.
    Version(VersionId),
}

impl Source {
    /// The source of a constant, or of something that the call made by itself.
    pub const NONE: Self = Self(0);

    #[inline]
    pub fn event(event: EventId) -> Self {
        Self::new(EVENT, event.index())
    }

    #[inline]
    pub fn version(version: VersionId) -> Self {
        Self::new(VERSION, version.index())
    }

    /// `index` is the pair's place in the store's table of joins.
    #[inline]
    pub(crate) fn join(index: usize) -> Self {
        Self::new(JOIN | COMPUTED, index)
    }

    #[inline]
    fn new(flags: u32, index: usize) -> Self {
        // A larger index would spill into the flags and name another origin. So the origin is
        // dropped, and the value becomes a guess.
        if index > INDEX as usize { Self(COMPUTED | GUESS) } else { Self(flags | index as u32) }
    }

    #[inline]
    pub fn is_none(self) -> bool {
        self.0 & KIND == 0
    }

    /// Whether it is a version or a join.
    #[inline]
    pub fn may_be_from_slot(self) -> bool {
        self.0 & KIND >= VERSION
    }

    /// Whether the value rests on a slot that unseen code may have written.
    #[inline]
    pub fn is_guess(self) -> bool {
        self.0 & GUESS != 0
    }

    /// The leaf of which the value is an unchanged copy, if it is one.
    #[inline]
    pub fn copy_of(self) -> Option<Leaf> {
        if self.0 & COMPUTED == 0 { self.leaf() } else { None }
    }

    /// The same origin, for a value that was computed from it.
    #[inline]
    pub fn computed(self) -> Self {
        Self(self.0 | COMPUTED)
    }

    /// Adds the taint if `is_guess`. It never removes one.
    #[inline]
    pub fn guess_if(self, is_guess: bool) -> Self {
        Self(self.0 | if is_guess { GUESS } else { 0 })
    }

    /// The origin without its flags, to serve as a key.
    #[inline]
    pub fn without_flags(self) -> Self {
        Self(self.0 & (KIND | INDEX))
    }

    #[inline]
    pub fn has_same_origin(self, other: Self) -> bool {
        self.without_flags() == other.without_flags()
    }

    #[inline]
    pub fn leaf(self) -> Option<Leaf> {
        let index = (self.0 & INDEX) as usize;
        match self.0 & KIND {
            EVENT => Some(Leaf::Event(EventId::new(index))),
            VERSION => Some(Leaf::Version(VersionId::new(index))),
            _ => None,
        }
    }

    pub(crate) fn join_index(self) -> Option<usize> {
        if self.0 & KIND == JOIN { Some((self.0 & INDEX) as usize) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_that_does_not_fit_gives_a_guess_and_no_other_origin() {
        let last = INDEX as usize;
        assert_eq!(Source::join(last).join_index(), Some(last));
        assert!(!Source::join(last).is_guess());
        for source in [Source::join(last + 1), Source::version(VersionId::new(last + 6))] {
            assert!(source.is_guess() && source.is_none());
            assert_eq!((source.leaf(), source.join_index()), (None, None));
        }
    }
}
