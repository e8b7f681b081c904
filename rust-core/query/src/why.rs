//! `why`: the step that defined a value, and the chain further back.

mod chain;

use crate::attribution::{Attribution, Look};
use crate::expression::{Basis, Evaluated, Evaluator};
use crate::refusal::Result;
use crate::subject::Subject;
use crate::{Evidence, Question, Session, Shown, StepReport, Suspect};
use chain::{CHAIN_BREADTH, CHAIN_DEPTH, CHAIN_LINKS, Chain};
use recov_replay::{Leaf, Writer};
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
    pub condition: Option<Condition>,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suspects: Vec<Suspect>,
    /// The library call that wrote it.
    #[serde(skip)]
    pub call: Option<String>,
    /// The values that it was made from.
    #[serde(skip)]
    pub causes: Vec<Answer>,
    #[serde(skip)]
    pub condition: Option<Condition>,
}

/// A branch without which a step would not have run.
#[derive(Clone, Debug)]
pub struct Condition {
    pub step: StepReport,
    /// The step is in a `catch` block, and this is where the exception came from.
    pub is_throw: bool,
    pub causes: Vec<Answer>,
}

/// A value that was asked about, and one account of where it came from.
struct Finding {
    variable: String,
    path: Option<String>,
    value: Shown,
    attribution: Attribution,
}

