//! Guesses, from the record alone, which earlier call supplied a result that replay cannot explain.

use recov_memory::{Memory, objects};
use recov_replay::{Role, Verdict};
use recov_run::calls;
use recov_timeline::{CallId, EventId, Timeline, Value};

/// How many earlier calls, and how many earlier frames, are searched.
const CALLS_SEARCHED: usize = 10_000;

/// The latest earlier call that was given this call's result and may have stored it where this one
/// could find it, or the task that returned it.
pub fn storer_of_result(memory: &Memory, call: CallId, end: EventId) -> Option<EventId> {
    let timeline = &memory.run.timeline;
    let result = timeline.event(end).value();
    result.object()?;
    let storer = earlier_library_calls(memory, call, end).find(|&earlier| {
        arguments(timeline, earlier).any(|argument| timeline.same_value(argument, result))
            && (was_given_up(memory, earlier) || share_an_object(memory, earlier, call))
    });
    storer.map(|storer| timeline.call(storer).event).max(returned_by_task(timeline, result, end))
}

/// That event, or else the latest call that was not replayed either, and had or made one of this
/// call's objects.
pub fn likely_supplier(memory: &Memory, call: CallId, end: EventId) -> Option<EventId> {
    if let Some(storer) = storer_of_result(memory, call, end) {
        return Some(storer);
    }
    let run = &memory.run;
    let made_an_argument = |earlier| {
        calls::returned_object(run, earlier).is_some_and(|made| {
            objects::is_mutable(memory, made)
                && calls::given_objects(run, call).any(|given| given == made)
        })
    };
    let supplier = earlier_library_calls(memory, call, end).find(|&earlier| {
        was_given_up(memory, earlier)
            && (share_an_object(memory, earlier, call) || made_an_argument(earlier))
    })?;
    Some(run.timeline.call(supplier).event)
}

/// Whether replay gave up on a part of the call.
pub fn was_given_up(memory: &Memory, call: CallId) -> bool {
    matches!(memory.replay().verdict(call), Verdict::Partial { .. })
}

/// The latest `Return` by which a task handed this value to the library that ran it, as a
/// `Callable` does to its future.
fn returned_by_task(timeline: &Timeline, value: Value, time: EventId) -> Option<EventId> {
    let latest = timeline.frames_entered_in(EventId::new(0)..time).rev().take(CALLS_SEARCHED);
    let tasks = latest.map(|frame| timeline.frame(frame)).filter(|frame| frame.caller.is_none());
    let returns = tasks.filter_map(|frame| frame.left).filter(|&left| left < time);
    returns.filter(|&left| timeline.same_value(timeline.event(left).value(), value)).max()
}

/// Latest first, and without those on the console, which gives nothing back.
fn earlier_library_calls(
    memory: &Memory,
    call: CallId,
    end: EventId,
) -> impl Iterator<Item = CallId> {
    let run = &memory.run;
    let timeline = &run.timeline;
    let event = timeline.call(call).event;
    // Up to `end`, since another thread's call may begin while this one waits.
    timeline.calls_begun_before(end).rev().take(CALLS_SEARCHED).filter(move |&other| {
        (other < call || timeline.overlap(timeline.call(other).event, event))
            && calls::left_application(run, other)
            && calls::method_name(run, other).is_some()
            && arguments(timeline, other).next().and_then(|first| role_of(memory, first))
                != Some(Role::Console)
    })
}

fn share_an_object(memory: &Memory, a: CallId, b: CallId) -> bool {
    let timeline = &memory.run.timeline;
    arguments(timeline, a).any(|value| {
        role_of(memory, value) == Some(Role::Plain)
            && arguments(timeline, b).any(|other| other == value)
    })
}

fn arguments(timeline: &Timeline, call: CallId) -> impl Iterator<Item = Value> {
    timeline.call(call).arguments().map(|argument| timeline.event(argument).value())
}

fn role_of(memory: &Memory, value: Value) -> Option<Role> {
    objects::role_of(memory, value.object()?)
}
