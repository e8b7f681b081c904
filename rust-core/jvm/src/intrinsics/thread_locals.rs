//! Thread-local storage.

use super::simple::{do_nothing, return_unknown};
use crate::generated;
use recov_bytecode::Method;
use recov_doubt::Choice;
use recov_heap::{Cell, Shadow, ShadowId, Source, Start, Value, Writer};
use recov_interpreter::{
    Done, Fault, GeneratedClass, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN,
};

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
        // The hash depends on how many thread-locals the whole JVM has made.
        (THREAD_LOCAL, "nextHashCode") => return_unknown,
        (RANDOM, "getProbe" | "advanceProbe" | "nextSecondarySeed") => scatter,
        // When that happens differs between releases, so `get_local` allows for it at any time.
        (RANDOM, "eraseThreadLocals") => do_nothing,
        _ => return None,
    })
}

/// A number that the JDK keeps in each thread, to pick a stripe or the height of a skip list's
/// node.
fn scatter<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let previous = arguments.first().and_then(|probe| probe.value.int()).unwrap_or(0);
    let next = previous.wrapping_mul(31).wrapping_add(2) | 1;
    Ok(Done::Value(machine.chosen_value(Value::Int(next), Choice::Layout)))
}

/// A slot of the array that holds the current thread's value of a `ThreadLocal`.
fn storage(machine: &mut Machine<'_>, local: Operand, slot: u32) -> Result<Cell, Fault> {
    let (thread, owner) = (machine.task().thread().id().ok_or(UNKNOWN)?, local.require_object()?);
    if machine.heap().is_jdk_constant(owner) {
        return Ok(Cell { object: scratch_storage(machine, owner), slot });
    }
    let classes = machine.classes;
    let object = machine.singleton(Singleton::ThreadLocalValue(thread, owner), |machine| {
        let Shadow { class, start, maker, born, .. } = machine.heap().object(owner);
        let is_inherited = classes.extends(class, "java/lang/InheritableThreadLocal");
        let start = if is_inherited { Start::Unknown } else { start };
        let maker = if maker == Writer::Initialiser { Writer::Unseen(None) } else { maker };
        machine.heap_mut().allocate(classes.named(STORAGE).id, 2, start, maker, born)
    });
    // Whoever holds the `ThreadLocal` can write its value.
    machine.heap_mut().escape_along_with(classes, object, owner);
    Ok(Cell { object, slot })
}

/// The JDK uses thread-locals only for scratch buffers, so their contents never affect an answer.
/// Each call gets empty ones, which no loss has touched.
fn scratch_storage(machine: &mut Machine<'_>, owner: ShadowId) -> ShadowId {
    if let Some(storage) = machine.task().thread().scratch_storage_of(owner) {
        return storage;
    }
    let storage = machine.allocate(machine.classes.named(STORAGE), 2, Start::Zero);
    machine.task_mut().thread_mut().add_scratch_storage(owner, storage);
    storage
}

fn get_local<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let local = arguments[0];
    let cell = storage(machine, local, IS_SET)?;
    let is_set = machine.load(cell, local.source);
    if is_set.value.is_unknown() {
        return Err(UNKNOWN);
    }
    if is_set.value != Value::Null {
        let heap = machine.heap();
        let set = heap.head(cell).and_then(|version| heap.version(version).writer.event());
        let may_be_erased = set.is_some_and(|set| machine.may_have_erased_locals(set));
        let held = machine.load(Cell { slot: VALUE, ..cell }, local.source);
        let source = held.source.guess_if(may_be_erased || is_set.source.is_guess());
        return Ok(Done::Value(Operand { source, ..held }));
    }
    let local = Operand { source: local.source.guess_if(is_set.source.is_guess()), ..local };
    let class = machine.generated_class(
        GeneratedClass::ThreadLocalInitialiser,
        generated::thread_local_initialiser,
    );
    Ok(Done::Call(&machine.classes[class.methods[0]], vec![local]))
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
