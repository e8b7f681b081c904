//! Runs the shipped jar and binary on small Java programs.

mod expectation;
mod jdk;
mod project;
mod server;
mod versions;

pub use expectation::{Expectation, Script};
pub use jdk::Jdk;
pub use project::{Outcome, Project, agent, built, repository};
pub use server::{Reply, Request, ScriptedServer};
pub use versions::Versions;
