//! `java.lang.reflect.Array`.

use super::classes::mirrored;
use super::conversions::{converted, fitted};
use super::{Done, Intrinsic, Outcome};
use crate::Value;
use crate::machine::{Fault, Machine, Operand, UNKNOWN};
use recov_bytecode::{ClassId, Flags, Method, Origin};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    (class == "java/lang/reflect/Array" && method.flags.any(Flags::NATIVE)).then_some(())?;
    Some(match method.name.as_str() {
        "newArray" => |machine, _, arguments| make(machine, arguments[0], &arguments[1..]),
        "multiNewArray" => |machine, _, arguments| {
            let lengths = machine.elements_of(arguments[1])?;
            make(machine, arguments[0], &lengths)
        },
        "getLength" => |machine, _, arguments| {
            element_class(machine, arguments[0])?;
            let length = machine.world.heap[arguments[0].target()?].length;
            Ok(Done::Value(arguments[0].giving(Value::Int(length as i32))))
        },
        name if name.starts_with("get") => get,
        _ => set,
    })
}

fn make<'c>(machine: &mut Machine<'c>, element: Operand, lengths: &[Operand]) -> Outcome<'c> {
    const MOST_DIMENSIONS: usize = 255;
    (1..=MOST_DIMENSIONS).contains(&lengths.len()).then_some(()).ok_or(UNKNOWN)?;
    let class = lengths
        .iter()
        .fold(mirrored(machine, element)?, |class, _| machine.classes.array_of(class.id));
    machine.new_array(class, lengths).map(Done::Value)
}

fn element_class(machine: &Machine<'_>, array: Operand) -> Result<ClassId, Fault> {
    match machine.class_of(array.target()?).origin {
        Origin::Array { element } => Ok(element),
        _ => Err(Fault::Throw("java/lang/IllegalArgumentException")),
    }
}

fn get<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    element_class(machine, arguments[0])?;
    let kind = machine.class_of(arguments[0].target()?).element_kind.ok_or(UNKNOWN)?;
    let element = machine.get_element(arguments[0], arguments[1], kind)?;
    Ok(Done::Value(converted(machine, element, kind, method.signature.result)))
}

fn set<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = element_class(machine, arguments[0])?;
    let kind = machine.class_of(arguments[0].target()?).element_kind.ok_or(UNKNOWN)?;
    let element = fitted(machine, arguments[2], method.signature.parameters[2], class)?;
    machine.put_element(arguments[0], arguments[1], element, kind).map(|()| Done::Nothing)
}
