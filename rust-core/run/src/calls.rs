//! What a recorded call invoked, was given and returned.

use crate::Run;
use recov_bytecode::{ClassId, Code, Invoke, Kind, Method, MethodRef, Op, Shuffle};
use recov_timeline::{CallId, Content, EventId, ObjectId, Place, Value, What};
use recov_trace::Text;

/// The instruction that made a call.
#[derive(Clone, Copy)]
pub struct Invocation<'r> {
    pub kind: Invoke,
    /// The method as the instruction names it. An override may be the one that ran.
    pub method: &'r MethodRef,
    /// The class that holds the instruction. Its loader decides which class a name means.
    pub caller: ClassId,
}

/// `None` for an `invokedynamic`, such as a string concatenation.
pub fn invocation(run: &Run, call: CallId) -> Option<Invocation<'_>> {
    let event = run.timeline.call(call).event;
    let Op::Invoke(kind, method) = run.op_of(event)? else { return None };
    let caller = run.class_of(run.timeline.event(event).step?).id;
    Some(Invocation { kind: *kind, method, caller })
}

/// The name of the method that an event's instruction calls.
pub fn called_name(run: &Run, event: EventId) -> Option<&str> {
    match run.op_of(event)? {
        Op::Invoke(_, method) => Some(&method.name),
        _ => None,
    }
}

pub fn method_name(run: &Run, call: CallId) -> Option<&str> {
    called_name(run, run.timeline.call(call).event)
}

/// The method that a call entered, if its class can be had.
pub fn callee(run: &Run, call: CallId) -> Option<&Method> {
    let Invocation { kind, method, caller } = invocation(run, call)?;
    let declared = run.classes.resolve_method(caller, method)?;
    if kind == Invoke::Virtual
        && let Some(receiver) = receiver(run, call)
    {
        return run
            .classes
            .select(run.timeline.object(receiver).class, declared)
            .or(Some(declared));
    }
    Some(declared)
}

/// Whether the call entered a library, and not a recorded method.
pub fn left_application(run: &Run, call: CallId) -> bool {
    run.timeline.call(call).callee.is_none()
}

pub fn is_construction(run: &Run, call: CallId) -> bool {
    method_name(run, call) == Some("<init>")
}

pub fn has_receiver(run: &Run, call: CallId) -> bool {
    invocation(run, call).is_some_and(|invocation| invocation.kind != Invoke::Static)
}

pub fn receiver(run: &Run, call: CallId) -> Option<ObjectId> {
    if !has_receiver(run, call) {
        return None;
    }
    run.timeline.event(run.timeline.call(call).arguments().next()?).value().object()
}

/// The `Argument` events after the receiver's.
pub fn arguments_after_receiver(run: &Run, call: CallId) -> impl Iterator<Item = EventId> + use<> {
    run.timeline.call(call).arguments().skip(has_receiver(run, call).into())
}

/// The same, each with the declared kind of its parameter.
pub fn typed_arguments(run: &Run, call: CallId) -> impl Iterator<Item = (EventId, Kind)> {
    let kinds = invocation(run, call)
        .into_iter()
        .flat_map(|invocation| &invocation.method.signature.parameters);
    arguments_after_receiver(run, call).zip(kinds.copied())
}

/// The objects that a call was given, with its receiver and the elements of its varargs.
pub fn given_objects(run: &Run, call: CallId) -> impl Iterator<Item = ObjectId> {
    let with_elements = |argument| [argument].into_iter().chain(varargs_stores(run, argument));
    let events = run.timeline.call(call).arguments().flat_map(with_elements);
    events.filter_map(|event| run.timeline.event(event).value().object())
}

pub fn given_strings(run: &Run, call: CallId) -> impl Iterator<Item = &Text> {
    given_objects(run, call).filter_map(|object| run.timeline.object(object).content.text())
}

pub fn returned_object(run: &Run, call: CallId) -> Option<ObjectId> {
    let end = run.timeline.event(run.timeline.call(call).end?);
    match end.what {
        What::Result(_) => end.value().object(),
        _ => None,
    }
}

/// Whether the call returns nothing, or the program drops its result.
pub fn is_for_effect(run: &Run, call: CallId) -> bool {
    let event = run.timeline.event(run.timeline.call(call).event);
    let code = event.step.and_then(|step| run.code_of(step));
    code.is_some_and(|code| invokes_for_effect(code, event.pc.into()))
}

/// The same for an instruction, whether it ran or not.
pub fn invokes_for_effect(code: &Code, pc: usize) -> bool {
    match code.ops.get(pc..) {
        Some([Op::Invoke(_, method), next, ..]) => {
            method.signature.result == Kind::Void
                || matches!(next, Op::Shuffle(Shuffle::Pop { .. }))
        }
        _ => false,
    }
}

/// For an argument that is an array built on the spot, as varargs are: the writes that filled it.
pub fn varargs_stores(run: &Run, argument: EventId) -> Vec<EventId> {
    let timeline = &run.timeline;
    let event = timeline.event(argument);
    let (What::Argument, Value::Ref(array)) = (event.what, event.value()) else {
        return Vec::new();
    };
    let object = timeline.object(array);
    if !matches!(object.content, Content::Array { .. }) || timeline.inputs(argument) != [object.met]
    {
        return Vec::new();
    }
    let fills_array = |&event: &EventId| match timeline.event(event).what {
        What::Write(Place::Element(target, _)) => target == array,
        _ => false,
    };
    timeline.events_in(object.met..argument).filter(fills_array).collect()
}
