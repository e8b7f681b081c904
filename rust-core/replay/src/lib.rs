//! Recovers what happened inside libraries, by interpreting their bytecode for each recorded call
//! on a shadow heap. Runs no native code, and does no I/O but reading classes.

mod driver;
mod heap;
mod intrinsics;
mod machine;
mod source;
mod view;

pub use driver::{Replay, Verdict};
pub use heap::{
    Cell, Choice, Heap, Loss, Reason, Role, Shadow, ShadowId, Version, VersionId, Writer,
};
pub use machine::{Libraries, Limits, Operand};
pub use source::{Leaf, Source};
pub use view::{CallFailure, View};

pub type Value = recov_bytecode::Value<ShadowId>;
