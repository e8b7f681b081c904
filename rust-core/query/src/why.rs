//! `why`: the step that defined a value, and the chain further back.

mod chain;
mod findings;

pub use findings::Finding;

use crate::estimate::Inquiry;
use crate::subject::Subject;
use crate::{
    Estimated, Evidence, Failure, Question, Session, Shown, StepReport, Suspect, Unanswered,
};
use chain::{CHAIN_BREADTH, CHAIN_DEPTH, CHAIN_LINKS, Chain};
use recov_timeline::{EventId, Place, StepId, What};
use rustc_hash::FxHashSet;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub step: StepReport,
    /// Best first.
    pub answers: Vec<Answer>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The branch that made the step run, when the question is about the whole step.
    #[serde(skip)]
    pub conditions: Vec<Condition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// The class of the exception that the step threw.
    #[serde(skip)]
    pub threw: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Answer {
    pub variable: String,
    /// The slot that held the value, as fields and indices from a variable.
    pub path: Option<String>,
    pub value: Shown,
    pub evidence: Evidence,
    pub defined_at: Option<StepReport>,
    pub last_write: Option<StepReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The model that inferred it. `reason` is then in its words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip_serializing_if = "Estimated::is_nothing")]
    pub estimated: Estimated,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suspects: Vec<Suspect>,
    /// The library call that wrote it.
    #[serde(skip)]
    pub call: Option<String>,
    /// The value above was looked up with it, and not made from it.
    #[serde(skip)]
    pub is_key: bool,
    /// The values that it was made from.
    #[serde(skip)]
    pub causes: Vec<Answer>,
    #[serde(skip)]
    pub conditions: Vec<Condition>,
}

/// A branch or an exception that decided what ran.
#[derive(Clone, Debug)]
pub struct Condition {
    pub step: StepReport,
    pub role: Role,
    pub causes: Vec<Answer>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Without it, the step would not have run.
    Branch,
    /// The step is in a `catch` block, and this is where the exception came from.
    Exception,
    /// Had it gone the other way, the variable might have changed.
    SkippedWrite,
    SkippedThrow,
}

impl Session {
    /// The chain further back may need a replay that the answer itself does not.
    pub fn why(&self, question: &Question, with_chain: bool) -> Result<Explanation, Unanswered> {
        if question.is_about_failure() {
            return self.explain_failure();
        }
        let (step, subject) = self.subject(question)?;
        self.note_missing_names(step);
        let whole_step = matches!(subject, Subject::Step);
        let findings = self.findings_about(step, subject)?;
        let mut chain = Chain { shown: FxHashSet::default(), links_left: CHAIN_LINKS };
        chain.shown.extend(whole_step.then(|| self.reads_of(step)).into_iter().flatten());
        let depth = |index| match (whole_step, index) {
            _ if !with_chain => 0,
            (true, _) => CHAIN_DEPTH / 2,
            (false, 0) => CHAIN_DEPTH,
            (false, _) => 0,
        };
        let answers = findings
            .into_iter()
            .enumerate()
            .map(|(index, finding)| self.answer(finding, depth(index), &mut chain))
            .collect();
        chain.links_left = CHAIN_BREADTH;
        let condition = (whole_step && with_chain)
            .then(|| self.condition(self.timeline[step].control, 2, &mut chain))
            .flatten();
        let thrown = self
            .timeline
            .events_of(step)
            .filter(|&event| matches!(self.timeline[event].what, What::Throw(_)))
            .last();
        let threw = thrown
            .and_then(|throw| self.timeline[throw].value().object())
            .map(|object| self.classes.short_name(self.timeline[object].class));
        Ok(Explanation {
            step: self.report_step(step),
            answers,
            conditions: Vec::from_iter(condition),
            failure: None,
            threw,
            notes: self.take_notes(),
        })
    }

    /// The accounts of what was asked about, after the model has had its say.
    pub(crate) fn findings_about(
        &self,
        step: StepId,
        subject: Subject<'_>,
    ) -> Result<Vec<Finding>, Unanswered> {
        let mut inquiry = Inquiry::begin(self)?;
        let findings = match subject {
            Subject::Step => {
                let best =
                    |read| self.settled_findings(step, read, &mut inquiry).into_iter().next();
                self.reads_of(step).into_iter().filter_map(best).collect()
            }
            Subject::Event(event) => self.settled_findings(step, event, &mut inquiry),
            Subject::Expression(evaluator, evaluated) => {
                let mut findings = self.expression_findings(&evaluator.text, &evaluator, evaluated);
                if let Some(target) = self.expression_target(&evaluator, &findings) {
                    inquiry.settle(&target, &mut findings);
                }
                findings
            }
        };
        inquiry.finish()?;
        Ok(findings)
    }

    /// What a step read, the outermost expression first and its variables last.
    pub(crate) fn reads_of(&self, step: StepId) -> Vec<EventId> {
        let timeline = &self.timeline;
        let own: Vec<EventId> = timeline
            .events_of(step)
            .filter(|&event| {
                !matches!(timeline[event].what, What::Parameter { .. } | What::Unwind(_))
            })
            .collect();
        let has_value = |&event: &EventId| !timeline[event].value().is_unknown();
        let fetched = own.iter().rev().copied().filter(|&event| match timeline[event].what {
            What::Read(_) | What::Throw(Some(_)) => true,
            What::Result(_) => self.is_named_read(event),
            _ => false,
        });
        let used = own.iter().filter(|&&event| {
            !matches!(timeline[event].what, What::Result(_) | What::Throw(Some(_)) | What::Enter(_))
        });
        let earlier = used.flat_map(|&event| self.reads_behind(event)).filter(|&read| {
            timeline[read].step != Some(step) || timeline.local_set_by(read).is_some()
        });
        let mut names = FxHashSet::default();
        fetched
            .chain(earlier)
            .filter(has_value)
            .filter(|&read| {
                self.is_telling(read)
                    && names.insert((self.name_of(read), self.shown_value_of(read).literal))
            })
            .collect()
    }

    /// `this`, `System.out` and the compiler's own fields explain nothing.
    pub(crate) fn is_telling(&self, read: EventId) -> bool {
        match self.timeline[read].what {
            What::Read(Place::Static(field)) => {
                self.classes[field].in_application && !self.classes[field].name.starts_with('$')
            }
            What::Read(Place::Field(_, field)) => !self.classes[field].name.starts_with("this$"),
            What::Parameter { .. } => self.local_name(read) != "this",
            _ => true,
        }
    }
}
