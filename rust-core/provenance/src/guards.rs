//! Control dependence: the branch or exception that made something happen.

use crate::evidence::Evidence;
use recov_run::{Run, branches, exceptions};
use recov_timeline::{EventId, StepId, What};
use std::cmp::Reverse;

/// How many callers and passed checks are crossed in the search for the nearest guard.
const MOST_CAUSES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GuardKind {
    Branch,
    /// What it guards is in a `catch` block.
    Exception,
}

/// A branch or a throw that the record shows to have decided what ran.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    control: EventId,
    event: EventId,
    kind: GuardKind,
}

impl Guard {
    /// The guard in the event's own method, if it has one.
    pub fn of_event(run: &Run, event: EventId) -> Option<Self> {
        Self::at(run, run.timeline.event(event).control?)
    }

    pub fn of_step(run: &Run, step: StepId) -> Option<Self> {
        Self::at(run, run.timeline.step(step).control?)
    }

    /// The nearest guard without which the event would not have happened, in its callers too. A
    /// check that passed, such as `if (name == null) throw …`, chose nothing and is passed over.
    pub fn nearest(run: &Run, event: EventId) -> Option<Self> {
        let control_of = |event| run.timeline.event(event).control;
        let causes = std::iter::successors(control_of(event), |&cause| control_of(cause));
        for cause in causes.take(MOST_CAUSES) {
            match run.timeline.event(cause).what {
                // Whoever first needed a class is no reason for what its initialiser did.
                What::Enter(frame) if run.method_of_frame(frame).is_class_initialiser() => break,
                What::Branch if is_passed_check(run, cause) => {}
                What::Branch | What::Throw(_) => return Self::at(run, cause),
                _ => {}
            }
        }
        None
    }

    /// The branches on other lines that chose an event's value, latest first: the parts of a long
    /// `&&` or `?:` that stand on lines of their own.
    pub fn choosing_value_of(run: &Run, event: EventId) -> Vec<Self> {
        let timeline = &run.timeline;
        let step_of = |event| timeline.event(event).step;
        let mut pending = timeline.inputs(event).to_vec();
        let mut branches = Vec::new();
        while let Some(input) = pending.pop() {
            match timeline.event(input).what {
                What::Partial => pending.extend(timeline.inputs(input)),
                What::Branch if step_of(input) != step_of(event) => branches.push(input),
                _ => {}
            }
        }
        branches.sort_unstable_by_key(|&branch| Reverse(branch));
        branches.dedup_by_key(|branch| step_of(*branch));
        branches
            .into_iter()
            .map(|event| Self { control: event, event, kind: GuardKind::Branch })
            .collect()
    }

    /// The `Branch`, or the `Throw` at which the exception first arose.
    pub fn event(self) -> EventId {
        self.event
    }

    /// The same, except that an exception is given by the `Throw` in the method that caught it.
    pub fn local_event(self) -> EventId {
        self.control
    }

    pub fn kind(self) -> GuardKind {
        self.kind
    }

    /// Branches are derived from the record alone, so a guard is always certain.
    pub fn evidence(self) -> Evidence {
        Evidence::Recorded
    }

    fn at(run: &Run, control: EventId) -> Option<Self> {
        let (event, kind) = match run.timeline.event(control).what {
            What::Branch => (control, GuardKind::Branch),
            What::Throw(_) => (exceptions::first_throw(run, control), GuardKind::Exception),
            _ => return None,
        };
        Some(Self { control, event, kind })
    }
}

fn is_passed_check(run: &Run, branch: EventId) -> bool {
    branches::untaken_side(run, branch).is_some_and(|side| side.can_only_throw())
}
