//! A vector that can be forked, or rolled back, without copying it.

use rustc_hash::FxHashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// A copy-on-write vector. After `seal`, a clone shares the existing items with the original, and
/// keeps its own changes beside them.
#[derive(Clone, Debug)]
pub struct Layered<T> {
    base: Arc<Vec<T>>,
    /// The length of `base`, kept here to save following the pointer.
    sealed: usize,
    /// This clone's replacements for items of `base`.
    changed: FxHashMap<usize, T>,
    added: Vec<T>,
    /// The length at the checkpoint, or 0 if there is none.
    marked: usize,
    /// The old values of the items below `marked` that have changed since the checkpoint.
    undo: Vec<(usize, T)>,
}

/// The operations that all the tables of one heap go through together. None may follow `seal`.
pub trait Layer {
    /// Freezes the contents, so that a clone can share them.
    fn seal(&mut self);
    /// Sets a checkpoint, which `keep` or `roll_back` must end. Checkpoints do not nest.
    fn mark(&mut self);
    /// Forgets the checkpoint, and keeps what has changed since.
    fn keep(&mut self);
    /// Undoes all that has changed since the checkpoint.
    fn roll_back(&mut self);
}

impl<T> Default for Layered<T> {
    fn default() -> Self {
        let (base, changed, added, undo) = Default::default();
        Self { base, sealed: 0, changed, added, marked: 0, undo }
    }
}

impl<T> Layer for Layered<T> {
    fn seal(&mut self) {
        debug_assert!(self.sealed == 0, "sealing twice would lose the base");
        self.sealed = self.added.len();
        self.base = Arc::new(std::mem::take(&mut self.added));
    }

    fn mark(&mut self) {
        debug_assert!(self.sealed == 0, "changes to the base cannot be rolled back");
        debug_assert!(self.marked == 0, "checkpoints do not nest");
        self.marked = self.added.len();
    }

    fn keep(&mut self) {
        self.marked = 0;
        self.undo.clear();
    }

    fn roll_back(&mut self) {
        self.added.truncate(std::mem::take(&mut self.marked));
        for (index, old) in self.undo.drain(..).rev() {
            self.added[index] = old;
        }
    }
}

impl<T: Clone> Layered<T> {
    pub fn len(&self) -> usize {
        self.sealed + self.added.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many items there were at `seal`; 0 before it.
    pub fn sealed_len(&self) -> usize {
        self.sealed
    }

    /// Returns the index of the new item.
    #[inline]
    pub fn push(&mut self, item: T) -> usize {
        self.added.push(item);
        self.len() - 1
    }

    /// Appends `count` copies of `item`, and returns the index of the first.
    pub fn grow(&mut self, count: usize, item: T) -> usize {
        self.added.resize(self.added.len() + count, item);
        self.len() - count
    }
}

impl<T> Layered<T> {
    /// Kept apart so that the interpreter's path, which has no base, is small enough to inline.
    #[inline(never)]
    fn in_base(&self, index: usize) -> &T {
        self.changed.get(&index).unwrap_or(&self.base[index])
    }
}

impl<T> Index<usize> for Layered<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        self.added.get(index.wrapping_sub(self.sealed)).unwrap_or_else(|| self.in_base(index))
    }
}

impl<T: Clone> IndexMut<usize> for Layered<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        match index.checked_sub(self.sealed) {
            Some(own) => {
                if own < self.marked {
                    self.undo.push((own, self.added[own].clone()));
                }
                &mut self.added[own]
            }
            None => self.changed.entry(index).or_insert_with(|| self.base[index].clone()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fork_leaves_the_original_alone() {
        let mut original = Layered::default();
        original.grow(2, 'a');
        original.seal();
        let mut fork = original.clone();
        fork[1] = 'b';
        fork.push('c');
        assert_eq!((fork[0], fork[1], fork[2]), ('a', 'b', 'c'));
        assert_eq!((original[1], original.len()), ('a', 2));
    }

    #[test]
    fn rolling_back_undoes_all_since_the_mark() {
        let mut letters = Layered::default();
        letters.grow(2, 'a');
        letters.mark();
        letters.push('c');
        (letters[0], letters[2]) = ('b', 'd');
        letters[0] = 'e';
        letters.roll_back();
        assert_eq!((letters[0], letters.len()), ('a', 2));
    }
}
