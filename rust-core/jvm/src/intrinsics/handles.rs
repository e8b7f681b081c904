//! `VarHandle`, and the lookups that make one.

use super::arguments::{calling_class, class_argument, string_argument};
use super::atomics::{self, Mode, Target};
use super::bytes::Span;
use super::conversions::converted;
use super::simple::{do_nothing, return_plain, return_receiver};
use super::{fields, unsafe_access};
use recov_bytecode::{Kind, Method, MethodRef};
use recov_doubt::Reason;
use recov_heap::{Role, Value};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};

const HANDLES: &str = "java/lang/invoke/MethodHandles";
const LOOKUP: &str = "java/lang/invoke/MethodHandles$Lookup";
const VAR_HANDLE: &str = "java/lang/invoke/VarHandle";

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (HANDLES, "lookup") => |machine, _, _| {
            let class = Value::Ref(machine.mirror(calling_class(machine, 0)?));
            lookup(machine, Operand::plain(class))
        },
        (HANDLES, "privateLookupIn") => |machine, _, arguments| lookup(machine, arguments[0]),
        (HANDLES, "arrayElementVarHandle") => |machine, _, _| handle(machine, Role::ElementHandle),
        (HANDLES, "byteArrayViewVarHandle") => byte_view,
        (LOOKUP, "findVarHandle" | "findStaticVarHandle") => field_handle,
        (LOOKUP, "ensureInitialized") => unsafe_access::initialise,
        (VAR_HANDLE, "withInvokeExactBehavior" | "withInvokeBehavior") => return_receiver,
        (VAR_HANDLE, name) if name.ends_with("Fence") => do_nothing,
        _ => return None,
    })
}

/// A call such as `handle.compareAndSet(…)`, whose descriptor is the caller's own.
pub fn call_var_handle<'c>(
    machine: &mut Machine<'c>,
    called: &MethodRef,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (mode, _) = Mode::parse(&called.name).ok_or(Fault::GiveUp(Reason::Unsupported))?;
    let split = arguments.len().checked_sub(mode.operands()).filter(|&at| at > 0).ok_or(UNKNOWN)?;
    let (handle, address) = (arguments[0], &arguments[1..split]);
    if handle.source.is_guess() {
        return Err(Fault::GiveUp(Reason::Guess));
    }
    let (target, kind) = match (machine.heap().object(handle.require_object()?).role, address) {
        (Role::FieldHandle(field), _) => {
            let field = &machine.classes[field];
            (Target::Slot(fields::cell_of(machine, field, address.first().copied())?), field.kind)
        }
        (Role::ElementHandle, &[array, index]) => {
            let cell = machine.element_cell(array, index)?.ok_or(UNKNOWN)?;
            (Target::Slot(cell), machine.heap().kind_of(machine.classes, cell))
        }
        (Role::ByteViewHandle { kind, big_endian }, &[array, index]) => {
            let span = Span {
                array: array.require_object()?,
                offset: index.require_int()? as u64,
                big_endian,
            };
            if !span.holds(machine, kind) {
                return Err(Fault::Throw("java/lang/ArrayIndexOutOfBoundsException"));
            }
            (Target::Bytes(span), kind)
        }
        _ => return Err(UNKNOWN),
    };
    let given = arguments[split..].iter().zip(&called.signature.parameters[split - 1..]);
    let values: Vec<_> =
        given.map(|(&operand, &from)| converted(machine, operand, from, kind)).collect();
    Ok(match atomics::access(machine, (mode, kind), (target, address), &values)? {
        Done::Value(result) => {
            let from = if mode == Mode::CompareAndSet { Kind::Boolean } else { kind };
            Done::Value(converted(machine, result, from, called.signature.result))
        }
        other => other,
    })
}

fn lookup<'c>(machine: &mut Machine<'c>, class: Operand) -> Outcome<'c> {
    let object = machine.new_foreign_object(machine.classes.named(LOOKUP));
    machine.set_named_field(object, "lookupClass", class);
    return_plain(Value::Ref(object))
}

fn handle<'c>(machine: &mut Machine<'c>, role: Role) -> Outcome<'c> {
    let object = machine.new_foreign_object(machine.classes.named(VAR_HANDLE));
    machine.heap_mut().set_role(object, role);
    return_plain(Value::Ref(object))
}

fn field_handle<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let class = class_argument(machine, arguments[1])?.id;
    let field = machine.classes.find_field(class, &string_argument(machine, arguments[2])?);
    handle(machine, Role::FieldHandle(field.ok_or(UNKNOWN)?.id))
}

fn byte_view<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let kind = class_argument(machine, arguments[0])?.element_kind.ok_or(UNKNOWN)?;
    let order = machine.classes.named("java/nio/ByteOrder").id;
    let big = machine.get_static(machine.classes.find_field(order, "BIG_ENDIAN").ok_or(UNKNOWN)?);
    let big_endian = machine.identical(big.value, arguments[1].value).ok_or(UNKNOWN)?;
    handle(machine, Role::ByteViewHandle { kind, big_endian })
}
