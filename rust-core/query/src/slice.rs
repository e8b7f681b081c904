//! `slice`: every step that a value depends on, or that depends on it.

use crate::attribution::sources_inside;
use crate::dependences::Graph;
use crate::expression::Basis;
use crate::refusal::Result;
use crate::sources::qualified_name;
use crate::subject::Subject;
use crate::{Question, Session, StepReport};
use recov_replay::{Leaf, Source, Writer};
use recov_timeline::{EventId, StepId};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        self.last.at.serialize(out)
    }
}

impl Session {
    pub fn slice(
        &self,
        question: &Question,
        direction: Direction,
        data_only: bool,
    ) -> Result<Slice> {
        let (step, subject) = self.subject(question)?;
        let scratch = if let Subject::Expression(evaluator, _) = &subject {
            Some(evaluator.view.heap())
        } else {
            None
        };
        let graph = Graph { session: self, scratch, with_control: !data_only };
        let events = match direction {
            Direction::Backward => {
                let control = self.timeline[step].control.filter(|_| !data_only).map(Source::event);
                backward(
                    &graph,
                    self.sources_of(step, &subject).into_iter().chain(control).collect(),
                )
            }
            Direction::Forward => {
                forward(&graph, &self.forward_seeds(step, &subject), self.timeline[step].begin)
            }
        };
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
        Ok(Slice { step: self.report_step(step), lines, steps, notes: self.take_notes() })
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

/// For each event, whether one of `pending` depends on it.
fn backward(graph: &Graph<'_>, mut pending: Vec<Source>) -> Vec<bool> {
    let mut events = vec![false; graph.session.timeline.events.len()];
    let mut others = FxHashSet::default();
    while let Some(node) = pending.pop() {
        let is_new = match node.leaf() {
            Some(Leaf::Event(event)) => !std::mem::replace(&mut events[event.index()], true),
            _ => others.insert(node.bare()),
        };
        if is_new {
            graph.dependences(node, &mut pending);
        }
    }
    events
}

/// For each event from `start` on, whether it depends on a seed.
fn forward(graph: &Graph<'_>, seeds: &FxHashSet<Source>, start: EventId) -> Vec<bool> {
    let timeline = &graph.session.timeline;
    let mut reach = Reach {
        graph,
        seeds,
        events: vec![false; timeline.events.len()],
        others: FxHashMap::default(),
    };
    let mut direct = Vec::new();
    for event in (start.index()..timeline.events.len()).map(EventId::new) {
        direct.clear();
        graph.dependences(Source::event(event), &mut direct);
        reach.events[event.index()] = seeds.contains(&Source::event(event))
            || direct.iter().any(|&node| reach.is_affected(node));
    }
    reach.events
}

/// Events are settled in the order of time. Versions and joins are settled when first needed.
struct Reach<'g> {
    graph: &'g Graph<'g>,
    seeds: &'g FxHashSet<Source>,
    events: Vec<bool>,
    others: FxHashMap<Source, bool>,
}

impl Reach<'_> {
    fn is_affected(&mut self, node: Source) -> bool {
        if let Some(settled) = self.settled(node) {
            return settled;
        }
        // Depth first, without recursion: a counter's versions form a chain as long as the run.
        let mut pending = vec![(node.bare(), None)];
        while let Some((node, direct)) = pending.pop() {
            match direct {
                None if self.settled(node).is_some() => {}
                None => {
                    let mut direct = Vec::new();
                    self.graph.dependences(node, &mut direct);
                    self.others.insert(node, false);
                    let open: Vec<_> = direct.iter().map(|other| (other.bare(), None)).collect();
                    pending.push((node, Some(direct)));
                    pending.extend(open);
                }
                Some(direct) => {
                    let affected = direct.iter().any(|&other| self.settled(other) == Some(true));
                    self.others.insert(node, affected);
                }
            }
        }
        self.settled(node) == Some(true)
    }

    fn settled(&self, node: Source) -> Option<bool> {
        match node.leaf() {
            _ if self.seeds.contains(&node.bare()) => Some(true),
            Some(Leaf::Event(event)) => Some(self.events[event.index()]),
            _ if node.is_none() => Some(false),
            _ => self.others.get(&node.bare()).copied(),
        }
    }
}
