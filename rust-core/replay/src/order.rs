//! Learns the order of overlapping calls from a result that comes after they have run.
//!
//! Two threads may put into a queue at once, and only a later `take` shows who was first. If replay
//! chose wrongly, it starts again, with the one call told to wait for the other.

use recov_doubt::{Choice, Heap};
use recov_heap::{Leaf, Source, VersionId, Writer};
use recov_interpreter::Task;
use recov_timeline::{CallId, EventId, Timeline, Value, What};
use rustc_hash::FxHashMap;

/// The instructions and events that may be spent on passes that are thrown away.
const MOST_WASTED: u64 = 50_000_000;
/// What starting again costs by itself, mostly in class initialisers.
const COST_OF_START: u64 = 200_000;

/// What all passes so far have learned.
#[derive(Default)]
pub(crate) struct Order {
    /// For a `Call` event, the calls that must run before it.
    predecessors: FxHashMap<EventId, Vec<CallId>>,
    wasted: u64,
    has_changed: bool,
}

/// A call whose replay disagrees with the trace.
pub(crate) struct Mismatch<'a, 'c> {
    pub call: CallId,
    pub task: &'a Task<'c>,
    /// If the call has ended: the source of its replayed result, and the recorded result.
    pub result: Option<(Source, Value)>,
    /// The instructions and events that this pass has spent so far.
    pub work_done: u64,
}

impl Order {
    /// The calls that must run before the stretch that begins with this event.
    pub fn predecessors_of(&self, event: EventId) -> &[CallId] {
        self.predecessors.get(&event).map_or(&[], Vec::as_slice)
    }

    /// Whether something new was learned since the last time, so that replay must start again.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    /// Looks for two calls whose order would explain the mismatch, and that were not swapped yet.
    pub fn learn_from(&mut self, timeline: &Timeline, heap: &Heap, mismatch: Mismatch<'_, '_>) {
        let Mismatch { call, task, result, work_done } = mismatch;
        let cost = COST_OF_START + work_done + (timeline.event_count() / 16) as u64;
        if task.doubt().choice() < Some(Choice::Timing) || self.wasted + cost > MOST_WASTED {
            return;
        }
        // Either the wrong call supplied the result, or this call should have gone before a writer.
        let suppliers = result.and_then(|(source, recorded)| {
            wrong_and_right_supplier(timeline, heap, source, recorded)
        });
        let writers =
            task.versions_read().into_iter().filter_map(|version| call_that_wrote(heap, version));
        let overlapping =
            writers.filter(|&writer| timeline.overlap(writer, timeline.call(call).event));
        let mut candidates = suppliers.into_iter().chain(overlapping.map(|writer| (writer, call)));
        if let Some((later, earlier)) =
            candidates.find(|(later, earlier)| !self.predecessors_of(*later).contains(earlier))
        {
            self.predecessors.entry(later).or_default().push(earlier);
            self.wasted += cost;
            self.has_changed = true;
        }
    }
}

/// The call that stored the value that replay found, and an overlapping call that was given the
/// value that the trace shows.
fn wrong_and_right_supplier(
    timeline: &Timeline,
    heap: &Heap,
    found: Source,
    recorded: Value,
) -> Option<(EventId, CallId)> {
    let Leaf::Version(version) = found.copy_of()? else { return None };
    let wrong = call_that_wrote(heap, heap.version(version).moved_from.unwrap_or(version))?;
    let What::Call(wrong_call) = timeline.event(wrong).what else { return None };
    let end = *timeline.interval(wrong).end();
    let later = timeline.call_ids().skip(wrong_call.index());
    let earlier = (0..wrong_call.index()).rev().take(timeline.thread_count() * 4).map(CallId::new);
    let mut nearby = later.take_while(|&call| timeline.call(call).event < end).chain(earlier);
    let right = nearby.find(|&call| {
        let mut arguments =
            timeline.call(call).arguments().map(|argument| timeline.event(argument).value());
        timeline.call(call).callee.is_none()
            && arguments.any(|value| timeline.same_value(value, recorded))
            && timeline.overlap(timeline.call(call).event, wrong)
    })?;
    Some((wrong, right))
}

fn call_that_wrote(heap: &Heap, version: VersionId) -> Option<EventId> {
    match heap.version(version).writer {
        Writer::Library(call) => Some(call),
        _ => None,
    }
}
