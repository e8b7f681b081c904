//! `slice`: every step that a value depends on, or that depends on it.

mod open_values;
mod walk;

use crate::attribution::sources_inside;
use crate::dependences::Graph;
use crate::estimate::Inquiry;
use crate::expression::Basis;
use crate::sources::qualified_name;
use crate::subject::Subject;
use crate::{Question, Session, StepReport, Unanswered};
use open_values::OpenValues;
use recov_replay::{Leaf, Source, Writer};
use recov_timeline::{EventId, StepId};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Backward,
    Forward,
}

#[derive(Clone, Debug, Serialize)]
pub struct Slice {
    pub step: StepReport,
    /// By file, then by line.
    pub lines: Vec<SliceLine>,
    /// How many steps it has.
    pub steps: usize,
    /// The writers that it has on a model's word alone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inferred: Vec<SliceLine>,
    /// Lines outside it that may belong, if code that was not replayed passed a value on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub possible: Vec<SliceLine>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct SliceLine {
    /// With its package's folders.
    pub file: String,
    /// The line's last step in the slice.
    pub last: StepReport,
    pub executions: usize,
}

impl Serialize for SliceLine {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.last.at.serialize(out)
    }
}

impl Session {
    pub fn slice(
        &self,
        question: &Question,
        direction: Direction,
        data_only: bool,
    ) -> Result<Slice, Unanswered> {
        let (step, subject) = self.subject(question)?;
        let scratch = if let Subject::Expression(evaluator, _) = &subject {
            Some(evaluator.view.heap())
        } else {
            None
        };
        let mut graph = Graph {
            session: self,
            scratch,
            with_control: !data_only,
            inferred: FxHashMap::default(),
        };
        let mut open = OpenValues::new(self, Inquiry::begin(self)?);
        let (mut sources, mut seeds) = (Vec::new(), FxHashSet::default());
        match direction {
            Direction::Backward => {
                sources = open
                    .sources_of_expression(&subject)
                    .unwrap_or_else(|| self.sources_of(step, &subject));
                sources
                    .extend(self.timeline[step].control.filter(|_| !data_only).map(Source::event));
            }
            Direction::Forward => seeds = self.forward_seeds(step, &subject),
        }
        let begin = self.timeline[step].begin;
        // Each edge that the model adds may bring in further open values.
        let events = loop {
            let events = match direction {
                Direction::Backward => walk::backward(&graph, sources.clone()),
                Direction::Forward => walk::forward(&graph, &seeds, begin),
            };
            if !open.add_edges(&mut graph, &events, direction, begin) {
                break events;
            }
        };
        let outcome = open.finish()?;
        let mut in_slice = vec![false; self.timeline.steps.len()];
        in_slice[step.index()] = true;
        for event in (0..events.len()).filter(|&index| events[index]).map(EventId::new) {
            self.timeline[event].step.inspect(|step| in_slice[step.index()] = true);
        }
        if direction == Direction::Forward && !data_only {
            // A step such as `break;` has no event of its own.
            for other in self.timeline.step_ids().skip(step.index()) {
                in_slice[other.index()] |=
                    self.timeline[other].control.is_some_and(|cause| events[cause.index()]);
            }
        }
        let lines = self.lines_of(self.timeline.step_ids().filter(|step| in_slice[step.index()]));
        let steps = lines.iter().map(|line| line.executions).sum();
        let steps_of =
            |events: Vec<EventId>| events.into_iter().filter_map(|event| self.timeline[event].step);
        let inferred =
            self.lines_of(steps_of(outcome.inferred).filter(|step| in_slice[step.index()]));
        let mut possible = self.lines_of(steps_of(outcome.possible));
        possible.retain(|one| {
            lines.iter().all(|line| (&line.file, line.last.line) != (&one.file, one.last.line))
        });
        let model = outcome.model.filter(|_| !inferred.is_empty());
        Ok(Slice {
            step: self.report_step(step),
            lines,
            steps,
            inferred,
            possible,
            model,
            notes: self.take_notes(),
        })
    }

    fn sources_of(&self, step: StepId, subject: &Subject<'_>) -> Vec<Source> {
        match subject {
            Subject::Step => self.timeline.events_of(step).map(Source::event).collect(),
            Subject::Event(event) => vec![Source::event(*event)],
            Subject::Expression(evaluator, evaluated) => {
                let (heap, end) = (evaluator.view.heap(), self.timeline[step].begin.after(1));
                let made = evaluated
                    .operand
                    .value
                    .object()
                    .map(|object| sources_inside(heap, object, Writer::Scratch, end));
                let maker = if let Basis::Length(array) = evaluated.basis {
                    heap[array].maker.event()
                } else {
                    None
                };
                let own = [evaluated.operand.source].into_iter().chain(maker.map(Source::event));
                own.chain(made.into_iter().flatten())
                    .chain(evaluator.used.iter().copied())
                    .collect()
            }
        }
    }

    /// The value asked about, and also what the step itself stores in that variable.
    fn forward_seeds(&self, step: StepId, subject: &Subject<'_>) -> FxHashSet<Source> {
        let timeline = &self.timeline;
        let mut seeds: Vec<Source> = match subject {
            Subject::Step => self.sources_of(step, subject),
            Subject::Event(event) => {
                let variable = timeline.local_set_by(*event);
                let stores = timeline.events_of(step).filter(|&store| {
                    variable.is_some() && timeline.local_set_by(store) == variable
                });
                stores.chain([*event]).map(Source::event).collect()
            }
            Subject::Expression(_, evaluated) => vec![evaluated.operand.source],
        };
        if let Subject::Expression(evaluator, _) = subject {
            let heap = evaluator.view.heap();
            let mut pending = std::mem::take(&mut seeds);
            while let Some(source) = pending.pop() {
                pending.extend(heap.parts(source).into_iter().flatten());
                seeds.push(source);
                if let Some(Leaf::Version(version)) = source.leaf() {
                    let versions =
                        std::iter::successors(heap[version].next, |&later| heap[later].next);
                    let own = versions.filter(|&later| {
                        heap[later]
                            .writer
                            .event()
                            .is_some_and(|write| timeline[write].step == Some(step))
                    });
                    seeds.extend(own.map(Source::version));
                }
            }
        }
        seeds.into_iter().filter(|seed| !seed.is_none()).map(Source::bare).collect()
    }

    fn lines_of(&self, steps: impl Iterator<Item = StepId>) -> Vec<SliceLine> {
        let mut by_class = FxHashMap::default();
        for step in steps {
            let entry = by_class
                .entry((self.method_of(step).class, self.timeline[step].line))
                .or_insert((step, 0));
            *entry = (step, entry.1 + 1);
        }
        let mut by_file = BTreeMap::new();
        for ((class, line), (step, count)) in by_class {
            let entry =
                by_file.entry((qualified_name(&self.classes[class]), line)).or_insert((step, 0));
            *entry = (entry.0.max(step), entry.1 + count);
        }
        let line = |((file, _), (last, executions))| SliceLine {
            file,
            last: self.report_step(last),
            executions,
        };
        by_file.into_iter().map(line).collect()
    }
}
