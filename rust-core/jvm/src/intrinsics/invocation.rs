//! Calls by reflection, and proxies.

use super::arguments::{class_argument, method_argument};
use super::conversions::fitted;
use super::members::reflect;
use super::permissions::{require_access, require_access_by};
use super::simple::return_plain;
use crate::generated::reflective::{self, PROXY};
use recov_bytecode::{ClassId, Flags, Kind, Method, class_of_descriptor};
use recov_heap::{Cell, Value};
use recov_interpreter::{
    Done, Fault, GeneratedClass, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN,
};

const ILLEGAL_ARGUMENT: Fault = Fault::Throw("java/lang/IllegalArgumentException");

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str(), method.signature.parameters.len()) {
        ("java/lang/reflect/Method", "invoke", 2) => invoke,
        ("java/lang/reflect/Constructor", "newInstanceWithCaller", 3) => construct,
        (PROXY, "newProxyInstance", 3) if method.flags.any(Flags::PUBLIC) => new_proxy,
        (PROXY, "isProxyClass", 1) => |machine, _, arguments| {
            Ok(Done::Value(
                arguments[0]
                    .derive(Value::Int(class_argument(machine, arguments[0])?.is_proxy().into())),
            ))
        },
        _ => return None,
    })
}

fn invoke<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let target = method_argument(machine, arguments[0])?;
    require_access(machine, arguments[0], (target.class, target.flags))?;
    let mut operands = Vec::new();
    if !target.flags.is_static() {
        arguments[1].require_object()?;
        operands.push(fitted(machine, arguments[1], Kind::Reference, target.class)?);
    }
    operands.extend(spread(machine, target, arguments[2])?);
    Ok(Done::Call(trampoline_to(machine, target), operands))
}

fn construct<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let target = method_argument(machine, arguments[0])?;
    if arguments[2].require_int()? != 0 {
        require_access_by(
            machine,
            class_argument(machine, arguments[3])?.id,
            (target.class, target.flags),
        )?;
    }
    if machine.classes[target.class].flags.any(Flags::ABSTRACT | Flags::ENUM) {
        return Err(UNKNOWN);
    }
    let operands = spread(machine, target, arguments[1])?;
    Ok(Done::Call(trampoline_to(machine, target), operands))
}

/// The generated method through which reflection calls `target`.
fn trampoline_to<'c>(machine: &mut Machine<'c>, target: &Method) -> &'c Method {
    let key = GeneratedClass::Trampoline(target.id);
    let class = machine.generated_class(key, |classes| reflective::trampoline(classes, target));
    &machine.classes[class.methods[0]]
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
        given.map(|mirror| Ok(class_argument(machine, mirror)?.id)).collect::<Result<_, _>>()?;
    if interfaces.iter().any(|&interface| !machine.classes[interface].flags.any(Flags::INTERFACE)) {
        return Err(ILLEGAL_ARGUMENT);
    }
    let key = GeneratedClass::Proxy(interfaces.clone());
    let class = machine.generated_class(key, |classes| reflective::proxy(classes, &interfaces));
    // A new proxy class keeps a `Method` in a static field for each method that it passes on.
    if machine.existing_singleton(&Singleton::Statics(class.id)).is_none() {
        let object = machine.statics_of(class);
        machine.as_the_jvm(|machine| {
            for (slot, method) in
                (0..).zip(reflective::proxied_methods(machine.classes, &interfaces))
            {
                let method = reflect(machine, method)?;
                machine.store(Cell { object, slot }, Operand::reference(method));
            }
            Ok(())
        })?;
    }
    let proxy = machine.new_object(class);
    machine.set_named_field(proxy, "h", arguments[2]);
    return_plain(Value::Ref(proxy))
}
