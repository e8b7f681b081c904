//! The versions of a slot, followed through the arrays and nodes that a library replaces as it grows.

use crate::relocations;
use recov_bytecode::{Classes, Kind};
use recov_memory::Memory;
use recov_replay::{Cell, Heap, ShadowId, VersionId, View, Writer};
use recov_timeline::EventId;

/// All the writes to what a user takes for one slot, such as the third element of an `ArrayList`.
pub struct Lineage {
    /// Earliest first.
    pub versions: Vec<VersionId>,
    /// The index of the one that gave the slot the value that was asked about.
    pub current: usize,
    /// A library replaced the array, and the slot could not be followed into the other one.
    pub misses_other_array: bool,
    /// A library moved other elements' values through the slot, as `remove(0)` does.
    pub has_moved_values: bool,
}

/// One call made the array `new`, and put it where `old` had been.
#[derive(Clone, Copy)]
struct Growth {
    old: ShadowId,
    new: ShadowId,
    writer: Writer,
    at: EventId,
}

impl Lineage {
    /// `roots` are the objects through which the user's expression reached `current` in `view`.
    pub fn of(memory: &Memory, view: &View<'_>, roots: &[ShadowId], current: VersionId) -> Self {
        let heap = view.heap();
        let cell = heap.version(current).cell;
        let Arrays { arrays, mut copies, is_broken } =
            Arrays::holding(&memory.run.classes, heap, cell);
        // Each slot that held the variable, and the version that took it elsewhere, if one did.
        let mut cells: Vec<_> =
            arrays.into_iter().map(|object| (Cell { object, ..cell }, None)).collect();
        let relocations = relocations::of_entry(memory, view, roots, cell);
        if let Some(last) = relocations.last() {
            cells = relocations.iter().map(|moved| (moved.from, Some(moved.copy))).collect();
            cells.push((heap.version(last.copy).cell, None));
            copies.extend(relocations.iter().map(|moved| moved.copy));
        }
        let mut versions = Vec::new();
        let mut index_of_current = 0;
        for (holder, moved_by) in cells {
            let mut latest_first: Vec<_> = heap.versions_of(holder).collect();
            // The program may go on writing to a node that its map has dropped.
            latest_first.retain(|&version| moved_by.is_none_or(|copy| version < copy));
            if holder == cell && !latest_first.contains(&current) {
                latest_first.push(current);
            }
            for version in latest_first.into_iter().rev() {
                let is_initial = heap.version(version).is_initial;
                let is_write = !is_initial && !copies.contains(&version);
                if is_write || version == current && (versions.is_empty() || is_initial) {
                    versions.push(version);
                }
                if version == current {
                    index_of_current = versions.len() - 1;
                }
            }
        }
        let has_moved_values = versions.iter().any(|&version| {
            heap.version(version).moved_from.is_some()
                && heap
                    .version(version)
                    .previous
                    .is_some_and(|before| !heap.version(before).is_initial)
        });
        Self {
            versions,
            current: index_of_current,
            misses_other_array: is_broken,
            has_moved_values,
        }
    }
}

/// The objects that have held a slot in turn.
struct Arrays {
    /// Earliest first. For a field, just its object.
    arrays: Vec<ShadowId>,
    /// The writes that only carried the value from one array to the next.
    copies: Vec<VersionId>,
    is_broken: bool,
}

impl Arrays {
    fn holding(classes: &Classes, heap: &Heap, cell: Cell) -> Self {
        let element_kind = classes[heap.object(cell.object).class].element_kind;
        let is_inside_library =
            element_kind.is_some() && heap.object(cell.object).known_as.is_none();
        let growths = if is_inside_library { growths(heap, cell.object) } else { Vec::new() };
        let mut copies = Vec::new();
        let mut is_broken = false;
        let mut slot_survives = |growth: &Growth| {
            if cell.slot >= heap.object(growth.old).length.min(heap.object(growth.new).length) {
                return false;
            }
            let copy = copy_made(heap, growth, cell.slot);
            copies.extend(copy);
            // A `StringBuilder`'s bytes change their meaning when it first holds a wide character.
            let survives = copy.is_some() || element_kind == Some(Kind::Reference);
            is_broken |= !survives;
            survives
        };
        let mut arrays = vec![cell.object];
        for growth in growths.iter().rev() {
            if growth.new == arrays[0] && slot_survives(growth) {
                arrays.insert(0, growth.old);
            }
        }
        for growth in &growths {
            if arrays.last() == Some(&growth.old) && slot_survives(growth) {
                arrays.push(growth.new);
            }
        }
        Self { arrays, copies, is_broken }
    }
}

/// Those of arrays of the same class as `like`, in order.
fn growths(heap: &Heap, like: ShadowId) -> Vec<Growth> {
    let replacements =
        heap.all_versions().filter(|version| version.writer.is_replayed()).filter_map(|version| {
            let (new, old) =
                (version.value.object()?, heap.version(version.previous?).value.object()?);
            Some(Growth { old, new, writer: version.writer, at: version.at })
        });
    let is_growth = |&Growth { old, new, writer, .. }: &Growth| {
        heap.object(new).maker == writer
            && [old, new].iter().all(|&array| heap.object(array).class == heap.object(like).class)
    };
    replacements.filter(is_growth).collect()
}

/// The write by which an element kept its index in the new array, if it did.
fn copy_made(heap: &Heap, growth: &Growth, slot: u32) -> Option<VersionId> {
    let before = heap.version_at(Cell { object: growth.old, slot }, growth.at.after(1))?;
    let first = heap.first_write(Cell { object: growth.new, slot })?;
    let origin = heap.version(before).moved_from.unwrap_or(before);
    (heap.version(first).writer == growth.writer && heap.version(first).moved_from == Some(origin))
        .then_some(first)
}
