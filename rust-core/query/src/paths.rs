//! Finds an access path to a slot: `notes.table[0].value.value[1]`.

mod holders;

pub use holders::Holders;

use crate::Session;
use recov_bytecode::Kind;
use recov_replay::{Cell, Role, ShadowId, View};
use recov_timeline::{EventId, StepId};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

const NEARBY_SLOTS: usize = 1_000;
const MOST_SLOTS: usize = 2_000_000;

enum Reached {
    Root(usize),
    Through(Cell),
}

impl Session {
    /// The shortest path from one of `roots`, which are tried in order, to a slot.
    pub(crate) fn path_to(
        &self,
        view: &View<'_>,
        roots: &[(String, ShadowId)],
        target: Cell,
    ) -> Option<String> {
        let heap = view.heap();
        if heap[target.object].role == Role::Statics {
            return Some(
                self.classes.short_name(heap[target.object].class) + &self.selector(view, target),
            );
        }
        let (root, cells) = self.way_to(view, roots, target)?;
        Some(
            cells
                .into_iter()
                .fold(roots[root].0.clone(), |path, cell| path + &self.selector(view, cell)),
        )
    }

    /// That path, as the index of its root and the slots that it passes through.
    pub(crate) fn way_to(
        &self,
        view: &View<'_>,
        roots: &[(String, ShadowId)],
        target: Cell,
    ) -> Option<(usize, Vec<Cell>)> {
        let heap = view.heap();
        let all_slots = |object| {
            let kind = view.class_of(object).element_kind;
            let holds_references = kind.is_none_or(|kind| kind == Kind::Reference);
            let cells = heap.written_cells(object).take_while(move |_| holds_references);
            // A counter may have a very long history to look back through.
            let cells = cells.filter(|&cell| heap.kind_of(&self.classes, cell) == Kind::Reference);
            cells.filter_map(|cell| Some((cell, view.peek(cell).object()?)))
        };
        if !view.is_of_the_run() {
            return search(roots, target, MOST_SLOTS, all_slots);
        }
        // In a large map or tree, few objects lead to the target, and the same way is found among those.
        search(roots, target, NEARBY_SLOTS, all_slots).or_else(|| {
            match self.holders().approaches(view, target.object, MOST_SLOTS) {
                Some(few) => search(roots, target, MOST_SLOTS, |object| {
                    few.get(&object).into_iter().flatten().copied()
                }),
                None => search(roots, target, MOST_SLOTS, all_slots),
            }
        })
    }

    pub(crate) fn holders(&self) -> &Holders {
        self.holders.get_or_init(|| Holders::of(self.heap()))
    }

    /// Named objects from which a step's slots may be reached: these reads, then its variables.
    pub(crate) fn roots(
        &self,
        view: &mut View<'_>,
        step: StepId,
        reads: &[EventId],
    ) -> Vec<(String, ShadowId)> {
        let is_variable = |&&read: &&EventId| {
            !matches!(self.timeline[read].what, recov_timeline::What::Result(_))
        };
        let named = |&read: &EventId| (self.name_of(read), read);
        let locals =
            self.locals_as_step_begins(step).into_iter().map(|local| (local.name, local.set_by));
        let all = reads
            .iter()
            .filter(is_variable)
            .map(named)
            .chain(locals)
            .chain(reads.iter().map(named));
        all.filter_map(|(name, event)| {
            Some((name, view.shadow(self.timeline[event].value()).object()?))
        })
        .collect()
    }

    /// `.field` or `[index]`.
    pub(crate) fn selector(&self, view: &View<'_>, cell: Cell) -> String {
        let field = view.heap().field_of(&self.classes, cell);
        field.map_or_else(|| format!("[{}]", cell.slot), |field| format!(".{}", field.name))
    }
}

/// Breadth first from each root in turn, through at most so many slots.
fn search<Slots: Iterator<Item = (Cell, ShadowId)>>(
    roots: &[(String, ShadowId)],
    target: Cell,
    mut slots_left: usize,
    slots_of: impl Fn(ShadowId) -> Slots,
) -> Option<(usize, Vec<Cell>)> {
    let mut reached = FxHashMap::default();
    for (index, &(_, root)) in roots.iter().enumerate() {
        let mut queue = VecDeque::from([(root, Reached::Root(index))]);
        while let Some((object, how)) = queue.pop_front() {
            let Entry::Vacant(entry) = reached.entry(object) else { continue };
            entry.insert(how);
            if object == target.object {
                return Some(retrace(&reached, target));
            }
            for (cell, held) in slots_of(object) {
                slots_left = slots_left.checked_sub(1)?;
                queue.push_back((held, Reached::Through(cell)));
            }
        }
    }
    None
}

fn retrace(reached: &FxHashMap<ShadowId, Reached>, mut cell: Cell) -> (usize, Vec<Cell>) {
    let mut cells = Vec::new();
    loop {
        cells.push(cell);
        match reached[&cell.object] {
            Reached::Through(holder) => cell = holder,
            Reached::Root(index) => return (index, cells.into_iter().rev().collect()),
        }
    }
}
