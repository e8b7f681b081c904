//! A vector that can be forked without copying it.

use rustc_hash::FxHashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// After `seal`, a clone shares what is there and keeps its own changes beside it.
#[derive(Clone, Debug)]
pub struct Layered<T> {
    base: Arc<Vec<T>>,
    changed: FxHashMap<usize, T>,
    added: Vec<T>,
}

impl<T> Default for Layered<T> {
    fn default() -> Self {
        Self { base: Arc::default(), changed: FxHashMap::default(), added: Vec::new() }
    }
}

impl<T: Clone> Layered<T> {
    /// For a vector that has not been sealed before.
    pub fn seal(&mut self) {
        self.base = Arc::new(std::mem::take(&mut self.added));
    }

    pub fn len(&self) -> usize {
        self.base.len() + self.added.len()
    }

    pub fn sealed_len(&self) -> usize {
        self.base.len()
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

impl<T> Index<usize> for Layered<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        match index.checked_sub(self.base.len()) {
            Some(own) => &self.added[own],
            None => self.changed.get(&index).unwrap_or(&self.base[index]),
        }
    }
}

impl<T: Clone> IndexMut<usize> for Layered<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        match index.checked_sub(self.base.len()) {
            Some(own) => &mut self.added[own],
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
}
