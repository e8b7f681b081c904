//! The rules of doubt, which decide whether a replayed value can be trusted.
//!
//! Replay cannot run everything: a method may be native, or branch on a value that the trace does
//! not hold. A value can then be wrong for three reasons.
//!
//! - **Lost code may have overwritten it.** A *loss* is code that ran but was not replayed
//!   (`loss.rs`). The objects that it was given have *escaped* (`escape.rs`), and
//!   `heap/overwrites.rs` says which of their slots it may have written.
//! - **It may have been written under another name**, if two shadows are one object (`twins.rs`).
//! - **It rests on a choice** that replay had to make, such as a hash code (`unsettled.rs`).
//!
//! Start reading at `heap.rs`, which joins this state to the store, and then at `rules.rs`, where
//! the interpreter reports what a task does. This crate runs no bytecode, and knows no timeline.

mod escape;
mod footprint;
mod heap;
mod loss;
mod reach;
mod read_only;
mod rules;
mod task;
#[cfg(test)]
mod tests;
mod twins;
mod unsettled;

pub use footprint::{Footprint, Touch, TouchStamps};
pub use heap::{Checkpoint, Heap};
pub use loss::{Loss, Reason};
pub use reach::Reach;
pub use read_only::{ReadOnlyProofs, cannot_be_overridden};
pub use rules::{LostCode, Read, Rules, SHARED_SECRETS, may_have_raced, steady_static_value};
pub use task::TaskDoubt;
pub use unsettled::Choice;
