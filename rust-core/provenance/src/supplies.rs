//! An index of who supplied each value to the objects whose state rests on a choice of replay.

use recov_bytecode::{ClassId, FieldId};
use recov_memory::{Memory, objects};
use recov_replay::{Cell, Choice, ShadowId, Value, Version};
use recov_run::calls;
use recov_timeline::EventId;
use recov_trace::Text;
use rustc_hash::FxHashMap;

/// Two are enough to tell that a value had several suppliers.
const SUPPLIERS_KEPT: usize = 2;

/// A value, with equal strings and equal numbers made one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Datum {
    Number(i64),
    Text(Text),
    Object(ShadowId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum SlotKind {
    Field(FieldId),
    ElementOf(ClassId),
}

/// A value inside a group: the objects that the same choices affect, such as one map's nodes.
#[derive(PartialEq, Eq, Hash)]
pub struct StoredValue {
    group: u32,
    datum: Datum,
    /// For a primitive only. Small numbers are everywhere, so they are told apart by their field.
    slot_kind: Option<SlotKind>,
}

#[derive(Default)]
pub struct Supplies {
    /// The earliest events that put each value into its group.
    stored: FxHashMap<StoredValue, Vec<EventId>>,
    /// The earliest calls that were given each value, and might have stored it had threads gone
    /// otherwise.
    given: FxHashMap<Datum, Vec<EventId>>,
    /// By group: the calls that moved values about, in order.
    moves: FxHashMap<(u32, SlotKind), Vec<EventId>>,
}

impl StoredValue {
    /// `None` for null, and for a slot that no choice affects.
    pub fn of(memory: &Memory, version: Version) -> Option<Self> {
        Some(Self {
            group: memory.heap().group_of(version.cell.object)?,
            datum: datum(memory, version.value)?,
            slot_kind: version.value.bits().map(|_| slot_kind(memory, version.cell)),
        })
    }
}

impl Supplies {
    pub fn build(memory: &Memory) -> Self {
        let heap = memory.heap();
        let _phase = tracing::info_span!("index_suppliers").entered();
        let mut supplies = Self::default();
        for version in heap.all_versions().filter(|version| !version.is_initial) {
            let original = version.moved_from.map_or(version, |original| heap.version(original));
            let Some(value) = StoredValue::of(memory, version) else { continue };
            let Some(supplier) = original.writer.event() else { continue };
            if original.writer != version.writer {
                let key = (value.group, slot_kind(memory, version.cell));
                supplies.moves.entry(key).or_default().extend(version.writer.event());
            }
            keep_earliest(supplies.stored.entry(value).or_default(), supplier);
        }
        supplies.moves.values_mut().for_each(|calls| calls.sort_unstable());
        let run = &memory.run;
        for call in run.timeline.call_ids() {
            if memory.replay().choice(call) < Some(Choice::Timing) {
                continue;
            }
            for argument in calls::arguments_after_receiver(run, call) {
                if let Some(datum) = datum(memory, objects::shadow_value_of(memory, argument)) {
                    let suppliers = supplies.given.entry(datum).or_default();
                    keep_earliest(suppliers, run.timeline.call(call).event);
                }
            }
        }
        supplies
    }

    pub fn was_stored_only_by(
        &self,
        value: &StoredValue,
        supplier: EventId,
        time: EventId,
    ) -> bool {
        is_alone(self.stored.get(value), supplier, time)
    }

    pub fn was_given_only_to(&self, value: &StoredValue, supplier: EventId, time: EventId) -> bool {
        is_alone(self.given.get(&value.datum), supplier, time)
    }

    /// Whether a call after `since` and before `time` moved a value between slots like this one.
    pub fn has_move_between(
        &self,
        memory: &Memory,
        cell: Cell,
        since: Option<EventId>,
        time: EventId,
    ) -> bool {
        let Some(group) = memory.heap().group_of(cell.object) else { return false };
        let Some(moves) = self.moves.get(&(group, slot_kind(memory, cell))) else { return false };
        moves.get(moves.partition_point(|&at| Some(at) <= since)).is_some_and(|&at| at < time)
    }
}

fn is_alone(suppliers: Option<&Vec<EventId>>, supplier: EventId, time: EventId) -> bool {
    suppliers.into_iter().flatten().all(|&other| other == supplier || other >= time)
}

fn keep_earliest(suppliers: &mut Vec<EventId>, supplier: EventId) {
    if let Err(place) = suppliers.binary_search(&supplier) {
        suppliers.insert(place, supplier);
        suppliers.truncate(SUPPLIERS_KEPT);
    }
}

/// `None` for null, which has no supplier.
fn datum(memory: &Memory, value: Value) -> Option<Datum> {
    let Value::Ref(object) = value else { return value.bits().map(Datum::Number) };
    let (heap, classes) = (memory.heap(), &memory.run.classes);
    if let Some(text) = heap.text(classes, object) {
        return Some(Datum::Text(text));
    }
    let number = heap.unboxed(classes, object).and_then(|(_, number)| number.bits());
    Some(number.map_or(Datum::Object(object), Datum::Number))
}

fn slot_kind(memory: &Memory, cell: Cell) -> SlotKind {
    let heap = memory.heap();
    match heap.field_of(&memory.run.classes, cell) {
        Some(field) => SlotKind::Field(field.id),
        None => SlotKind::ElementOf(heap.object(cell.object).class),
    }
}
