//! Slots that rest on something that replay chose, such as the order of threads.
//!
//! Under another choice a value could have ended up elsewhere, but it would still be the one that
//! the same step put in. So where the trace holds the value, and only one step can have supplied
//! it, that step defined it.

use super::{Attribution, Look};
use crate::Session;
use recov_bytecode::{ClassId, FieldId, Invoke};
use recov_replay::{Cell, Choice, Heap, Leaf, Role, ShadowId, Value, Version, VersionId};
use recov_timeline::{CallId, EventId, What};
use recov_trace::Text;
use rustc_hash::FxHashMap;

/// One more than is needed to tell that a value had several suppliers.
const SUPPLIERS_KEPT: usize = 2;

/// A value, with equal strings and equal numbers made one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Datum {
    Number(i64),
    Text(Text),
    Object(ShadowId),
}

/// A field, or any element of a class of array.
type SlotKind = Result<FieldId, ClassId>;

/// Who supplied each value that is in an unsettled object.
#[derive(Default)]
pub struct Supplies {
    /// By group. Numbers are told apart by their field too, since small ones are everywhere.
    stored: FxHashMap<(u32, Datum, Option<SlotKind>), Vec<EventId>>,
    /// To calls that might have stored it, had threads gone otherwise.
    given: FxHashMap<Datum, Vec<EventId>>,
    /// The calls that moved values about, in order.
    moved: FxHashMap<(u32, SlotKind), Vec<EventId>>,
}

impl Session {
    /// Lowers the label unless the trace confirms the writer. Says whether it does.
    pub(super) fn weigh_choices(
        &self,
        heap: &Heap,
        id: VersionId,
        look: Look,
        found: &mut Attribution,
    ) -> bool {
        let (time, reader) = match look {
            Look::AsStepBegins(step) => (self.timeline[step].begin, None),
            Look::BeforeCall(call) => (call, None),
            Look::Read(read) => (read, self.choice_of_caller(read)),
            Look::Call { call, end, .. } => (end, self.choice_of(call)),
        };
        let cell = heap[id].cell;
        let Some(choice) = heap.choice_behind(&self.classes, cell, Some(id), time).max(reader)
        else {
            return false;
        };
        let is_confirmed =
            self.was_value_seen(heap, id, look) && self.is_sole_supplier(id, choice, time);
        if !is_confirmed {
            found.is_beyond_model |= found.evidence.is_certain();
            found.doubt(why_unsettled(choice));
        } else if self.may_have_moved(id, time) {
            found.last_write = None;
        }
        is_confirmed
    }

    pub(super) fn choice_of(&self, call: EventId) -> Option<Choice> {
        let What::Call(call) = self.timeline[call].what else { return None };
        self.replay().choice(call)
    }

    /// For a callback's parameter.
    fn choice_of_caller(&self, event: EventId) -> Option<Choice> {
        let What::Parameter { frame, .. } = self.timeline[event].what else { return None };
        let caller = self.timeline.call_into(frame);
        caller.map_or(Some(Choice::Background), |call| self.replay().choice(call))
    }

    fn was_value_seen(&self, heap: &Heap, id: VersionId, look: Look) -> bool {
        let is_identified = |object: ShadowId| {
            heap[object].known_as.is_some() || heap[object].role == Role::Immutable
        };
        let is_copied = match look {
            Look::AsStepBegins(_) | Look::BeforeCall(_) => false,
            Look::Read(_) => true,
            Look::Call { end, guess, .. } => {
                !guess && self.replay().link(end).copy_of() == Some(Leaf::Version(id))
            }
        };
        is_copied && heap[id].value.object().is_none_or(is_identified)
    }

    fn is_sole_supplier(&self, id: VersionId, choice: Choice, time: EventId) -> bool {
        let heap = self.heap();
        let (version, first) = (&heap[id], &heap[heap[id].moved_from.unwrap_or(id)]);
        // A layout does not change which of the application's objects a call writes to.
        let is_own_field =
            heap.field_of(&self.classes, version.cell).is_some_and(|field| field.in_application);
        if is_own_field
            && choice == Choice::Layout
            && heap.choice_around(version.cell.object, time).is_none()
        {
            return true;
        }
        let (Some(key), Some(supplier)) = (self.key_of(version), first.writer.event()) else {
            return false;
        };
        let is_alone = |others: Option<&Vec<EventId>>| {
            others.into_iter().flatten().all(|&other| other == supplier || other >= time)
        };
        let was_passed_in =
            !first.writer.is_replayed() || matches!(first.source.copy_of(), Some(Leaf::Event(_)));
        let supplies = self.supplies();
        is_alone(supplies.stored.get(&key))
            && (choice == Choice::Layout || was_passed_in && is_alone(supplies.given.get(&key.1)))
    }

