//! The failure, and whether the two traces can be compared at all.

use crate::aligned::Aligned;
use crate::focus::Focus;
use crate::side::{Both, Side};
use recov_explain::locate;
use recov_explain::origin::{Ending, Origin, has_uncaught_exception};
use recov_frameworks::Phase;
use recov_inspect::Refusal;
use recov_provenance::Provenance;
use recov_run::{Run, exceptions};
use recov_timeline::{Entry, EventId, FrameId, Shortfall, StepId};

const ORDER: &str =
    "give the trace of the version that passes, and then that of the version that fails";

pub struct Symptom {
    pub step: StepId,
    /// The `Throw`, or the `Return` of a test that should have thrown. `None` for a time-out.
    pub event: Option<EventId>,
}

impl Symptom {
    /// Refuses traces that are not of one test, passing in the first and failing in the second.
    pub fn find(provenances: Both<&Provenance>) -> Result<Self, Refusal> {
        let runs = Both::from_fn(|side| provenances[side].run());
        for side in Side::BOTH {
            require_whole(runs[side], side)?;
        }
        let Some(origin) = failure_of(provenances.failing) else {
            let is_swapped = !runs.passing.trace().failures.is_empty()
                || has_uncaught_exception(provenances.passing);
            let problem = if is_swapped {
                "the first run fails and the second passes"
            } else {
                "both runs pass"
            };
            return Err(Refusal::new(problem, ORDER));
        };
        require_pass_of(runs.passing, &test_at(runs.failing, origin.step))?;
        let event = match origin.ending {
            Ending::Throw(event) | Ending::Return(event) => Some(event),
            Ending::Stuck => None,
        };
        Ok(Self { step: origin.step, event })
    }

    /// Without a framework's word, an exception that a test expected looks like a failure.
    pub fn require_only_one_fails(&self, aligned: &Aligned<'_>) -> Result<(), Refusal> {
        let failing = aligned.runs.failing;
        let timeline = &failing.timeline;
        let bottom =
            timeline.stack(self.step).last().map(|step| timeline.frame(timeline.step(step).frame));
        let unwind = bottom.and_then(|frame| exceptions::unwind_of(failing, frame));
        let pair = unwind.and_then(|unwind| aligned.pair_of(Side::Failing, unwind));
        if !failing.trace().failures.is_empty() || !pair.is_some_and(|pair| aligned.is_same(pair)) {
            return Ok(());
        }
        let problem = if has_uncaught_exception(aligned.analyses.failing.provenance) {
            "both runs fail"
        } else {
            "both runs pass, or fail alike"
        };
        Err(Refusal::new(
            format!("{problem}: each ends with an exception of the same class"),
            ORDER,
        ))
    }

    /// Where the walk back begins.
    pub fn seed(&self, aligned: &Aligned<'_>) -> Focus {
        let Some(event) = self.event else { return Focus::Ran(Side::Failing, self.step) };
        // Both runs may throw there, and only one of them catch it further out.
        let timeline = &aligned.runs.failing.timeline;
        let exits = timeline
            .stack(self.step)
            .filter_map(|step| timeline.frame(timeline.step(step).frame).left);
        let is_in_both =
            |event| aligned.pair_of(Side::Failing, event).is_some_and(|pair| aligned.is_same(pair));
        let first_difference = [event].into_iter().chain(exits).find(|&event| !is_in_both(event));
        Focus::Value(Side::Failing, first_difference.unwrap_or(event))
    }
}

fn require_whole(run: &Run, side: Side) -> Result<(), Refusal> {
    locate::require_steps(run).map_err(|refusal| Refusal {
        problem: format!("the {side} trace has no steps"),
        ..refusal
    })?;
    let timeline = &run.timeline;
    // A frame without its start cannot be lined up with another.
    let first = timeline.frame_ids().next();
    let is_resumed = first.is_some_and(|first| timeline.is_stand_in(timeline.frame(first).entered));
    if is_resumed || timeline.shortfall() == Some(Shortfall::TooLong) {
        return Err(Refusal::new(
            format!("the {side} run is too long to load"),
            "run the test by itself, or record less with include= or exclude=",
        ));
    }
    Ok(())
}

