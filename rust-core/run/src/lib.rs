//! What the record alone says of a run: its calls, variables, branches, exceptions and locations.
//!
//! Everything here is given by id, and nothing needs a replay. `Run` is the shared base, and each
//! module is a set of functions over it.

pub mod branches;
pub mod calls;
mod direction;
pub mod exceptions;
mod index;
pub mod java_text;
pub mod location;
mod long_frames;
pub mod reads;
mod run;
pub mod scope;

pub use direction::{Direction, next_among};
pub use index::{Caller, FileSteps, RunIndex};
pub use run::{Run, Site};
