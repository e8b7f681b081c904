//! `java.lang.reflect.Field`. Access checks are left to the trace, which shows if one failed.

use super::classes::{mirrored, string_argument};
use super::{Done, Intrinsic, Outcome, nothing, value};
use crate::heap::Start;
use crate::machine::{Fault, Machine, Operand, UNKNOWN};
use crate::{Cell, Role, Value};
use recov_bytecode::{Field, Kind, Method, class_of_descriptor};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    let name = method.name.as_str();
    let accessor = |verb| {
        let rest = name.strip_prefix(verb);
        rest.is_some_and(|rest| rest.is_empty() || Kind::of_keyword(&rest.to_lowercase()).is_some())
    };
    Some(match (class, name) {
        ("java/lang/Class", "getDeclaredField" | "getField") => field_object,
        ("java/lang/reflect/Field", "setAccessible") => set_accessible,
        ("java/lang/reflect/Field", _) if accessor("get") => get,
        ("java/lang/reflect/Field", _) if accessor("set") => set,
        ("sun/reflect/misc/ReflectUtil", "ensureMemberAccess" | "checkPackageAccess") => nothing,
        _ => return None,
    })
}

/// The field that a `Field` or a `VarHandle` stands for.
pub fn handled<'c>(machine: &Machine<'c>, handle: Operand) -> Result<&'c Field, Fault> {
    match machine.world.heap[handle.target()?].role {
        Role::FieldHandle(field) => Ok(&machine.classes[field]),
        _ => Err(UNKNOWN),
    }
}

/// A field's slot: in `holder`, unless it is static.
pub fn cell_of(
    machine: &mut Machine<'_>,
    field: &Field,
    holder: Option<Operand>,
) -> Result<Cell, Fault> {
    if field.flags.is_static() {
        return machine.static_cell(field).ok_or(UNKNOWN);
    }
    machine.field_cell(holder.ok_or(UNKNOWN)?.target()?, field).ok_or(UNKNOWN)
}

fn field_object<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (classes, class) = (machine.classes, mirrored(machine, arguments[0])?);
    let field = classes.find_field(class.id, &string_argument(machine, arguments[1])?);
    let field = field.filter(|field| field.class == class.id || method.name == "getField");
    let field = field.ok_or(Fault::Throw("java/lang/NoSuchFieldException"))?;
    let reflected = classes.named("java/lang/reflect/Field");
    let object = machine.allocate(reflected, reflected.layout.len() as u32, Start::Unknown);
    machine.world.heap.object_mut(object).role = Role::FieldHandle(field.id);
    let declared = classes.seen_from(field.class, class_of_descriptor(&field.descriptor));
    let known = [
        ("clazz", Value::Ref(machine.mirror(field.class))),
        ("type", Value::Ref(machine.mirror(declared.id))),
        ("name", Value::Ref(machine.intern(&field.name.as_str().into()))),
        ("modifiers", Value::Int(field.flags.0.into())),
    ];
    for (name, content) in known {
        machine.set_named(object, name, Operand::plain(content));
    }
    value(Value::Ref(object))
}

fn set_accessible<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    machine.set_named(arguments[0].target()?, "override", arguments[1]);
    Ok(Done::Nothing)
}

fn get<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let field = handled(machine, arguments[0])?;
    let cell = cell_of(machine, field, Some(arguments[1]))?;
    let operand = machine.load(cell, arguments[1].source.guess_if(arguments[0].source.is_guess()));
    Ok(Done::Value(converted(machine, operand, field.kind, method.signature.result)))
}

fn set<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let field = handled(machine, arguments[0])?;
    if arguments[..2].iter().any(|operand| operand.source.is_guess()) {
        return Err(Fault::GiveUp(crate::Reason::Guess));
    }
    let cell = cell_of(machine, field, Some(arguments[1]))?;
    let operand = converted(machine, arguments[2], method.signature.parameters[1], field.kind);
    machine.store(cell, operand);
    Ok(Done::Nothing)
}

/// Boxes, unboxes or widens, as reflection and handles do.
pub fn converted(machine: &mut Machine<'_>, operand: Operand, from: Kind, to: Kind) -> Operand {
    let value = match (from, to) {
        _ if from == to || to == Kind::Void => operand.value,
        (_, Kind::Reference) => {
            let class = machine.classes.named(from.box_class());
            Value::Ref(machine.new_box(class, operand.value, machine.task.writer))
        }
        (Kind::Reference, _) => {
            let held = operand.value.object().and_then(|object| machine.unboxed(object));
            held.map_or(Value::unknown(to), |(_, number)| number.converted(to))
        }
        _ => operand.value.converted(to),
    };
    Operand { value, ..operand }
}