fn require_pass_of(passing: &Run, test: &Test) -> Result<(), Refusal> {
    let timeline = &passing.timeline;
    if !timeline.frame_ids().any(|frame| test.is(passing, frame)) {
        let last_test =
            timeline.frame_ids().rfind(|&frame| phase_of(passing, frame) == Some(Phase::Test));
        let other = Test::of(passing, last_test.unwrap_or_else(|| frame_of_main(passing)));
        return Err(Refusal::new(
            format!(
                "the traces are of different tests: {test} fails, but the passing run is of {other}"
            ),
            "record the same test on both versions, with the agent option save",
        ));
    }
    let mut failures = passing.trace().failures.iter();
    if failures.any(|failure| failure.class == test.class && failure.method == test.method) {
        return Err(Refusal::new(format!("{test} fails in both runs"), ORDER));
    }
    Ok(())
}

/// Also one that a runner of the application's own caught, after calling the test by reflection.
fn failure_of(provenance: &Provenance) -> Option<Origin> {
    let run = provenance.run();
    if run.trace().failures.is_empty() && !run.trace().passed.is_empty() {
        return None;
    }
    Origin::of_failure(provenance).ok().or_else(|| {
        let is_test = |&frame: &FrameId| {
            !matches!(run.timeline.frame(frame).entry, Entry::Direct(_))
                && phase_of(run, frame).is_some()
        };
        let mut tests = run.timeline.frame_ids().rev().filter(is_test);
        let unwind =
            tests.find_map(|frame| exceptions::unwind_of(run, run.timeline.frame(frame)))?;
        Origin::of_exception(&provenance.memory, unwind)
    })
}

fn phase_of(run: &Run, frame: FrameId) -> Option<Phase> {
    Phase::of_method(&run.classes, run.method_of_frame(frame))
}

fn test_at(run: &Run, step: StepId) -> Test {
    if let Some(reported) = run.trace().failures.last()
        && !reported.method.is_empty()
    {
        return Test { class: reported.class.clone(), method: reported.method.clone() };
    }
    let frames = run.timeline.stack(step).map(|step| run.timeline.step(step).frame);
    let outermost_test = frames.filter(|&frame| phase_of(run, frame) == Some(Phase::Test)).last();
    Test::of(run, outermost_test.unwrap_or_else(|| frame_of_main(run)))
}

/// The first frame that is not part of a class's initialisation.
fn frame_of_main(run: &Run) -> FrameId {
    let is_initialising =
        |step| run.timeline.stack(step).any(|step| run.method_of(step).is_class_initialiser());
    let step = run.timeline.step_ids().find(|&step| !is_initialising(step));
    run.timeline.step(step.unwrap_or(StepId::new(0))).frame
}

/// A test, or a program's `main`.
struct Test {
    class: String,
    method: String,
}

impl Test {
    /// An inherited test is its subclass's.
    fn of(run: &Run, frame: FrameId) -> Self {
        let (timeline, method) = (&run.timeline, &run.classes[run.timeline.frame(frame).method]);
        let receiver =
            if method.flags.is_static() { None } else { timeline.parameters(frame).next() };
        let class = receiver
            .and_then(|this| timeline.event(this).value().object())
            .map_or(method.class, |this| timeline.object(this).class);
        Self { class: run.classes[class].java_name(), method: method.name.clone() }
    }

    fn is(&self, run: &Run, frame: FrameId) -> bool {
        run.classes[run.timeline.frame(frame).method].name == self.method
            && Self::of(run, frame).class == self.class
    }
}

impl std::fmt::Display for Test {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}.{}", self.class.rsplit('.').next().unwrap_or(&self.class), self.method)
    }
}
