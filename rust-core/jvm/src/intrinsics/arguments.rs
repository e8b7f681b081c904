//! What an intrinsic's arguments stand for, and who its caller is.

use crate::generated::reflective::is_trampoline;
use recov_bytecode::{Class, ClassId, Field, Method};
use recov_heap::Role;
use recov_interpreter::{Fault, Machine, Operand, UNKNOWN};

/// The class that a `Class` object stands for, if its bytecode is at hand.
pub fn class_argument<'c>(machine: &Machine<'c>, mirror: Operand) -> Result<&'c Class, Fault> {
    match machine.heap().object(mirror.require_object()?).role {
        Role::Mirror(class) if !machine.classes[class].is_missing() => Ok(&machine.classes[class]),
        _ => Err(UNKNOWN),
    }
}

/// The field that a `Field` or a `VarHandle` stands for.
pub fn field_argument<'c>(machine: &Machine<'c>, handle: Operand) -> Result<&'c Field, Fault> {
    match machine.heap().object(handle.require_object()?).role {
        Role::FieldHandle(field) => Ok(&machine.classes[field]),
        _ => Err(UNKNOWN),
    }
}

/// The method that a `Method` or a `Constructor` stands for, unless that is only a guess.
pub fn method_argument<'c>(
    machine: &Machine<'c>,
    executable: Operand,
) -> Result<&'c Method, Fault> {
    match machine.heap().object(executable.require_object()?).role {
        Role::Executable(method) if !executable.source.is_guess() => Ok(&machine.classes[method]),
        _ => Err(UNKNOWN),
    }
}

pub fn string_argument(machine: &Machine<'_>, string: Operand) -> Result<String, Fault> {
    Ok(machine.text(string.require_object()?).ok_or(UNKNOWN)?.to_string())
}

/// At depth 0, the class whose code called the intrinsic; at depth 1, that code's caller. Below
/// the library's frames lies the application class that made the recorded call.
pub fn calling_class(machine: &Machine<'_>, depth: usize) -> Result<ClassId, Fault> {
    // As in the JVM, the frames of reflection itself do not count.
    let mut callers =
        machine.task().methods().filter(|method| !is_trampoline(machine.classes, method));
    let method = callers.nth(depth);
    method.map(|method| method.class).or(machine.task().caller()).ok_or(UNKNOWN)
}

/// The library class whose code called the intrinsic; `None` if the application called it directly.
pub fn calling_library_class<'c>(machine: &Machine<'c>) -> Option<&'c Class> {
    Some(&machine.classes[machine.task().methods().next()?.class])
}
