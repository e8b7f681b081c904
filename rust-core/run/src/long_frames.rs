//! The stores to the local variables of frames that run for long, such as `main`. Without this
//! index, each question about such a variable would search millions of events.

use recov_timeline::{EventId, FrameId, Timeline};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A search through fewer events than this is quicker than anyone notices.
const LONG: usize = 100_000;

pub struct LongFrames {
    stores: FxHashMap<(FrameId, u16), Vec<EventId>>,
}

impl LongFrames {
    pub fn build(timeline: &Timeline) -> Self {
        let _phase = tracing::info_span!("index_variables").entered();
        let mut stores = FxHashMap::<_, Vec<EventId>>::default();
        for event in timeline.event_ids() {
            if let Some((frame, slot)) = timeline.local_set_by(event)
                && is_long(&lifetime(timeline, frame))
            {
                stores.entry((frame, slot)).or_default().push(event);
            }
        }
        Self { stores }
    }

    /// In order. Empty for a frame that is not long.
    pub fn stores_to(&self, frame: FrameId, slot: u16) -> &[EventId] {
        self.stores.get(&(frame, slot)).map_or(&[], Vec::as_slice)
    }
}

pub fn is_long(span: &Range<EventId>) -> bool {
    span.end.index().saturating_sub(span.start.index()) > LONG
}

pub fn lifetime(timeline: &Timeline, frame: FrameId) -> Range<EventId> {
    let frame = timeline.frame(frame);
    frame.entered..frame.left.unwrap_or(timeline.now())
}
