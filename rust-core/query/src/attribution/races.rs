//! Writes by other threads whose order is not known.

use super::{Look, MOST_SUSPECTS};
use crate::Session;
use recov_replay::{Heap, VersionId, Writer};
use recov_timeline::EventId;

/// How many of a slot's neighbouring versions are searched for a racing write.
const RACE_WINDOW: usize = 16;

impl Session {
    /// A read may be ordered before the other thread's write whose value it saw.
    pub(crate) fn racing_write_seen(
        &self,
        heap: &Heap,
        id: VersionId,
        read: EventId,
    ) -> Option<VersionId> {
        matches!(heap[id].writer, Writer::Unseen(_)).then_some(())?;
        let later =
            std::iter::successors(heap[id].next, |&version| heap[version].next).take(RACE_WINDOW);
        later.into_iter().find(|&version| {
            heap[version].writer.event().is_some_and(|write| self.timeline.overlap(write, read))
                && self.holds_value_read(heap, version, read)
        })
    }

    /// Other threads' writes that could have been the last before the look.
    pub(super) fn racing_writes(&self, heap: &Heap, id: VersionId, look: Look) -> Vec<EventId> {
        let (timeline, Some(writer)) = (&self.timeline, heap[id].writer.event()) else {
            return Vec::new();
        };
        let races_the_look = |write: EventId| match look {
            Look::AsStepBegins(step) => {
                let (begin, span) = (timeline[step].begin, timeline.interval(write));
                timeline.thread_of(write) != Some(timeline[timeline[step].frame].thread)
                    && *span.start() <= begin
                    && begin <= *span.end()
            }
            Look::Read(reader) | Look::BeforeCall(reader) | Look::Call { call: reader, .. } => {
                timeline.overlap(write, reader)
            }
        };
        let earlier = std::iter::successors(heap[id].previous, |&version| heap[version].previous)
            .take(RACE_WINDOW);
        let later =
            std::iter::successors(heap[id].next, |&version| heap[version].next).take(RACE_WINDOW);
        let mut rivals = Vec::new();
        // A write can have come last if each write after it might not have happened yet, or might
        // have come before it.
        let mut after = vec![writer];
        for version in earlier {
            let Some(write) = heap[version].writer.event() else { continue };
            if after.iter().all(|&next| races_the_look(next) || timeline.overlap(next, write)) {
                rivals.push((version, write));
            }
            after.push(write);
        }
        rivals.extend(later.filter_map(|version| {
            Some((version, heap[version].writer.event().filter(|&write| races_the_look(write))?))
        }));
        rivals.retain(|&(version, _)| match look {
            Look::Read(read) => self.holds_value_read(heap, version, read),
            _ => true,
        });
        rivals.into_iter().map(|rival| rival.1).take(MOST_SUSPECTS).collect()
    }

    fn holds_value_read(&self, heap: &Heap, version: VersionId, read: EventId) -> bool {
        let held = heap[version].value.map_object(|object| {
            heap[object].known_as.map_or(recov_timeline::Value::Unknown, recov_timeline::Value::Ref)
        });
        held.is_unknown() || self.timeline.same_value(held, self.timeline[read].value())
    }
}
