//! What a front end shows of the run as a whole, and of one step.

use crate::refusal::Result;
use crate::{Evidence, Session, Shown, StepReport, printable, why_nothing_was_recorded};
use recov_timeline::{EventId, StepId, What};
use serde::Serialize;

const MOST_VALUES: usize = 12;
const LONGEST_MESSAGE: usize = 400;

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

impl Session {
    pub fn outline(&self) -> Outline {
        let (header, failure) = (&self.classes.trace().header, self.failure().ok());
        if self.timeline.steps.is_empty() && self.incompleteness().is_none() {
            self.note(why_nothing_was_recorded(header));
        }
        let files = self.index().files.iter();
        Outline {
            command: header.setting("sun.java.command").to_owned(),
            steps: self.timeline.steps.len(),
            failure: failure.map(|failure| self.report_step(failure.step)),
            test: self.failed_test(),
            exception: failure.and_then(|failure| self.exception_name(failure)),
            files: files
                .map(|(name, file)| (name.clone(), file.lines.values().map(Vec::len).sum()))
                .collect(),
            notes: self.take_notes(),
        }
    }

    pub fn moment(&self, location: &str) -> Result<Moment> {
        let step = self.choose_step(location, |_| false)?;
        self.note_missing_names(step);
        let reading = |(index, read)| Reading {
            name: self.name_of_read(read),
            value: self.shown_value_of(read).literal,
            evidence: self
                .attributions(read)
                .first()
                .map_or(Evidence::Unknown, |best| best.evidence),
            preview: self.preview_of_read(step, read),
            route: format!("r{index}"),
        };
        let executions = self.executions_like(step);
        let left = self.timeline[self.timeline[step].frame].left;
        let mut throws = self
            .timeline
            .events_of(step)
            .filter(|&event| matches!(self.timeline[event].what, What::Throw(_)));
        let end = throws.next().or(left.filter(|&left| self.timeline[left].step == Some(step)));
        Ok(Moment {
            step: self.report_step(step),
            thread: self.thread_of_step(step).index() + 1,
            execution: (executions.partition_point(|&other| other <= step), executions.len()),
            reads: self
                .reads_of(step)
                .into_iter()
                .enumerate()
                .filter(|&(_, read)| !matches!(self.timeline[read].what, What::Throw(Some(call)) if self.asserted_by(call).is_some()))
                .take(MOST_VALUES)
                .map(reading)
                .collect(),
            writes: self.assignments(step).take(MOST_VALUES).collect(),
            outcome: end.and_then(|end| self.outcome(end)),
            message: end.and_then(|end| self.message_of(step, end)),
            notes: self.take_notes(),
        })
    }

    pub(crate) fn preview_of_read(&self, step: StepId, read: EventId) -> Option<String> {
        let value = self.timeline[read].value();
        value.object().filter(|_| !matches!(self.timeline[read].what, What::Throw(_)))?;
        let mut view = self.view(step, self.timeline[step].begin.max(read.after(1)));
        let value = view.shadow(value);
        self.summary(&mut view, value)
    }

    fn message_of(&self, step: StepId, throw: EventId) -> Option<String> {
        matches!(self.timeline[throw].what, What::Throw(_)).then_some(())?;
        let mut view = self.view(step, throw.after(1));
        let exception = view.shadow(self.timeline[throw].value()).object();
        let field = self
            .classes
            .find_field(self.classes.named("java/lang/Throwable").id, "detailMessage")?;
        let cell = view.field_cell(exception, field).filter(|&cell| !view.in_doubt(cell))?;
        let text = view.text(view.peek(cell).object()?)?.to_string();
        Some(printable(&text.chars().take(LONGEST_MESSAGE).collect::<String>()))
    }

    /// Of a `Return`, an `Unwind` or a `Throw`. `None` for a return with no value.
    pub(crate) fn outcome(&self, end: EventId) -> Option<String> {
        let value = self.shown_value_of(end);
        match self.timeline[end].what {
            What::Return(_) => value.plain.map(|_| format!("returns {}", value.literal)),
            _ => Some(format!("throws {}", value.literal)),
        }
    }
}