    /// Whether other values were moved since this one was put in. Under another choice, it is not
    /// the same ones that move.
    fn may_have_moved(&self, id: VersionId, time: EventId) -> bool {
        let heap = self.heap();
        let (cell, since) = (heap[id].cell, heap[heap[id].moved_from.unwrap_or(id)].writer.event());
        let is_own_field =
            heap.field_of(&self.classes, cell).is_some_and(|field| field.in_application);
        let group = heap.group_of(cell.object).filter(|_| !is_own_field);
        let moves =
            group.and_then(|group| self.supplies().moved.get(&(group, self.slot_kind(cell))));
        moves.is_some_and(|moves| {
            moves.get(moves.partition_point(|&at| Some(at) <= since)).is_some_and(|&at| at < time)
        })
    }

    fn supplies(&self) -> &Supplies {
        self.supplies.get_or_init(|| {
            let (heap, mut supplies) = (self.heap(), Supplies::default());
            for version in heap.all_versions().filter(|version| !version.initial) {
                let first = version.moved_from.map_or(version, |first| &heap[first]);
                let (Some(key), Some(supplier)) = (self.key_of(version), first.writer.event())
                else {
                    continue;
                };
                if first.writer != version.writer {
                    supplies
                        .moved
                        .entry((key.0, self.slot_kind(version.cell)))
                        .or_default()
                        .extend(version.writer.event());
                }
                note(supplies.stored.entry(key).or_default(), supplier);
            }
            supplies.moved.values_mut().for_each(|calls| calls.sort_unstable());
            let calls = (0..self.timeline.calls.len()).map(CallId::new);
            for call in calls.filter(|&call| self.replay().choice(call) >= Some(Choice::Timing)) {
                for datum in self.data_given_to(call) {
                    note(supplies.given.entry(datum).or_default(), self.timeline[call].event);
                }
            }
            supplies
        })
    }

    fn data_given_to(&self, call: CallId) -> impl Iterator<Item = Datum> {
        let has_receiver = self.invocation(call).is_some_and(|named| named.0 != Invoke::Static);
        self.timeline[call].arguments().skip(has_receiver.into()).filter_map(|argument| {
            let shadow = |object| self.heap().binding(object).map_or(Value::Unknown, Value::Ref);
            self.datum(self.timeline[argument].value().map_object(shadow))
        })
    }

    fn key_of(&self, version: &Version) -> Option<(u32, Datum, Option<SlotKind>)> {
        let group = self.heap().group_of(version.cell.object)?;
        let place = version.value.bits().map(|_| self.slot_kind(version.cell));
        Some((group, self.datum(version.value)?, place))
    }

    /// `None` for null, which is no one's.
    fn datum(&self, value: Value) -> Option<Datum> {
        let Value::Ref(object) = value else { return value.bits().map(Datum::Number) };
        let (heap, classes) = (self.heap(), &self.classes);
        let number = || heap.unboxed(classes, object)?.1.bits().map(Datum::Number);
        heap.text(classes, object).map(Datum::Text).or_else(number).or(Some(Datum::Object(object)))
    }

    fn slot_kind(&self, cell: Cell) -> SlotKind {
        let heap = self.heap();
        heap.field_of(&self.classes, cell).map(|field| field.id).ok_or(heap[cell.object].class)
    }
}

pub fn why_unsettled(choice: Choice) -> &'static str {
    match choice {
        Choice::Layout => "it rests on a hash or an order that the trace does not hold",
        Choice::Timing => {
            "it rests on the order of threads or on the time, which the trace does not settle"
        }
        Choice::Background => {
            "a library's own thread could reach it, and the trace does not say when that ran"
        }
    }
}

/// Keeps the earliest.
fn note(suppliers: &mut Vec<EventId>, supplier: EventId) {
    if let Err(place) = suppliers.binary_search(&supplier) {
        suppliers.insert(place, supplier);
        suppliers.truncate(SUPPLIERS_KEPT);
    }
}
