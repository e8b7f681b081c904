//! Spells the access path to a slot: `notes.table[0].value.value[1]`.

use crate::naming;
use recov_bytecode::Classes;
use recov_memory::{Memory, paths};
use recov_replay::{Cell, Role, ShadowId, View};
use recov_run::{Run, scope};
use recov_timeline::{EventId, StepId, What};

/// An object that a path can start from, with the expression that names it.
pub type NamedObject = (String, ShadowId);

/// The shortest path from the first of `roots` that leads to the slot.
pub fn to_slot(
    memory: &Memory,
    view: &View<'_>,
    roots: &[NamedObject],
    target: Cell,
) -> Option<String> {
    let classes = &memory.run.classes;
    let holder = view.heap().object(target.object);
    if holder.role == Role::Statics {
        return Some(classes.short_name(holder.class) + &selector(classes, view, target));
    }
    let objects: Vec<ShadowId> = roots.iter().map(|&(_, object)| object).collect();
    let path = paths::shortest(memory, view, &objects, target)?;
    let selectors = path.slots.into_iter().map(|cell| selector(classes, view, cell));
    Some(roots[path.root].0.clone() + &selectors.collect::<String>())
}

/// Where a path may start, most familiar first: the variables among `reads`, then the step's own,
/// then the results of calls.
pub fn roots(run: &Run, view: &mut View<'_>, step: StepId, reads: &[EventId]) -> Vec<NamedObject> {
    let is_variable = |&&read: &&EventId| !matches!(run.timeline.event(read).what, What::Result(_));
    let named = |&read: &EventId| (naming::of_event(run, read), read);
    let locals = scope::locals_as_step_begins(run, step).into_iter();
    let events = (reads.iter().filter(is_variable).map(named))
        .chain(locals.map(|local| (local.name, local.set_by)))
        .chain(reads.iter().map(named));
    let with_object =
        |(name, event)| Some((name, view.shadow(run.timeline.event(event).value()).object()?));
    events.filter_map(with_object).collect()
}

/// `.size` or `[2]`.
pub fn selector(classes: &Classes, view: &View<'_>, cell: Cell) -> String {
    match view.heap().field_of(classes, cell) {
        Some(field) => format!(".{}", field.name),
        None => format!("[{}]", cell.slot),
    }
}

/// `size` or `[2]`. A field that a subclass hides is named with its class.
pub fn slot_name(classes: &Classes, view: &View<'_>, cell: Cell) -> String {
    let Some(field) = view.heap().field_of(classes, cell) else {
        return format!("[{}]", cell.slot);
    };
    let visible = classes.find_field(view.class_of(cell.object).id, &field.name);
    if visible.is_some_and(|visible| visible.id != field.id) {
        format!("{}.{}", classes.short_name(field.class), field.name)
    } else {
        field.name.clone()
    }
}
