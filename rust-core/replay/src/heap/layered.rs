//! A vector that can be forked, or rolled back, without copying it.

use rustc_hash::FxHashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// After `seal`, a clone shares what is there and keeps its own changes beside it.
#[derive(Clone, Debug)]
pub struct Layered<T> {
    base: Arc<Vec<T>>,
    /// Its length, without a look through the pointer.
    sealed: usize,
    changed: FxHashMap<usize, T>,
    added: Vec<T>,
    /// The length at the last `mark`, and the items below it as they were before each change.
    marked: usize,
    undo: Vec<(usize, T)>,
}

/// What is done to all of a heap's vectors alike. Each must not have been sealed before.
pub trait Layer {
    fn seal(&mut self);
    fn mark(&mut self);
    /// Forgets the mark, and keeps what has changed since.
    fn keep(&mut self);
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
        self.sealed = self.added.len();
        self.base = Arc::new(std::mem::take(&mut self.added));
    }

    fn mark(&mut self) {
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

    pub fn sealed_len(&self) -> usize {
        self.sealed
    }

    pub fn push(&mut self, item: T) -> usize {
        self.added.push(item);
        self.len() - 1
    }

    /// Gives the index of the first new item.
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
