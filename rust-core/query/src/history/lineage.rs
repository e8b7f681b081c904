//! The versions of a slot, followed through the arrays that a library replaces as it grows.

use crate::Session;
use recov_replay::{Cell, Heap, ShadowId, VersionId, Writer};
use recov_timeline::EventId;

/// One call made the array `new`, and put it where `old` had been.
#[derive(Clone, Copy)]
struct Growth {
    old: ShadowId,
    new: ShadowId,
    writer: Writer,
    at: EventId,
}

impl Session {
    /// Earliest first, with the index of the one that gave `current` its value.
    pub(super) fn lineage(&self, heap: &Heap, current: VersionId) -> (Vec<VersionId>, usize) {
        let (own, mut copies) = (heap[current].cell, Vec::new());
        let is_inner_array = self.classes[heap[own.object].class].element_kind.is_some()
            && heap[own.object].known_as.is_none();
        let growths = if is_inner_array { growths(heap, own.object) } else { Vec::new() };
        let mut arrays = vec![own.object];
        for growth in growths.iter().rev() {
            if growth.new == arrays[0]
                && let Some(copy) = copy_made(heap, growth, own.slot)
            {
                arrays.insert(0, growth.old);
                copies.push(copy);
            }
        }
        for growth in &growths {
            if arrays.last() == Some(&growth.old)
                && let Some(copy) = copy_made(heap, growth, own.slot)
            {
                arrays.push(growth.new);
                copies.push(copy);
            }
        }
        let (mut versions, mut index) = (Vec::new(), 0);
        for object in arrays {
            let mut all: Vec<VersionId> = heap.versions_of(Cell { object, ..own }).collect();
            if object == own.object && !all.contains(&current) {
                all.push(current);
            }
            for version in all.into_iter().rev() {
                let is_write = !heap[version].initial && !copies.contains(&version);
                if is_write || version == current && (versions.is_empty() || heap[version].initial)
                {
                    versions.push(version);
                }
                if version == current {
                    index = versions.len() - 1;
                }
            }
        }
        (versions, index)
    }
}

/// Those of arrays of the same class as `like`, in order.
fn growths(heap: &Heap, like: ShadowId) -> Vec<Growth> {
    let replacements =
        heap.all_versions().filter(|version| version.writer.is_replayed()).filter_map(|version| {
            let (new, old) = (version.value.object()?, heap[version.previous?].value.object()?);
            Some(Growth { old, new, writer: version.writer, at: version.at })
        });
    let is_growth = |&Growth { old, new, writer, .. }: &Growth| {
        heap[new].maker == writer
            && [old, new].iter().all(|&array| heap[array].class == heap[like].class)
    };
    replacements.filter(is_growth).collect()
}

/// The write by which an element kept its index in the new array, if it did.
fn copy_made(heap: &Heap, growth: &Growth, slot: u32) -> Option<VersionId> {
    (slot < heap[growth.old].length.min(heap[growth.new].length)).then_some(())?;
    let before = heap.version_at(Cell { object: growth.old, slot }, growth.at.after(1))?;
    let writes = heap.versions_of(Cell { object: growth.new, slot });
    let first = writes.filter(|&version| !heap[version].initial).last()?;
    let origin = heap[before].moved_from.unwrap_or(before);
    (heap[first].writer == growth.writer && heap[first].moved_from == Some(origin)).then_some(first)
}
