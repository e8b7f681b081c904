//! What a front end shows of the run as a whole, and of one step.

use crate::files::executions_like;
use recov_explain::origin::{Origin, failed_test_name};
use recov_explain::{Analysis, locate};
use recov_frameworks::Assertion;
use recov_inspect::{Refusal, Shown, StepReport, naming, preview, step_values, values};
use recov_provenance::{Evidence, Provenance, attribute_event};
use recov_run::{FileSteps, Run, exceptions};
use recov_timeline::{EventId, StepId};
use serde::Serialize;

const MOST_VALUES: usize = 12;

#[derive(Clone, Debug)]
pub struct Outline {
    pub command: String,
    pub steps: usize,
    pub failure: Option<StepReport>,
    /// `CartTest.addsItem`.
    pub test: Option<String>,
    pub exception: Option<String>,
    /// The qualified name of each file that ran, with its number of steps.
    pub files: Vec<(String, usize)>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Moment {
    pub step: StepReport,
    /// The number of a `LiveThread` or a `Lane`.
    pub thread: usize,
    /// Which execution of its line it is, and of how many.
    pub execution: (usize, usize),
    pub reads: Vec<Reading>,
    pub writes: Vec<(String, Shown)>,
    /// `returns 3`, `throws IOException#4`.
    pub outcome: Option<String>,
    /// That exception's message, if it is known.
    pub message: Option<String>,
    pub notes: Vec<String>,
}

/// A value that a step read. No model is asked about it.
#[derive(Clone, Debug, Serialize)]
pub struct Reading {
    pub name: String,
    pub value: String,
    /// What it held then, if it is an object.
    pub preview: Option<String>,
    pub evidence: Evidence,
    /// For a `Question` with no variable.
    pub route: String,
}

pub fn outline(analysis: Analysis<'_>) -> Outline {
    let run = analysis.run();
    let mut reporter = analysis.reporter();
    let failure = Origin::of_failure(analysis.provenance).ok();
    reporter.note_if_nothing_was_recorded();
    let step_count = |file: &FileSteps| file.lines().map(|(_, steps)| steps.len()).sum();
    Outline {
        command: run.trace().header.setting("sun.java.command").to_owned(),
        steps: run.timeline.step_count(),
        failure: failure.map(|failure| reporter.step(failure.step)),
        test: failed_test_name(run),
        exception: failure.and_then(|failure| failure.exception_name(run)),
        files: run
            .index()
            .files()
            .map(|(name, file)| (name.to_owned(), step_count(file)))
            .collect(),
        notes: reporter.into_notes(),
    }
}

pub fn moment(analysis: Analysis<'_>, location: &str) -> Result<Moment, Refusal> {
    let run = analysis.run();
    let mut reporter = analysis.reporter();
    let step = locate::step(analysis.provenance, location)?;
    reporter.note_missing_names(step);
    let executions = executions_like(run, step);
    let end = throw_or_exit(run, step);
    Ok(Moment {
        step: reporter.step(step),
        thread: run.thread_of(step).index() + 1,
        execution: (executions.partition_point(|&other| other <= step), executions.len()),
        reads: readings(analysis.provenance, step),
        writes: step_values::assignments(run, step).take(MOST_VALUES).collect(),
        outcome: end.and_then(|end| step_values::outcome(run, end)),
        message: end.and_then(|end| preview::exception_message(analysis.memory(), step, end)),
        notes: reporter.into_notes(),
    })
}

fn readings(provenance: &Provenance, step: StepId) -> Vec<Reading> {
    let run = provenance.run();
    let reading = |(index, read)| Reading {
        name: naming::of_read(run, read),
        value: values::of_event(run, read).literal,
        evidence: attribute_event(provenance, read)
            .first()
            .map_or(Evidence::Unknown, |best| best.evidence()),
        preview: preview::of_read(&provenance.memory, step, read),
        route: format!("r{index}"),
    };
    // A failed assertion's own exception is the step's outcome, and no value that it read.
    let reads = step_values::reads_of(run, step).into_iter().enumerate();
    let reads = reads.filter(|&(_, read)| Assertion::failed_at(run, read).is_none());
    reads.take(MOST_VALUES).map(reading).collect()
}

/// The step's first `Throw`, or else the event by which it left its method.
fn throw_or_exit(run: &Run, step: StepId) -> Option<EventId> {
    let timeline = &run.timeline;
    let left = timeline.frame(timeline.step(step).frame).left;
    let throw = timeline.events_of(step).find(|&event| exceptions::is_throw(run, event));
    throw.or(left.filter(|&left| timeline.event(left).step == Some(step)))
}
