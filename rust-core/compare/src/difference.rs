//! One difference between the runs, in words and with both values.

use crate::aligned::Aligned;
use crate::control;
use crate::focus::Focus;
use crate::report::{Difference, Half};
use crate::side::{Both, Side};
use recov_frameworks::Assertion;
use recov_inspect::{Reporter, naming, preview, values};
use recov_provenance::Evidence;
use recov_run::{Direction, calls};
use recov_timeline::{EventId, StepId, What};

const LONGEST_PREVIEW: usize = 60;

/// `None` for what has no step or value to show. `evidence` is that of the link to the next one.
pub fn describe(
    aligned: &Aligned<'_>,
    reporters: &mut Both<Reporter<'_>>,
    focus: Focus,
    evidence: Evidence,
) -> Option<Difference> {
    let mut half = |side: Side, step, value| Half { step: reporters[side].step(step), value };
    let (what, halves) = match focus {
        Focus::Heap(..) | Focus::Called(..) => return None,
        Focus::Ran(side, step) => (
            "the line".to_owned(),
            Both::seen_from(side, Some(half(side, step, "ran".to_owned())), None),
        ),
        Focus::Decision(side, step) => {
            let steps = Both::seen_from(side, step, aligned.alignment.step(side, step)?);
            (
                "the condition".to_owned(),
                Both::from_fn(|side| {
                    Some(half(side, steps[side], way_taken(aligned, side, steps[side])))
                }),
            )
        }
        Focus::Value(side, event) => {
            let events =
                Both::seen_from(side, Some(event), aligned.alignment.events.partner(side, event));
            let halves = Both::from_fn(|side| {
                Some(half(
                    side,
                    aligned.runs[side].timeline.event(events[side]?).step?,
                    value_in_words(aligned, side, events[side]?),
                ))
            });
            (name_in_chain(aligned, side, event), halves)
        }
    };
    let Both { passing, failing } = halves;
    Some(Difference { what, passing, failing, evidence, omitted: 0 })
        .filter(|link| link.step().is_some())
}

fn way_taken(aligned: &Aligned<'_>, side: Side, step: StepId) -> String {
    if control::throws_in(aligned, side, step).next().is_some() {
        return "led to a throw".to_owned();
    }
    let next = aligned
        .execution(side, step)
        .last()
        .and_then(|&last| aligned.neighbour(side, last, Direction::Forward));
    next.map_or_else(
        || "left the method".to_owned(),
        |next| format!("went to line {}", aligned.runs[side].timeline.step(next).line),
    )
}

fn name_in_chain(aligned: &Aligned<'_>, side: Side, event: EventId) -> String {
    let run = aligned.runs[side];
    match run.timeline.event(event).what {
        What::Return(frame) | What::Unwind(frame) => {
            match &run.classes[run.timeline.frame(frame).method] {
                method if method.is_lambda_body() => "the lambda".to_owned(),
                method => format!("{}(…)", method.name),
            }
        }
        What::Argument => {
            let call = run
                .timeline
                .events_in(event..run.timeline.now())
                .find(|&later| matches!(run.timeline.event(later).what, What::Call(_)));
            format!(
                "an argument of {}",
                call.and_then(|call| calls::called_name(run, call))
                    .filter(|&name| name != "<init>")
                    .unwrap_or("the call")
            )
        }
        What::New => "the new object".to_owned(),
        What::Throw(Some(call)) if Assertion::made_by(run, call).is_some() => {
            "the assertion".to_owned()
        }
        _ => naming::of_read(run, event),
    }
}

fn value_in_words(aligned: &Aligned<'_>, side: Side, event: EventId) -> String {
    let run = aligned.runs[side];
    let shown = |event: EventId| {
        let (value, step) = (values::of_event(run, event), run.timeline.event(event).step);
        let preview = step
            .and_then(|step| preview::of_read(aligned.analyses[side].memory(), step, event))
            .filter(|preview| preview.len() <= LONGEST_PREVIEW);
        preview.map_or(value.literal.clone(), |preview| format!("{} {preview}", value.literal))
    };
    match run.timeline.event(event).what {
        What::Throw(_) | What::Unwind(_) if run.timeline.event(event).value().is_unknown() => {
            "throws".to_owned()
        }
        What::Throw(_) | What::Unwind(_) => {
            format!("throws {}", values::of_event(run, event).literal)
        }
        What::Call(call) => {
            let given = calls::arguments_after_receiver(run, call);
            format!(
                "called with ({})",
                given
                    .map(|argument| values::of_event(run, argument).literal)
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        What::Result(_) | What::Return(_) if run.timeline.event(event).value().is_unknown() => {
            "returns".to_owned()
        }
        _ => shown(event),
    }
}
