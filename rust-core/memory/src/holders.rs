//! The way back from an object to the slots that have held it.

use recov_replay::{Cell, Heap, ShadowId, VersionId, View};
use rustc_hash::FxHashMap;

/// For each object, a linked list of the versions whose value it is.
pub struct Holders {
    /// By object: the head of its list.
    latest: Vec<Option<VersionId>>,
    /// By version: the next in the list.
    earlier: Vec<Option<VersionId>>,
}

/// For each object that leads to a target: the slots in it that do, in order, with what they hold.
pub type SlotsByObject = FxHashMap<ShadowId, Vec<(Cell, ShadowId)>>;

impl Holders {
    pub fn of(heap: &Heap) -> Self {
        let _phase = tracing::info_span!("index_holders").entered();
        let mut latest = vec![None; heap.object_count()];
        let earlier = heap.all_versions().enumerate().map(|(index, version)| {
            latest[version.value.object()?.index()].replace(VersionId::new(index))
        });
        Self { earlier: earlier.collect(), latest }
    }

    /// `None` if more than `most_versions` would have to be looked at.
    pub fn slots_leading_to(
        &self,
        view: &View<'_>,
        target: ShadowId,
        most_versions: usize,
    ) -> Option<SlotsByObject> {
        let heap = view.heap();
        // An expression may have written on the scratch heap since this index was built.
        let mut scratch_versions = FxHashMap::<ShadowId, Vec<VersionId>>::default();
        for id in (self.earlier.len()..heap.version_count()).map(VersionId::new) {
            if let Some(held) = heap.version(id).value.object() {
                scratch_versions.entry(held).or_default().push(id);
            }
        }
        let mut slots = SlotsByObject::from_iter([(target, Vec::new())]);
        let mut pending = vec![target];
        let mut versions_left = most_versions;
        while let Some(held) = pending.pop() {
            let latest = self.latest.get(held.index()).copied().flatten();
            let versions = std::iter::successors(latest, |version| self.earlier[version.index()]);
            for version in versions.chain(scratch_versions.remove(&held).unwrap_or_default()) {
                versions_left = versions_left.checked_sub(1)?;
                let cell = heap.version(version).cell;
                if view.peek(cell).object() != Some(held) {
                    continue;
                }
                if !slots.contains_key(&cell.object) {
                    pending.push(cell.object);
                }
                slots.entry(cell.object).or_default().push((cell, held));
            }
        }
        for in_object in slots.values_mut() {
            in_object.sort_unstable_by_key(|(cell, _)| cell.slot);
        }
        Some(slots)
    }
}
