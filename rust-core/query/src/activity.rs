//! A stretch of the run, thread by thread, at the width of a screen.

use crate::Session;
use recov_timeline::{StepId, ThreadId};
use serde::Serialize;
use std::cmp::Reverse;
use std::ops::RangeInclusive;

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

impl Session {
    /// The thread numbered `kept` has a lane, however little it ran.
    pub fn activity(&self, steps: RangeInclusive<u32>, columns: usize, kept: usize) -> Activity {
        let (index, first) = (self.index(), u64::from(*steps.start()));
        let length = (u64::from(*steps.end()) + 1).saturating_sub(first);
        let columns = (columns as u64).min(length);
        let between = |thread, from: u64, to: u64| {
            let all = index.on_thread(thread);
            let position = |number| all.partition_point(|step| u64::from(step.number()) < number);
            &all[position(from)..position(to)]
        };
        let all = (0..self.timeline.threads.len()).map(ThreadId::new);
        let mut busy: Vec<_> =
            all.map(|thread| (thread, between(thread, first, first + length).len())).collect();
        busy.retain(|&(thread, steps)| steps > 0 || thread.index() + 1 == kept);
        busy.sort_by_key(|&(thread, steps)| (thread.index() + 1 != kept, Reverse(steps)));
        let omitted = busy.len().saturating_sub(MOST_LANES);
        busy.truncate(MOST_LANES);
        busy.sort_unstable();
        let depth = |step: StepId| index.depths[self.timeline[step].frame.index()];
        let lane = |(thread, _): (ThreadId, usize)| {
            let edge = |column| first + column * length / columns;
            let column = |column| {
                let steps = between(thread, edge(column), edge(column + 1));
                let samples = steps.iter().step_by(steps.len().div_ceil(SAMPLES).max(1));
                samples
                    .min_by_key(|&&step| Reverse(depth(step)))
                    .map(|&step| (step.number(), depth(step)))
            };
            let name = self.timeline[thread].name.clone();
            Lane { thread: thread.index() + 1, name, columns: (0..columns).map(column).collect() }
        };
        Activity { lanes: busy.into_iter().map(lane).collect(), omitted }
    }
}
