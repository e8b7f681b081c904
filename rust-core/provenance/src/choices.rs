//! Slots that rest on something that replay had to choose, such as an identity hash or the order of
//! two threads.
//!
//! Under another choice a value could have ended up in another slot, but the same step would still
//! have put it in. For example, a key lands in another bucket of a `HashMap`, by the same `put`. So
//! if the trace holds the value, and only one step can have supplied it, that step defined it.

use crate::attribution::Attribution;
use crate::caveat::Caveat;
use crate::provenance::Provenance;
use crate::supplies::StoredValue;
use recov_memory::{Look, Memory};
use recov_replay::{Choice, Heap, Leaf, Role, ShadowId, VersionId};
use recov_timeline::{EventId, What};

/// Lowers the label if the version rests on a choice. Returns true if it does rest on one, but the
/// trace confirms its writer all the same.
pub fn weigh(
    provenance: &Provenance,
    heap: &Heap,
    id: VersionId,
    look: Look,
    attribution: &mut Attribution,
) -> bool {
    let memory = &provenance.memory;
    let (time, choice_of_reader) = match look {
        Look::AsStepBegins(step) => (memory.run.timeline.step(step).begin, None),
        Look::BeforeCall(call) => (call, None),
        Look::Read(read) => (read, choice_behind_callback(memory, read)),
        Look::Call { call, end, .. } => (end, choice_in_call(memory, call)),
    };
    let choice_of_writer =
        heap.choice_behind(&memory.run.classes, heap.version(id).cell, Some(id), time);
    let Some(choice) = choice_of_writer.max(choice_of_reader) else { return false };
    let is_confirmed =
        trace_holds_value(memory, heap, id, look) && has_one_supplier(provenance, id, choice, time);
    if !is_confirmed {
        attribution.is_beyond_model |= attribution.evidence.is_certain();
        attribution.doubt(Caveat::RestsOnChoice(choice));
    } else if may_have_moved(provenance, id, time) {
        attribution.last_write = None;
    }
    is_confirmed
}

fn choice_in_call(memory: &Memory, call: EventId) -> Option<Choice> {
    let What::Call(call) = memory.run.timeline.event(call).what else { return None };
    memory.replay().choice(call)
}

/// For a callback's parameter: what replay chose in the library call that passed it.
fn choice_behind_callback(memory: &Memory, parameter: EventId) -> Option<Choice> {
    let timeline = &memory.run.timeline;
    let What::Parameter { frame, .. } = timeline.event(parameter).what else { return None };
    match timeline.call_into(frame) {
        Some(call) => memory.replay().choice(call),
        None => Some(Choice::Background),
    }
}

/// Whether the program itself saw this value come out of the slot.
fn trace_holds_value(memory: &Memory, heap: &Heap, id: VersionId, look: Look) -> bool {
    let is_identified = |object: ShadowId| {
        heap.object(object).known_as.is_some() || heap.object(object).role == Role::Immutable
    };
    let was_copied_out = match look {
        Look::AsStepBegins(_) | Look::BeforeCall(_) => false,
        Look::Read(_) => true,
        Look::Call { end, is_guess, .. } => {
            !is_guess && memory.replay().source_of(end).copy_of() == Some(Leaf::Version(id))
        }
    };
    was_copied_out && heap.version(id).value.object().is_none_or(is_identified)
}

fn has_one_supplier(provenance: &Provenance, id: VersionId, choice: Choice, time: EventId) -> bool {
    let memory = &provenance.memory;
    let heap = memory.heap();
    let version = heap.version(id);
    let original = heap.version(version.moved_from.unwrap_or(id));
    // A layout does not change which of the application's objects a call writes to.
    if is_application_field(memory, id)
        && choice == Choice::Layout
        && heap.choice_around(version.cell.object, time).is_none()
    {
        return true;
    }
    let Some(value) = StoredValue::of(memory, version) else { return false };
    let Some(supplier) = original.writer.event() else { return false };
    let was_passed_in =
        !original.writer.is_replayed() || matches!(original.source.copy_of(), Some(Leaf::Event(_)));
    let supplies = provenance.supplies();
    supplies.was_stored_only_by(&value, supplier, time)
        && (choice == Choice::Layout
            || was_passed_in && supplies.was_given_only_to(&value, supplier, time))
}

/// Whether a library has moved values about since this one was put in. Under another choice other
/// values would have moved, so the last write to the slot is then not known.
fn may_have_moved(provenance: &Provenance, id: VersionId, time: EventId) -> bool {
    let memory = &provenance.memory;
    let heap = memory.heap();
    let cell = heap.version(id).cell;
    if is_application_field(memory, id) || heap.group_of(cell.object).is_none() {
        return false;
    }
    let stored = heap.version(heap.version(id).moved_from.unwrap_or(id)).writer.event();
    provenance.supplies().has_move_between(memory, cell, stored, time)
}

fn is_application_field(memory: &Memory, id: VersionId) -> bool {
    let heap = memory.heap();
    heap.field_of(&memory.run.classes, heap.version(id).cell)
        .is_some_and(|field| field.in_application)
}
