//! The slots inside an object that made a call throw, or made an assertion reject the object.

use super::clue::{COPY, Clue, Lead, OPERAND};
use crate::findings::Finding;
use recov_inspect::{paths, values};
use recov_memory::{Look, Memory, objects};
use recov_provenance::{Provenance, attribute_result, attribute_version, likeliest_writer};
use recov_replay::{Role, ShadowId, VersionId};
use recov_run::{Run, calls, reads};
use recov_timeline::{CallId, Entry, EventId, What};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

const MOST_SLOTS: usize = 3;
const MOST_OBJECTS: usize = 2_000;

/// The slot that made a library call throw, such as the size that an index was checked against.
pub fn slot_behind_throw(provenance: &Provenance, call: CallId, throw: EventId) -> Vec<Clue> {
    let attributions = attribute_result(provenance, call, throw).into_iter();
    let mut certain = attributions.filter(|attribution| attribution.evidence().is_certain());
    let version = certain.find_map(|attribution| attribution.version());
    let call = provenance.run().timeline.call(call).event;
    clues_of_slots(provenance, call, call, version.as_slice(), OPERAND)
}

/// `argument` holds an object that an assertion rejected. Its own `equals` says most; then the slots
/// that the assertion stopped at; then those that changed last.
pub fn rejected(
    provenance: &Provenance,
    call: CallId,
    throw: EventId,
    argument: EventId,
) -> Vec<Clue> {
    let (memory, run) = (&provenance.memory, provenance.run());
    if let Some(verdict) = last_unwanted_equals(run, call, throw) {
        return vec![Clue::value(verdict, COPY)];
    }
    let Some(object) = objects::shadow_of(memory, argument) else { return Vec::new() };
    let heap = memory.heap();
    let attributions = attribute_result(provenance, call, throw);
    let deciding: Vec<VersionId> =
        attributions.iter().filter_map(|attribution| attribution.version()).collect();
    let mut versions = data_inside(memory, object, argument);
    versions.sort_by_key(|&id| {
        let defined_at = heap.version(heap.version(id).moved_from.unwrap_or(id)).at;
        (
            !deciding.contains(&id),
            Reverse(defined_at),
            Reverse(heap.version(id).value.object().is_some()),
        )
    });
    let mut defining_steps = FxHashSet::default();
    versions.retain(|&id| {
        let defined = likeliest_writer(run, heap, id).defined();
        defining_steps.insert(defined.and_then(|event| run.timeline.event(event).step))
    });
    versions.truncate(MOST_SLOTS);
    clues_of_slots(provenance, argument, run.timeline.call(call).event, &versions, COPY)
}

/// The `Return` of the last recorded `equals` that gave what the assertion did not want.
fn last_unwanted_equals(run: &Run, call: CallId, throw: EventId) -> Option<EventId> {
    let timeline = &run.timeline;
    let unwanted = i32::from(calls::method_name(run, call)?.contains("Not"));
    let during = timeline.frames_entered_in(timeline.call(call).event..throw).rev();
    let comparisons = during.map(|frame| timeline.frame(frame)).filter(|frame| {
        frame.entry == Entry::Callback(call) && run.classes[frame.method].name == "equals"
    });
    comparisons.filter_map(|frame| frame.left).find(|&left| {
        let left = timeline.event(left);
        matches!(left.what, What::Return(_)) && left.value().int() == Some(unwanted)
    })
}

/// The versions that hold an object's data, and not the links between a collection's parts.
fn data_inside(memory: &Memory, object: ShadowId, time: EventId) -> Vec<VersionId> {
    let heap = memory.heap();
    let mut pending = vec![object];
    let mut visited = FxHashSet::default();
    let mut versions = Vec::new();
    while visited.len() < MOST_OBJECTS
        && let Some(object) = pending.pop()
    {
        if heap.object(object).role != Role::Plain || !visited.insert(object) {
            continue;
        }
        let current = heap.written_cells(object).filter_map(|cell| heap.version_at(cell, time));
        for id in current.take(MOST_OBJECTS) {
            let held = heap.version(id).value.object();
            pending.extend(held);
            let is_data = held.is_none_or(|held| {
                heap.object(held).known_as.is_some() || heap.object(held).role == Role::Immutable
            });
            let was_written =
                !heap.version(id).is_initial && heap.version(id).writer.event().is_some();
            if is_data && was_written && !objects::is_bookkeeping(&memory.run.classes, heap, id) {
                versions.push(id);
            }
        }
    }
    versions
}

/// Each slot is named by its path from what `user` read, as `call` began.
fn clues_of_slots(
    provenance: &Provenance,
    user: EventId,
    call: EventId,
    versions: &[VersionId],
    first_cost: u32,
) -> Vec<Clue> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let step = match run.timeline.event(call).step {
        Some(step) if !versions.is_empty() => step,
        _ => return Vec::new(),
    };
    let heap = memory.heap();
    let mut view = memory.view(step, call);
    let roots = paths::roots(run, &mut view, step, &reads::behind(run, user));
    let finding = |&id: &VersionId| {
        let path = paths::to_slot(memory, &view, &roots, heap.version(id).cell)?;
        let value = values::in_slot(run, &view, heap.version(id).cell, heap.version(id).value);
        let attribution = attribute_version(provenance, heap, id, Look::BeforeCall(call));
        let finding = Finding::new(run, path.clone(), value, attribution);
        Some(Finding { path: Some(path), is_value_recorded: false, ..finding })
    };
    let clue = |(rank, finding)| Clue {
        lead: Lead::Inside(Box::new(finding)),
        cost: first_cost + rank * OPERAND,
    };
    (0u32..).zip(versions.iter().filter_map(finding)).map(clue).collect()
}