impl Session {
    /// The chain further back may need a replay that the answer itself does not.
    pub fn why(&self, question: &Question, with_chain: bool) -> Result<Explanation> {
        let (step, subject) = self.subject(question)?;
        self.note_missing_names(step);
        let whole_step = matches!(subject, Subject::Step);
        let findings = match subject {
            Subject::Step => self
                .reads_of(step)
                .into_iter()
                .flat_map(|read| self.findings(step, read, 1))
                .collect(),
            Subject::Event(event) => self.findings(step, event, usize::MAX),
            Subject::Expression(evaluator, evaluated) => self.expression_findings(
                question.variable.as_deref().unwrap_or_default().trim(),
                *evaluator,
                evaluated,
            ),
        };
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
            condition,
            threw,
            notes: self.take_notes(),
        })
    }

    /// What a step read, the outermost expression first and its variables last.
    fn reads_of(&self, step: StepId) -> Vec<EventId> {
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
    fn is_telling(&self, read: EventId) -> bool {
        match self.timeline[read].what {
            What::Read(Place::Static(field)) => {
                self.classes[field].in_application && !self.classes[field].name.starts_with('$')
            }
            What::Read(Place::Field(_, field)) => !self.classes[field].name.starts_with("this$"),
            What::Parameter { .. } => self.local_name(read) != "this",
            _ => true,
        }
    }

    /// At most `most` accounts of a recorded value that `step` used, best first.
    fn findings(&self, step: StepId, event: EventId, most: usize) -> Vec<Finding> {
        let variable = match self.timeline[event].what {
            What::Throw(Some(call)) => self.name_of(self.timeline[call].event),
            _ => self.name_of(event),
        };
        let attributions = self.attributions(event).into_iter().take(most);
        let finding = |attribution: Attribution| {
            let path = match (self.timeline[event].what, attribution.version) {
                (What::Result(call) | What::Throw(Some(call)), Some(version)) => {
                    let call = self.timeline[call].event;
                    let step = self.timeline[call].step.unwrap_or(step);
                    let mut view = self.view(step, call);
                    let roots = self.roots(&mut view, step, &self.reads_behind(call));
                    self.path_to(&view, &roots, self.heap()[version].cell)
                }
                (What::Result(_) | What::Throw(_) | What::Partial, None) => None,
                _ => Some(variable.clone()),
            };
            Finding {
                variable: variable.clone(),
                path,
                value: self.shown_value_of(event),
                attribution,
            }
        };
        attributions.map(finding).collect()
    }

    fn attributions(&self, event: EventId) -> Vec<Attribution> {
        match self.timeline[event].what {
            What::Local { .. } | What::Parameter { .. } => vec![self.attribute_local(event)],
            What::Read(_) => vec![self.attribute_read(event)],
            What::Result(call) => self.attribute_result(call, event),
            What::Throw(Some(call)) if self.timeline[call].callee.is_none() => {
                self.attribute_result(call, event)
            }
            What::Throw(_) => vec![Attribution::by(self.first_throw(event), Evidence::Recorded)],
            _ => match self.reads_behind(event)[..] {
                [unboxed] => self.attributions(unboxed),
                _ => vec![Attribution::by(event, Evidence::Recorded)],
            },
        }
    }

    fn expression_findings(
        &self,
        text: &str,
        evaluator: Evaluator<'_>,
        evaluated: Evaluated,
    ) -> Vec<Finding> {
        let (heap, step, operand) = (evaluator.view.heap(), evaluator.step, evaluated.operand);
        let mut attributions = match evaluated.basis {
            Basis::Local(event) => vec![self.attribute_local(event)],
            Basis::Slot(version, look) => vec![self.attribute_version(heap, version, look)],
            Basis::Length(array) => vec![match heap[array].maker {
                Writer::Application(event) => Attribution::by(event, Evidence::Recorded),
                Writer::Library(call) => Attribution::by(call, Evidence::Replayed),
                _ => Attribution::unknown("no recorded step made the array"),
            }],
            Basis::Computed => {
                self.attribute_source(heap, operand, Writer::Scratch, Look::AsStepBegins(step))
            }
            Basis::Unknown => Vec::new(),
        };
        if attributions.is_empty() && evaluator.obstacle.is_none() {
            // It read no slot, as `name.length()` does not: its variables are all that decided it.
            let locals = evaluator.used.iter().filter_map(|source| {
                if let Leaf::Event(local) = source.leaf()? { Some(local) } else { None }
            });
            attributions.extend(locals.map(|local| self.attribute_local(local)));
            attributions.sort_by_key(|one| std::cmp::Reverse(one.defined));
        }
        if attributions.is_empty() {
            attributions.push(Attribution::unknown(
                evaluator.obstacle.as_deref().unwrap_or("it reads no variable of the run"),
            ));
        }
        let value = self.show_shadow(&evaluator.view, operand.value, Some(evaluated.kind));
        let finding = |mut attribution: Attribution| {
            if evaluated.shaky {
                attribution.doubt(
                    "code that could not be replayed may have changed an object on the way to it",
                );
            }
            if value.plain.is_none() && matches!(evaluated.basis, Basis::Computed) {
                attribution.doubt("replay could not work out what the expression gives");
            }
            if operand.source.is_guess() && matches!(evaluated.basis, Basis::Computed) {
                attribution.doubt(
                    "code that could not be replayed may have changed what the expression reads",
                );
            }
            let was_seen =
                matches!(evaluated.basis, Basis::Slot(_, Look::Read(_)) | Basis::Local(_));
            if let (Evidence::Possible, false, Some(reason)) =
                (attribution.evidence, was_seen || value.plain.is_none(), &mut attribution.reason)
            {
                reason.push_str(", so the value is a guess too");
            }
            let path = match evaluated.basis {
                Basis::Slot(..) if is_literal_path(text) => Some(text.to_owned()),
                _ => attribution.version.and_then(|version| {
                    self.path_to(&evaluator.view, &evaluator.roots, heap[version].cell)
                }),
            };
            Finding { variable: text.to_owned(), path, value: value.clone(), attribution }
        };
        attributions.into_iter().map(finding).collect()
    }
}

/// Fields and constant indices only, so that it is its own path.
fn is_literal_path(text: &str) -> bool {
    let is_number =
        |index: &str| index.split(']').next().is_some_and(|digits| digits.parse::<u32>().is_ok());
    !text.contains('(') && text.split('[').skip(1).all(is_number)
}
