//! Looks around a run as a debugger does: its steps, stacks, variables, threads and calls.
//!
//! These are the questions behind `show`, `steps` and `info`, the viewer and the debug adapter. None
//! asks a model. Each module is one question, and steps are given by the numbers that users see.

pub mod activity;
pub mod call_tree;
pub mod files;
pub mod info;
pub mod members;
pub mod moment;
pub mod search;
pub mod show;
pub mod steps;
pub mod travel;
