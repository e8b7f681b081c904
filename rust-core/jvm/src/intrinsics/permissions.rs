//! Reflection's access checks. Replay knows no modules, so it gives up where they would decide.

use super::arguments::{calling_class, class_argument};
use super::simple::{do_nothing, return_plain};
use recov_bytecode::{Class, ClassId, Flags, Method, Origin};
use recov_heap::{Source, Value};
use recov_interpreter::{Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};

const ACCESSIBLE: &str = "java/lang/reflect/AccessibleObject";

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (ACCESSIBLE, "checkCanSetAccessible") if method.signature.parameters.len() > 1 => {
            check_can_set_accessible
        }
        (ACCESSIBLE, "verifyAccess") => |machine, _, arguments| {
            let (caller, owner) =
                (class_argument(machine, arguments[1])?, class_argument(machine, arguments[2])?);
            let flags = Flags(arguments[4].require_int()? as u16);
            return_plain(Value::Int(may_access(caller, owner, flags).ok_or(UNKNOWN)?.into()))
        },
        ("sun/reflect/misc/ReflectUtil", "ensureMemberAccess" | "checkPackageAccess") => do_nothing,
        _ => return None,
    })
}

/// Whether `setAccessible(true)` was called on a `Field`, `Method` or `Constructor`.
pub fn was_set_accessible(machine: &mut Machine<'_>, member: Operand) -> Result<bool, Fault> {
    let cell = machine.inherited_cell(member.require_object()?, "override").ok_or(UNKNOWN)?;
    Ok(machine.load(cell, Source::NONE).require_int()? != 0)
}

/// Throws as reflection does if the intrinsic's caller may not use a member of this class and
/// flags.
pub fn require_access(
    machine: &mut Machine<'_>,
    member: Operand,
    target: (ClassId, Flags),
) -> Result<(), Fault> {
    if was_set_accessible(machine, member)? {
        return Ok(());
    }
    require_access_by(machine, calling_class(machine, 0)?, target)
}

pub fn require_access_by(
    machine: &Machine<'_>,
    caller: ClassId,
    (owner, flags): (ClassId, Flags),
) -> Result<(), Fault> {
    let caller = &machine.classes[caller];
    match may_access(caller, &machine.classes[owner], flags) {
        Some(true) => Ok(()),
        Some(false) => Err(Fault::Throw("java/lang/IllegalAccessException")),
        // If the application's own call is refused, the trace shows it.
        None if caller.is_application() => Ok(()),
        None => Err(UNKNOWN),
    }
}

/// Whether `caller` may use a member of `owner`; `None` if that depends on a module, a nest or a
/// subclass.
fn may_access(caller: &Class, owner: &Class, flags: Flags) -> Option<bool> {
    let is_in_same_package =
        caller.package() == owner.package() && caller.loader() == owner.loader();
    if caller.id == owner.id {
        Some(true)
    } else if is_in_same_package {
        if flags.any(Flags::PRIVATE) { None } else { Some(true) }
    } else if !owner.flags.any(Flags::PUBLIC) {
        Some(false)
    } else if flags.any(Flags::PUBLIC) {
        if caller.origin == Origin::Jdk || is_exported(owner) { Some(true) } else { None }
    } else if flags.any(Flags::PROTECTED) {
        None
    } else {
        Some(false)
    }
}

fn is_exported(class: &Class) -> bool {
    class.origin != Origin::Jdk
        || ["java/", "javax/", "sun/misc/"].iter().any(|start| class.name.starts_with(start))
}

fn check_can_set_accessible<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (caller, owner) =
        (class_argument(machine, arguments[1])?, class_argument(machine, arguments[2])?);
    let modifiers =
        machine.named_cell(arguments[0].require_object()?, "modifiers").ok_or(UNKNOWN)?;
    let flags = Flags(machine.load(modifiers, Source::NONE).require_int()? as u16);
    let is_open = owner.origin != Origin::Jdk
        || owner.name.starts_with("sun/misc/")
        || caller.origin != Origin::Library
        || may_access(caller, owner, flags) == Some(true);
    if is_open { return_plain(Value::Int(1)) } else { Err(UNKNOWN) }
}
