//! The steps that an answer names, and the notes that go with it.

use crate::obstacles;
use recov_memory::Memory;
use recov_run::{Run, scope};
use recov_sources::{Sources, qualified_name};
use recov_timeline::{EventId, StepId};
use serde::Serialize;

/// Its serialised form is the JSON that users read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct StepReport {
    pub id: u32,
    /// `Main.java:6`.
    pub at: String,
    /// With its package's folders.
    #[serde(skip)]
    pub file: String,
    #[serde(skip)]
    pub line: u32,
    #[serde(skip)]
    pub method: String,
    /// Given only if the run had several.
    #[serde(skip)]
    pub thread: Option<String>,
    /// The text of the line, if its file was found unchanged.
    #[serde(skip)]
    pub source: Option<String>,
    /// When a test's failure is explained: the set-up or the other test that the step is part of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<String>,
}

/// Describes steps for one answer, and gathers that answer's notes, such as "the source was not
/// found". Each question makes its own, so no note can end up in another answer.
pub struct Reporter<'s> {
    memory: &'s Memory,
    sources: &'s Sources,
    notes: Vec<String>,
}

impl<'s> Reporter<'s> {
    pub fn new(memory: &'s Memory, sources: &'s Sources) -> Self {
        Self { memory, sources, notes: Vec::new() }
    }

    pub fn step(&mut self, step: StepId) -> StepReport {
        let run = &self.memory.run;
        let thread = run.timeline.thread(run.thread_of(step));
        StepReport {
            id: step.number(),
            at: run.file_and_line(step),
            file: qualified_name(run.class_of(step)),
            line: run.timeline.step(step).line.into(),
            method: run.classes.method_name(run.method_of(step)),
            thread: has_several_threads(run).then(|| thread.name.clone()),
            source: self.source_line(step),
            phase: None,
        }
    }

    /// `None` also for an event that belongs to no step.
    pub fn step_of(&mut self, event: Option<EventId>) -> Option<StepReport> {
        Some(self.step(self.memory.run.timeline.event(event?).step?))
    }

    /// Notes stay in the order in which their causes were met, and none is repeated.
    pub fn note(&mut self, note: impl Into<String>) {
        self.add(obstacles::missing_jdk(self.memory).into_iter().chain([note.into()]));
    }

    pub fn note_missing_names(&mut self, step: StepId) {
        let run = &self.memory.run;
        if scope::lacks_names(run, step) {
            let class = run.class_of(step).java_name();
            self.note(format!("{class} has no variable names, so they show as local1, local2 and so on; compile it with `javac -g`"));
        }
    }

    pub fn note_if_nothing_was_recorded(&mut self) {
        let run = &self.memory.run;
        if run.timeline.step_count() == 0 && obstacles::incompleteness(run).is_none() {
            self.note(obstacles::why_nothing_was_recorded(&run.trace().header));
        }
    }

    /// This answer's own notes, among those that hold for the whole trace. Call it last: working out
    /// an answer may show that a class or a jar is missing.
    pub fn into_notes(mut self) -> Vec<String> {
        self.add(obstacles::missing_jdk(self.memory));
        self.add(obstacles::limits_of_trace(self.memory));
        obstacles::incompleteness(&self.memory.run).into_iter().chain(self.notes).collect()
    }

    fn add(&mut self, notes: impl IntoIterator<Item = String>) {
        for note in notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
    }

    fn source_line(&mut self, step: StepId) -> Option<String> {
        let run = &self.memory.run;
        let (class, line) = (run.class_of(step), run.timeline.step(step).line);
        if line == 0 {
            let class = class.java_name();
            self.note(format!("{class} has no line numbers; compile it with `javac -g`"));
            return None;
        }
        self.sources.line(&run.classes, class, line.into()).unwrap_or_else(|why_not_shown| {
            self.note(why_not_shown);
            None
        })
    }
}

fn has_several_threads(run: &Run) -> bool {
    let threads = run.timeline.thread_ids().map(|thread| run.timeline.thread(thread));
    threads.filter(|thread| thread.object.is_some()).nth(1).is_some()
}
