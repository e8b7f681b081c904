//! The versions of a slot, followed through the arrays that a library replaces as it grows.

use crate::Session;
use recov_bytecode::Kind;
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
        // The bytes of a builder of text change their meaning when it first holds a wide character.
        let holds_objects =
            self.classes[heap[own.object].class].element_kind == Some(Kind::Reference);
        let mut goes_on = |growth: &Growth| {
            let is_in_both = own.slot < heap[growth.old].length.min(heap[growth.new].length);
            let copy = is_in_both.then(|| copy_made(heap, growth, own.slot)).flatten();
            copies.extend(copy);
            if is_in_both && copy.is_none() && !holds_objects {
                self.note("a library replaced the array that holds it, and writes to the other array are not listed".to_owned());
            }
            copy.is_some() || is_in_both && holds_objects
        };
        let mut arrays = vec![own.object];
        for growth in growths.iter().rev() {
            if growth.new == arrays[0] && goes_on(growth) {
                arrays.insert(0, growth.old);
            }
        }
        for growth in &growths {
            if arrays.last() == Some(&growth.old) && goes_on(growth) {
                arrays.push(growth.new);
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
        let is_moved_here = |&version: &VersionId| {
            heap[version].moved_from.is_some()
                && heap[version].previous.is_some_and(|before| !heap[before].initial)
        };
        if versions.iter().any(is_moved_here) {
            self.note("this is the history of one slot, and a library moved other elements' values through it".to_owned());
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
    let before = heap.version_at(Cell { object: growth.old, slot }, growth.at.after(1))?;
    let writes = heap.versions_of(Cell { object: growth.new, slot });
    let first = writes.filter(|&version| !heap[version].initial).last()?;
    let origin = heap[before].moved_from.unwrap_or(before);
    (heap[first].writer == growth.writer && heap[first].moved_from == Some(origin)).then_some(first)
}
