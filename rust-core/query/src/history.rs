//! `history`: every write to one variable.

use crate::attribution::Look;
use crate::expression::{Basis, Evaluated, Evaluator};
use crate::refusal::{Refusal, Result};
use crate::subject::Subject;
use crate::{Evidence, Question, Session, Shown, StepReport};
use recov_replay::{Value, Version, VersionId, Writer};
use recov_timeline::EventId;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct History {
    pub step: StepReport,
    pub variable: String,
    /// The slot that the variable names at `step`.
    pub path: Option<String>,
    /// Over the whole run, earliest first.
    pub writes: Vec<Write>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Write {
    pub step: Option<StepReport>,
    pub value: Shown,
    pub evidence: Evidence,
    /// It is the value at the step that was asked about.
    pub current: bool,
}

impl Session {
    pub fn history(&self, location: &str, variable: &str) -> Result<History> {
        let question = Question {
            location: location.to_owned(),
            variable: Some(variable.to_owned()),
            call: None,
        };
        let (step, subject) = self.subject(&question)?;
        let found = match subject {
            Subject::Event(store) => Some((Some(variable.to_owned()), self.local_history(store))),
            Subject::Expression(evaluator, evaluated) => {
                self.held_version(&evaluator, evaluated).map(|version| {
                    let path = self.path_to(
                        &evaluator.view,
                        &evaluator.roots,
                        evaluator.view.heap()[version].cell,
                    );
                    (path, self.slot_history(&evaluator, version))
                })
            }
            Subject::Step => None,
        };
        let (path, writes) = found.ok_or_else(|| {
            Refusal::new(
                format!("`{variable}` is not held in any known variable or slot"),
                "`recov why` tells what it was made from",
            )
        })?;
        Ok(History {
            step: self.report_step(step),
            variable: variable.to_owned(),
            path,
            writes,
            notes: self.take_notes(),
        })
    }

    fn local_history(&self, current: EventId) -> Vec<Write> {
        let timeline = &self.timeline;
        let Some(variable @ (frame, _)) = timeline.local_set_by(current) else { return Vec::new() };
        let life =
            timeline[frame].entered.index()..timeline[frame].left.unwrap_or(timeline.now()).index();
        // A slot serves several variables in turn.
        let name = self.local_name(current);
        let stores = life.map(EventId::new).filter(|&event| {
            timeline.local_set_by(event) == Some(variable) && self.local_name(event) == name
        });
        let write = |event| {
            let found = self.attribute_local(event);
            Write {
                step: self.report_event(found.last_write),
                value: self.shown_value_of(event),
                evidence: found.evidence,
                current: event == current,
            }
        };
        stores.map(write).collect()
    }

    fn held_version(&self, evaluator: &Evaluator<'_>, evaluated: Evaluated) -> Option<VersionId> {
        match evaluated.basis {
            Basis::Slot(version, _) => Some(version),
            Basis::Computed => {
                let (heap, operand) = (evaluator.view.heap(), evaluated.operand);
                let found = self.attribute_source(
                    heap,
                    operand,
                    Writer::Scratch,
                    Look::AsStepBegins(evaluator.step),
                );
                // A slot that only helped to decide the value does not hold it.
                found.first()?.version.filter(|&version| {
                    operand.source.copy_of().is_some()
                        || heap[version].value == operand.value && operand.value != Value::Null
                })
            }
            _ => None,
        }
    }

    fn slot_history(&self, evaluator: &Evaluator<'_>, current: VersionId) -> Vec<Write> {
        let heap = evaluator.view.heap();
        let mut versions: Vec<VersionId> =
            std::iter::successors(Some(current), |&version| heap[version].previous).collect();
        versions.reverse();
        versions.extend(std::iter::successors(heap[current].next, |&version| heap[version].next));
        versions.retain(|&version| version == current || !heap[version].initial);
        // Any time after the run sees the strings that were made later than the step.
        let last_view = self.view(evaluator.step, self.timeline.now());
        let kind = heap.kind_of(&self.classes, heap[current].cell);
        let write = |version: VersionId| {
            let mut found = self.writer_of(heap, version);
            let Version { cell, at, source, writer, .. } = heap[version];
            let choice = heap.choice_behind(&self.classes, cell, Some(version), at);
            if source.is_guess() || choice.is_some() && writer.is_replayed() {
                found.doubt("");
            }
            let view = if version == current { &evaluator.view } else { &last_view };
            let value = self.show_shadow(view, heap[version].value, Some(kind));
            Write {
                step: self.report_event(found.last_write),
                value,
                evidence: found.evidence,
                current: version == current,
            }
        };
        if versions.iter().any(|&version| {
            heap.suspects(&self.classes, version, self.timeline.now()).next().is_some()
        }) {
            self.note("code that could not be replayed had this slot in reach, and may have written it too".to_owned());
        }
        versions.into_iter().map(write).collect()
    }
}
