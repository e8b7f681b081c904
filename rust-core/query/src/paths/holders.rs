//! The way back from an object to those that hold it.

use recov_replay::{Cell, Heap, ShadowId, VersionId, View};
use rustc_hash::FxHashMap;

/// For each object, a list of the versions whose value it is.
pub struct Holders {
    latest: Vec<Option<VersionId>>,
    earlier: Vec<Option<VersionId>>,
}

/// For some objects, the slots in them that lead to one target, in order, with what they hold.
pub type Approaches = FxHashMap<ShadowId, Vec<(Cell, ShadowId)>>;

impl Holders {
    pub fn of(heap: &Heap) -> Self {
        let mut latest = vec![None; heap.object_count()];
        let earlier = heap.all_versions().enumerate().map(|(index, version)| {
            latest[version.value.object()?.index()].replace(VersionId::new(index))
        });
        Self { earlier: earlier.collect(), latest }
    }

    /// Of all that leads to `target` in this view. `None` if that takes more than `most` looks.
    pub fn approaches(&self, view: &View<'_>, target: ShadowId, most: usize) -> Option<Approaches> {
        let heap = view.heap();
        let mut in_view_alone = FxHashMap::<ShadowId, Vec<VersionId>>::default();
        for id in (self.earlier.len()..heap.version_count()).map(VersionId::new) {
            heap[id]
                .value
                .object()
                .inspect(|&held| in_view_alone.entry(held).or_default().push(id));
        }
        let (mut found, mut pending, mut looks) = (Approaches::default(), vec![target], 0);
        found.insert(target, Vec::new());
        while let Some(held) = pending.pop() {
            let latest = self.latest.get(held.index()).copied().flatten();
            let versions = std::iter::successors(latest, |version| self.earlier[version.index()]);
            for version in versions.chain(in_view_alone.remove(&held).unwrap_or_default()) {
                looks += 1;
                if looks > most {
                    return None;
                }
                let cell = heap[version].cell;
                if view.peek(cell).object() == Some(held) {
                    pending.extend((!found.contains_key(&cell.object)).then_some(cell.object));
                    found.entry(cell.object).or_default().push((cell, held));
                }
            }
        }
        found.values_mut().for_each(|slots| slots.sort_unstable_by_key(|(cell, _)| cell.slot));
        Some(found)
    }
}
