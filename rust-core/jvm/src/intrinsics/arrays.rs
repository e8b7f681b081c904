//! `java.lang.reflect.Array`.

use super::arguments::class_argument;
use super::conversions::{converted, fitted};
use recov_bytecode::{ClassId, Flags, Method, Origin};
use recov_heap::Value;
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    if class != "java/lang/reflect/Array" || !method.flags.any(Flags::NATIVE) {
        return None;
    }
    Some(match method.name.as_str() {
        "newArray" => |machine, _, arguments| make(machine, arguments[0], &arguments[1..]),
        "multiNewArray" => |machine, _, arguments| {
            let lengths = machine.elements_of(arguments[1])?;
            make(machine, arguments[0], &lengths)
        },
        "getLength" => |machine, _, arguments| {
            element_class(machine, arguments[0])?;
            let length = machine.heap().object(arguments[0].require_object()?).length;
            Ok(Done::Value(arguments[0].derive(Value::Int(length as i32))))
        },
        name if name.starts_with("get") => get,
        _ => set,
    })
}

fn make<'c>(machine: &mut Machine<'c>, element: Operand, lengths: &[Operand]) -> Outcome<'c> {
    const MOST_DIMENSIONS: usize = 255;
    if !(1..=MOST_DIMENSIONS).contains(&lengths.len()) {
        return Err(UNKNOWN);
    }
    let class = lengths
        .iter()
        .fold(class_argument(machine, element)?, |class, _| machine.classes.array_of(class.id));
    machine.new_array(class, lengths).map(Done::Value)
}

fn element_class(machine: &Machine<'_>, array: Operand) -> Result<ClassId, Fault> {
    match machine.class_of(array.require_object()?).origin {
        Origin::Array { element } => Ok(element),
        _ => Err(Fault::Throw("java/lang/IllegalArgumentException")),
    }
}

fn get<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    element_class(machine, arguments[0])?;
    let kind = machine.class_of(arguments[0].require_object()?).element_kind.ok_or(UNKNOWN)?;
    let element = machine.get_element(arguments[0], arguments[1], kind)?;
    Ok(Done::Value(converted(machine, element, kind, method.signature.result)))
}

fn set<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = element_class(machine, arguments[0])?;
    let kind = machine.class_of(arguments[0].require_object()?).element_kind.ok_or(UNKNOWN)?;
    let element = fitted(machine, arguments[2], method.signature.parameters[2], class)?;
    machine.put_element(arguments[0], arguments[1], element, kind).map(|()| Done::Nothing)
}
