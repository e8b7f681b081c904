//! Reflection's access checks. Replay knows no modules, so it gives up where they would decide.

use super::classes::{calling_class, mirrored};
use super::{Intrinsic, Outcome, nothing, value};
use crate::machine::{Fault, Machine, Operand, UNKNOWN};
use crate::{Source, Value};
use recov_bytecode::{Class, ClassId, Flags, Method, Origin};

const ACCESSIBLE: &str = "java/lang/reflect/AccessibleObject";

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (ACCESSIBLE, "checkCanSetAccessible") if method.signature.parameters.len() > 1 => may_open,
        (ACCESSIBLE, "verifyAccess") => |machine, _, arguments| {
            let (caller, owner) =
                (mirrored(machine, arguments[1])?, mirrored(machine, arguments[2])?);
            let flags = Flags(arguments[4].number()? as u16);
            value(Value::Int(may_access(caller, owner, flags).ok_or(UNKNOWN)?.into()))
        },
        ("sun/reflect/misc/ReflectUtil", "ensureMemberAccess" | "checkPackageAccess") => nothing,
        _ => return None,
    })
}

/// Whether `setAccessible` was called on it.
pub fn is_opened(machine: &mut Machine<'_>, member: Operand) -> Result<bool, Fault> {
    let cell = machine.declared_cell(member.target()?, "override").ok_or(UNKNOWN)?;
    Ok(machine.load(cell, Source::NONE).number()? != 0)
}

/// For the code that is calling an intrinsic.
pub fn require_access(
    machine: &mut Machine<'_>,
    member: Operand,
    target: (ClassId, Flags),
) -> Result<(), Fault> {
    if is_opened(machine, member)? {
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
        None => caller.is_application().then_some(()).ok_or(UNKNOWN),
    }
}

/// `None` if that depends on a module, a nest or a subclass.
fn may_access(caller: &Class, owner: &Class, flags: Flags) -> Option<bool> {
    let is_neighbour = caller.package() == owner.package() && caller.loader() == owner.loader();
    match () {
        () if caller.id == owner.id => Some(true),
        () if is_neighbour => (!flags.any(Flags::PRIVATE)).then_some(true),
        () if !owner.flags.any(Flags::PUBLIC) => Some(false),
        () if flags.any(Flags::PUBLIC) => {
            (caller.origin == Origin::Jdk || is_exported(owner)).then_some(true)
        }
        () => (!flags.any(Flags::PROTECTED)).then_some(false),
    }
}

fn is_exported(class: &Class) -> bool {
    class.origin != Origin::Jdk
        || ["java/", "javax/", "sun/misc/"].iter().any(|start| class.name.starts_with(start))
}

fn may_open<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let (caller, owner) = (mirrored(machine, arguments[1])?, mirrored(machine, arguments[2])?);
    let modifiers = machine.named_cell(arguments[0].target()?, "modifiers").ok_or(UNKNOWN)?;
    let flags = Flags(machine.load(modifiers, Source::NONE).number()? as u16);
    let is_open = owner.origin != Origin::Jdk
        || owner.name.starts_with("sun/misc/")
        || caller.origin != Origin::Library
        || may_access(caller, owner, flags) == Some(true);
    if is_open { value(Value::Int(1)) } else { Err(UNKNOWN) }
}
