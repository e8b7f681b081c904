//! `history`: every write to one variable.

mod lineage;

use crate::attribution::Look;
use crate::expression::{Basis, Evaluated, Evaluator};
use crate::refusal::{Refusal, Result};
use crate::subject::Subject;
use crate::{Evidence, Question, Session, Shown, StepReport, Window};
use recov_bytecode::Kind;
use recov_replay::{Cell, Value, Version, VersionId, Writer};
use recov_timeline::{EventId, StepId};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct History {
    pub step: StepReport,
    pub variable: String,
    /// The slot that the variable names at `step`.
    pub path: Option<String>,
    /// Over the whole run, earliest first.
    pub writes: Vec<Write>,
    /// How many come before those listed.
    #[serde(skip)]
    pub earlier: usize,
    #[serde(skip)]
    pub total: usize,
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

/// All the writes to a variable, and the index of the one whose value was asked about.
enum Writes<'s> {
    Local(Vec<EventId>, usize),
    /// With the slot that holds it at the step.
    Slot(Box<Evaluator<'s>>, Cell, Vec<VersionId>, usize),
}

impl Session {
    pub fn history(&self, question: &Question, window: Window) -> Result<History> {
        let (step, variable, writes) = self.all_writes(question)?;
        let (total, current) = match &writes {
            Writes::Local(stores, current) => (stores.len(), *current),
            Writes::Slot(_, _, versions, current) => (versions.len(), *current),
        };
        let range = window.range(total, current);
        let (path, writes) = match writes {
            Writes::Local(stores, _) => {
                let write = |&store: &EventId| self.local_write(store, store == stores[current]);
                (Some(variable.clone()), stores[range.clone()].iter().map(write).collect())
            }
            Writes::Slot(evaluator, cell, versions, _) => {
                let (view, current) = (&evaluator.view, versions[current]);
                (
                    self.path_to(view, &evaluator.roots, cell),
                    self.slot_history(&evaluator, &versions[range.clone()], current),
                )
            }
        };
        let (step, earlier) = (self.report_step(step), range.start);
        Ok(History { step, variable, path, writes, earlier, total, notes: self.take_notes() })
    }

    /// The variable's name, and the numbers of the steps that write it, in order.
    pub fn writing_steps(&self, question: &Question) -> Result<(String, Vec<u32>)> {
        let (_, variable, writes) = self.all_writes(question)?;
        let events: Vec<EventId> = match writes {
            Writes::Local(stores, _) => stores,
            Writes::Slot(evaluator, _, versions, _) => {
                let writer = |version| self.writer_of(evaluator.view.heap(), version).last_write;
                versions.into_iter().filter_map(writer).collect()
            }
        };
        let steps = events.into_iter().filter_map(|event| self.timeline[event].step);
        let mut steps: Vec<u32> = steps.map(StepId::number).collect();
        steps.sort_unstable();
        steps.dedup();
        Ok((variable, steps))
    }

    fn all_writes(&self, question: &Question) -> Result<(StepId, String, Writes<'_>)> {
        let (step, subject) = self.subject(question)?;
        let (variable, writes) = match subject {
            Subject::Event(store) if self.timeline.local_set_by(store).is_some() => {
                (self.local_name(store), self.local_writes(store))
            }
            Subject::Event(read) => {
                let version = self.attributions(read).first().and_then(|found| found.version);
                let evaluator = Box::new(Evaluator::new(self, step));
                (
                    self.name_of_read(read),
                    version.map(|version| self.slot_writes(evaluator, version)),
                )
            }
            Subject::Expression(evaluator, Evaluated { basis: Basis::Local(store), .. }) => {
                (evaluator.text, self.local_writes(store))
            }
            Subject::Expression(evaluator, evaluated) => {
                let version = self.held_version(&evaluator, evaluated);
                (
                    evaluator.text.clone(),
                    version.map(|version| self.slot_writes(evaluator, version)),
                )
            }
            Subject::Step => return Err(Refusal::new("a history is of one variable", "name one")),
        };
        let writes = writes.ok_or_else(|| {
            Refusal::new(
                format!("`{variable}` is not held in any known variable or slot"),
                "ask why about it, to see what it was made from",
            )
        })?;
        Ok((step, variable, writes))
    }

    fn local_writes(&self, current: EventId) -> Option<Writes<'_>> {
        let mut stores = self.stores_to(self.timeline.local_set_by(current)?);
        // A slot serves several variables in turn. One variable may have several scopes, but a
        // loop's own has only one.
        let frame = self.timeline[self.timeline.local_set_by(current)?.0];
        let loops = self.classes.code(frame.method)?.loops();
        let identity = |store| {
            let variable = self.declaration(store)?;
            let is_counter = loops.iter().any(|one| {
                (one.head, one.span.end() + 1) == (variable.scope.start, variable.scope.end)
            });
            Some((&variable.name, is_counter.then_some(variable.scope.start)))
        };
        let own = identity(current);
        stores.retain(|&store| identity(store) == own);
        let index = stores.binary_search(&current).ok()?;
        Some(Writes::Local(stores, index))
    }

    fn slot_writes<'s>(&self, evaluator: Box<Evaluator<'s>>, current: VersionId) -> Writes<'s> {
        let (versions, index) = self.lineage(evaluator.view.heap(), current);
        let cell = evaluator.view.heap()[current].cell;
        Writes::Slot(evaluator, cell, versions, index)
    }

    fn local_write(&self, store: EventId, current: bool) -> Write {
        let found = self.attribute_local(store);
        let step = self.report_event(found.last_write);
        Write { step, value: self.shown_value_of(store), evidence: found.evidence, current }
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

    fn slot_history(
        &self,
        evaluator: &Evaluator<'_>,
        versions: &[VersionId],
        current: VersionId,
    ) -> Vec<Write> {
        let heap = evaluator.view.heap();
        // Any time after the run sees the strings that were made later than the step.
        let last_view = self.view(evaluator.step, self.timeline.now());
        let kind = evaluator
            .kind
            .filter(|&asked| asked == Kind::Char)
            .unwrap_or(heap.kind_of(&self.classes, heap[current].cell));
        let write = |version: VersionId| {
            let mut found = self.writer_of(heap, version);
            let Version { cell, at, source, writer, .. } = heap[version];
            let choice = heap.choice_behind(&self.classes, cell, Some(version), at);
            if source.is_guess() || choice.is_some() && writer.is_replayed() {
                found.doubt("");
            }
            let view = if version == current { &evaluator.view } else { &last_view };
            let held = match heap[version].value {
                Value::Int(byte) if kind == Kind::Char && byte < 0 => Value::Int(byte & 0xff),
                held => held,
            };
            let value = self.show_shadow(view, held, Some(kind));
            Write {
                step: self.report_event(found.last_write),
                value,
                evidence: found.evidence,
                current: version == current,
            }
        };
        let end = self.timeline.now();
        if versions.iter().any(|&version| heap.may_be_overwritten(&self.classes, version, end)) {
            self.note("code that could not be replayed had this slot in reach, and may have written it too".to_owned());
        }
        versions.iter().copied().map(write).collect()
    }
}
