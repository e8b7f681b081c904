//! Making and starting threads, and their identity.

use super::{Done, Intrinsic, Outcome, nothing, unknowable, value};
use crate::machine::{Fault, Machine, Operand, Signal, UNKNOWN};
use crate::{Choice, ShadowId, Source, Value};
use recov_bytecode::{Flags, Method, class_of_descriptor};

pub const THREAD: &str = "java/lang/Thread";
/// From JDK 19, it holds a platform thread's fields.
const HOLDER: &str = "java/lang/Thread$FieldHolder";
const CONTAINER: &str = "jdk/internal/vm/SharedThreadContainer";
const NORMAL_PRIORITY: i32 = 5;
/// What a new thread takes from its maker or from the JVM.
const INHERITED: [&str; 4] = ["group", "tid", "contextClassLoader", "scopedValueBindings"];

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (THREAD, "currentThread" | "currentCarrierThread") => {
            |machine, _, _| value(Value::Ref(current(machine)?))
        }
        (THREAD, "<init>") if is_full_constructor(method) => construct,
        (THREAD, "nextThreadNum") => super::zero,
        (THREAD, "start") => |machine, _, arguments| start(machine, arguments[0]),
        (THREAD, "run") => run,
        (THREAD, "setPriority") => set_priority,
        (THREAD, "holdsLock" | "getThreadGroup" | "genThreadName") => unknowable,
        (THREAD, "setNativeName" | "checkAccess") => nothing,
        (THREAD, "getId" | "threadId")
        | ("java/util/concurrent/locks/LockSupport", "getThreadId") => id,
        // The JVM lists the threads of each pool, for its thread dumps.
        (CONTAINER, "create") => |machine, method, _| {
            value(Value::Ref(machine.new_object(&machine.classes[method.class])))
        },
        (CONTAINER, "start") => |machine, _, arguments| start(machine, arguments[1]),
        (CONTAINER, "close") => nothing,
        _ => return None,
    })
}

pub fn current(machine: &mut Machine<'_>) -> Result<ShadowId, Fault> {
    if let Some(own) = machine.task.own_thread {
        return Ok(own);
    }
    let thread = machine.task.thread.and_then(|thread| machine.timeline[thread].object);
    Ok(machine.shadow_of(thread.ok_or(UNKNOWN)?))
}

/// Locks and caches only tell threads apart by it.
fn id<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    if machine.task.frames.is_empty() {
        return unknowable(machine, method, arguments);
    }
    let number = arguments[0].target()?.index() as i64;
    Ok(Done::Value(machine.chosen(Value::Long(number), Choice::Layout)))
}

/// The one that the public constructors end in.
fn is_full_constructor(method: &Method) -> bool {
    !method.flags.any(Flags::PUBLIC)
        && ["java/lang/ThreadGroup", "java/lang/Runnable", "java/lang/String"]
            .iter()
            .all(|class| parameter_of(method, class).is_some())
}

/// Its index among the arguments.
fn parameter_of(method: &Method, class: &str) -> Option<usize> {
    let mut types = method.signature.parameter_types().map(class_of_descriptor);
    Some(1 + types.position(|named| named == class)?)
}

/// A slot of `Thread` itself: a subclass may have a field of the same name.
fn set(machine: &mut Machine<'_>, thread: ShadowId, name: &str, operand: Operand) {
    if let Some(cell) = machine.declared_cell(thread, name) {
        machine.store(cell, operand);
    }
}

fn get(machine: &mut Machine<'_>, thread: ShadowId, name: &str) -> Option<Operand> {
    Some(machine.load(machine.declared_cell(thread, name)?, Source::NONE))
}

fn holder_of(machine: &mut Machine<'_>, thread: ShadowId) -> Result<ShadowId, Fault> {
    match machine.classes.named(HOLDER).is_missing() {
        true => Ok(thread),
        false => get(machine, thread, "holder").and_then(|one| one.value.object()).ok_or(UNKNOWN),
    }
}

fn construct<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let given = |class| parameter_of(method, class).map(|index| arguments[index]).ok_or(UNKNOWN);
    let (thread, task, mut name) =
        (arguments[0].target()?, given("java/lang/Runnable")?, given("java/lang/String")?);
    // A name that the call made has the thread's number in it, which the trace does not hold.
    if name.value.object().is_none_or(|text| machine.world.heap[text].maker == machine.task.writer)
    {
        name = name.giving(Value::Unknown);
    }
    set(machine, thread, "name", name);
    let class = machine.classes.named(HOLDER);
    let holder = if class.is_missing() { thread } else { machine.new_object(class) };
    if holder != thread {
        set(machine, thread, "holder", Operand::reference(holder));
        machine.forget(holder, &INHERITED);
    }
    set(machine, holder, if holder == thread { "target" } else { "task" }, task);
    // Whether it is a daemon, and its priority, only bear on when it runs.
    let priority = machine.chosen(Value::Int(NORMAL_PRIORITY), Choice::Background);
    set(machine, holder, "priority", priority);
    machine.forget(thread, &INHERITED);
    Ok(Done::Nothing)
}

fn start<'c>(machine: &mut Machine<'c>, thread: Operand) -> Outcome<'c> {
    let object = thread.target()?;
    let holder = holder_of(machine, object)?;
    // A thread that replay does not go on to run is lost code.
    if !machine.task.writer.is_replayed()
        || thread.source.is_guess()
        || machine.task.guessing_from.is_some()
    {
        return Err(UNKNOWN);
    }
    machine.forget(object, &["eetop"]);
    machine.forget(holder, &["threadStatus"]);
    machine.choose(Choice::Background);
    machine.task.signals.push(Signal::Start(object));
    Ok(Done::Nothing)
}

fn run<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let thread = arguments[0].target()?;
    let holder = holder_of(machine, thread)?;
    let task =
        get(machine, holder, if holder == thread { "target" } else { "task" }).ok_or(UNKNOWN)?;
    if task.value == Value::Null {
        return Ok(Done::Nothing);
    }
    let run = machine.classes.find_method(machine.class_of(task.target()?).id, "run", "()V");
    Ok(Done::Call(run.filter(|_| !task.source.is_guess()).ok_or(UNKNOWN)?, vec![task]))
}

fn set_priority<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let holder = holder_of(machine, arguments[0].target()?)?;
    // Its group may lower it.
    machine.choose(Choice::Background);
    set(machine, holder, "priority", arguments[1]);
    Ok(Done::Nothing)
}
