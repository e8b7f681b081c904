//! One recorded call in a line that a model can read.

use recov_inspect::values;
use recov_run::{Run, calls};
use recov_timeline::{CallId, ObjectId, Value, What};

/// `HashMap#3.get("ann") -> StringBuilder#4`.
pub fn execution(run: &Run, call: CallId) -> String {
    let Some(calls::Invocation { method, caller, .. }) = calls::invocation(run, call) else {
        return String::new();
    };
    let class = run.classes.short_name(run.classes.resolve_class(caller, &method.class).id);
    let arguments = arguments(run, call).join(", ");
    let outcome = outcome(run, call).unwrap_or_default();
    if calls::is_construction(run, call) {
        return format!("new {class}({arguments}){outcome}");
    }
    let receiver = calls::receiver(run, call).map_or(class, |receiver| object(run, receiver));
    format!("{receiver}.{}({arguments}){outcome}", method.name)
}

pub fn object(run: &Run, object: ObjectId) -> String {
    values::recorded(run, Value::Ref(object), None).literal
}

/// Without the receiver. An array made on the spot shows its elements.
pub fn arguments(run: &Run, call: CallId) -> Vec<String> {
    let show = |(argument, kind)| {
        let stores = calls::varargs_stores(run, argument).into_iter();
        let elements: Vec<String> =
            stores.map(|store| values::of_event(run, store).literal).collect();
        if elements.is_empty() {
            values::recorded(run, run.timeline.event(argument).value(), Some(kind)).literal
        } else {
            format!("{{{}}}", elements.join(", "))
        }
    };
    calls::typed_arguments(run, call).map(show).collect()
}

fn outcome(run: &Run, call: CallId) -> Option<String> {
    let end = run.timeline.call(call).end?;
    let event = run.timeline.event(end);
    let verb = match event.what {
        _ if event.value().is_unknown() => return None,
        What::Throw(_) => "threw",
        _ => "->",
    };
    Some(format!(" {verb} {}", values::of_event(run, end).literal))
}
