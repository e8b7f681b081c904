//! One trace, opened for questions.

use crate::attribution::Supplies;
use crate::handles::HandleIndex;
use crate::index::RunIndex;
use crate::library_source::LibrarySources;
use crate::paths::Holders;
use crate::scope::LongFrames;
use crate::sources::Sources;
use crate::{Estimation, Estimator, StepReport};
use recov_bytecode::{Class, Classes, Method, Origin};
use recov_replay::{Heap, Libraries, Limits, Replay, View};
use recov_timeline::{EventId, Shortfall, StepId, Timeline};
use recov_trace::{Ending, Trace};
use serde::{Deserialize, Serialize};
use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Reading,
    Replaying,
    /// Waiting for the model. It counts questions, up to the cap.
    Asking,
}

/// Told of long work: its kind, how much is done, and how much there is.
type Progress = Box<dyn Fn(Work, u64, u64) + Send>;

pub struct Options {
    /// Searched for sources before the usual places.
    pub source_folders: Vec<PathBuf>,
    pub progress: Option<Progress>,
    pub estimation: Estimation,
    pub limits: Limits,
    /// The percentage of the trace to pass over. Without it, as little as can be.
    pub from: Option<f64>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Question {
    pub location: String,
    pub variable: Option<String>,
    /// The name of a method that the line calls.
    pub call: Option<String>,
    /// From `variable` to something inside it, or to one of the step's reads, as a `Member` or a
    /// `Reading` gives it.
    pub route: String,
    /// The step of a waiting frame whose names `variable` uses. The time is still the location's.
    pub scope: Option<u32>,
}

/// The part of a long list that is wanted.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// Without it, the part around the item that matters most.
    pub from: Option<usize>,
    pub limit: usize,
}

pub struct Session {
    pub(crate) classes: Classes,
    pub(crate) timeline: Timeline,
    pub(crate) sources: Sources,
    replay: OnceCell<Replay>,
    pub(crate) supplies: OnceCell<Supplies>,
    pub(crate) handles: OnceCell<HandleIndex>,
    pub(crate) index: OnceCell<RunIndex>,
    pub(crate) holders: OnceCell<Holders>,
    pub(crate) long_frames: OnceCell<LongFrames>,
    pub(crate) library_sources: LibrarySources,
    pub(crate) options: Options,
    /// Caveats met while answering the present question.
    notes: RefCell<Vec<String>>,
}

impl Question {
    pub fn about_failure() -> Self {
        Self { location: "failure".to_owned(), ..Self::default() }
    }

    /// About all that this step read.
    pub fn at(step: u32) -> Self {
        Self { location: format!("@{step}"), ..Self::default() }
    }

    pub fn is_about_failure(&self) -> bool {
        let is_bare = self.variable.is_none() && self.call.is_none() && self.route.is_empty();
        self.location.trim() == "failure" && is_bare
    }
}

impl Window {
    pub const ALL: Self = Self { from: Some(0), limit: usize::MAX };

    pub(crate) fn range(self, total: usize, middle: usize) -> Range<usize> {
        let around = || middle.saturating_sub(self.limit / 2).min(total.saturating_sub(self.limit));
        let start = self.from.unwrap_or_else(around).min(total);
        start..start.saturating_add(self.limit).min(total)
    }
}

impl Options {
    /// With the usual sources and limits, and no word of progress.
    pub fn with(estimation: Estimation) -> Self {
        Self {
            source_folders: Vec::new(),
            progress: None,
            estimation,
            limits: Limits::DEFAULT,
            from: None,
        }
    }

    pub(crate) fn report(&self, work: Work, done: u64, total: u64) {
        self.progress.iter().for_each(|progress| progress(work, done, total));
    }
}

impl Session {
    pub fn new(trace: Trace, options: Options) -> Self {
        let sources = Sources::new(&trace, options.source_folders.clone());
        let classes = Classes::new(Arc::new(trace));
        let timeline = Timeline::build(&classes, options.from, &|done, total| {
            options.report(Work::Reading, done, total)
        });
        Self {
            classes,
            timeline,
            sources,
            replay: OnceCell::new(),
            supplies: OnceCell::new(),
            handles: OnceCell::new(),
            index: OnceCell::new(),
            holders: OnceCell::new(),
            long_frames: OnceCell::new(),
            library_sources: LibrarySources::default(),
            options,
            notes: RefCell::default(),
        }
    }

    /// Replays the run when first needed. Questions about locals alone never are.
    pub(crate) fn replay(&self) -> &Replay {
        self.classes
            .jdk_problem()
            .inspect(|problem| self.note(format!("{problem}, so its calls cannot be replayed")));
        let progress = |done, total| self.options.report(Work::Replaying, done, total);
        let libraries =
            if self.is_model_alone() { Libraries::Skipped } else { Libraries::Interpreted };
        self.replay.get_or_init(|| {
            Replay::run(&self.classes, &self.timeline, (libraries, self.options.limits), &progress)
        })
    }

