//! Writes a recorded event as the Java expression that made it.

use crate::values;
use recov_bytecode::{ClassId, Classes, Invoke, Kind, Op};
use recov_run::{Run, reads, scope};
use recov_timeline::{CallId, EventId, ObjectId, Place, Value, What};

/// How deep an expression is spelt out before values stand in for its parts.
const DEEPEST_NAME: usize = 4;

/// `total`, `cart.items[2]`, `notes.get("ann")`.
pub fn of_event(run: &Run, event: EventId) -> String {
    name_within(run, event, DEEPEST_NAME)
}

/// The same, but an exception is named by the call that threw it.
pub fn of_read(run: &Run, read: EventId) -> String {
    match run.timeline.event(read).what {
        What::Throw(Some(call)) => of_event(run, run.timeline.call(call).event),
        _ => of_event(run, read),
    }
}

/// The expression that gave `user` this object.
pub fn of_operand(run: &Run, user: EventId, object: ObjectId) -> String {
    operand_name(run, user, Value::Ref(object), None, DEEPEST_NAME)
}

/// `HashMap.put`, `new HashMap`.
pub fn of_method(classes: &Classes, class: ClassId, method: &str) -> String {
    let class = classes.short_name(class);
    if method == "<init>" { format!("new {class}") } else { format!("{class}.{method}") }
}

/// With `depth` used up, a value stands in for its expression.
fn name_within(run: &Run, event: EventId, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return values::of_event(run, event).literal };
    match run.timeline.event(event).what {
        What::Local { .. } | What::Parameter { .. } if !scope::is_hidden_local(run, event) => {
            scope::local_name(run, event)
        }
        What::Read(place) | What::Write(place) => place_name(run, event, place, depth),
        What::Call(call) | What::Result(call) => call_name(run, call, depth),
        What::Throw(_) => "the exception".to_owned(),
        _ => operand_name(
            run,
            event,
            run.timeline.event(event).value(),
            reads::declared_kind(run, event),
            depth + 1,
        ),
    }
}

fn place_name(run: &Run, event: EventId, place: Place, depth: usize) -> String {
    let step = run.timeline.event(event).step;
    let code = step.and_then(|step| run.code_of(step));
    let is_shadowed = |name: &str| {
        code.is_none_or(|code| code.variables.iter().any(|variable| variable.name == name))
    };
    match place {
        Place::Static(field) => {
            let field = &run.classes[field];
            let is_in_own_class = step.is_some_and(|step| run.class_of(step).id == field.class);
            if is_in_own_class && !is_shadowed(&field.name) {
                field.name.clone()
            } else {
                format!("{}.{}", run.classes.short_name(field.class), field.name)
            }
        }
        Place::Field(object, field) => {
            let (holder, name) = (
                operand_name(run, event, Value::Ref(object), None, depth),
                &run.classes[field].name,
            );
            let is_of_this = holder == "this" || holder.starts_with("this$");
            match name.strip_prefix("val$") {
                Some(captured) => captured.to_owned(),
                None if is_of_this && !is_shadowed(name) => name.clone(),
                None => format!("{holder}.{name}"),
            }
        }
        Place::Element(array, index) => {
            format!("{}[{index}]", operand_name(run, event, Value::Ref(array), None, depth))
        }
    }
}

fn call_name(run: &Run, call: CallId, depth: usize) -> String {
    let call = run.timeline.call(call);
    let Some(Op::Invoke(kind, method)) = run.op_of(call.event) else {
        return call.end.map_or_else(String::new, |end| values::of_event(run, end).literal);
    };
    let mut arguments = call.arguments();
    let name = |argument: EventId, kind| {
        operand_name(run, argument, run.timeline.event(argument).value(), kind, depth)
    };
    let receiver = if *kind == Invoke::Static { None } else { arguments.next() };
    let listed: Vec<String> = arguments
        .zip(&method.signature.parameters)
        .map(|(argument, &kind)| name(argument, Some(kind)))
        .collect();
    let class = || run.classes.short_name(run.classes.named(&method.class.name).id);
    let callee = match receiver {
        _ if method.name == "<init>" => format!("new {}", class()),
        Some(receiver) => format!("{}.{}", name(receiver, None), method.name),
        None => format!("{}.{}", class(), method.name),
    };
    format!("{callee}({})", listed.join(", "))
}

/// The input of `user` that supplied this value, by name; or else the value itrun.
fn operand_name(
    run: &Run,
    user: EventId,
    value: Value,
    kind: Option<Kind>,
    depth: usize,
) -> String {
    let inputs = run.timeline.inputs(user);
    let supplies = |&input: &EventId| {
        run.timeline.event(input).value() == value
            && (inputs.len() == 1 || value.object().is_some())
    };
    match inputs.iter().copied().find(supplies).or(reads::converted_by(run, user)) {
        Some(input) if run.timeline.event(input).what != What::New => {
            name_within(run, input, depth)
        }
        _ => values::recorded(run, value, kind).literal,
    }
}
