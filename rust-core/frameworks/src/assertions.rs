//! Which value a call to an assertion library is about.

use crate::style::{Style, Styles};
use crate::{assertj, hamcrest, junit, testng, truth};
use recov_bytecode::MethodRef;
use recov_run::{Run, calls};
use recov_timeline::{CallId, EventId, What};
use std::ops::Range;

const LIBRARIES: [Styles; 5] =
    [junit::STYLES, hamcrest::STYLES, testng::STYLES, assertj::STYLES, truth::STYLES];

/// The longest chain such as `assertThat(x).isNotNull().hasSize(2)`.
const LONGEST_CHAIN: usize = 64;

/// The values of one assertion, each as the `Argument` event that passed it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Assertion {
    /// `None` for `fail()`.
    pub actual: Option<EventId>,
    /// `None` also for an assertion that compares nothing, such as `assertTrue`.
    pub expected: Option<EventId>,
}

impl Assertion {
    /// `None` if the call is no assertion.
    pub fn made_by(run: &Run, call: CallId) -> Option<Self> {
        let style = style_of(run, call)?;
        let method = calls::invocation(run, call)?.method;
        Some(match style {
            _ if method.name == "fail" => Self::default(),
            Style::Fluent => Self::at_end_of_chain(run, call, method),
            _ => Self::in_one_call(run, call, method, style),
        })
    }

    /// The assertion whose failure a `Throw` event is.
    pub fn failed_at(run: &Run, throw: EventId) -> Option<Self> {
        let What::Throw(Some(call)) = run.timeline.event(throw).what else { return None };
        Self::made_by(run, call)
    }

    fn at_end_of_chain(run: &Run, call: CallId, method: &MethodRef) -> Self {
        let actual = subject_of_chain(run, call);
        let compares = ["isEqualTo", "startsWith", "contains"].contains(&method.name.as_str());
        let expected = match actual {
            Some(_) if compares => run.timeline.call(call).arguments().nth(1),
            _ => None,
        };
        Self { actual, expected }
    }

    fn in_one_call(run: &Run, call: CallId, method: &MethodRef, style: Style) -> Self {
        let types = method.signature.parameter_types();
        let mut arguments: Vec<(EventId, &str)> =
            calls::arguments_after_receiver(run, call).zip(types).collect();
        let compares = ["Equals", "Same", "That", "Match", "InstanceOf", "Throws"]
            .iter()
            .any(|word| method.name.contains(word));
        let value_count = if compares { 2 } else { 1 };
        let begins_with_message = style == Style::MessageFirst
            && arguments.len() > value_count
            && arguments[0].1 == "Ljava/lang/String;";
        if begins_with_message {
            arguments.remove(0);
        }
        // What follows the actual value in `assertThat` is a matcher.
        arguments.truncate(if method.name == "assertThat" { 1 } else { value_count });
        if style != Style::ActualFirst {
            arguments.reverse();
        }
        let mut values = arguments.into_iter().map(|(argument, _)| argument);
        Self { actual: values.next(), expected: values.next() }
    }
}

/// For a failure which says that no exception came: the span in which the test wanted one. That is
/// the inside of `assertThrows` or its like, or the `try` block before a `fail()`.
pub fn span_expected_to_throw(run: &Run, throw: EventId) -> Option<Range<EventId>> {
    let timeline = &run.timeline;
    let What::Throw(Some(call)) = timeline.event(throw).what else { return None };
    let name = &calls::invocation(run, call)?.method.name;
    style_of(run, call)?;
    let call_event = timeline.call(call).event;
    if name.contains("Throw") && !name.contains("Not") {
        return Some(call_event..throw);
    }
    let event = timeline.event(call_event);
    let step = event.step?;
    let is_in_try = run
        .code_of(step)?
        .handlers
        .iter()
        .any(|handler| handler.catches.is_some() && handler.covers.contains(&event.pc.into()));
    (name == "fail" && is_in_try).then(|| timeline.frame(timeline.step(step).frame).entered..throw)
}

fn style_of(run: &Run, call: CallId) -> Option<Style> {
    let calls::Invocation { method, caller, .. } = calls::invocation(run, call)?;
    let owner = match run.classes.resolve_method(caller, method) {
        Some(declared) => &run.classes[declared.class].name,
        None => &method.class.name,
    };
    let &(_, style) =
        LIBRARIES.into_iter().flatten().find(|(start, _)| owner.starts_with(start))?;
    let asserts = ["assert", "fail", "expect"].iter().any(|verb| method.name.starts_with(verb));
    (asserts || style == Style::Fluent).then_some(style)
}

/// What `assertThat` was given, found by following each call's receiver back to the call before.
fn subject_of_chain(run: &Run, mut call: CallId) -> Option<EventId> {
    let timeline = &run.timeline;
    for _ in 0..LONGEST_CHAIN {
        let name = &calls::invocation(run, call)?.method.name;
        if !calls::has_receiver(run, call) || name.starts_with("assertThat") || name == "that" {
            return calls::arguments_after_receiver(run, call).next();
        }
        let mut receiver = timeline.call(call).arguments().next()?;
        call = loop {
            match (timeline.event(receiver).what, timeline.inputs(receiver)) {
                (What::Result(earlier), _) if calls::left_application(run, earlier) => {
                    break earlier;
                }
                (_, &[input]) => receiver = input,
                _ => return None,
            }
        };
    }
    None
}
