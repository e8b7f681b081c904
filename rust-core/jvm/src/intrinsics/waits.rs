//! Parking, sleeping, interrupts, and the clock by which they time out.

use super::arguments::calling_library_class;
use super::simple::{do_nothing, return_plain, return_unknown};
use super::threads::THREAD;
use recov_bytecode::{Kind, Method};
use recov_doubt::Choice;
use recov_heap::Value;
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, Signal, UNKNOWN};

const LOCK_SUPPORT: &str = "java/util/concurrent/locks/LockSupport";
const UNSAFE: &str = "jdk/internal/misc/Unsafe";
const INTERRUPTED: Fault = Fault::Throw("java/lang/InterruptedException");
/// A loop that has spun this often waits for another thread, which must be given a turn.
const SPINS_BEFORE_PARKING: u32 = 2048;
const NANOS_IN_MILLI: i64 = 1_000_000;

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (LOCK_SUPPORT, "park" | "parkNanos" | "parkUntil") | (UNSAFE, "park") => park,
        (LOCK_SUPPORT | UNSAFE, "unpark") => unpark,
        (LOCK_SUPPORT, "setCurrentBlocker") => do_nothing,
        ("java/lang/Object", "wait") => wait,
        ("java/lang/Object", "notify" | "notifyAll") => |machine, _, _| {
            machine.task_mut().thread_mut().send(Signal::WakeAll);
            Ok(Done::Nothing)
        },
        (THREAD, "sleep") => sleep,
        (THREAD, "join") if method.signature.result == Kind::Void => {
            |machine, _, _| end_if_interrupted(machine).map(|()| Done::Nothing)
        }
        (THREAD, "yield" | "onSpinWait") => spin,
        (THREAD, "interrupt") => interrupt,
        (THREAD, "interrupted" | "isInterrupted") => is_interrupted,
        ("java/lang/System", "nanoTime" | "currentTimeMillis") => clock,
        _ => return None,
    })
}

fn park<'c>(_: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let time = arguments.last().and_then(|last| last.value.bits());
    Ok(Done::Park(match (method.name.as_str(), arguments) {
        ("parkUntil", _) | (_, [_, Operand { value: Value::Int(1), .. }, _]) => Some(0),
        ("parkNanos", _) if time.is_some_and(|nanos| nanos <= 0) => return Ok(Done::Nothing),
        _ => time.filter(|&nanos| nanos > 0),
    }))
}

fn unpark<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let signal = match arguments.last().map(|thread| thread.value) {
        Some(Value::Ref(thread)) => Signal::Wake(thread),
        Some(Value::Null) => return Ok(Done::Nothing),
        _ => Signal::WakeAll,
    };
    machine.task_mut().thread_mut().send(signal);
    Ok(Done::Nothing)
}

fn nanos_of(millis: Option<&Operand>) -> Option<i64> {
    let millis = millis?.value.bits().filter(|&millis| millis > 0)?;
    Some(millis.saturating_mul(NANOS_IN_MILLI))
}

fn end_if_interrupted(machine: &mut Machine<'_>) -> Result<(), Fault> {
    match take_interrupt(machine, true) {
        Value::Int(0) => Ok(()),
        Value::Int(_) => Err(INTERRUPTED),
        // The trace shows that the application's own call did not throw.
        _ if machine.task().is_direct_call() => Ok(()),
        _ => Err(UNKNOWN),
    }
}

fn wait<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    end_if_interrupted(machine)?;
    // If the application calls `wait` itself, its loop around the call is in the trace.
    let is_direct = machine.task().is_direct_call();
    Ok(if is_direct { Done::Nothing } else { Done::Park(nanos_of(arguments.get(1))) })
}

/// Only a library's own thread is held up: the trace says when any other went on.
fn sleep<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    end_if_interrupted(machine)?;
    let nanos = nanos_of(arguments.first()).unwrap_or(0);
    if machine.task().thread().library_thread().is_some() {
        return Ok(Done::Park(Some(nanos)));
    }
    machine.pass_time(nanos);
    Ok(Done::Nothing)
}

fn spin<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let spins = machine.task_mut().thread_mut().count_spin();
    let is_stuck = spins.is_multiple_of(SPINS_BEFORE_PARKING);
    Ok(if is_stuck { Done::Park(None) } else { Done::Nothing })
}

fn interrupt<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let thread = arguments[0].require_object()?;
    // The trace does not say when another recorded thread notices.
    let is_followed = machine.heap().object(thread).known_as.is_none()
        || machine.current_thread() == Some(thread);
    if let Some(cell) = machine.inherited_cell(thread, "interrupted") {
        machine
            .store(cell, Operand::plain(if is_followed { Value::Int(1) } else { Value::Unknown }));
    }
    machine.task_mut().thread_mut().send(Signal::Wake(thread));
    Ok(Done::Nothing)
}

/// The current thread's interrupt flag. It is clear unless a replayed call has set it, or the trace
/// shows that this call was interrupted.
fn take_interrupt(machine: &mut Machine<'_>, clears: bool) -> Value {
    let thread = machine.current_thread();
    let cell = thread.and_then(|thread| machine.inherited_cell(thread, "interrupted"));
    let heap = machine.heap();
    let written = cell
        .and_then(|cell| heap.head(cell))
        .filter(|&head| heap.version(head).writer.is_replayed());
    let flag = match written.map_or(Value::Int(0), |head| heap.version(head).value) {
        _ if machine.task().thread().has_pending_interrupt() => Value::Int(1),
        // Replay wakes a library's thread to interrupt it.
        Value::Unknown if machine.task().thread().library_thread().is_some() => Value::Int(1),
        flag => flag,
    };
    if clears {
        machine.task_mut().thread_mut().set_pending_interrupt(false);
        if let Some(cell) = cell
            && flag != Value::Int(0)
        {
            machine.store(cell, Operand::int(0));
        }
    }
    flag
}

fn is_interrupted<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let asked = arguments.first().map(|thread| thread.require_object()).transpose()?;
    let flag = match asked.filter(|&asked| machine.current_thread() != Some(asked)) {
        None => Operand::plain(take_interrupt(machine, asked.is_none())),
        Some(other) => machine.load(
            machine.inherited_cell(other, "interrupted").ok_or(UNKNOWN)?,
            arguments[0].source,
        ),
    };
    // Unseen code may have set the flag, and the application's own call has its answer in the
    // trace.
    if machine.task().is_direct_call() {
        return_plain(Value::Unknown)
    } else {
        Ok(Done::Value(flag))
    }
}

/// Where the time only decides how long to wait, any steady clock gives a run that could have
/// happened.
fn clock<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    if !is_called_for_concurrency(machine) || !machine.task().writer().is_replayed() {
        return return_unknown(machine, method, arguments);
    }
    machine.pass_time(1);
    let unit = if method.name == "nanoTime" { 1 } else { NANOS_IN_MILLI };
    Ok(Done::Value(machine.chosen_value(Value::Long(machine.clock() / unit), Choice::Timing)))
}

/// Whether one of the JDK's locks, queues, pools or timers is the caller.
fn is_called_for_concurrency(machine: &Machine<'_>) -> bool {
    calling_library_class(machine).is_some_and(|class| {
        class.package().starts_with("java/util/concurrent") && !class.name.contains("Random")
            || class.name.starts_with("java/util/Timer")
    })
}
