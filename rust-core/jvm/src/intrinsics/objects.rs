//! Identity, cloning, array copies, references and exceptions.

use super::arguments::calling_library_class;
use super::simple::{do_nothing, return_plain, return_unknown};
use recov_bytecode::{Flags, Method, Origin};
use recov_doubt::Choice;
use recov_heap::{Cell, Role, ShadowId, Source, Start, Value};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};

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
        ("java/lang/Runtime" | "java/lang/System", "gc") => do_nothing,
        ("java/lang/Runtime", "availableProcessors") => processors,
        ("java/lang/Runtime", "freeMemory" | "totalMemory" | "maxMemory") => return_unknown,
        ("java/lang/String", "intern") => intern,
        ("java/lang/Throwable", "fillInStackTrace") if native => fill_in_stack_trace,
        ("java/lang/ref/Reference", "get0") => {
            |machine, _, arguments| referent(machine, arguments[0]).map(Done::Value)
        }
        ("java/lang/ref/Reference" | "java/lang/ref/PhantomReference", "refersTo0") => refers_to,
        ("java/lang/ref/Reference" | "java/lang/ref/PhantomReference", "clear0") => clear_reference,
        ("java/lang/ref/Reference", "reachabilityFence") => do_nothing,
        ("jdk/internal/ref/CleanerFactory", "cleaner") => return_unknown,
        ("java/lang/ref/Cleaner", "register") => register_cleaning,
        ("jdk/internal/ref/PhantomCleanable", "clean") => clean,
        _ => return None,
    })
}

/// `Cleaner.register`. The collector runs the action only once nothing can see the object any more,
/// so the JDK's own actions can be left out.
fn register_cleaning<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    if calling_library_class(machine).is_none_or(|class| class.origin != Origin::Jdk) {
        return Err(UNKNOWN);
    }
    let cleanable = machine
        .new_object(machine.classes.named("jdk/internal/ref/CleanerImpl$PhantomCleanableRef"));
    machine.set_named_field(cleanable, "action", arguments[2]);
    return_plain(Value::Ref(cleanable))
}

/// An explicit `clean` runs the action, the first time.
fn clean<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let cell = machine.named_cell(arguments[0].require_object()?, "action").ok_or(UNKNOWN)?;
    let action = machine.load(cell, arguments[0].source);
    if action.value == Value::Null {
        return Ok(Done::Nothing);
    }
    let run =
        machine.classes.find_method(machine.class_of(action.require_object()?).id, "run", "()V");
    let run = run.ok_or(UNKNOWN)?;
    if action.source.is_guess() {
        return Err(UNKNOWN);
    }
    machine.store(cell, Operand::plain(Value::Null));
    Ok(Done::Call(run, vec![action]))
}

fn processors<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let recorded = machine.classes.trace().header.setting("processors").parse();
    return_plain(recorded.map_or(Value::Unknown, Value::Int))
}

fn get_class<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = machine.class_of(arguments[0].require_object()?).id;
    Ok(Done::Value(arguments[0].derive(Value::Ref(machine.mirror(class)))))
}

fn identity_hash<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let object = match arguments[0].value {
        Value::Ref(object) => object,
        Value::Null => return Ok(Done::Value(arguments[0].derive(Value::Int(0)))),
        _ => return Ok(Done::Value(arguments[0].derive(Value::Unknown))),
    };
    let (recorded, heap) = (machine.recorded_hash(object), machine.heap());
    // Once a hash has been chosen, libraries keep seeing it even if the trace later shows the real
    // one. Their tables must go on finding the object where they put it.
    let is_exact = machine.task().is_direct_call()
        || !heap.has_chosen_hash(object)
            && (recorded.is_some() || heap.object(object).role == Role::Immutable);
    if is_exact {
        return Ok(Done::Value(arguments[0].derive(recorded.map_or(Value::Unknown, Value::Int))));
    }
    machine.heap_mut().note_chosen_hash(object);
    let hash = (object.index() as u32).wrapping_mul(SCATTER) >> 1;
    let source = arguments[0].source.computed().guess_if(machine.choose(Choice::Layout));
    Ok(Done::Value(Operand { value: Value::Int(hash as i32), source }))
}

