//! When a stretch of a library call must be over.
//!
//! A *stretch* lasts from the call's start, or the end of a callback, up to the call's next
//! callback or its end. Its *deadline* is its thread's next event.

use recov_timeline::{EventId, Timeline};
use rustc_hash::FxHashMap;

pub(crate) struct Deadlines {
    /// For each event after which other threads ran: the next event of its own thread.
    resumptions: FxHashMap<EventId, EventId>,
}

impl Deadlines {
    pub fn of(timeline: &Timeline) -> Self {
        let mut resumptions = FxHashMap::default();
        if timeline.thread_count() > 1 {
            let mut last_events = vec![None::<EventId>; timeline.thread_count()];
            for event in timeline.event_ids() {
                if let Some(thread) = timeline.thread_of(event)
                    && let Some(last) = last_events[thread.index()].replace(event)
                    && last.after(1) != event
                {
                    resumptions.insert(last, event);
                }
            }
            resumptions
                .extend(last_events.into_iter().flatten().map(|last| (last, timeline.now())));
        }
        Self { resumptions }
    }

    /// The deadline of a stretch that begins with this event.
    pub fn after(&self, event: EventId) -> EventId {
        self.resumptions.get(&event).copied().unwrap_or(event.after(1))
    }
}
