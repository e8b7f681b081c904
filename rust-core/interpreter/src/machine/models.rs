//! How the models of the JVM plug into the interpreter. `recov-jvm` supplies them.

use super::Machine;
use crate::{Fault, Operand};
use recov_bytecode::{Class, ClassId, Classes, DynamicCall, Method, MethodRef};

pub struct Models {
    /// The intrinsic that stands in for a method, if any. Asked once for each method.
    pub find_intrinsic: fn(&Class, &Method) -> Option<Intrinsic>,
    /// Whether a method has an intrinsic that writes nothing.
    pub is_read_only: fn(&Class, &Method) -> bool,
    /// Stands in for a call such as `VarHandle.compareAndSet`, which resolves to no one method.
    pub call_var_handle: for<'c> fn(&mut Machine<'c>, &MethodRef, &[Operand]) -> Outcome<'c>,
    /// Generates the class for an `invokedynamic` in a host class. For a lambda, that is its class.
    /// Otherwise it has one static method, which does the work. Asked once for each instruction.
    pub class_for_dynamic_call: for<'c> fn(&'c Classes, ClassId, &DynamicCall) -> Option<&'c Class>,
}

/// Rust code that stands in for a Java method. It is given the arguments, the receiver first.
pub type Intrinsic = for<'c> fn(&mut Machine<'c>, &'c Method, &[Operand]) -> Outcome<'c>;

pub type Outcome<'c> = Result<Done<'c>, Fault>;

/// How an intrinsic ends, unless it throws or gives up.
pub enum Done<'c> {
    Value(Operand),
    Nothing,
    /// It waits for another thread, or at most so many nanoseconds, and then returns nothing.
    Park(Option<i64>),
    /// It ends as this call does.
    Call(&'c Method, Vec<Operand>),
}
