//! Writes by other threads whose order is not known.

use crate::attribution::MOST_SUSPECTS;
use recov_memory::Look;
use recov_replay::{Heap, VersionId, Writer};
use recov_timeline::{EventId, Timeline, Value};

/// How many of a slot's neighbouring versions are searched for a racing write.
const RACE_WINDOW: usize = 16;

/// The trace may list a read before the other thread's write whose value it saw. The read then
/// seems to show an unseen write, `id`. This gives the version that it really saw.
pub fn later_write_seen(
    timeline: &Timeline,
    heap: &Heap,
    id: VersionId,
    read: EventId,
) -> Option<VersionId> {
    if !matches!(heap.version(id).writer, Writer::Unseen(_)) {
        return None;
    }
    later_versions(heap, id).find(|&version| {
        heap.version(version).writer.event().is_some_and(|write| timeline.overlap(write, read))
            && may_hold_value_read(timeline, heap, version, read)
    })
}

/// Other threads' writes that could have been the last before the look.
pub fn rival_writes(timeline: &Timeline, heap: &Heap, id: VersionId, look: Look) -> Vec<EventId> {
    let Some(writer) = heap.version(id).writer.event() else { return Vec::new() };
    let races_with_look = |write: EventId| match look {
        Look::AsStepBegins(step) => {
            let step = timeline.step(step);
            timeline.thread_of(write) != Some(timeline.frame(step.frame).thread)
                && timeline.interval(write).contains(&step.begin)
        }
        Look::Read(reader) | Look::BeforeCall(reader) | Look::Call { call: reader, .. } => {
            timeline.overlap(write, reader)
        }
    };
    let mut rivals = Vec::new();
    // An earlier write can have come last if each write after it might not have happened yet, or
    // might have come before it.
    let mut writes_after = vec![writer];
    let earlier =
        std::iter::successors(heap.version(id).previous, |&version| heap.version(version).previous);
    for version in earlier.take(RACE_WINDOW) {
        let Some(write) = heap.version(version).writer.event() else { continue };
        if writes_after.iter().all(|&next| races_with_look(next) || timeline.overlap(next, write)) {
            rivals.push((version, write));
        }
        writes_after.push(write);
    }
    for version in later_versions(heap, id) {
        if let Some(write) = heap.version(version).writer.event()
            && races_with_look(write)
        {
            rivals.push((version, write));
        }
    }
    if let Look::Read(read) = look {
        rivals.retain(|&(version, _)| may_hold_value_read(timeline, heap, version, read));
    }
    rivals.into_iter().map(|(_, write)| write).take(MOST_SUSPECTS).collect()
}

fn later_versions(heap: &Heap, id: VersionId) -> impl Iterator<Item = VersionId> {
    std::iter::successors(heap.version(id).next, |&version| heap.version(version).next)
        .take(RACE_WINDOW)
}

fn may_hold_value_read(timeline: &Timeline, heap: &Heap, id: VersionId, read: EventId) -> bool {
    let held = heap
        .version(id)
        .value
        .map_object(|held| heap.object(held).known_as.map_or(Value::Unknown, Value::Ref));
    held.is_unknown() || timeline.same_value(held, timeline.event(read).value())
}
