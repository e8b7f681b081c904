//! The reads behind a value. A read is what source code has an expression for: a local variable, a
//! field, an array's element or a call's result.

use crate::{Run, calls, scope};
use recov_bytecode::{Kind, Op};
use recov_timeline::{Content, EventId, Place, Value, What};

/// The reads that an event's value was computed from, in order: `a` and `b.size()` for
/// `a + b.size()`.
pub fn behind(run: &Run, event: EventId) -> Vec<EventId> {
    let mut reads = Vec::new();
    let mut pending: Vec<EventId> = run.timeline.inputs(event).iter().rev().copied().collect();
    while let Some(input) = pending.pop() {
        if !is_named(run, input) {
            pending.extend(run.timeline.inputs(input).iter().rev());
            pending.extend(calls::varargs_stores(run, input).into_iter().rev());
        } else if !reads.contains(&input) {
            reads.push(input);
        }
    }
    reads
}

/// The same reads, but for `a[i] = x` with `x` first: the value stored matters more than where it
/// went. Those that explain nothing are left out.
pub fn telling_behind(run: &Run, event: EventId) -> Vec<EventId> {
    let mut reads = behind(run, event);
    if let What::Write(_) = run.timeline.event(event).what {
        reads.reverse();
    }
    reads.retain(|&read| is_telling(run, read));
    reads
}

/// Whether the event is a read, and not a step on the way such as boxing or passing an argument.
pub fn is_named(run: &Run, event: EventId) -> bool {
    match run.timeline.event(event).what {
        What::Local { .. } => !scope::is_hidden_local(run, event),
        What::Parameter { .. } | What::Read(_) | What::Throw(_) => true,
        What::Result(_) => calls::called_name(run, event).is_some_and(|name| name != "<init>"),
        _ => false,
    }
}

/// For an event that boxes or unboxes: the input whose value it converts. That is `i` for
/// `Integer.valueOf(i)`, and `None` for `Integer.valueOf(i + 2)`, whose only input is `i` too.
pub fn converted_by(run: &Run, conversion: EventId) -> Option<EventId> {
    let timeline = &run.timeline;
    let &[input] = timeline.inputs(conversion) else { return None };
    let is_conversion = timeline.event(conversion).what == What::Partial
        && calls::called_name(run, conversion).is_some();
    (is_conversion && holds_same_value(run, conversion, input)).then_some(input)
}

/// Whether two events hold the same value, boxed or not.
pub fn holds_same_value(run: &Run, a: EventId, b: EventId) -> bool {
    let timeline = &run.timeline;
    let unboxed = |event| {
        timeline.event(event).value().map_object(|object| match timeline.object(object).content {
            Content::Boxed(number) => number.map_object(|()| Value::Null),
            _ => Value::Ref(object),
        })
    };
    timeline.same_value(unboxed(a), unboxed(b))
}

/// False for `this`, `System.out` and the compiler's own fields, which explain nothing.
pub fn is_telling(run: &Run, read: EventId) -> bool {
    let classes = &run.classes;
    match run.timeline.event(read).what {
        What::Read(Place::Static(field)) => {
            classes[field].in_application && !classes[field].name.starts_with('$')
        }
        What::Read(Place::Field(_, field)) => !classes[field].name.starts_with("this$"),
        What::Parameter { .. } => scope::local_name(run, read) != "this",
        _ => true,
    }
}

/// The declared type of an event's value, where the class file says. The value alone does not tell
/// an `int` from a `char` or a `boolean`.
pub fn declared_kind(run: &Run, event: EventId) -> Option<Kind> {
    let Run { classes, timeline, .. } = run;
    match timeline.event(event).what {
        What::Local { .. } | What::Parameter { .. } => scope::local_kind(run, event),
        What::Read(place) | What::Write(place) => match place {
            Place::Field(_, field) | Place::Static(field) => Some(classes[field].kind),
            Place::Element(array, _) => classes[timeline.object(array).class].element_kind,
        },
        What::Return(frame) => Some(run.method_of_frame(frame).signature.result),
        _ => match run.op_of(event)? {
            Op::Invoke(_, method) => Some(method.signature.result),
            Op::InvokeDynamic(site) => Some(site.signature.result),
            _ => None,
        },
    }
}
