//! `slice`: every step that a value depends on, or that depends on it.

mod open_values;
mod seeds;

use crate::analysis::Analysis;
use crate::question::{Question, Unanswered};
use crate::settle::Settler;
use crate::subject::{self, Subject};
use open_values::OpenValues;
use recov_inspect::{Reporter, StepReport};
use recov_provenance::{EventSet, Node, SliceGraph, reach_backward, reach_forward};
use recov_run::{Direction, Run};
use recov_sources::qualified_name;
use recov_timeline::{EventId, StepId};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::collections::BTreeMap;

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

/// With `data_only`, the branches that let a step run are left out.
pub fn slice(
    analysis: Analysis<'_>,
    question: &Question,
    direction: Direction,
    data_only: bool,
) -> Result<Slice, Unanswered> {
    let run = analysis.run();
    let mut reporter = analysis.reporter();
    let (step, subject) = subject::resolve(analysis.provenance, question)?;

    let phase = tracing::info_span!("walk").entered();
    let view = match &subject {
        Subject::Expression(evaluator, _) => Some(&evaluator.view),
        _ => None,
    };
    let mut graph = SliceGraph::new(analysis.provenance, view, !data_only);
    let settler = Settler::start(analysis, &mut reporter)?;
    let mut open = OpenValues::new(analysis.provenance, settler, &mut reporter);
    let start = run.timeline.step(step);
    let (mut nodes, mut seeds) = (Vec::new(), FxHashSet::default());
    match direction {
        Direction::Backward => {
            let by_model = open.sources_of_expression(&subject);
            let sources = by_model.unwrap_or_else(|| seeds::backward(run, step, &subject));
            nodes = graph.starts(sources, view.map_or(&[], |view| view.calls()), start.begin);
            if !data_only {
                nodes.extend(start.control.map(Node::event));
            }
        }
        Direction::Forward => seeds = seeds::forward(run, step, &subject),
    }
    // Each edge that the model adds may bring in further open values.
    let events = loop {
        let events = match direction {
            Direction::Backward => reach_backward(&graph, nodes.clone()),
            Direction::Forward => reach_forward(&graph, &seeds, start.begin),
        };
        if !open.add_edges(&mut graph.values, &events, direction, start.begin) {
            break events;
        }
    };
    let outcome = open.finish()?;
    phase.exit();

    let _phase = tracing::info_span!("lines").entered();
    let has_step = steps_with(run, step, &events, direction == Direction::Forward && !data_only);
    let is_in_slice = |step: &StepId| has_step[step.index()];
    let steps_of = |events: Vec<EventId>| {
        events.into_iter().filter_map(|event| run.timeline.event(event).step)
    };
    let lines = lines_of(run, run.timeline.step_ids().filter(is_in_slice), &mut reporter);
    let inferred = lines_of(run, steps_of(outcome.inferred).filter(is_in_slice), &mut reporter);
    let mut possible = lines_of(run, steps_of(outcome.possible), &mut reporter);
    possible.retain(|candidate| {
        lines
            .iter()
            .all(|line| (&line.file, line.last.line) != (&candidate.file, candidate.last.line))
    });
    Ok(Slice {
        step: reporter.step(step),
        steps: lines.iter().map(|line| line.executions).sum(),
        model: if inferred.is_empty() { None } else { outcome.model },
        lines,
        inferred,
        possible,
        notes: reporter.into_notes(),
    })
}

/// For each step, whether it is `start` or has one of the events. With `with_guarded`, also whether
/// one of them let it run: a step such as `break;` has no event of its own.
fn steps_with(run: &Run, start: StepId, events: &EventSet, with_guarded: bool) -> Vec<bool> {
    let timeline = &run.timeline;
    let mut has_step = vec![false; timeline.step_count()];
    for step in events.iter().filter_map(|event| timeline.event(event).step).chain([start]) {
        has_step[step.index()] = true;
    }
    if with_guarded {
        for step in timeline.step_ids().skip(start.index()) {
            let control = timeline.step(step).control;
            has_step[step.index()] |= control.is_some_and(|guard| events.contains(guard));
        }
    }
    has_step
}

fn lines_of(
    run: &Run,
    steps: impl Iterator<Item = StepId>,
    reporter: &mut Reporter<'_>,
) -> Vec<SliceLine> {
    // Grouped by class first, since working out a file's name for every step would be slow.
    let mut by_class = FxHashMap::default();
    for step in steps {
        let key = (run.method_of(step).class, run.timeline.step(step).line);
        let (last, executions) = by_class.entry(key).or_insert((step, 0));
        *last = step;
        *executions += 1;
    }
    let mut by_file = BTreeMap::new();
    for ((class, line), (step, count)) in by_class {
        let key = (qualified_name(&run.classes[class]), line);
        let (last, executions) = by_file.entry(key).or_insert((step, 0));
        *last = step.max(*last);
        *executions += count;
    }
    let line =
        |((file, _), (last, executions))| SliceLine { file, last: reporter.step(last), executions };
    by_file.into_iter().map(line).collect()
}
