//! `info`: what a trace holds, and what it lacks.

use recov_explain::Analysis;
use recov_explain::origin::Origin;
use recov_inspect::{StepReport, obstacles};
use recov_memory::{Memory, objects};
use recov_replay::Verdict;
use recov_run::Run;
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::collections::BTreeMap;

const MOST_OBSTACLES: usize = 5;

#[derive(Clone, Debug, Serialize)]
pub struct Info {
    pub command: String,
    pub java: String,
    pub steps: usize,
    /// Those that ran application code.
    pub threads: usize,
    /// Recorded classes.
    pub classes: usize,
    /// The trace reaches the end of the run.
    pub complete: bool,
    /// Where the last failure of a test arose, or else the last uncaught exception.
    pub failure: Option<StepReport>,
    pub library_calls: LibraryCalls,
    /// What was not recorded although it is application code, and why.
    pub gaps: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The class of the exception at `failure`.
    #[serde(skip)]
    pub exception: Option<String>,
}

/// Without those on the console, which gives nothing back.
#[derive(Clone, Debug, Default, Serialize)]
pub struct LibraryCalls {
    pub total: usize,
    /// From start to end, with no guess.
    pub replayed: usize,
    /// Why the others were not, commonest first.
    pub obstacles: Vec<Obstacle>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Obstacle {
    pub reason: String,
    pub calls: usize,
}

pub fn info(analysis: Analysis<'_>) -> Info {
    let run = analysis.run();
    let (trace, timeline) = (run.trace(), &run.timeline);
    let mut reporter = analysis.reporter();
    let failure = Origin::of_failure(analysis.provenance).ok();
    reporter.note_if_nothing_was_recorded();
    Info {
        command: trace.header.setting("sun.java.command").to_owned(),
        java: trace.header.setting("java.runtime.version").to_owned(),
        steps: timeline.step_count(),
        threads: timeline
            .thread_ids()
            .filter(|&thread| timeline.thread(thread).object.is_some())
            .count(),
        classes: trace.application_classes.len(),
        complete: obstacles::incompleteness(run).is_none(),
        failure: failure.map(|failure| reporter.step(failure.step)),
        exception: failure.and_then(|failure| failure.exception_name(run)),
        library_calls: library_calls(analysis.memory()),
        gaps: gaps(run),
        notes: reporter.into_notes(),
    }
}

fn library_calls(memory: &Memory) -> LibraryCalls {
    let (run, replay) = (&memory.run, memory.replay());
    let mut summary = LibraryCalls::default();
    let mut calls_by_obstacle = FxHashMap::default();
    for call in run.timeline.call_ids().filter(|&call| !objects::is_on_console(memory, call)) {
        match replay.verdict(call) {
            Verdict::NotReplayed => continue,
            Verdict::Exact { .. } => summary.replayed += 1,
            Verdict::Partial { method, reason, .. } => {
                *calls_by_obstacle.entry((method, reason)).or_insert(0) += 1
            }
        }
        summary.total += 1;
    }
    for ((method, reason), calls) in calls_by_obstacle {
        let reason = obstacles::why_not_replayed(&run.classes, method, reason);
        summary.obstacles.push(Obstacle { reason, calls });
    }
    summary.obstacles.sort_by(|a, b| b.calls.cmp(&a.calls).then_with(|| a.reason.cmp(&b.reason)));
    summary.obstacles.truncate(MOST_OBSTACLES);
    summary
}

fn gaps(run: &Run) -> Vec<String> {
    let (classes, trace) = (&run.classes, run.trace());
    let mut gaps = Vec::new();
    for class in &trace.library_classes {
        if let Some(why) = &class.failure {
            gaps.push(format!("{} was not recorded: {why}", class.name.replace('/', ".")));
        }
    }
    for (index, class) in trace.application_classes.iter().enumerate() {
        for (method, why) in &class.skipped {
            let name = match classes.application(index).methods.get(*method as usize) {
                Some(&method) => classes.method_name(&classes[method]),
                None => class.name.clone(),
            };
            gaps.push(format!("{name} was not recorded: {why}"));
        }
    }
    let mut first_steps = BTreeMap::new();
    for (event, why) in run.timeline.gaps() {
        first_steps.entry(why).or_insert(run.timeline.event(event).step);
    }
    gaps.extend(first_steps.into_iter().map(|(why, step)| match step {
        Some(step) => format!("{why}, first at {}", run.file_and_line(step)),
        None => why.to_owned(),
    }));
    gaps
}
