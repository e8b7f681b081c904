//! Floating-point bits and mathematics.

use super::simple::return_unknown;
use recov_bytecode::{Flags, Method};
use recov_heap::Value;
use recov_interpreter::{Done, Intrinsic, Machine, Operand, Outcome};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("java/lang/Float", "floatToRawIntBits" | "intBitsToFloat")
        | ("java/lang/Double", "doubleToRawLongBits" | "longBitsToDouble") => reinterpret,
        ("java/lang/Math" | "java/lang/StrictMath", "sqrt") => square_root,
        // The JVM swaps in the processor's own versions, which may round the last bit differently.
        (
            "java/lang/Math",
            "sin" | "cos" | "tan" | "sinh" | "tanh" | "log" | "log10" | "exp" | "pow" | "cbrt",
        ) => return_unknown,
        ("java/lang/StrictMath", _) if method.flags.any(Flags::NATIVE) => return_unknown,
        _ => return None,
    })
}

fn reinterpret<'c>(_: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let kind = method.signature.result;
    let value =
        arguments[0].value.bits().map_or(Value::unknown(kind), |bits| Value::from_bits(kind, bits));
    Ok(Done::Value(Operand { value, ..arguments[0] }))
}

fn square_root<'c>(_: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    Ok(Done::Value(arguments[0].derive(match arguments[0].value {
        Value::Double(number) => Value::Double(number.sqrt()),
        _ => Value::UnknownWide,
    })))
}