fn clone<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = machine.class_of(arguments[0].require_object()?).id;
    if !machine.classes.extends(class, "java/lang/Cloneable") {
        return Err(Fault::Throw("java/lang/CloneNotSupportedException"));
    }
    copy_of(machine, arguments[0]).map(Done::Value)
}

pub fn copy_of(machine: &mut Machine<'_>, original: Operand) -> Result<Operand, Fault> {
    let object = original.require_object()?;
    let length = machine.heap().object(object).length;
    let copy = machine.allocate(machine.class_of(object), length, Start::Zero);
    copy_slots(machine, (original, 0), (copy, 0), length)?;
    Ok(Operand {
        value: Value::Ref(copy),
        source: Source::NONE.guess_if(original.source.is_guess()),
    })
}

fn array_copy<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let &[from, from_index, to, to_index, count] = arguments else { return Err(UNKNOWN) };
    let (source, destination) = (from.require_object()?, to.require_object()?);
    let kinds = [source, destination].map(|array| machine.class_of(array).element_kind);
    if kinds[0].is_none() || kinds[0] != kinds[1] {
        return Err(Fault::Throw("java/lang/ArrayStoreException"));
    }
    let (first, target, length) =
        (from_index.require_int()?, to_index.require_int()?, count.require_int()?);
    let fits = |array: ShadowId, start: i32| {
        start >= 0
            && i64::from(start) + i64::from(length) <= machine.heap().object(array).length.into()
    };
    if length < 0 || !fits(source, first) || !fits(destination, target) {
        return Err(Fault::Throw("java/lang/ArrayIndexOutOfBoundsException"));
    }
    copy_slots(machine, (from, first as u32), (destination, target as u32), length as u32)?;
    if [from_index, to, to_index, count].iter().any(|operand| operand.source.is_guess()) {
        machine.note_write_on_guess(arguments);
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
    let object = from.require_object()?;
    let read = |slot| machine.load(Cell { object, slot }, from.source);
    // Read first, since the ranges may overlap.
    let operands: Vec<Operand> = (first..first + length).map(read).collect();
    let is_checked = machine.heap().object(object).class != machine.heap().object(to).class;
    for (slot, operand) in (target..).zip(operands) {
        if is_checked {
            machine.check_array_store(to, operand.value)?;
        }
        machine.store(Cell { object: to, slot }, operand);
    }
    Ok(())
}

fn intern<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let text = machine.text(arguments[0].require_object()?).ok_or(UNKNOWN)?;
    Ok(Done::Value(Operand { value: Value::Ref(machine.intern(&text)), ..arguments[0] }))
}

fn fill_in_stack_trace<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    for field in ["backtrace", "depth"] {
        machine.set_named_field(
            arguments[0].require_object()?,
            field,
            Operand::plain(Value::Unknown),
        );
    }
    Ok(Done::Value(arguments[0]))
}

/// Assumes that the collector has not cleared the reference. If it has, the recorded result says
/// so.
fn referent(machine: &mut Machine<'_>, reference: Operand) -> Result<Operand, Fault> {
    let cell = machine.named_cell(reference.require_object()?, "referent").ok_or(UNKNOWN)?;
    Ok(machine.load(cell, reference.source))
}

fn refers_to<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let held = referent(machine, arguments[0])?;
    let same = machine.identical(held.value, arguments[1].value).ok_or(UNKNOWN)?;
    let source = machine.heap_mut().join(held.source, arguments[1].source);
    Ok(Done::Value(Operand { value: Value::Int(same.into()), source }))
}

fn clear_reference<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    machine.set_named_field(
        arguments[0].require_object()?,
        "referent",
        Operand::plain(Value::Null),
    );
    Ok(Done::Nothing)
}
