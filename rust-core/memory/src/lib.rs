//! The program's objects at any moment of a run, as the record and replay give them.
//!
//! It says what a slot held, and not who wrote it or how sure that is: `provenance` and `inspect`
//! both build on it, and neither needs the other. Start at `Memory`.

mod holders;
mod memory;
pub mod objects;
mod observation;
pub mod paths;

pub use memory::{Memory, ReplaySettings};
pub use observation::{Basis, Look};
