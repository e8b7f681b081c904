//! Thread-local storage.

use super::{Done, Intrinsic, Outcome, nothing, unknowable};
use crate::heap::Start;
use crate::machine::{Fault, Machine, Operand, Singleton, UNKNOWN};
use crate::{Cell, Choice, Source, Value, Writer};
use recov_bytecode::Method;

const THREAD_LOCAL: &str = "java/lang/ThreadLocal";
const RANDOM: &str = "java/util/concurrent/ThreadLocalRandom";

/// The array in which a thread's value of one `ThreadLocal` is kept, and its slots.
const STORAGE: &str = "[Ljava/lang/Object;";
const VALUE: u32 = 0;
const IS_SET: u32 = 1;

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    let parameters = method.signature.parameters.len();
    Some(match (class, method.name.as_str()) {
        (THREAD_LOCAL, "get") if parameters == 0 => get_local,
        (THREAD_LOCAL, "set") if parameters == 1 => set_local,
        (THREAD_LOCAL, "remove") if parameters == 0 => remove_local,
        // It depends on how many thread-locals the whole JVM has made.
        (THREAD_LOCAL, "nextHashCode") => unknowable,
        (RANDOM, "getProbe" | "advanceProbe" | "nextSecondarySeed") => scatter,
        (RANDOM, "eraseThreadLocals") => nothing,
        _ => return None,
    })
}

/// A number that the JDK keeps in each thread, to pick a stripe or the height of a skip list's node.
fn scatter<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let previous = arguments.first().and_then(|probe| probe.value.int()).unwrap_or(0);
    let next = previous.wrapping_mul(31).wrapping_add(2) | 1;
    Ok(Done::Value(machine.chosen(Value::Int(next), Choice::Layout)))
}

/// The storage is as exposed as its `ThreadLocal`: whoever holds that can write it.
fn storage(machine: &mut Machine<'_>, local: Operand, slot: u32) -> Result<Cell, Fault> {
    let (thread, owner) = (machine.task.thread.ok_or(UNKNOWN)?, local.target()?);
    if machine.world.heap[owner].exposure.jdk_constant {
        // The JDK's own hold reusable buffers. Each call gets new ones, which no loss has touched.
        let known =
            machine.task.scratch_locals.iter().find(|pair| pair.0 == owner).map(|pair| pair.1);
        let object = known.unwrap_or_else(|| {
            let object = machine.allocate(machine.classes.named(STORAGE), 2, Start::Zero);
            machine.task.scratch_locals.push((owner, object));
            object
        });
        return Ok(Cell { object, slot });
    }
    let key = Singleton::ThreadLocalValue(thread, owner);
    let object = machine.singleton(key, |machine| {
        let inherits =
            machine.classes.extends(machine.class_of(owner).id, "java/lang/InheritableThreadLocal");
        let heap = &mut machine.world.heap;
        let start = if inherits { Start::Unknown } else { heap[owner].start };
        let (maker, born) = (heap[owner].maker, heap[owner].born);
        let maker = if maker == Writer::Initialiser { Writer::Unseen(None) } else { maker };
        heap.allocate(machine.classes.named(STORAGE).id, 2, start, maker, born)
    });
    machine.world.heap.expose_like(machine.classes, object, owner);
    Ok(Cell { object, slot })
}

fn get_local<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let local = arguments[0];
    let cell = storage(machine, local, IS_SET)?;
    let is_set = machine.load(cell, local.source);
    if is_set.value.is_unknown() {
        return Err(UNKNOWN);
    }
    if is_set.value != Value::Null {
        return Ok(Done::Value(machine.load(Cell { slot: VALUE, ..cell }, local.source)));
    }
    let local = Operand { source: local.source.guess_if(is_set.source.is_guess()), ..local };
    Ok(Done::Call(machine.thread_local_initialiser(), vec![local]))
}

fn set_local<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let cell = storage(machine, arguments[0], VALUE)?;
    let doubt = Source::NONE.guess_if(arguments[0].source.is_guess());
    machine.store(
        cell,
        Operand { source: arguments[1].source.guess_if(doubt.is_guess()), ..arguments[1] },
    );
    machine.store(Cell { slot: IS_SET, ..cell }, Operand { source: doubt, ..Operand::int(1) });
    Ok(Done::Nothing)
}

fn remove_local<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let cell = storage(machine, arguments[0], IS_SET)?;
    machine.store(cell, Operand::plain(Value::Null));
    Ok(Done::Nothing)
}
