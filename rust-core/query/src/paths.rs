//! Finds an access path to a slot: `notes.table[0].value.value[1]`.

use crate::Session;
use recov_replay::{Cell, Role, ShadowId, View};
use recov_timeline::{EventId, StepId};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::collections::hash_map::Entry;

const MOST_OBJECTS: usize = 500_000;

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
        let (heap, mut reached) = (view.heap(), FxHashMap::default());
        for (index, &(_, root)) in roots.iter().enumerate() {
            let mut queue = VecDeque::from([(root, Reached::Root(index))]);
            while let Some((object, how)) =
                queue.pop_front().filter(|_| reached.len() < MOST_OBJECTS)
            {
                let Entry::Vacant(entry) = reached.entry(object) else { continue };
                entry.insert(how);
                if object == target.object {
                    return Some(retrace(&reached, target));
                }
                let holds_references = view
                    .class_of(object)
                    .element_kind
                    .is_none_or(|kind| kind == recov_bytecode::Kind::Reference);
                for cell in heap.written_cells(object).take_while(|_| holds_references) {
                    queue.extend(
                        view.peek(cell).object().map(|held| (held, Reached::Through(cell))),
                    );
                }
            }
        }
        None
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
