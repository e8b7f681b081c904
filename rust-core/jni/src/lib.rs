//! The native library inside `recov.jar`. The only crate that knows JNI.

mod jars;
mod jdk_statics;
mod lanes;
mod natives;
mod questions;
mod recorder;
mod sink;
