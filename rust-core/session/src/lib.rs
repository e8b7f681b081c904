//! One open trace, for the command line, the agent and the front ends.
//!
//! A `Session` puts the parts together, and hands each question to the crate that answers it. It
//! has no analysis of its own, and neither do the front ends: they print what this returns.

mod comparison;
mod log;
mod options;
mod session;
mod worker;

pub use comparison::Comparison;
pub use log::start_log;
pub use options::{Options, Work};
pub use session::Session;
pub use worker::{Crashed, Worker, on_large_stack, spawn_on_large_stack};

pub use recov_compare::{Cause, DiffLine, Difference, Half, Regression, Side, Standing};
pub use recov_estimate::{Estimation, Estimator};
pub use recov_explain::{
    Answer, Condition, Estimated, Explanation, Failure, History, LabelReport, Link, Links,
    Question, Role, Slice, SliceLine, Suspect, Unanswered, Window, Write,
};
pub use recov_explore::activity::{Activity, Lane};
pub use recov_explore::call_tree::{TreeNode, TreePage, TreeRow};
pub use recov_explore::files::SourceFile;
pub use recov_explore::info::{Info, LibraryCalls, Obstacle};
pub use recov_explore::members::{Member, Members};
pub use recov_explore::moment::{Moment, Outline, Reading};
pub use recov_explore::search::{Hit, Hits};
pub use recov_explore::show::{Snapshot, StackFrame, Variable};
pub use recov_explore::steps::{ListedStep, StepList};
pub use recov_explore::travel::{LiveThread, Stride};
pub use recov_inspect::expression::Aspect;
pub use recov_inspect::obstacles::why_nothing_was_recorded;
pub use recov_inspect::{Refusal, Shown, StepReport, count, printable};
pub use recov_pack::Pack;
pub use recov_provenance::Evidence;
pub use recov_replay::Limits;
pub use recov_run::{Direction, next_among};
pub use recov_sources::{SourceDigester, application_sources, java_command};