    /// Replays the run if need be, and says how much work that was.
    pub fn replayed_instructions(&self) -> u64 {
        self.replay().instructions
    }

    /// Does now the long work that the first questions of a front end would wait for.
    pub fn prepare(&self) {
        self.replay();
        self.index();
        self.holders();
        self.handles();
        self.long_frames();
    }

    /// Drops the caveats of a question that was refused, so that the next answer has only its own.
    pub fn forget_notes(&self) {
        self.notes.take();
    }

    pub(crate) fn is_model_alone(&self) -> bool {
        self.options.estimation.estimator == Estimator::Model
    }

    pub(crate) fn heap(&self) -> &Heap {
        self.replay().heap()
    }

    pub(crate) fn view(&self, step: StepId, time: EventId) -> View<'_> {
        self.replay().view(&self.classes, &self.timeline, step, time)
    }

    pub(crate) fn method_of(&self, step: StepId) -> &Method {
        self.timeline.method_of(&self.classes, step)
    }

    pub(crate) fn class_of(&self, step: StepId) -> &Class {
        &self.classes[self.method_of(step).class]
    }

    pub(crate) fn why_missing(&self, class: &Class) -> Option<String> {
        let Origin::Missing(why) = &class.origin else { return None };
        Some(format!("the bytecode of {} is not available: {why}", class.java_name()))
    }

    /// `Main.java:6`.
    pub(crate) fn at(&self, step: StepId) -> String {
        format!("{}:{}", crate::sources::file_name(self.class_of(step)), self.timeline[step].line)
    }

    pub(crate) fn report_step(&self, step: StepId) -> StepReport {
        let (class, line) = (self.class_of(step), u32::from(self.timeline[step].line));
        let source = if line == 0 {
            self.note(format!(
                "{} has no line numbers; compile it with `javac -g`",
                class.java_name()
            ));
            None
        } else {
            self.sources
                .line(&self.classes, class, line)
                .map_err(|why| self.note(why))
                .ok()
                .flatten()
        };
        let thread = &self.timeline[self.timeline[self.timeline[step].frame].thread];
        StepReport {
            id: step.number(),
            at: self.at(step),
            file: crate::sources::qualified_name(class),
            line,
            method: self.classes.method_name(self.method_of(step)),
            thread: self.has_several_threads().then(|| thread.name.clone()),
            source,
            phase: None,
        }
    }

    pub(crate) fn report_event(&self, event: Option<EventId>) -> Option<StepReport> {
        Some(self.report_step(self.timeline[event?].step?))
    }

    pub(crate) fn note(&self, note: String) {
        let mut notes = self.notes.borrow_mut();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// What the reader of an answer should know of the trace and of what was met on the way.
    pub(crate) fn take_notes(&self) -> Vec<String> {
        if let Some((method, reason)) = self.replay.get().and_then(|replay| replay.first_over_limit)
        {
            self.note(self.why_lost(method, reason));
        }
        if self.classes.trace().starts_at > 0 {
            self.note("the run is long, so only its last part was kept; to see all of a test, run it by itself; for a whole run, raise the agent option disk".to_owned());
        }
        if let Some(percent) = self.timeline.loaded_from {
            self.note(format!("the run is loaded from {percent}% on, and its steps are counted from there; --skip chooses another part"));
        }
        self.unpacked_class().inspect(|class| {
            self.note(format!(
                "{} is not in the packed trace, or on this machine",
                class.java_name()
            ))
        });
        for problem in self.classes.jar_problems() {
            self.note(format!("{problem}, so its calls cannot be replayed"));
        }
        self.incompleteness().into_iter().chain(self.notes.take()).collect()
    }

    /// Why the steps end before the run did, if they do.
    pub fn incompleteness(&self) -> Option<String> {
        let last = self.timeline.steps.len();
        Some(match (self.timeline.shortfall, self.classes.trace().ending) {
            (Some(Shortfall::TooLong), _) => {
                format!(
                    "the run is too long to load whole; only {last} steps are here, and --skip chooses later ones"
                )
            }
            (Some(Shortfall::Malformed(why)), _) => {
                format!("the trace is damaged ({why}); only its first {last} steps are here")
            }
            (None, Ending::Damaged { offset }) => format!(
                "the trace is damaged at byte {offset}; only its first {last} steps are here"
            ),
            (None, Ending::Cut) => format!(
                "the trace was cut short after step {last}: the program was killed or still runs, or the file is incomplete"
            ),
            (None, Ending::Running | Ending::Exited) => return None,
        })
    }

    fn has_several_threads(&self) -> bool {
        self.timeline.threads.iter().filter(|thread| thread.object.is_some()).nth(1).is_some()
    }
}
