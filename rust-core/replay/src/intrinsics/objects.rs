//! Identity, cloning, array copies, references and exceptions.

use super::{Done, Intrinsic, Outcome, nothing, unknowable};
use crate::heap::Start;
use crate::machine::{Fault, Machine, Operand, UNKNOWN};
use crate::{Cell, Choice, Role, ShadowId, Source, Value};
use recov_bytecode::{Flags, Method};

/// 2³² over the golden ratio, which spreads neighbouring numbers evenly.
const SCATTER: u32 = 0x9e37_79b9;

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    let native = method.flags.any(Flags::NATIVE);
    Some(match (class, method.name.as_str()) {
        ("java/lang/Object", "getClass") => get_class,
        ("java/lang/Object", "hashCode") | ("java/lang/System", "identityHashCode") => {
            identity_hash
        }
        ("java/lang/Object", "clone") => clone,
        ("java/lang/System", "arraycopy") => array_copy,
        ("java/lang/Runtime" | "java/lang/System", "gc") => nothing,
        ("java/lang/Runtime", "availableProcessors") => processors,
        ("java/lang/Runtime", "freeMemory" | "totalMemory" | "maxMemory") => unknowable,
        ("java/lang/String", "intern") => intern,
        ("java/lang/Throwable", "fillInStackTrace") if native => fill_in_stack_trace,
        ("java/lang/ref/Reference", "get0") => |m, _, a| referent(m, a[0]).map(Done::Value),
        ("java/lang/ref/Reference" | "java/lang/ref/PhantomReference", "refersTo0") => refers_to,
        ("java/lang/ref/Reference" | "java/lang/ref/PhantomReference", "clear0") => clear_reference,
        ("java/lang/ref/Reference", "reachabilityFence") => nothing,
        ("jdk/internal/ref/CleanerFactory", "cleaner") => unknowable,
        ("java/lang/ref/Cleaner", "register") => register_cleaning,
        ("jdk/internal/ref/PhantomCleanable", "clean") => clean,
        _ => return None,
    })
}

/// The collector runs the action only once nothing can look at the object that it cleans up after.
fn register_cleaning<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let caller = machine.task.frames.last().map(|frame| &machine.classes[frame.method.class]);
    if caller.is_none_or(|class| class.origin != recov_bytecode::Origin::Jdk) {
        return Err(UNKNOWN);
    }
    let cleanable = machine
        .new_object(machine.classes.named("jdk/internal/ref/CleanerImpl$PhantomCleanableRef"));
    machine.set_named(cleanable, "action", arguments[2]);
    super::value(Value::Ref(cleanable))
}

/// An explicit `clean` runs the action, the first time.
fn clean<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let cell = machine.named_cell(arguments[0].target()?, "action").ok_or(UNKNOWN)?;
    let action = machine.load(cell, arguments[0].source);
    if action.value == Value::Null {
        return Ok(Done::Nothing);
    }
    let run = machine.classes.find_method(machine.class_of(action.target()?).id, "run", "()V");
    let run = run.filter(|_| !action.source.is_guess()).ok_or(UNKNOWN)?;
    machine.store(cell, Operand::plain(Value::Null));
    Ok(Done::Call(run, vec![action]))
}

fn processors<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let recorded = machine.classes.trace().header.setting("processors").parse();
    super::value(recorded.map_or(Value::Unknown, Value::Int))
}

fn get_class<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = machine.class_of(arguments[0].target()?).id;
    Ok(Done::Value(arguments[0].giving(Value::Ref(machine.mirror(class)))))
}

fn identity_hash<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let object = match arguments[0].value {
        Value::Ref(object) => object,
        Value::Null => return Ok(Done::Value(arguments[0].giving(Value::Int(0)))),
        _ => return Ok(Done::Value(arguments[0].giving(Value::Unknown))),
    };
    let (recorded, shadow) = (machine.recorded_hash(object), &machine.world.heap[object]);
    // A library's tables must go on finding it where they put it.
    let is_exact = machine.task.frames.is_empty()
        || !shadow.has_made_up_hash && (recorded.is_some() || shadow.role == Role::Immutable);
    if is_exact {
        return Ok(Done::Value(arguments[0].giving(recorded.map_or(Value::Unknown, Value::Int))));
    }
    machine.world.heap.object_mut(object).has_made_up_hash = true;
    let hash = (object.index() as u32).wrapping_mul(SCATTER) >> 1;
    let source = arguments[0].source.computed().guess_if(machine.choose(Choice::Layout));
    Ok(Done::Value(Operand { value: Value::Int(hash as i32), source }))
}

