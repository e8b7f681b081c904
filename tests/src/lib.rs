//! Runs the shipped jar and binary on small Java programs.

mod expectation;
mod jdk;
mod patience;
mod project;
mod server;
mod versions;

pub use expectation::{Expectation, Script};
pub use jdk::Jdk;
pub use patience::{eventually, hang_limit};
pub use project::{
    NO_TIME_LIMIT, Outcome, Project, agent, agent_without_options, built, repository,
};
pub use server::{Reply, Request, ScriptedServer};
pub use versions::Versions;
