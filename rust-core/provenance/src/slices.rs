//! Which steps decided a value.
//!
//! `Graph` has the edges along which values flow. A slice needs more: what made a library call pick
//! this slot, take this path or make this callback. `graph.rs` adds those edges, with the help of an
//! index of each collection's changes (`changes.rs`), and `reach.rs` follows them.

mod changes;
mod collection_calls;
mod graph;
mod reach;
mod structures;

pub(crate) use changes::Changes;
pub use graph::{Node, SliceGraph};
pub use reach::{EventSet, reach_backward, reach_forward};
