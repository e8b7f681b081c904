//! The accounts of one value, best first.

use crate::attribution::{Attribution, BEFORE_THE_START, Look};
use crate::estimate::{Inquiry, Target};
use crate::expression::{self, Basis, Evaluated, Evaluator};
use crate::{Estimated, Evidence, Session, Shown};
use recov_replay::{Leaf, VersionId, Writer};
use recov_timeline::{EventId, StepId, What};

/// A value that was asked about, and one account of where it came from.
pub struct Finding {
    pub variable: String,
    pub path: Option<String>,
    pub value: Shown,
    /// The trace holds the value. Otherwise it was worked out, and may be a guess.
    pub was_seen: bool,
    pub estimated: Estimated,
    pub attribution: Attribution,
}

impl Session {
    /// The accounts of a recorded value, after the model has had its say.
    pub(crate) fn settled_findings<'s>(
        &'s self,
        step: StepId,
        event: EventId,
        inquiry: &mut Inquiry<'s>,
    ) -> Vec<Finding> {
        let mut findings = self.findings(step, event, usize::MAX);
        if let Some(target) = self.event_target(step, &findings) {
            inquiry.settle(&target, &mut findings);
        }
        findings
    }

    pub(crate) fn event_target(&self, step: StepId, findings: &[Finding]) -> Option<Target<'_>> {
        // Without this, a question about a local would start a replay.
        findings.first()?.attribution.about?;
        self.target(step, findings, self.heap(), None)
    }

    pub(crate) fn expression_target(
        &self,
        evaluator: &Evaluator<'_>,
        findings: &[Finding],
    ) -> Option<Target<'_>> {
        let best = findings.first().filter(|best| best.attribution.is_open())?;
        let root =
            self.root_of_expression(evaluator.step, &expression::parse(&best.variable).ok()?);
        self.target(evaluator.step, findings, evaluator.view.heap(), root)
    }

    /// At most `most` accounts of a recorded value that `step` used, best first.
    pub(crate) fn findings(&self, step: StepId, event: EventId, most: usize) -> Vec<Finding> {
        let variable = self.name_of_read(event);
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
                was_seen: true,
                estimated: Estimated::default(),
                attribution,
            }
        };
        attributions.map(finding).collect()
    }

    /// An exception is named by the call that threw it.
    pub(crate) fn name_of_read(&self, event: EventId) -> String {
        match self.timeline[event].what {
            What::Throw(Some(call)) => self.name_of(self.timeline[call].event),
            _ => self.name_of(event),
        }
    }

    pub(crate) fn attributions(&self, event: EventId) -> Vec<Attribution> {
        match self.timeline[event].what {
            What::Local { .. } | What::Parameter { .. } => vec![self.attribute_local(event)],
            What::Read(_) => vec![self.attribute_read(event)],
            What::Result(call) => self.attribute_result(call, event),
            What::Throw(Some(call)) if self.timeline[call].callee.is_none() => {
                self.attribute_result(call, event)
            }
            What::Throw(_) => vec![Attribution::by(self.first_throw(event), Evidence::Recorded)],
            _ if self.timeline.is_stand_in(event) => vec![Attribution::unknown(BEFORE_THE_START)],
            _ => match self.reads_behind(event)[..] {
                [unboxed] => self.attributions(unboxed),
                _ => vec![Attribution::by(event, Evidence::Recorded)],
            },
        }
    }

    pub(crate) fn expression_findings(
        &self,
        text: &str,
        evaluator: &Evaluator<'_>,
        evaluated: Evaluated,
    ) -> Vec<Finding> {
        let (heap, step, operand) = (evaluator.view.heap(), evaluator.step, evaluated.operand);
        let mut attributions = match evaluated.basis {
            Basis::Local(event) => vec![self.attribute_local(event)],
            Basis::Slot(version, look) => vec![self.attribute_version(heap, version, look)],
            Basis::Length(array) => vec![match heap[array].maker {
                Writer::Application(event) => Attribution::by(event, Evidence::Recorded),
                Writer::Library(call) | Writer::Background(call) => {
                    Attribution::by(call, Evidence::Replayed)
                }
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
            let mut value = value.clone();
            // With replay off, nothing stands behind what a library's field seems to hold.
            let is_library_field = |version: VersionId| {
                heap.field_of(&self.classes, heap[version].cell)
                    .is_some_and(|field| !field.in_application)
            };
            if self.is_model_alone()
                && !was_seen
                && attribution.is_open()
                && attribution.version.is_some_and(is_library_field)
            {
                value = Shown::unknown();
            }
            if let Some(reason) =
                attribution.reason.as_mut().filter(|_| !was_seen && value.plain.is_some())
            {
                reason.push_str(match attribution.evidence {
                    Evidence::Possible => ", so the value is a guess too",
                    Evidence::Unknown if evaluated.is_doubtful() => {
                        "; the value is a guess, since code that was not replayed may have changed it"
                    }
                    _ => "",
                });
            }
            let path = match evaluated.basis {
                Basis::Slot(..) if is_literal_path(text) => Some(text.to_owned()),
                _ => attribution.version.and_then(|version| {
                    self.path_to(&evaluator.view, &evaluator.roots, heap[version].cell)
                }),
            };
            let estimated = Estimated::default();
            Finding { variable: text.to_owned(), path, value, was_seen, estimated, attribution }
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
