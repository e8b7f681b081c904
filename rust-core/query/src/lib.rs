//! Answers questions about a run. Front ends hold no analysis: they print what this returns.

mod attribution;
mod dependences;
mod estimate;
mod expression;
mod failure;
mod handles;
mod history;
mod info;
mod library_source;
mod location;
mod naming;
mod pack;
mod paths;
mod refusal;
mod report;
mod scope;
mod session;
mod show;
mod slice;
mod sources;
mod steps;
mod subject;
mod values;
mod why;

pub use estimate::{Estimation, Estimator};
pub use failure::Failure;
pub use history::{History, Write};
pub use info::{Info, LibraryCalls, Obstacle, why_nothing_was_recorded};
pub use library_source::java_command;
pub use pack::Pack;
pub use recov_replay::Limits;
pub use refusal::{Refusal, Unanswered};
pub use report::{Estimated, Evidence, Shown, StepReport, Suspect};
pub use session::{Options, Question, Session, Work};
pub use show::{Snapshot, StackFrame, Variable};
pub use slice::{Direction, Slice, SliceLine};
pub use sources::SourceDigester;
pub use steps::{ListedStep, StepList};
pub use values::{count, printable};
pub use why::{Answer, Condition, Explanation, Role};

/// Questions recurse as deep as the program did, so they are asked on a thread with a large stack.
pub fn spawn_on_large_stack<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<std::thread::JoinHandle<T>> {
    const STACK_SIZE: usize = 1 << 28;
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work)
}

/// Waits for the work. `None` if it panicked, or the thread could not start.
pub fn on_large_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    spawn_on_large_stack(work).ok()?.join().ok()
}
