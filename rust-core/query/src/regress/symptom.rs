//! The failure, and whether the two traces can be compared at all.

use super::side::Both;
use super::walk::Focus;
use super::{Comparison, Side};
use crate::Session;
use crate::failure::{Cause, Origin, Phase};
use crate::refusal::{Refusal, Result};
use recov_timeline::{Entry, EventId, FrameId, Shortfall, StepId, What};

const ORDER: &str =
    "give the trace of the version that passes, and then that of the version that fails";

pub struct Symptom {
    pub step: StepId,
    /// The `Throw`, or the `Return` of a test that should have thrown. `None` for a time-out.
    pub event: Option<EventId>,
}

impl Symptom {
    pub fn find(runs: &Both<Session>) -> Result<Self> {
        for side in Side::BOTH {
            runs[side].locate("@1").map_err(|refusal| Refusal {
                problem: format!("the {side} trace has no steps"),
                ..refusal
            })?;
            let timeline = &runs[side].timeline;
            // A frame without its start cannot be lined up with another.
            let is_resumed =
                timeline.frames.first().is_some_and(|first| timeline.is_stand_in(first.entered));
            if is_resumed || timeline.shortfall == Some(Shortfall::TooLong) {
                return Err(Refusal::new(
                    format!("the {side} run is too long to load"),
                    "run the test by itself, or record less with include= or exclude=",
                ));
            }
        }
        let passing_fails = !runs.passing.classes.trace().failures.is_empty()
            || runs.passing.has_uncaught_exception();
        let Some(origin) = failure_of(&runs.failing) else {
            return Err(Refusal::new(
                if passing_fails {
                    "the first run fails and the second passes"
                } else {
                    "both runs pass"
                },
                ORDER,
            ));
        };
        let test = test_at(&runs.failing, origin.step);
        if !(0..runs.passing.timeline.frames.len())
            .map(FrameId::new)
            .any(|frame| test.is(&runs.passing, frame))
        {
            let last = runs.passing.timeline.frames.iter().rposition(|frame| {
                runs.passing.phase_by_annotation(&runs.passing.classes[frame.method])
                    == Some(Phase::Test)
            });
            let first_step = || runs.passing.timeline[start_of_main(&runs.passing)].frame;
            let other = Test::of(&runs.passing, last.map_or_else(first_step, FrameId::new));
            return Err(Refusal::new(
                format!(
                    "the traces are of different tests: {test} fails, but the passing run is of {other}"
                ),
                "record the same test on both versions, with the agent option save",
            ));
        }
        if runs
            .passing
            .classes
            .trace()
            .failures
            .iter()
            .any(|failure| (&failure.class, &failure.method) == (&test.class, &test.method))
        {
            return Err(Refusal::new(format!("{test} fails in both runs"), ORDER));
        }
        let event = match origin.cause {
            Cause::Throw(event) | Cause::Return(event) => Some(event),
            Cause::Stuck => None,
        };
        Ok(Self { step: origin.step, event })
    }
}

/// Also one that a runner of the application's own caught, after calling the test by reflection.
fn failure_of(run: &Session) -> Option<Origin> {
    let trace = run.classes.trace();
    if trace.failures.is_empty() && !trace.passed.is_empty() {
        return None;
    }
    run.failure().ok().or_else(|| {
        let tests = run.timeline.frames.iter().rev().filter(|frame| {
            !matches!(frame.entry, Entry::Direct(_))
                && run.phase_by_annotation(&run.classes[frame.method]).is_some()
        });
        run.origin_of(
            tests
                .filter_map(|frame| frame.left)
                .find(|&left| matches!(run.timeline[left].what, What::Unwind(_)))?,
        )
    })
}

/// A test, or a program's `main`.
struct Test {
    class: String,
    method: String,
}

fn test_at(run: &Session, step: StepId) -> Test {
    if let Some(reported) =
        run.classes.trace().failures.last().filter(|reported| !reported.method.is_empty())
    {
        return Test { class: reported.class.clone(), method: reported.method.clone() };
    }
    let tests = run
        .timeline
        .stack(step)
        .filter(|&step| run.phase_by_annotation(run.method_of(step)) == Some(Phase::Test));
    Test::of(run, run.timeline[tests.last().unwrap_or_else(|| start_of_main(run))].frame)
}

fn start_of_main(run: &Session) -> StepId {
    let is_initialising =
        |step| run.timeline.stack(step).any(|step| run.method_of(step).is_class_initialiser());
    run.timeline.step_ids().find(|&step| !is_initialising(step)).unwrap_or(StepId::new(0))
}

impl Test {
    /// An inherited test is its subclass's.
    fn of(run: &Session, frame: FrameId) -> Self {
        let (timeline, method) = (&run.timeline, &run.classes[run.timeline[frame].method]);
        let receiver = timeline.parameters(frame).next().filter(|_| !method.flags.is_static());
        let class = receiver
            .and_then(|this| timeline[this].value().object())
            .map_or(method.class, |this| timeline[this].class);
        Self { class: run.classes[class].java_name(), method: method.name.clone() }
    }

    fn is(&self, run: &Session, frame: FrameId) -> bool {
        run.classes[run.timeline[frame].method].name == self.method
            && Self::of(run, frame).class == self.class
    }
}

impl std::fmt::Display for Test {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}.{}", self.class.rsplit('.').next().unwrap_or(&self.class), self.method)
    }
}

impl Comparison {
    /// Without a framework's word, an exception that a test expected looks like a failure.
    pub(super) fn check_only_one_fails(&self) -> Result<()> {
        let (failing, events) = (&self.runs.failing, &self.alignment.events);
        let root = failing
            .timeline
            .stack(self.symptom.step)
            .last()
            .map(|step| failing.timeline[step].frame);
        let unwind = root
            .and_then(|root| failing.timeline[root].left)
            .filter(|&left| matches!(failing.timeline[left].what, What::Unwind(_)));
        let pair = unwind.and_then(|own| Some(Both::new(events.partner(Side::Failing, own)?, own)));
        if failing.classes.trace().failures.is_empty()
            && pair.is_some_and(|pair| events.is_same(&self.runs, pair))
        {
            let problem = if failing.has_uncaught_exception() {
                "both runs fail"
            } else {
                "both runs pass, or fail alike"
            };
            return Err(Refusal::new(
                format!("{problem}: each ends with an exception of the same class"),
                ORDER,
            ));
        }
        Ok(())
    }

    pub(super) fn symptom_seeds(&self) -> Vec<Focus> {
        let Some(event) = self.symptom.event else {
            return vec![Focus::Ran(Side::Failing, self.symptom.step)];
        };
        // Both runs may throw there, and only one of them catch it further out.
        let timeline = &self.runs.failing.timeline;
        let exits = timeline
            .stack(self.symptom.step)
            .filter_map(|step| timeline[timeline[step].frame].left);
        let is_same = |&own: &EventId| {
            self.pair_of(Side::Failing, own)
                .is_some_and(|pair| self.alignment.events.is_same(&self.runs, pair))
        };
        let first = [event].into_iter().chain(exits).find(|own| !is_same(own));
        vec![Focus::Value(Side::Failing, first.unwrap_or(event))]
    }
}
