//! Turns a location as the user wrote it into steps, or says why it names none.

use crate::origin::Origin;
use recov_inspect::{Refusal, obstacles};
use recov_provenance::Provenance;
use recov_run::Run;
use recov_run::location::{Location, NoSuchFile, RecordedFile, last_part};
use recov_sources::file_name;
use recov_timeline::{Shortfall, StepId};
use std::collections::BTreeSet;

const SPELLINGS: &str =
    "write File.java:LINE, File.java:LINE#N for its Nth execution, @STEP, or failure";

/// The steps that a location may mean, in order. A line without `#N` gives all its executions.
pub fn all_steps(provenance: &Provenance, text: &str) -> Result<Vec<StepId>, Refusal> {
    let run = provenance.run();
    let location = Location::parse(text)
        .ok_or_else(|| Refusal::new(format!("`{text}` is not a location"), SPELLINGS))?;
    require_steps(run)?;
    match location {
        Location::Step(number) => Ok(vec![step_numbered(run, number)?]),
        Location::Failure => Ok(vec![Origin::of_failure(provenance)?.step]),
        Location::Line { file, line, execution } => executions(run, &file, line, execution),
    }
}

/// The one step that a location means. For a line, that is its last execution.
pub fn step(provenance: &Provenance, location: &str) -> Result<StepId, Refusal> {
    suitable_step(provenance, location, |_| false)
}

/// The same, but an execution that `suits` the question comes before any that does not.
pub fn suitable_step(
    provenance: &Provenance,
    location: &str,
    suits: impl Fn(StepId) -> bool,
) -> Result<StepId, Refusal> {
    let run = provenance.run();
    let steps = all_steps(provenance, location)?;
    let means_last =
        matches!(Location::parse(location), Some(Location::Line { execution: None, .. }));
    if means_last && run.timeline.shortfall() == Some(Shortfall::TooLong) {
        return Err(Refusal::new(
            "the run is too long to find a line's last execution",
            format!("ask about an early one, as in {location}#1, or load a later part with --skip"),
        ));
    }
    let suitable = steps.iter().rev().copied().find(|&step| suits(step));
    Ok(suitable.unwrap_or_else(|| last_outside_lambdas(run, &steps)))
}

/// The step that users see as `@number`.
pub fn numbered(run: &Run, number: u32) -> Result<StepId, Refusal> {
    require_steps(run)?;
    step_numbered(run, number as usize)
}

/// Every step in a file, for a location without a line.
pub fn steps_in_file(run: &Run, path: &str) -> Result<Vec<StepId>, Refusal> {
    Ok(recorded_file(run, &path.replace('\\', "/"))?.steps(run).collect())
}

pub fn require_steps(run: &Run) -> Result<(), Refusal> {
    if run.timeline.step_count() > 0 {
        return Ok(());
    }
    let why = obstacles::incompleteness(run)
        .unwrap_or_else(|| obstacles::why_nothing_was_recorded(&run.trace().header));
    Err(Refusal::new("the trace has no steps", why))
}

fn step_numbered(run: &Run, number: usize) -> Result<StepId, Refusal> {
    let count = run.timeline.step_count();
    if (1..=count).contains(&number) {
        return Ok(StepId::new(number - 1));
    }
    Err(Refusal::new(
        format!("there is no step @{number}"),
        format!("the steps are @1 to @{count}"),
    ))
}

/// The last of a line's steps, or if that is a lambda's, the step on the same line that called it.
fn last_outside_lambdas(run: &Run, steps: &[StepId]) -> StepId {
    let last = steps[steps.len() - 1];
    let mut on_line = run.timeline.stack(last).take_while(|step| steps.binary_search(step).is_ok());
    on_line.find(|&step| !run.method_of(step).is_lambda_body()).unwrap_or(last)
}

fn executions(
    run: &Run,
    path: &str,
    line: u32,
    execution: Option<usize>,
) -> Result<Vec<StepId>, Refusal> {
    let file = recorded_file(run, path)?;
    let steps = file.steps_on_line(run, line);
    match (execution, steps.len()) {
        (_, 0) => Err(never_ran(run, &file, path, line)),
        (None, _) => Ok(steps),
        (Some(number @ 1..), count) if number <= count => Ok(vec![steps[number - 1]]),
        (Some(number), count) => Err(Refusal::new(
            format!("{} has no execution #{number}", run.file_and_line(steps[0])),
            match count {
                1 => "it ran once, as #1".to_owned(),
                _ => format!("it ran {count} times, #1 to #{count}"),
            },
        )),
    }
}

fn never_ran(run: &Run, file: &RecordedFile, path: &str, line: u32) -> Refusal {
    let Run { classes, timeline, .. } = run;
    let any_class = file.classes.iter().next();
    let name = any_class.map_or_else(|| path.to_owned(), |&class| file_name(&classes[class]));
    let methods = file.classes.iter().flat_map(|&class| classes.methods_of(&classes[class]));
    let with_line: Vec<_> = methods
        .filter(|method| classes.code(method.id).is_some_and(|code| code.lines.contains(&line)))
        .collect();
    if let Some(method) = with_line.iter().find(|method| !method.recorded) {
        let method = classes.method_name(method);
        let problem = format!("{name}:{line} is in {method}, which was not recorded");
        return Refusal::new(problem, "`recov info` says why");
    }
    let is_partial = timeline.lacks_its_start() || timeline.shortfall() == Some(Shortfall::TooLong);
    if is_partial && !with_line.is_empty() {
        let is_rest_kept = timeline.loaded_from().is_some() || !timeline.lacks_its_start();
        return Refusal::new(
            format!("{name}:{line} did not run in the part of the run that is here"),
            if is_rest_kept { "choose another part with --skip" } else { "the rest was not kept" },
        );
    }
    let lines_run: BTreeSet<u32> =
        file.steps(run).map(|step| timeline.step(step).line.into()).collect();
    let above = lines_run.range(1..line.max(1)).next_back();
    let below = lines_run.range(line.max(1)..).next();
    let advice = match (above, below) {
        (None, None) if lines_run.is_empty() => "no line of that file did; `recov steps` lists those that ran".to_owned(),
        (None, None) => "its class has no line numbers: compile with `javac -g`, or ask by @STEP from `recov steps`".to_owned(),
        (Some(only), None) | (None, Some(only)) => format!("the nearest line that did is {name}:{only}"),
        (Some(above), Some(below)) => format!("the nearest lines that did are {name}:{above} and {name}:{below}"),
    };
    let is_cut_short = obstacles::incompleteness(run).is_some();
    let within = if is_cut_short { " before the trace was cut short" } else { "" };
    Refusal::new(format!("{name}:{line} never ran{within}"), advice)
}

fn recorded_file(run: &Run, path: &str) -> Result<RecordedFile, Refusal> {
    RecordedFile::named(run, path).map_err(|error| match error {
        NoSuchFile::NotRecorded => {
            let files: Vec<String> = run.application_classes().map(file_name).collect();
            let problem = format!(
                "no recorded class comes from {path}: it never ran, or it is not application code"
            );
            Refusal::misspelt(problem, last_part(path), "recorded files", &files)
        }
        NoSuchFile::Ambiguous(choices) => Refusal::new(
            format!("{} files are named {path}", choices.len()),
            format!("write one of {}", choices.join(", ")),
        ),
    })
}
