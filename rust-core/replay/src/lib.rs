//! Recovers what happened inside libraries, by replaying each recorded call on a shadow heap.
//!
//! This crate is the scheduler, and the only part of replay that knows the timeline. It walks the
//! events in order, applies the application's writes, has `recov-interpreter` run the library
//! calls, and checks their outcomes against the trace. It runs no native code, and reads only class
//! files.
//!
//! Start reading at `replay.rs` for what a question can ask, and at `scheduler.rs` for the walk.
//! `view.rs` runs a user's expression on the heap as it was at one moment.

mod accesses;
mod budget;
mod claims;
mod deadlines;
mod findings;
mod open_calls;
mod order;
mod recorded;
mod replay;
mod scheduler;
mod view;
mod workers;

pub use findings::{Forecast, Verdict};
pub use recov_doubt::{Choice, Heap, Loss, Reason};
pub use recov_heap::{
    Cell, Leaf, Role, Shadow, ShadowId, Source, Value, Version, VersionId, Writer,
};
pub use recov_interpreter::{Deciders, Libraries, Limits, Operand};
pub use replay::Replay;
pub use view::{CallFailure, ScratchCall, View};
