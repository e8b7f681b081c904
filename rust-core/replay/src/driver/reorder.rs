//! Learns the order of overlapping calls from a result that comes after they have run.
//!
//! Two threads may put into a queue at once, and only a later `take` shows who was first. Replay
//! then starts again, with the one call told to wait for the other.

use super::Driver;
use crate::{Choice, Leaf, Source, VersionId, Writer};
use recov_timeline::{CallId, EventId, Value, What};
use rustc_hash::FxHashMap;

/// The instructions and events that may be spent on starts that come to nothing.
const MOST_WASTED: u64 = 50_000_000;
/// What starting again costs by itself, mostly in class initialisers.
const COST_OF_START: u64 = 200_000;

#[derive(Default)]
pub struct Order {
    /// For a `Call` event, the calls that must run first.
    first: FxHashMap<EventId, Vec<CallId>>,
    wasted: u64,
    pub has_changed: bool,
}

impl Driver<'_> {
    pub fn must_let_others_pass(&self, from: EventId) -> bool {
        self.order.first.get(&from).into_iter().flatten().any(|&other| {
            self.machine.timeline[other].event > self.machine.now
                || self.in_flight.get(&other).is_some_and(|call| call.waiting.is_some())
        })
    }

    /// The call disagrees with the trace. `result` is the source of what it gave, and what was
    /// recorded.
    pub fn seek_another_order(&mut self, id: CallId, result: Option<(Source, Value)>) {
        let Some(task) = self.in_flight.get(&id).map(|call| &call.task) else { return };
        let (timeline, limits) = (self.machine.timeline, self.machine.world.limits);
        let cost = COST_OF_START
            + (limits.for_run() - self.budget)
            + (self.machine.now.index() + timeline.events.len() / 16) as u64;
        if task.choice < Some(Choice::Timing) || self.order.wasted + cost > MOST_WASTED {
            return;
        }
        let swap = result.and_then(|(source, recorded)| self.supplied_too_early(source, recorded));
        let mut read = task.examined.slots.clone();
        let writers = read.versions().iter().filter_map(|&version| self.call_behind(version));
        let too_early = writers.filter(|&writer| timeline.overlap(writer, timeline[id].event));
        let is_new = |(call, first): &(EventId, CallId)| {
            self.order.first.get(call).is_none_or(|known| !known.contains(first))
        };
        if let Some((call, first)) =
            swap.into_iter().chain(too_early.map(|call| (call, id))).find(is_new)
        {
            self.order.first.entry(call).or_default().push(first);
            self.order.wasted += cost;
            self.order.has_changed = true;
        }
    }

    /// The call that stored what replay found, and one that overlaps it and had the right value.
    fn supplied_too_early(&self, source: Source, recorded: Value) -> Option<(EventId, CallId)> {
        let (timeline, Leaf::Version(version)) = (self.machine.timeline, source.copy_of()?) else {
            return None;
        };
        let stored =
            self.call_behind(self.machine.world.heap[version].moved_from.unwrap_or(version))?;
        let What::Call(own) = timeline[stored].what else { return None };
        let end = *timeline.interval(stored).end();
        let later = (own.index()..timeline.calls.len()).map(CallId::new);
        let earlier = (0..own.index()).rev().take(timeline.threads.len() * 4).map(CallId::new);
        let mut near = later.take_while(|&call| timeline[call].event < end).chain(earlier);
        let found = near.find(|&call| {
            let mut given = timeline[call].arguments().map(|one| timeline[one].value());
            timeline[call].callee.is_none()
                && given.any(|value| timeline.same_value(value, recorded))
                && timeline.overlap(timeline[call].event, stored)
        });
        Some((stored, found?))
    }

    fn call_behind(&self, version: VersionId) -> Option<EventId> {
        match self.machine.world.heap[version].writer {
            Writer::Library(call) => Some(call),
            _ => None,
        }
    }
}
