//! Models of the JVM's own services. None summarises a library's API, and what is not modelled is
//! given up on by name, never guessed.

mod arrays;
mod atomics;
mod boot;
mod bytes;
mod classes;
mod conversions;
mod declarations;
mod defaults;
mod fields;
mod handles;
mod invocation;
mod members;
mod numbers;
mod objects;
mod permissions;
mod properties;
mod thread_locals;
mod threads;
mod unsafe_access;
mod waits;

pub use handles::access_by_handle;

use crate::Value;
use crate::machine::{Fault, Machine, Operand};
use recov_bytecode::{Class, Method, Origin};

/// Takes the arguments, the receiver first.
pub type Intrinsic = for<'c> fn(&mut Machine<'c>, &'c Method, &[Operand]) -> Outcome<'c>;
type Outcome<'c> = Result<Done<'c>, Fault>;

pub enum Done<'c> {
    Value(Operand),
    Nothing,
    /// Waits for another thread, or at most so many nanoseconds, and then returns nothing.
    Park(Option<i64>),
    /// Gives whatever this call does.
    Call(&'c Method, Vec<Operand>),
}

pub fn find(class: &Class, method: &Method) -> Option<Intrinsic> {
    if class.origin != Origin::Jdk {
        // A question asked from inside changes nothing.
        return (class.name == "dev/recov/Recov").then_some(unknowable);
    }
    if matches!(method.name.as_str(), "registerNatives" | "initIDs") {
        return Some(nothing);
    }
    let topics = [
        objects::find,
        numbers::find,
        classes::find,
        declarations::find,
        members::find,
        permissions::find,
        fields::find,
        arrays::find,
        invocation::find,
        handles::find,
        unsafe_access::find,
        threads::find,
        thread_locals::find,
        waits::find,
        properties::find,
        defaults::find,
        boot::find,
    ];
    topics.iter().find_map(|find| find(&class.name, method))
}

/// An intrinsic that writes nothing.
pub fn is_pure(class: &Class, method: &Method) -> bool {
    let name = method.name.as_str();
    numbers::find(&class.name, method).is_some()
        || match class.name.as_str() {
            "java/lang/Object" => matches!(name, "getClass" | "hashCode"),
            "java/lang/Class" => name != "forName" && classes::find(&class.name, method).is_some(),
            "java/lang/Thread" => matches!(name, "currentThread" | "interrupted"),
            "java/lang/System" => {
                matches!(name, "identityHashCode" | "nanoTime" | "currentTimeMillis")
            }
            "jdk/internal/misc/Unsafe" => name.starts_with("get") && !name.starts_with("getAnd"),
            _ => false,
        }
}

fn value<'c>(value: Value) -> Outcome<'c> {
    Ok(Done::Value(Operand::plain(value)))
}

fn nothing<'c>(_: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    Ok(Done::Nothing)
}

/// Returns null, zero or false.
fn zero<'c>(_: &mut Machine<'c>, method: &'c Method, _: &[Operand]) -> Outcome<'c> {
    value(Value::zero(method.signature.result))
}

fn yes<'c>(_: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    value(Value::Int(1))
}

/// Writes nothing, and returns what cannot be known and gives no hold on the arguments.
fn unknowable<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let heap = &mut machine.world.heap;
    let source = arguments.iter().fold(crate::Source::NONE, |all, one| heap.join(all, one.source));
    Ok(Done::Value(Operand { value: Value::unknown(method.signature.result), source }))
}

fn first_argument<'c>(_: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    Ok(Done::Value(arguments[0]))
}
