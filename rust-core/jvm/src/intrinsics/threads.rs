//! Making and starting threads, and their identity.

use super::simple::{do_nothing, return_plain, return_unknown, return_zero};
use recov_bytecode::{Flags, Method, class_of_descriptor};
use recov_doubt::Choice;
use recov_heap::{ShadowId, Source, Value};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, Signal, UNKNOWN};

pub const THREAD: &str = "java/lang/Thread";
/// From JDK 19, this class holds a platform thread's fields.
const HOLDER: &str = "java/lang/Thread$FieldHolder";
const CONTAINER: &str = "jdk/internal/vm/SharedThreadContainer";
const NORMAL_PRIORITY: i32 = 5;
/// What a new thread takes from its maker or from the JVM.
const INHERITED: [&str; 4] = ["group", "tid", "contextClassLoader", "scopedValueBindings"];

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (THREAD, "currentThread" | "currentCarrierThread") => {
            |machine, _, _| return_plain(Value::Ref(machine.current_thread().ok_or(UNKNOWN)?))
        }
        (THREAD, "<init>") if is_full_constructor(method) => construct,
        (THREAD, "nextThreadNum") => return_zero,
        (THREAD, "start") => |machine, _, arguments| start(machine, arguments[0]),
        (THREAD, "run") => run,
        (THREAD, "setPriority") => set_priority,
        (THREAD, "holdsLock" | "getThreadGroup" | "genThreadName") => return_unknown,
        (THREAD, "setNativeName" | "checkAccess") => do_nothing,
        (THREAD, "getId" | "threadId")
        | ("java/util/concurrent/locks/LockSupport", "getThreadId") => id,
        // The JVM lists the threads of each pool, for its thread dumps.
        (CONTAINER, "create") => |machine, method, _| {
            return_plain(Value::Ref(machine.new_object(&machine.classes[method.class])))
        },
        (CONTAINER, "start") => |machine, _, arguments| start(machine, arguments[1]),
        (CONTAINER, "close") => do_nothing,
        _ => return None,
    })
}

/// Locks and caches use a thread's id only to tell threads apart, so any distinct numbers will do.
fn id<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    if machine.task().is_direct_call() {
        return return_unknown(machine, method, arguments);
    }
    let number = arguments[0].require_object()?.index() as i64;
    Ok(Done::Value(machine.chosen_value(Value::Long(number), Choice::Layout)))
}

/// Whether this is the constructor of `Thread` that all the public ones end in.
fn is_full_constructor(method: &Method) -> bool {
    !method.flags.any(Flags::PUBLIC)
        && ["java/lang/ThreadGroup", "java/lang/Runnable", "java/lang/String"]
            .iter()
            .all(|class| parameter_of(method, class).is_some())
}

/// The index among the arguments of the first parameter of this class.
fn parameter_of(method: &Method, class: &str) -> Option<usize> {
    let mut types = method.signature.parameter_types().map(class_of_descriptor);
    Some(1 + types.position(|named| named == class)?)
}

/// Sets a field of `Thread` itself, even if a subclass has one of the same name.
fn set(machine: &mut Machine<'_>, thread: ShadowId, name: &str, operand: Operand) {
    if let Some(cell) = machine.inherited_cell(thread, name) {
        machine.store(cell, operand);
    }
}

fn get(machine: &mut Machine<'_>, thread: ShadowId, name: &str) -> Option<Operand> {
    Some(machine.load(machine.inherited_cell(thread, name)?, Source::NONE))
}

fn holder_of(machine: &mut Machine<'_>, thread: ShadowId) -> Result<ShadowId, Fault> {
    if machine.classes.named(HOLDER).is_missing() {
        return Ok(thread);
    }
    get(machine, thread, "holder").and_then(|holder| holder.value.object()).ok_or(UNKNOWN)
}

fn construct<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let given = |class| parameter_of(method, class).map(|index| arguments[index]).ok_or(UNKNOWN);
    let (thread, task, mut name) =
        (arguments[0].require_object()?, given("java/lang/Runnable")?, given("java/lang/String")?);
    // A name that the call made has the thread's number in it, which the trace does not hold.
    if name
        .value
        .object()
        .is_none_or(|text| machine.heap().object(text).maker == machine.task().writer())
    {
        name = name.derive(Value::Unknown);
    }
    set(machine, thread, "name", name);
    let class = machine.classes.named(HOLDER);
    let holder = if class.is_missing() { thread } else { machine.new_object(class) };
    if holder != thread {
        set(machine, thread, "holder", Operand::reference(holder));
        machine.forget_jdk_fields(holder, &INHERITED);
    }
    set(machine, holder, if holder == thread { "target" } else { "task" }, task);
    // A thread's priority, and whether it is a daemon, only affect when it runs.
    let priority = machine.chosen_value(Value::Int(NORMAL_PRIORITY), Choice::Background);
    set(machine, holder, "priority", priority);
    machine.forget_jdk_fields(thread, &INHERITED);
    Ok(Done::Nothing)
}

fn start<'c>(machine: &mut Machine<'c>, thread: Operand) -> Outcome<'c> {
    let object = thread.require_object()?;
    let holder = holder_of(machine, object)?;
    // A thread that replay does not go on to run is lost code.
    if !machine.task().writer().is_replayed()
        || thread.source.is_guess()
        || machine.task().doubt().is_guessing()
    {
        return Err(UNKNOWN);
    }
    machine.forget_jdk_fields(object, &["eetop"]);
    machine.forget_jdk_fields(holder, &["threadStatus"]);
    machine.choose(Choice::Background);
    machine.task_mut().thread_mut().send(Signal::Start(object));
    Ok(Done::Nothing)
}

fn run<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let thread = arguments[0].require_object()?;
    let holder = holder_of(machine, thread)?;
    let task =
        get(machine, holder, if holder == thread { "target" } else { "task" }).ok_or(UNKNOWN)?;
    if task.value == Value::Null {
        return Ok(Done::Nothing);
    }
    let run =
        machine.classes.find_method(machine.class_of(task.require_object()?).id, "run", "()V");
    if task.source.is_guess() {
        return Err(UNKNOWN);
    }
    Ok(Done::Call(run.ok_or(UNKNOWN)?, vec![task]))
}

fn set_priority<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let holder = holder_of(machine, arguments[0].require_object()?)?;
    // The thread's group may lower the priority.
    machine.choose(Choice::Background);
    set(machine, holder, "priority", arguments[1]);
    Ok(Done::Nothing)
}
