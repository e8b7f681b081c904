//! Finds the slots that lead from some objects to a slot, as from a map to the value of one entry.

use crate::Memory;
use recov_bytecode::Kind;
use recov_replay::{Cell, ShadowId, View};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

const NEARBY_SLOTS: usize = 1_000;
const MOST_SLOTS: usize = 2_000_000;

pub struct SlotPath {
    /// An index into the roots that were searched.
    pub root: usize,
    /// The first is a slot of the root, and the last is the target.
    pub slots: Vec<Cell>,
}

enum ReachedBy {
    Root(usize),
    Slot(Cell),
}

/// The shortest path from the first of `roots` that leads to `target`.
pub fn shortest(
    memory: &Memory,
    view: &View<'_>,
    roots: &[ShadowId],
    target: Cell,
) -> Option<SlotPath> {
    let (heap, classes) = (view.heap(), &memory.run.classes);
    let references_in = |object| {
        let element_kind = view.class_of(object).element_kind;
        let may_hold_references = element_kind.is_none_or(|kind| kind == Kind::Reference);
        let cells = heap.written_cells(object).take_while(move |_| may_hold_references);
        // The kind is checked before the value is read: a counter may have a very long history.
        let cells = cells.filter(|&cell| heap.kind_of(classes, cell) == Kind::Reference);
        cells.filter_map(|cell| Some((cell, view.peek(cell).object()?)))
    };
    if !view.is_of_the_run() {
        return search(roots, target, MOST_SLOTS, references_in);
    }
    if let Some(path) = search(roots, target, NEARBY_SLOTS, references_in) {
        return Some(path);
    }
    // In a large map or tree few objects lead to the target, so only those are searched.
    match memory.holders().slots_leading_to(view, target.object, MOST_SLOTS) {
        Some(slots) => search(roots, target, MOST_SLOTS, |object| {
            slots.get(&object).into_iter().flatten().copied()
        }),
        None => search(roots, target, MOST_SLOTS, references_in),
    }
}

/// Breadth first from each root in turn, through at most so many slots.
fn search<Slots: Iterator<Item = (Cell, ShadowId)>>(
    roots: &[ShadowId],
    target: Cell,
    mut slots_left: usize,
    slots_of: impl Fn(ShadowId) -> Slots,
) -> Option<SlotPath> {
    let mut reached = FxHashMap::default();
    for (index, &root) in roots.iter().enumerate() {
        let mut queue = VecDeque::from([(root, ReachedBy::Root(index))]);
        while let Some((object, reached_by)) = queue.pop_front() {
            let Entry::Vacant(entry) = reached.entry(object) else { continue };
            entry.insert(reached_by);
            if object == target.object {
                return Some(retrace(&reached, target));
            }
            for (cell, held) in slots_of(object) {
                slots_left = slots_left.checked_sub(1)?;
                queue.push_back((held, ReachedBy::Slot(cell)));
            }
        }
    }
    None
}

fn retrace(reached: &FxHashMap<ShadowId, ReachedBy>, mut cell: Cell) -> SlotPath {
    let mut slots = Vec::new();
    loop {
        slots.push(cell);
        match reached[&cell.object] {
            ReachedBy::Slot(holder) => cell = holder,
            ReachedBy::Root(root) => {
                slots.reverse();
                return SlotPath { root, slots };
            }
        }
    }
}
