//! The shadow heap's store: every object that replay knows, every value that each of its slots has
//! held, and who wrote that value.
//!
//! The store only keeps what it is told. Whether a value can be trusted is decided in
//! `recov-doubt`, and what happened in the run is known only to `recov-replay`.
//!
//! Start reading at `version.rs` and `object.rs` for the data, and at `store.rs` for the
//! operations.

mod layered;
mod object;
mod source;
mod store;
mod version;

pub use layered::{Layer, Layered};
pub use object::{Cell, Role, Shadow, ShadowId, Start};
pub use source::{Leaf, Source};
pub use store::{Store, Write};
pub use version::{Version, VersionId, Writer};

/// What a slot of the shadow heap holds.
pub type Value = recov_bytecode::Value<ShadowId>;