fn clone<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = machine.class_of(arguments[0].target()?).id;
    if !machine.classes.extends(class, "java/lang/Cloneable") {
        return Err(Fault::Throw("java/lang/CloneNotSupportedException"));
    }
    copy_of(machine, arguments[0]).map(Done::Value)
}

pub fn copy_of(machine: &mut Machine<'_>, original: Operand) -> Result<Operand, Fault> {
    let object = original.target()?;
    let length = machine.world.heap[object].length;
    let copy = machine.allocate(machine.class_of(object), length, Start::Zero);
    copy_slots(machine, (original, 0), (copy, 0), length)?;
    Ok(Operand {
        value: Value::Ref(copy),
        source: Source::NONE.guess_if(original.source.is_guess()),
    })
}

fn array_copy<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let &[from, from_index, to, to_index, count] = arguments else { return Err(UNKNOWN) };
    let (source, destination) = (from.target()?, to.target()?);
    let kinds = [source, destination].map(|array| machine.class_of(array).element_kind);
    if kinds[0].is_none() || kinds[0] != kinds[1] {
        return Err(Fault::Throw("java/lang/ArrayStoreException"));
    }
    let (first, target, length) = (from_index.number()?, to_index.number()?, count.number()?);
    let fits = |array: ShadowId, start: i32| {
        start >= 0
            && i64::from(start) + i64::from(length) <= machine.world.heap[array].length.into()
    };
    if length < 0 || !fits(source, first) || !fits(destination, target) {
        return Err(Fault::Throw("java/lang/ArrayIndexOutOfBoundsException"));
    }
    copy_slots(machine, (from, first as u32), (destination, target as u32), length as u32)?;
    if [from_index, to, to_index, count].iter().any(|operand| operand.source.is_guess()) {
        machine.guess_with(arguments);
    }
    Ok(Done::Nothing)
}

fn copy_slots(
    machine: &mut Machine<'_>,
    (from, first): (Operand, u32),
    (to, target): (ShadowId, u32),
    length: u32,
) -> Result<(), Fault> {
    machine.prepare_to_write(length.into())?;
    let object = from.target()?;
    let read = |slot| machine.load(Cell { object, slot }, from.source);
    // Read first, since the ranges may overlap.
    let operands: Vec<Operand> = (first..first + length).map(read).collect();
    let is_checked = machine.world.heap[object].class != machine.world.heap[to].class;
    for (slot, operand) in (target..).zip(operands) {
        if is_checked {
            machine.check_array_store(to, operand.value)?;
        }
        machine.store(Cell { object: to, slot }, operand);
    }
    Ok(())
}

fn intern<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let text = machine.text(arguments[0].target()?).ok_or(UNKNOWN)?;
    Ok(Done::Value(Operand { value: Value::Ref(machine.intern(&text)), ..arguments[0] }))
}

fn fill_in_stack_trace<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    for field in ["backtrace", "depth"] {
        machine.set_named(arguments[0].target()?, field, Operand::plain(Value::Unknown));
    }
    Ok(Done::Value(arguments[0]))
}

/// If the collector has cleared it, the recorded result will say so.
fn referent(machine: &mut Machine<'_>, reference: Operand) -> Result<Operand, Fault> {
    let cell = machine.named_cell(reference.target()?, "referent").ok_or(UNKNOWN)?;
    Ok(machine.load(cell, reference.source))
}

fn refers_to<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let held = referent(machine, arguments[0])?;
    let same = machine.identical(held.value, arguments[1].value).ok_or(UNKNOWN)?;
    let source = machine.world.heap.join(held.source, arguments[1].source);
    Ok(Done::Value(Operand { value: Value::Int(same.into()), source }))
}

fn clear_reference<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    machine.set_named(arguments[0].target()?, "referent", Operand::plain(Value::Null));
    Ok(Done::Nothing)
}
