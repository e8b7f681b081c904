//! Guesses, from the record alone, which earlier call supplied a result that replay cannot explain.

use crate::Session;
use recov_replay::{Role, Verdict};
use recov_timeline::{CallId, EventId, Value};

/// How many earlier calls are searched for one that may have supplied a lost call's result.
const CALLS_SEARCHED: usize = 10_000;

impl Session {
    /// For a call that was not replayed exactly: the latest earlier call that was given its result
    /// and may have stored it where this one could find it, or the task that returned it.
    pub(crate) fn storer_of_result(&self, call: CallId, end: EventId) -> Option<EventId> {
        let result = Some(self.timeline[end].value()).filter(|result| result.object().is_some())?;
        let mut given_it = self.earlier_library_calls(call, end).filter(|&earlier| {
            self.arguments(earlier).any(|value| self.timeline.same_value(value, result))
        });
        let found = given_it
            .find(|&earlier| self.is_inexact(earlier) || self.share_an_object(earlier, call));
        let stored = found.map(|earlier| self.timeline[earlier].event);
        stored.max(self.returned_on_another_thread(result, end))
    }

    /// The latest task that handed this value to the library that ran it, as one does to a future.
    fn returned_on_another_thread(&self, value: Value, time: EventId) -> Option<EventId> {
        let timeline = &self.timeline;
        let begun =
            &timeline.frames[..timeline.frames.partition_point(|frame| frame.entered < time)];
        let tasks = begun.iter().rev().take(CALLS_SEARCHED).filter(|frame| frame.caller.is_none());
        let returns = tasks.filter_map(|frame| frame.left).filter(|&left| left < time);
        returns.filter(|&left| timeline.same_value(timeline[left].value(), value)).max()
    }

    /// That call, or else the latest that was not replayed either, and had or made one of its objects.
    pub(crate) fn likely_supplier(&self, call: CallId, end: EventId) -> Option<EventId> {
        self.storer_of_result(call, end).or_else(|| {
            let mut lost =
                self.earlier_library_calls(call, end).filter(|&earlier| self.is_inexact(earlier));
            let made_an_argument = |earlier| {
                let made = self.result_of(earlier).filter(|&made| self.is_mutable(made));
                self.given_to(call).any(|given| Some(given) == made)
            };
            lost.find(|&earlier| self.share_an_object(earlier, call) || made_an_argument(earlier))
                .map(|earlier| self.timeline[earlier].event)
        })
    }

    /// Latest first, and without those on the console, which gives nothing back.
    fn earlier_library_calls(
        &self,
        call: CallId,
        end: EventId,
    ) -> impl Iterator<Item = CallId> + '_ {
        // Another thread's may begin while this one waits.
        let begun = self.timeline.calls.partition_point(|other| other.event < end);
        let event = self.timeline[call].event;
        (0..begun).rev().take(CALLS_SEARCHED).map(CallId::new).filter(move |&earlier| {
            (earlier < call || self.timeline.overlap(self.timeline[earlier].event, event))
                && self.timeline[earlier].callee.is_none()
                && self.called_name(self.timeline[earlier].event).is_some()
                && self.arguments(earlier).next().and_then(|receiver| self.role_of(receiver))
                    != Some(Role::Console)
        })
    }

    pub(super) fn is_inexact(&self, call: CallId) -> bool {
        matches!(self.replay().verdict(call), Verdict::Partial { .. })
    }

    fn share_an_object(&self, a: CallId, b: CallId) -> bool {
        let mut mutable =
            self.arguments(a).filter(|&value| self.role_of(value) == Some(Role::Plain));
        mutable.any(|value| self.arguments(b).any(|other| other == value))
    }

    fn arguments(&self, call: CallId) -> impl Iterator<Item = Value> + '_ {
        self.timeline[call].arguments().map(|argument| self.timeline[argument].value())
    }

    fn role_of(&self, value: Value) -> Option<Role> {
        Some(self.heap()[self.heap().binding(value.object()?)?].role)
    }
}
