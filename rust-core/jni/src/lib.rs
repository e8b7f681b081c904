//! The native library inside `recov.jar`. The only crate that knows JNI.
//!
//! Java enters at `natives`. Records go from `lanes` through `recorder` and `sink` to `store`.

mod checkpoints;
mod deadline;
mod failures;
mod jars;
mod jdk_statics;
mod json;
mod lanes;
mod natives;
mod questions;
mod recorder;
mod sink;
mod store;
mod trace_paths;
mod warnings;
