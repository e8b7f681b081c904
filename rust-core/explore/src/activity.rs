//! A stretch of the run, thread by thread, at the width of a screen.

use recov_run::Run;
use recov_timeline::{StepId, ThreadId};
use serde::Serialize;
use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

const MOST_LANES: usize = 16;
/// How many steps of a column are looked at for the deepest.
const SAMPLES: usize = 8;

#[derive(Clone, Debug, Serialize)]
pub struct Activity {
    pub lanes: Vec<Lane>,
    /// How many less busy threads are left out.
    pub omitted: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Lane {
    pub thread: usize,
    pub name: String,
    /// For each column in which the thread ran: one of its steps there, and that step's depth.
    pub columns: Vec<Option<(u32, u32)>>,
}

/// The thread numbered `kept` has a lane, however little it ran.
pub fn activity(run: &Run, steps: RangeInclusive<u32>, columns: usize, kept: usize) -> Activity {
    let first = u64::from(*steps.start());
    let length = (u64::from(*steps.end()) + 1).saturating_sub(first);
    let columns = (columns as u64).min(length);
    let is_kept = |thread: ThreadId| thread.index() + 1 == kept;
    let step_count = |thread| steps_numbered(run, thread, first..first + length).len();
    let mut threads: Vec<ThreadId> = run.timeline.thread_ids().collect();
    threads.retain(|&thread| step_count(thread) > 0 || is_kept(thread));
    threads.sort_by_cached_key(|&thread| (!is_kept(thread), Reverse(step_count(thread))));
    let omitted = threads.len().saturating_sub(MOST_LANES);
    threads.truncate(MOST_LANES);
    threads.sort_unstable();
    let left_edge = |column| first + column * length / columns;
    let lane = |thread: ThreadId| {
        let column =
            |at| deepest(run, steps_numbered(run, thread, left_edge(at)..left_edge(at + 1)));
        Lane {
            thread: thread.index() + 1,
            name: run.timeline.thread(thread).name.clone(),
            columns: (0..columns).map(column).collect(),
        }
    };
    Activity { lanes: threads.into_iter().map(lane).collect(), omitted }
}

fn steps_numbered(run: &Run, thread: ThreadId, numbers: Range<u64>) -> &[StepId] {
    let steps = run.index().on_thread(thread);
    let position = |number| steps.partition_point(|step| u64::from(step.number()) < number);
    &steps[position(numbers.start)..position(numbers.end)]
}

/// The number and depth of the deepest among a sample of the steps.
fn deepest(run: &Run, steps: &[StepId]) -> Option<(u32, u32)> {
    let depth = |step| run.index().depth(run.timeline.step(step).frame);
    let samples = steps.iter().copied().step_by(steps.len().div_ceil(SAMPLES).max(1));
    let step = samples.min_by_key(|&step| Reverse(depth(step)))?;
    Some((step.number(), depth(step)))
}
