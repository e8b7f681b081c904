//! Applies the application's own allocations to the heap, and checks its reads against the heap.

use crate::recorded::{Agreement, Recorded, Standing};
use recov_bytecode::{FieldId, Op};
use recov_heap::{Cell, Role, Source, Start, Value, Version, VersionId, Write, Writer};
use recov_interpreter::{Machine, Operand, Task};
use recov_timeline::{EventId, ObjectId, Place};

/// How many versions back to look for the one that a racing read saw.
const RACE_WINDOW: usize = 16;
/// The rows of a larger array of arrays are left unknown.
const MOST_ROWS: u64 = 10_000_000;

/// Whether a `New` event allocates several dimensions at once, as `new int[a][b]` does.
pub(crate) fn allocates_rows(recorded: Recorded<'_>, event: EventId) -> bool {
    matches!(recorded.timeline.op_of(recorded.classes, event), Some(Op::NewArray(_, 2..)))
}

/// Allocates such an array. The trace does not name its rows, which are bound as they are read.
pub(crate) fn allocate_with_rows(
    recorded: Recorded<'_>,
    machine: &mut Machine<'_>,
    event: EventId,
    array: ObjectId,
) {
    let Recorded { classes, timeline } = recorded;
    let lengths = timeline.inputs(event).iter();
    let lengths: Vec<Operand> =
        lengths.map(|&length| Operand::plain(recorded.value_of(machine, length))).collect();
    *machine.task_mut() = Task::new(Writer::Application(event), None, MOST_ROWS);
    let allocated = machine.new_array(&classes[timeline.object(array).class], &lengths);
    *machine.task_mut() = Task::idle();
    if let Ok(Operand { value: Value::Ref(shadow), .. }) = allocated {
        machine.heap_mut().bind(array, shadow);
    } else {
        let shadow = recorded.shadow_of(machine, array);
        machine.heap_mut().forget_starting_values(shadow);
    }
}

/// The version that a `Read` event saw. If the heap has none with the recorded value, the read has
/// revealed a write that nobody saw, and a version is added for that.
pub(crate) fn version_read(
    recorded: Recorded<'_>,
    machine: &mut Machine<'_>,
    read: EventId,
    place: Place,
) -> Option<VersionId> {
    let cell = recorded.cell_at(machine, place)?;
    let is_element = matches!(place, Place::Element(..));
    let version = matching_version(recorded, machine, read, cell, is_element)
        .unwrap_or_else(|| add_unseen_write(recorded, machine, cell, read));
    if let Place::Static(field) = place {
        mark_if_console(machine, field, version);
    }
    Some(version)
}

/// Notes that a slot holds the value of this event, whoever put it there.
pub(crate) fn add_unseen_write(
    recorded: Recorded<'_>,
    machine: &mut Machine<'_>,
    cell: Cell,
    event: EventId,
) -> VersionId {
    let (value, writer) = (recorded.value_of(machine, event), Writer::Unseen(Some(event)));
    machine
        .heap_mut()
        .write(recorded.classes, Write { cell, value, source: Source::NONE, writer, at: event })
}

/// The latest version with the recorded value. An older one than the present one can have been
/// seen only if the write that replaced it raced with the read, or with the write before it.
fn matching_version(
    recorded: Recorded<'_>,
    machine: &mut Machine<'_>,
    read: EventId,
    cell: Cell,
    is_element: bool,
) -> Option<VersionId> {
    let Recorded { classes, timeline } = recorded;
    let mut candidate = machine.heap_mut().present_version(classes, cell);
    for _ in 0..RACE_WINDOW {
        let heap = machine.heap();
        // Under another choice, an unsettled array might have held another object at this index.
        let is_chosen =
            is_element && heap.choice_behind(classes, cell, Some(candidate), read).is_some();
        let chooser = if is_chosen { Some(Writer::Application(read)) } else { None };
        let Version { value, source, .. } = heap.version(candidate);
        let is_unnamed = value.object().is_some_and(|held| heap.object(held).known_as.is_none());
        let is_guess =
            is_unnamed && (source.is_guess() || heap.is_in_doubt(classes, cell, Some(candidate)));
        if recorded.bind_if_same(
            machine,
            value,
            timeline.event(read).value(),
            Standing { chooser, is_guess },
        ) == Agreement::Same
        {
            return Some(candidate);
        }
        let heap = machine.heap();
        let (write, previous) =
            (heap.version(candidate).writer.event()?, heap.version(candidate).previous?);
        let has_raced = timeline.overlap(write, read)
            || heap
                .version(previous)
                .writer
                .event()
                .is_some_and(|earlier| timeline.overlap(write, earlier));
        if !has_raced {
            return None;
        }
        candidate = previous;
    }
    None
}

/// Recognises the `System.out` and `System.err` that the JVM set up, as the application reads them.
fn mark_if_console(machine: &mut Machine<'_>, field: FieldId, version: VersionId) {
    let (classes, heap) = (machine.classes, machine.heap_mut());
    if let Value::Ref(stream) = heap.version(version).value
        && heap.object(stream).start == Start::Unknown
        && classes[classes[field].class].name == "java/lang/System"
        && classes[field].name != "in"
    {
        heap.set_role(stream, Role::Console);
    }
}
