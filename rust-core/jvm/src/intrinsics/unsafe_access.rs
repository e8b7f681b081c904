//! `jdk.internal.misc.Unsafe`.

use super::arguments::{class_argument, field_argument, string_argument};
use super::atomics::{self, Mode, Target};
use super::bytes::{Span, size_of_kind};
use super::fields;
use super::simple::{do_nothing, return_plain, return_zero};
use recov_bytecode::{Flags, Kind, Method};
use recov_doubt::Reason;
use recov_heap::{Cell, ShadowId, Value};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};

const UNSAFE: &str = "jdk/internal/misc/Unsafe";
const UNSUPPORTED: Fault = Fault::GiveUp(Reason::Unsupported);

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    // From JDK 23 this prints a warning, once.
    if class == "sun/misc/Unsafe" && method.name == "beforeMemoryAccess" {
        return Some(do_nothing);
    }
    if class != UNSAFE {
        return None;
    }
    Some(match method.name.as_str() {
        "objectFieldOffset" | "staticFieldOffset" => field_offset,
        "staticFieldBase" => |machine, _, arguments| {
            let class = field_argument(machine, arguments[1])?.class;
            return_plain(Value::Ref(machine.mirror(class)))
        },
        "allocateInstance" => |machine, _, arguments| {
            let class = class_argument(machine, arguments[1])?;
            if class.flags.any(Flags::ABSTRACT) || class.parent.is_none() {
                return Err(UNKNOWN);
            }
            return_plain(Value::Ref(machine.new_object(class)))
        },
        "arrayBaseOffset" => |machine, method, arguments| {
            array_constant(machine, method, arguments[1], "BASE_OFFSET")
        },
        "arrayIndexScale" => |machine, method, arguments| {
            array_constant(machine, method, arguments[1], "INDEX_SCALE")
        },
        "loadFence" | "storeFence" | "fullFence" | "storeStoreFence" => do_nothing,
        "ensureClassInitialized" => initialise,
        "shouldBeInitialized" => return_zero,
        "allocateUninitializedArray" => uninitialised_array,
        "copyMemory" if method.signature.parameters.len() == 5 => copy_memory,
        _ if access_mode(method).is_some() => access,
        _ => return None,
    })
}

/// For the methods that take an object, an offset, and the mode's own operands.
fn access_mode(method: &Method) -> Option<(Mode, Kind)> {
    let (mode, _) = Mode::parse(&method.name)?;
    let [Kind::Reference, Kind::Long, values @ ..] = &method.signature.parameters[..] else {
        return None;
    };
    let kind = values.first().copied().unwrap_or(method.signature.result);
    if values.len() != mode.operands() || method.name.ends_with("Parts") {
        return None;
    }
    Some((mode, kind))
}

fn access<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let (mode, kind) = access_mode(method).ok_or(UNSUPPORTED)?;
    let (address, values) = arguments[1..].split_at(2);
    if address[0].value == Value::Null {
        // Memory outside the heap is not modelled, and holds no slot that a write could hit.
        return return_plain(Value::unknown(method.signature.result));
    }
    let object = address[0].require_object()?;
    let target = match address[1].value {
        Value::FieldOffset(field) => {
            let field = &machine.classes[field];
            match fields::cell_of(machine, field, Some(address[0])) {
                Ok(cell) if field.kind == kind => Target::Slot(cell),
                _ => return Err(UNSUPPORTED),
            }
        }
        Value::Long(offset) => in_array(machine, object, offset, kind)?,
        _ => return Err(UNKNOWN),
    };
    atomics::access(machine, (mode, kind), (target, address), values)
}

fn in_array(
    machine: &Machine<'_>,
    array: ShadowId,
    offset: i64,
    kind: Kind,
) -> Result<Target, Fault> {
    let element = machine.class_of(array).element_kind.ok_or(UNSUPPORTED)?;
    let (base, scale) =
        (layout(machine, element, "BASE_OFFSET")?, layout(machine, element, "INDEX_SCALE")?);
    let offset = u64::try_from(offset.wrapping_sub(base)).map_err(|_| UNSUPPORTED)?;
    let index = offset.checked_div(scale as u64).ok_or(UNSUPPORTED)?;
    if element == kind
        && index * scale as u64 == offset
        && index < machine.heap().object(array).length.into()
    {
        return Ok(Target::Slot(Cell { object: array, slot: index as u32 }));
    }
    let span = Span { array, offset, big_endian: false };
    if span.holds(machine, kind) { Ok(Target::Bytes(span)) } else { Err(UNSUPPORTED) }
}

/// How the JVM that ran the program laid out its arrays.
fn layout(machine: &Machine<'_>, element: Kind, what: &str) -> Result<i64, Fault> {
    let name = format!("ARRAY_{}_{what}", element.keyword().to_uppercase());
    machine.recorded_static_number(UNSAFE, &name).ok_or(UNKNOWN)
}

fn array_constant<'c>(
    machine: &mut Machine<'c>,
    method: &Method,
    class: Operand,
    what: &str,
) -> Outcome<'c> {
    let element = class_argument(machine, class)?.element_kind.ok_or(UNSUPPORTED)?;
    return_plain(Value::from_bits(method.signature.result, layout(machine, element, what)?))
}

fn field_offset<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let field = match *arguments {
        [_, class, name] => {
            let class = class_argument(machine, class)?.id;
            machine.classes.find_field(class, &string_argument(machine, name)?).ok_or(UNKNOWN)?
        }
        _ => field_argument(machine, arguments[1])?,
    };
    Ok(Done::Value(arguments[1].derive(Value::FieldOffset(field.id))))
}

pub fn initialise<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    machine.statics_of(class_argument(machine, arguments[1])?);
    Ok(Done::Value(arguments[1]))
}

/// The callers of `allocateUninitializedArray` fill every element, so an ordinary array will do.
fn uninitialised_array<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let class = machine.classes.array_of(class_argument(machine, arguments[1])?.id);
    machine.new_array(class, &arguments[2..]).map(Done::Value)
}

fn copy_memory<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let &[_, from, from_offset, to, to_offset, size] = arguments else { return Err(UNSUPPORTED) };
    if to.value == Value::Null {
        return Ok(Done::Nothing);
    }
    if arguments.iter().any(|operand| operand.source.is_guess()) {
        return Err(Fault::GiveUp(Reason::Guess));
    }
    let number = |operand: Operand| operand.value.bits().ok_or(UNKNOWN);
    let kind = machine.class_of(to.require_object()?).element_kind.ok_or(UNSUPPORTED)?;
    let step = size_of_kind(kind).ok_or(UNSUPPORTED)? as usize;
    machine.prepare_to_write(number(size)? as u64)?;
    let mut moves = Vec::new();
    for at in (0..number(size)?).step_by(step) {
        let operand = match from.value {
            Value::Null => Operand::plain(Value::unknown(kind)),
            _ => match in_array(
                machine,
                from.require_object()?,
                number(from_offset)?.wrapping_add(at),
                kind,
            )? {
                Target::Slot(cell) => machine.load(cell, from.source),
                Target::Bytes(span) => span.read(machine, kind, from.source),
            },
        };
        let Target::Slot(cell) =
            in_array(machine, to.require_object()?, number(to_offset)?.wrapping_add(at), kind)?
        else {
            return Err(UNSUPPORTED);
        };
        moves.push((cell, operand));
    }
    for (cell, operand) in moves {
        machine.store(cell, operand);
    }
    Ok(Done::Nothing)
}
