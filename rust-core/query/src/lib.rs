//! Answers questions about a run. Front ends hold no analysis: they print what this returns.

mod activity;
mod attribution;
mod call_tree;
mod dependences;
mod estimate;
mod expression;
mod failure;
mod files;
mod handles;
mod history;
mod index;
mod info;
mod library_source;
mod links;
mod location;
mod members;
mod moment;
mod naming;
mod pack;
mod paths;
mod refusal;
mod regress;
mod report;
mod scope;
mod search;
mod session;
mod show;
mod slice;
mod sources;
mod steps;
mod subject;
mod travel;
mod values;
mod why;
mod worker;

pub use activity::{Activity, Lane};
pub use call_tree::{TreeNode, TreePage, TreeRow};
pub use estimate::{Estimation, Estimator};
pub use failure::Failure;
pub use files::SourceFile;
pub use history::{History, Write};
pub use info::{Info, LibraryCalls, Obstacle, why_nothing_was_recorded};
pub use library_source::java_command;
pub use links::{Link, Links};
pub use members::{Aspect, Member, Members};
pub use moment::{Moment, Outline, Reading};
pub use pack::{Pack, application_sources};
pub use recov_replay::Limits;
pub use refusal::{Refusal, Unanswered};
pub use regress::{Cause, Comparison, DiffLine, Difference, Half, Regression, Side, Standing};
pub use report::{Estimated, Evidence, Shown, StepReport, Suspect};
pub use search::{Hit, Hits};
pub use session::{Options, Question, Session, Window, Work};
pub use show::{Snapshot, StackFrame, Variable};
pub use slice::{Direction, Slice, SliceLine};
pub use sources::SourceDigester;
pub use steps::{ListedStep, StepList};
pub use travel::{LiveThread, Stride, next_among};
pub use values::{count, printable};
pub use why::{Answer, Condition, Explanation, Role};
pub use worker::{Crashed, Worker};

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
