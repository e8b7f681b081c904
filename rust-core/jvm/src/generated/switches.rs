//! A `switch` on patterns.

use super::assemble::{RETURN_VALUE, call, int};
use recov_bytecode::{Comparison, Constant, DynamicCall, Invoke, Kind, Op, Value};

/// `static int (Object selector, int first)`: the first label that fits, or -1 for null.
pub fn case_of(site: &DynamicCall) -> Option<Vec<Op>> {
    if site.signature.parameters != [Kind::Reference, Kind::Int] {
        return None;
    }
    let mut ops = vec![Op::Load(0), Op::IfNull(false, 4), int(-1), RETURN_VALUE];
    for (index, label) in (0..).zip(&site.arguments) {
        let test = test(label, site.bootstrap.name == "enumSwitch")?;
        let next = (ops.len() + test.len() + 6) as u32;
        ops.extend([Op::Load(1), int(index), Op::IfCompare(Comparison::Greater, next)]);
        ops.extend(test);
        ops.extend([Op::If(Comparison::Equal, next), int(index), RETURN_VALUE]);
    }
    ops.extend([int(site.arguments.len() as i32), RETURN_VALUE]);
    Some(ops)
}

/// Pushes whether the selector fits.
fn test(label: &Constant, is_enum: bool) -> Option<Vec<Op>> {
    let equals =
        call(Invoke::Virtual, "java/lang/Object", "equals", "(Ljava/lang/Object;)Z".to_owned());
    let push = Op::Push(Box::new(label.clone()));
    Some(match label {
        Constant::Class(class) => vec![Op::Load(0), Op::InstanceOf(Box::new(class.clone()))],
        Constant::Text(_) if is_enum => {
            let name =
                call(Invoke::Virtual, "java/lang/Enum", "name", "()Ljava/lang/String;".to_owned());
            vec![push, Op::Load(0), name, equals]
        }
        Constant::Text(_) => vec![push, Op::Load(0), equals],
        // The selector is a box, and the hash of each box that can be one is its number.
        Constant::Plain(Value::Int(_)) => {
            let number = call(Invoke::Virtual, "java/lang/Object", "hashCode", "()I".to_owned());
            let boxed = call(
                Invoke::Static,
                "java/lang/Integer",
                "valueOf",
                "(I)Ljava/lang/Integer;".to_owned(),
            );
            vec![push, boxed.clone(), Op::Load(0), number, boxed, equals]
        }
        _ => return None,
    })
}
