//! Where exceptions arose, and which frames they ended.

use crate::Run;
use recov_timeline::{EventId, Frame, What};

/// Follows an exception back through the frames and `finally` blocks that passed it on.
pub fn first_throw(run: &Run, passed_on: EventId) -> EventId {
    let timeline = &run.timeline;
    let exception = timeline.event(passed_on).value();
    let carries_exception = |&input: &EventId| {
        let input = timeline.event(input);
        matches!(input.what, What::Unwind(_) | What::Throw(_))
            || input.value() == exception && !exception.is_unknown()
    };
    let carriers = std::iter::successors(Some(passed_on), |&event| {
        timeline.inputs(event).iter().copied().find(carries_exception)
    });
    carriers.filter(|&event| is_throw(run, event)).last().unwrap_or(passed_on)
}

pub fn is_throw(run: &Run, event: EventId) -> bool {
    matches!(run.timeline.event(event).what, What::Throw(_))
}

/// The `Unwind` event of a frame that an exception ended.
pub fn unwind_of(run: &Run, frame: Frame) -> Option<EventId> {
    frame.left.filter(|&left| matches!(run.timeline.event(left).what, What::Unwind(_)))
}

/// The frames that no application code called and that an exception ended, with their `Unwind`.
pub fn unwound_roots(run: &Run) -> impl Iterator<Item = (Frame, EventId)> {
    let frames = run.timeline.frame_ids().map(|frame| run.timeline.frame(frame));
    let roots = frames.filter(|frame| frame.caller.is_none());
    roots.filter_map(|frame| Some((frame, unwind_of(run, frame)?)))
}

/// For the error that the JVM throws when a class's initialiser has failed: that initialiser's
/// `Unwind`, which comes right before.
pub fn failed_initialiser(run: &Run, throw: EventId) -> Option<EventId> {
    let before = EventId::new(throw.index().checked_sub(1)?);
    match run.timeline.event(before).what {
        What::Unwind(frame) if run.method_of_frame(frame).is_class_initialiser() => Some(before),
        _ => None,
    }
}

/// The simple name of the class of the exception that an event holds.
pub fn class_name(run: &Run, throw: EventId) -> Option<String> {
    let exception = run.timeline.event(throw).value().object()?;
    Some(run.classes.short_name(run.timeline.object(exception).class))
}
