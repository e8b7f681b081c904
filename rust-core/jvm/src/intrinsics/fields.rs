//! Reads and writes through a `java.lang.reflect.Field`.

use super::arguments::field_argument;
use super::conversions::{converted, fitted};
use super::permissions::{require_access, was_set_accessible};
use recov_bytecode::{Field, Flags, Kind, Method, class_of_descriptor};
use recov_doubt::Reason;
use recov_heap::Cell;
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    let name = method.name.as_str();
    let accessor = |verb| {
        let rest = name.strip_prefix(verb);
        rest.is_some_and(|rest| rest.is_empty() || Kind::of_keyword(&rest.to_lowercase()).is_some())
    };
    Some(match (class, name) {
        ("java/lang/reflect/Field", _) if accessor("get") => get,
        ("java/lang/reflect/Field", _) if accessor("set") => set,
        _ => return None,
    })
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
    machine.field_cell(holder.ok_or(UNKNOWN)?.require_object()?, field).ok_or(UNKNOWN)
}

fn get<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let field = field_argument(machine, arguments[0])?;
    require_access(machine, arguments[0], (field.class, field.flags))?;
    let cell = cell_of(machine, field, Some(arguments[1]))?;
    let operand = machine.load(cell, arguments[1].source.guess_if(arguments[0].source.is_guess()));
    Ok(Done::Value(converted(machine, operand, field.kind, method.signature.result)))
}

fn set<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let field = field_argument(machine, arguments[0])?;
    if arguments[..2].iter().any(|operand| operand.source.is_guess()) {
        return Err(Fault::GiveUp(Reason::Guess));
    }
    require_access(machine, arguments[0], (field.class, field.flags))?;
    let is_fixed = field.flags.is_static()
        || machine.classes.extends(field.class, "java/lang/Record")
        || !was_set_accessible(machine, arguments[0])?;
    if field.flags.any(Flags::FINAL) && is_fixed {
        return Err(Fault::Throw("java/lang/IllegalAccessException"));
    }
    let cell = cell_of(machine, field, Some(arguments[1]))?;
    let class = machine.classes.seen_from(field.class, class_of_descriptor(&field.descriptor));
    let operand = fitted(machine, arguments[2], method.signature.parameters[1], class.id)?;
    machine.store(cell, operand);
    Ok(Done::Nothing)
}
