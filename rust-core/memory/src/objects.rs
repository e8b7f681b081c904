//! What kind of thing an object or a slot is, and what a call put into the objects that it made.

use crate::Memory;
use recov_bytecode::Classes;
use recov_replay::{Heap, Role, ShadowId, Source, Value, VersionId, Writer};
use recov_run::calls;
use recov_timeline::{CallId, Content, EventId, ObjectId};
use rustc_hash::FxHashSet;

/// Bounds a search through the sources of one value.
pub const MOST_SOURCES: usize = 200_000;

/// Fields that a library keeps for its own purposes. They decide results without explaining them.
const BOOKKEEPING: [&str; 7] =
    ["modCount", "expectedModCount", "threshold", "loadFactor", "capacity", "sizeCtl", "lock"];

/// Replay's object for the one that an event holds.
pub fn shadow_of(memory: &Memory, event: EventId) -> Option<ShadowId> {
    let object = memory.run.timeline.event(event).value().object()?;
    memory.heap().binding(object)
}

/// An event's value, with replay's object in place of the recorded one.
pub fn shadow_value_of(memory: &Memory, event: EventId) -> Value {
    let shadow = |object| memory.heap().binding(object).map_or(Value::Unknown, Value::Ref);
    memory.run.timeline.event(event).value().map_object(shadow)
}

/// `None` if replay never met the object.
pub fn role_of(memory: &Memory, object: ObjectId) -> Option<Role> {
    let heap = memory.heap();
    Some(heap.object(heap.binding(object)?).role)
}

/// False for strings, boxes, enum constants, classes, empty arrays and the console.
pub fn is_mutable(memory: &Memory, object: ObjectId) -> bool {
    let role = role_of(memory, object);
    let content = &memory.run.timeline.object(object).content;
    matches!(content, Content::Plain | Content::Array { length: 1.. })
        && role.is_none_or(|role| role == Role::Plain)
}

pub fn holds_mutable(memory: &Memory, event: EventId) -> bool {
    let object = memory.run.timeline.event(event).value().object();
    object.is_some_and(|object| is_mutable(memory, object))
}

/// Whether a call is on `System.out` or `System.err`.
pub fn is_on_console(memory: &Memory, call: CallId) -> bool {
    let receiver = calls::receiver(&memory.run, call);
    receiver.is_some_and(|receiver| role_of(memory, receiver) == Some(Role::Console))
}

/// A call to a library's method. Those on the console do not count, since it gives nothing back.
pub fn is_library_call(memory: &Memory, call: CallId) -> bool {
    calls::left_application(&memory.run, call)
        && calls::invocation(&memory.run, call).is_some()
        && !is_on_console(memory, call)
}

/// Whether a version is of a field such as `ArrayList.modCount`, or of a lock's.
pub fn is_bookkeeping(classes: &Classes, heap: &Heap, version: VersionId) -> bool {
    heap.field_of(classes, heap.version(version).cell).is_some_and(|field| {
        !field.in_application
            && (BOOKKEEPING.contains(&field.name.as_str())
                || classes[field.class].package() == "java/util/concurrent/locks")
    })
}

/// The sources of all that `maker` had put into an object just before `time`, and into the objects
/// inside it that `maker` made too. For a new string, those are the sources of its characters.
pub fn sources_inside(heap: &Heap, object: ShadowId, maker: Writer, time: EventId) -> Vec<Source> {
    let mut pending = vec![object];
    let mut visited = FxHashSet::default();
    let mut sources = Vec::new();
    while sources.len() < MOST_SOURCES
        && let Some(object) = pending.pop()
    {
        if !visited.insert(object) {
            continue;
        }
        for version in heap.written_cells(object).filter_map(|cell| heap.version_at(cell, time)) {
            let version = heap.version(version);
            if version.writer != maker {
                continue;
            }
            if !version.source.is_none() {
                sources.push(version.source);
            }
            pending
                .extend(version.value.object().filter(|&inner| heap.object(inner).maker == maker));
        }
    }
    sources
}
