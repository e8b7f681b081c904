//! `info`: what a trace holds, and what it lacks.

use crate::{Session, StepReport};
use recov_replay::Verdict;
use recov_timeline::CallId;
use recov_trace::Header;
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

/// The likeliest cause of an empty trace, and its cure.
pub fn why_nothing_was_recorded(header: &Header) -> String {
    match (header.setting("include"), header.setting("exclude")) {
        ("", "") => "no application class was loaded; if yours are in a jar, name them with include=com.acme.*".to_owned(),
        ("", exclude) => format!("exclude={exclude} left no application class; narrow it, or name classes with include="),
        (include, "") => format!("include={include} matches no class that was loaded; write patterns as com.acme.* or com.acme.Cart"),
        (include, exclude) => format!("no class that was loaded matches include={include} and escapes exclude={exclude}; widen the first or narrow the second"),
    }
}

impl Session {
    pub fn info(&self) -> Info {
        let (trace, timeline, failure) =
            (self.classes.trace(), &self.timeline, self.failure().ok());
        if timeline.steps.is_empty() && self.incompleteness().is_none() {
            self.note(why_nothing_was_recorded(&trace.header));
        }
        Info {
            command: trace.header.setting("sun.java.command").to_owned(),
            java: trace.header.setting("java.runtime.version").to_owned(),
            steps: timeline.steps.len(),
            threads: timeline.threads.iter().filter(|thread| thread.object.is_some()).count(),
            classes: trace.application_classes.len(),
            complete: self.incompleteness().is_none(),
            failure: failure.map(|failure| self.report_step(failure.step)),
            exception: failure.and_then(|failure| self.exception_name(failure)),
            library_calls: self.library_calls(),
            gaps: self.gaps(),
            notes: self.take_notes(),
        }
    }

    fn library_calls(&self) -> LibraryCalls {
        let (mut calls, mut obstacles) = (LibraryCalls::default(), FxHashMap::default());
        let replay = self.replay();
        let all = (0..self.timeline.calls.len()).map(CallId::new);
        for call in all.filter(|&call| !self.is_on_console(call)) {
            match replay.verdict(call) {
                Verdict::NotReplayed => continue,
                Verdict::Exact { .. } => calls.replayed += 1,
                Verdict::Partial { method, reason, .. } => {
                    *obstacles.entry((method, reason)).or_insert(0) += 1
                }
            }
            calls.total += 1;
        }
        calls.obstacles.extend(obstacles.into_iter().map(|((method, reason), calls)| Obstacle {
            reason: self.why_lost(method, reason),
            calls,
        }));
        calls.obstacles.sort_by(|a, b| b.calls.cmp(&a.calls).then_with(|| a.reason.cmp(&b.reason)));
        calls.obstacles.truncate(MOST_OBSTACLES);
        calls
    }

    fn gaps(&self) -> Vec<String> {
        let trace = self.classes.trace();
        let mut gaps = Vec::new();
        for class in &trace.library_classes {
            gaps.extend(
                class
                    .failure
                    .iter()
                    .map(|why| format!("{} was not recorded: {why}", class.name.replace('/', "."))),
            );
        }
        for (index, class) in trace.application_classes.iter().enumerate() {
            for (method, why) in &class.skipped {
                let method = self.classes.application(index).methods.get(*method as usize);
                let name = method.map_or_else(
                    || class.name.clone(),
                    |&method| self.classes.method_name(&self.classes[method]),
                );
                gaps.push(format!("{name} was not recorded: {why}"));
            }
        }
        let mut causes = BTreeMap::new();
        for &(event, why) in &self.timeline.gaps {
            causes.entry(why).or_insert(self.timeline[event].step);
        }
        let place = |step| format!(", first at {}", self.at(step));
        gaps.extend(
            causes
                .into_iter()
                .map(|(why, step)| format!("{why}{}", step.map(place).unwrap_or_default())),
        );
        gaps
    }
}
