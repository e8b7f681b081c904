//! Models of the JVM: all that replay needs to run a library, and that has no bytecode to run.
//!
//! An *intrinsic* is a Rust function that stands in for a method. Most of those methods are native.
//! The rest are Java methods that rest on the JDK's boot or on the JVM's internals, such as
//! `Locale.getDefault` and `ThreadLocal.get`. None belongs to a library outside the JDK. A native
//! method without an intrinsic is given up, never guessed.
//!
//! Start reading at `intrinsics.rs`, which finds the intrinsic for a method. `generated.rs` writes
//! the bytecode for the classes that the JVM generates, such as lambdas and proxies.

mod generated;
mod intrinsics;

pub use intrinsics::property_cell;

use recov_interpreter::Models;

pub static MODELS: Models = Models {
    find_intrinsic: intrinsics::find,
    is_read_only: intrinsics::is_read_only,
    call_var_handle: intrinsics::call_var_handle,
    class_for_dynamic_call: generated::class_for_dynamic_call,
};
