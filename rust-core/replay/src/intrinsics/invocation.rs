//! Calls by reflection, and proxies.

use super::classes::mirrored;
use super::conversions::fitted;
use super::members::{executed, reflect};
use super::permissions::{require_access, require_access_by};
use super::{Done, Intrinsic, Outcome, value};
use crate::machine::generated::reflective::{PROXY, proxied_methods};
use crate::machine::{Fault, Machine, Operand, Singleton, UNKNOWN};
use crate::{Cell, Value};
use recov_bytecode::{ClassId, Flags, Kind, Method, class_of_descriptor};

const ILLEGAL_ARGUMENT: Fault = Fault::Throw("java/lang/IllegalArgumentException");

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str(), method.signature.parameters.len()) {
        ("java/lang/reflect/Method", "invoke", 2) => invoke,
        ("java/lang/reflect/Constructor", "newInstanceWithCaller", 3) => construct,
        (PROXY, "newProxyInstance", 3) if method.flags.any(Flags::PUBLIC) => new_proxy,
        (PROXY, "isProxyClass", 1) => |machine, _, arguments| {
            Ok(Done::Value(
                arguments[0].giving(Value::Int(mirrored(machine, arguments[0])?.is_proxy().into())),
            ))
        },
        _ => return None,
    })
}

fn invoke<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let target = executed(machine, arguments[0])?;
    require_access(machine, arguments[0], (target.class, target.flags))?;
    let mut operands = Vec::new();
    if !target.flags.is_static() {
        arguments[1].target()?;
        operands.push(fitted(machine, arguments[1], Kind::Reference, target.class)?);
    }
    operands.extend(spread(machine, target, arguments[2])?);
    Ok(Done::Call(machine.trampoline(target), operands))
}

fn construct<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let target = executed(machine, arguments[0])?;
    if arguments[2].number()? != 0 {
        require_access_by(
            machine,
            mirrored(machine, arguments[3])?.id,
            (target.class, target.flags),
        )?;
    }
    if machine.classes[target.class].flags.any(Flags::ABSTRACT | Flags::ENUM) {
        return Err(UNKNOWN);
    }
    let operands = spread(machine, target, arguments[1])?;
    Ok(Done::Call(machine.trampoline(target), operands))
}

/// The elements of an array, as arguments for the target.
fn spread(
    machine: &mut Machine<'_>,
    target: &Method,
    array: Operand,
) -> Result<Vec<Operand>, Fault> {
    let given = machine.elements_of(array)?;
    if given.len() != target.signature.parameters.len() {
        return Err(ILLEGAL_ARGUMENT);
    }
    let fit = |(operand, descriptor)| {
        let class = machine.classes.seen_from(target.class, class_of_descriptor(descriptor));
        fitted(machine, operand, Kind::Reference, class.id)
    };
    given.into_iter().zip(target.signature.parameter_types()).map(fit).collect()
}

fn new_proxy<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let given = machine.elements_of(arguments[1])?.into_iter();
    let interfaces: Vec<ClassId> =
        given.map(|one| Ok(mirrored(machine, one)?.id)).collect::<Result<_, _>>()?;
    if interfaces.iter().any(|&one| !machine.classes[one].flags.any(Flags::INTERFACE)) {
        return Err(ILLEGAL_ARGUMENT);
    }
    let class = machine.proxy_class(&interfaces);
    if !machine.world.singletons.contains_key(&Singleton::Statics(class.id)) {
        let object = machine.statics_of(class);
        machine.as_the_jvm(|machine| {
            (0..).zip(proxied_methods(machine.classes, &interfaces)).try_for_each(
                |(slot, method)| {
                    reflect(machine, method).map(|method| {
                        machine.store(Cell { object, slot }, Operand::reference(method))
                    })
                },
            )
        })?;
    }
    let proxy = machine.new_object(class);
    machine.set_named(proxy, "h", arguments[2]);
    value(Value::Ref(proxy))
}
