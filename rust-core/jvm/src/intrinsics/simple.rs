//! Intrinsics so simple that many methods share them.

use recov_bytecode::Method;
use recov_heap::Value;
use recov_interpreter::{Done, Machine, Operand, Outcome};

/// Ends an intrinsic with a value that came from none of its arguments.
pub fn return_plain<'c>(value: Value) -> Outcome<'c> {
    Ok(Done::Value(Operand::plain(value)))
}

pub fn do_nothing<'c>(_: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    Ok(Done::Nothing)
}

/// Returns null, zero or false.
pub fn return_zero<'c>(_: &mut Machine<'c>, method: &'c Method, _: &[Operand]) -> Outcome<'c> {
    return_plain(Value::zero(method.signature.result))
}

pub fn return_true<'c>(_: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    return_plain(Value::Int(1))
}

/// For a method whose result cannot be known, but that writes nothing and keeps no argument.
/// Unlike giving up, this is no loss.
pub fn return_unknown<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let source = machine.heap_mut().join_all(arguments.iter().map(|argument| argument.source));
    Ok(Done::Value(Operand { value: Value::unknown(method.signature.result), source }))
}

pub fn return_receiver<'c>(
    _: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    Ok(Done::Value(arguments[0]))
}
