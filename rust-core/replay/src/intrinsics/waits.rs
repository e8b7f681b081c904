//! Parking, sleeping, interrupts, and the clock by which they time out.

use super::threads::{self, THREAD};
use super::{Done, Intrinsic, Outcome, nothing, unknowable, value};
use crate::machine::{Fault, Machine, Operand, Signal};
use crate::{Choice, Source, Value};
use recov_bytecode::{Kind, Method};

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
        (LOCK_SUPPORT, "setCurrentBlocker") => nothing,
        ("java/lang/Object", "wait") => wait,
        ("java/lang/Object", "notify" | "notifyAll") => |machine, _, _| {
            machine.task.signals.push(Signal::WakeAll);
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
    machine.task.signals.extend(match arguments.last().map(|thread| thread.value) {
        Some(Value::Ref(thread)) => Some(Signal::Wake(thread)),
        Some(Value::Null) => None,
        _ => Some(Signal::WakeAll),
    });
    Ok(Done::Nothing)
}

fn nanos_of(millis: Option<&Operand>) -> Option<i64> {
    let millis = millis?.value.bits().filter(|&millis| millis > 0)?;
    Some(millis.saturating_mul(NANOS_IN_MILLI))
}

fn end_if_interrupted(machine: &mut Machine<'_>) -> Result<(), Fault> {
    if take_interrupt(machine, true).value == Value::Int(1) { Err(INTERRUPTED) } else { Ok(()) }
}

fn wait<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    end_if_interrupted(machine)?;
    // The application's own loop around it is in the trace.
    let is_direct = machine.task.frames.is_empty();
    Ok(if is_direct { Done::Nothing } else { Done::Park(nanos_of(arguments.get(1))) })
}

/// Only a library's own thread is held up: the trace says when any other went on.
fn sleep<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    end_if_interrupted(machine)?;
    let nanos = nanos_of(arguments.first()).unwrap_or(0);
    if machine.task.own_thread.is_some() {
        return Ok(Done::Park(Some(nanos)));
    }
    machine.pass_time(nanos);
    Ok(Done::Nothing)
}

fn spin<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    machine.task.spins += 1;
    let is_stuck = machine.task.spins.is_multiple_of(SPINS_BEFORE_PARKING);
    Ok(if is_stuck { Done::Park(None) } else { Done::Nothing })
}

fn interrupt<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let thread = arguments[0].target()?;
    if machine.task.own_thread.is_none() && threads::current(machine).is_ok_and(|own| own == thread)
    {
        machine.task.is_interrupted = true;
    }
    if let Some(cell) = machine.declared_cell(thread, "interrupted") {
        // A recorded thread clears it unseen.
        let is_followed = machine.world.heap[thread].known_as.is_none();
        machine
            .store(cell, Operand::plain(if is_followed { Value::Int(1) } else { Value::Unknown }));
    }
    machine.task.signals.push(Signal::Wake(thread));
    Ok(Done::Nothing)
}

/// Had a recorded call been interrupted, the trace would show an exception.
fn take_interrupt(machine: &mut Machine<'_>, clears: bool) -> Operand {
    let own = machine.task.own_thread.and_then(|own| machine.declared_cell(own, "interrupted"));
    let Some(cell) = own else {
        let flag = machine.task.is_interrupted;
        machine.task.is_interrupted &= !clears;
        return Operand::int(flag.into());
    };
    // Replay wakes a thread to interrupt it, so an unknown flag is one that was set.
    let is_set = machine.load(cell, Source::NONE).value != Value::Int(0);
    if is_set && clears {
        machine.store(cell, Operand::int(0));
    }
    Operand::int(is_set.into())
}

fn is_interrupted<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let asked = arguments.first().map(|thread| thread.target()).transpose()?;
    if machine.task.frames.is_empty() {
        return unknowable(machine, method, arguments);
    }
    if asked.is_none() || asked == threads::current(machine).ok() {
        return Ok(Done::Value(take_interrupt(machine, asked.is_none())));
    }
    let flag = asked.and_then(|thread| machine.declared_cell(thread, "interrupted"));
    flag.map_or(value(Value::Unknown), |cell| {
        Ok(Done::Value(machine.load(cell, arguments[0].source)))
    })
}

/// Where the time only decides how long to wait, any steady clock gives a run that could be.
fn clock<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    if !is_called_for_concurrency(machine) || !machine.task.writer.is_replayed() {
        return unknowable(machine, method, arguments);
    }
    machine.pass_time(1);
    let unit = if method.name == "nanoTime" { 1 } else { NANOS_IN_MILLI };
    Ok(Done::Value(machine.chosen(Value::Long(machine.world.clock / unit), Choice::Timing)))
}

/// By the JDK's locks, queues, pools and timers.
fn is_called_for_concurrency(machine: &Machine<'_>) -> bool {
    let caller = machine.task.frames.last().map(|frame| &machine.classes[frame.method.class]);
    caller.is_some_and(|class| {
        class.package().starts_with("java/util/concurrent") && !class.name.contains("Random")
            || class.name.starts_with("java/util/Timer")
    })
}

impl Machine<'_> {
    pub fn pass_time(&mut self, nanos: i64) {
        self.world.clock = self.world.clock.wrapping_add(nanos);
    }
}
