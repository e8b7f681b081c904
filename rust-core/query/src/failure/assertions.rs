//! Which value an assertion of JUnit, TestNG, Hamcrest, AssertJ or Truth is about.

use crate::Session;
use recov_bytecode::Invoke;
use recov_timeline::{CallId, EventId, What};
use std::ops::Range;

/// The longest chain such as `assertThat(x).isNotNull().hasSize(2)`.
const LONGEST_CHAIN: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// `(message, expected, actual)`.
    MessageFirst,
    /// `(expected, actual, message)`.
    MessageLast,
    /// `(actual, expected, message)`.
    ActualFirst,
    Fluent,
}

/// By the start of the class's name. The first that fits counts.
const STYLES: [(&str, Style); 8] = [
    ("org/junit/jupiter/", Style::MessageLast),
    ("org/junit/", Style::MessageFirst),
    ("junit/framework/", Style::MessageFirst),
    ("org/hamcrest/", Style::MessageFirst),
    ("org/testng/AssertJUnit", Style::MessageFirst),
    ("org/testng/", Style::ActualFirst),
    ("org/assertj/", Style::Fluent),
    ("com/google/common/truth/", Style::Fluent),
];

impl Session {
    /// The `Argument` that was checked, then the one that it was compared with. `None` if the call
    /// is no assertion.
    pub(crate) fn asserted_by(&self, call: CallId) -> Option<Vec<EventId>> {
        let (style, method) = (self.style_of(call)?, self.invocation(call)?.1);
        if method.name == "fail" {
            return Some(Vec::new());
        }
        if style == Style::Fluent {
            let expected = self.timeline[call].arguments().nth(1).filter(|_| {
                ["isEqualTo", "startsWith", "contains"].contains(&method.name.as_str())
            });
            return Some(
                self.subject_of_chain(call)
                    .into_iter()
                    .flat_map(|actual| [Some(actual), expected])
                    .flatten()
                    .collect(),
            );
        }
        let arguments = self.timeline[call].arguments().skip(self.has_receiver(call).into());
        let mut values: Vec<(EventId, &str)> =
            arguments.zip(method.signature.parameter_types()).collect();
        let compares = ["Equals", "Same", "That", "Match", "InstanceOf", "Throws"]
            .iter()
            .any(|word| method.name.contains(word));
        let wanted = 1 + usize::from(compares);
        if style == Style::MessageFirst
            && values.len() > wanted
            && values[0].1 == "Ljava/lang/String;"
        {
            values.remove(0);
        }
        values.truncate(if method.name == "assertThat" { 1 } else { wanted });
        if style != Style::ActualFirst {
            values.reverse();
        }
        Some(values.into_iter().map(|value| value.0).collect())
    }

    /// Where the test wanted an exception, if this one says that none came: inside `assertThrows`
    /// or its like, or in the `try` block before a `fail()`.
    pub(super) fn span_expected_to_throw(&self, throw: EventId) -> Option<Range<EventId>> {
        let (timeline, What::Throw(Some(call))) = (&self.timeline, self.timeline[throw].what)
        else {
            return None;
        };
        let (event, name) = (timeline[call].event, &self.invocation(call)?.1.name);
        self.style_of(call)?;
        if name.contains("Throw") && !name.contains("Not") {
            return Some(event..throw);
        }
        let step = timeline[event].step?;
        let code = timeline.code_of(&self.classes, step)?;
        let is_tried = code.handlers.iter().any(|handler| {
            handler.catches.is_some() && handler.covers.contains(&timeline[event].pc.into())
        });
        (name == "fail" && is_tried).then(|| timeline[timeline[step].frame].entered..throw)
    }

    pub(crate) fn has_receiver(&self, call: CallId) -> bool {
        self.invocation(call).is_some_and(|named| named.0 != Invoke::Static)
    }

    fn style_of(&self, call: CallId) -> Option<Style> {
        let (_, named, user) = self.invocation(call)?;
        let owner = self
            .classes
            .resolve_method(user, named)
            .map_or(&named.class.name, |method| &self.classes[method.class].name);
        let style = STYLES.iter().find(|style| owner.starts_with(style.0))?.1;
        let asserts = ["assert", "fail", "expect"].iter().any(|verb| named.name.starts_with(verb));
        (asserts || style == Style::Fluent).then_some(style)
    }

    /// What `assertThat` was given.
    fn subject_of_chain(&self, mut call: CallId) -> Option<EventId> {
        let timeline = &self.timeline;
        for _ in 0..LONGEST_CHAIN {
            let (mut arguments, name) =
                (timeline[call].arguments(), &self.invocation(call)?.1.name);
            let receiver = self.has_receiver(call).then(|| arguments.next()).flatten();
            let Some(mut source) =
                receiver.filter(|_| !name.starts_with("assertThat") && name != "that")
            else {
                return arguments.next();
            };
            call = loop {
                match (timeline[source].what, timeline.inputs(source)) {
                    (What::Result(earlier), _) if timeline[earlier].callee.is_none() => {
                        break earlier;
                    }
                    (_, &[input]) => source = input,
                    _ => return None,
                }
            };
        }
        None
    }
}
