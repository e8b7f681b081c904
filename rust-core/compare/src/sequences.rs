//! Pairs the items of two sequences, in close to linear time.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// How many extra items are passed over for equal values, and how many must then agree.
const LONGEST_DETOUR: usize = 16;
const CONFIRMATIONS: usize = 2;

/// Only items of the same `code` can pair. `values` tells which of several is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mark {
    pub code: u64,
    pub values: u64,
}

/// Indices into `a` and `b`. They rise together, unless one is the other in another order.
pub fn pair_up(a: &[Mark], b: &[Mark]) -> Vec<(usize, usize)> {
    if a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.code == b.code) {
        return reordering(a, b)
            .unwrap_or_else(|| (0..a.len()).map(|index| (index, index)).collect());
    }
    let places = [a, b].map(|marks| Places::of(marks.iter().map(|mark| mark.code)));
    let (mut pairs, mut i, mut j) = (Vec::new(), 0, 0);
    while i < a.len() && j < b.len() {
        if let Some(extra) = detour(&a[i..], &b[j..]) {
            j += extra;
        } else if let Some(extra) = detour(&b[j..], &a[i..]) {
            i += extra;
        }
        match (places[0].distance(b[j].code, i), places[1].distance(a[i].code, j)) {
            (Some(0), _) => {
                pairs.push((i, j));
                (i, j) = (i + 1, j + 1);
            }
            (Some(in_a), Some(in_b)) if in_b < in_a => j += 1,
            (None, _) => j += 1,
            _ => i += 1,
        }
    }
    pairs
}

/// As when a set gives its elements in the order of their hashes.
fn reordering(a: &[Mark], b: &[Mark]) -> Option<Vec<(usize, usize)>> {
    if a == b {
        return None;
    }
    let [in_a, in_b] = [a, b].map(|marks| {
        let mut order: Vec<usize> = (0..marks.len()).collect();
        order.sort_by_key(|&index| marks[index]);
        order
    });
    let pairs: Vec<(usize, usize)> = in_a.into_iter().zip(in_b).collect();
    pairs.iter().all(|&(i, j)| a[i] == b[j]).then_some(pairs)
}

/// How many extra items `longer` has before it goes on as `shorter` does. The last item is the
/// test that ends a loop, and belongs with the first test that went on instead.
fn detour(shorter: &[Mark], longer: &[Mark]) -> Option<usize> {
    if shorter.len() <= 1 || shorter[0] == longer[0] {
        return None;
    }
    let start = &shorter[..shorter.len().min(1 + CONFIRMATIONS)];
    (1..=longer.len().checked_sub(shorter.len())?.min(LONGEST_DETOUR))
        .find(|&extra| longer[extra..].starts_with(start))
}

struct Places<K>(FxHashMap<K, Vec<usize>>);

impl<K: Eq + Hash> Places<K> {
    fn of(keys: impl Iterator<Item = K>) -> Self {
        let mut places = FxHashMap::<K, Vec<usize>>::default();
        keys.enumerate().for_each(|(index, key)| places.entry(key).or_default().push(index));
        Self(places)
    }

    /// How far from `from` the key next comes.
    fn distance(&self, key: K, from: usize) -> Option<usize> {
        let places = self.0.get(&key)?;
        places.get(places.partition_point(|&place| place < from)).map(|place| place - from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounds(values: &[u64]) -> Vec<Mark> {
        values.iter().map(|&values| Mark { code: 0, values }).collect()
    }

    #[test]
    fn an_extra_round_is_passed_over_by_its_values() {
        let pairs = pair_up(&rounds(&[1, 3, 4, 0]), &rounds(&[1, 2, 3, 4, 0]));
        assert_eq!(pairs, [(0, 0), (1, 2), (2, 3), (3, 4)]);
    }

    #[test]
    fn the_test_that_ends_a_loop_early_pairs_with_the_one_that_went_on() {
        assert_eq!(pair_up(&rounds(&[1, 0]), &rounds(&[1, 2, 0])), [(0, 0), (1, 1)]);
    }

    #[test]
    fn rounds_in_another_order_pair_by_their_values() {
        assert_eq!(pair_up(&rounds(&[7, 8, 9]), &rounds(&[9, 7, 8])), [(0, 1), (1, 2), (2, 0)]);
    }

    #[test]
    fn statements_that_only_one_run_reached_stay_alone() {
        let [a, b] = [&[1, 2, 3, 6][..], &[1, 4, 6, 7]]
            .map(|codes| codes.iter().map(|&code| Mark { code, values: 0 }).collect::<Vec<_>>());
        assert_eq!(pair_up(&a, &b), [(0, 0), (3, 2)]);
    }
}
