//! Rebuilds a run from its records: steps, frames, calls, and what each value was made from.
//!
//! The agent records only what cannot be derived. This crate runs the application's bytecode
//! again, taking heap reads and call results from the record. It keeps no heap and never looks
//! inside a library.

mod event;
mod follow;
mod gate;
mod object;
mod run;
mod skim;
mod timeline;

pub use event::{Event, Place, What};
pub use gate::{Gate, GateAction};
pub use object::{Content, Object};
pub use recov_ids::{CallId, EventId, FrameId, ObjectId, StepId, ThreadId, define_id};
pub use run::{Call, Capture, Entry, Frame, Step, Thread};
pub use skim::Checkpointer;
pub use timeline::{Ids, Progress, Shortfall, Timeline};

pub type Value = recov_bytecode::Value<ObjectId>;
