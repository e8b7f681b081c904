//! `history`: every write to one variable.

use crate::analysis::Analysis;
use crate::findings;
use crate::question::{Question, Window};
use crate::subject::{self, Subject};
use recov_bytecode::Kind;
use recov_inspect::expression::{Evaluated, Evaluator};
use recov_inspect::{Refusal, Reporter, Shown, StepReport, naming, paths, values};
use recov_memory::{Basis, Memory};
use recov_provenance::{
    Evidence, Lineage, Provenance, attribute_event, attribute_local, attribute_past_write,
    likeliest_writer, version_holding,
};
use recov_replay::{Cell, Value, VersionId};
use recov_run::{Run, reads, scope};
use recov_timeline::{EventId, StepId};
use serde::Serialize;
use std::ops::Range;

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

enum Writes<'s> {
    /// `current` is the index of the store whose value was asked about.
    Local { stores: Vec<EventId>, current: usize },
    /// `cell` is the slot that holds the variable at the step.
    Slot { evaluator: Box<Evaluator<'s>>, cell: Cell, lineage: Lineage, is_value_guessed: bool },
}

pub fn history(
    analysis: Analysis<'_>,
    question: &Question,
    window: Window,
) -> Result<History, Refusal> {
    let (provenance, memory) = (analysis.provenance, analysis.memory());
    let mut reporter = analysis.reporter();
    let (step, variable, writes) = all_writes(provenance, question)?;
    let (total, current) = match &writes {
        Writes::Local { stores, current } => (stores.len(), *current),
        Writes::Slot { lineage, .. } => (lineage.versions.len(), lineage.current),
    };
    let range = window.range(total, current);
    let earlier = range.start;
    let (path, writes) = match writes {
        Writes::Local { stores, .. } => {
            let write =
                |index| local_write(provenance, stores[index], index == current, &mut reporter);
            (Some(variable.clone()), range.map(write).collect())
        }
        Writes::Slot { evaluator, cell, lineage, is_value_guessed } => {
            if is_value_guessed {
                reporter.note("the value at that step is a guess, so it may not be that of the write marked as current");
            }
            let path = paths::to_slot(memory, &evaluator.view, &evaluator.roots, cell);
            (path, slot_writes(memory, &evaluator, &lineage, range, &mut reporter))
        }
    };
    let step = reporter.step(step);
    Ok(History { step, variable, path, writes, earlier, total, notes: reporter.into_notes() })
}

/// The variable's name, and the numbers of the steps that write it, in order.
pub fn writing_steps(
    provenance: &Provenance,
    question: &Question,
) -> Result<(String, Vec<u32>), Refusal> {
    let run = provenance.run();
    let (_, variable, writes) = all_writes(provenance, question)?;
    let events: Vec<EventId> = match writes {
        Writes::Local { stores, .. } => stores,
        Writes::Slot { evaluator, lineage, .. } => {
            let writer =
                |version| likeliest_writer(run, evaluator.view.heap(), version).last_write();
            lineage.versions.into_iter().filter_map(writer).collect()
        }
    };
    let steps = events.into_iter().filter_map(|event| run.timeline.event(event).step);
    let mut steps: Vec<u32> = steps.map(StepId::number).collect();
    steps.sort_unstable();
    steps.dedup();
    Ok((variable, steps))
}

fn all_writes<'s>(
    provenance: &'s Provenance,
    question: &Question,
) -> Result<(StepId, String, Writes<'s>), Refusal> {
    let run = provenance.run();
    let (step, subject) = subject::resolve(provenance, question)?;
    let (variable, writes) = match subject {
        Subject::Event(store) if run.timeline.local_set_by(store).is_some() => {
            (scope::local_name(run, store), Writes::to_local(run, store))
        }
        Subject::Event(read) => {
            let version = attribute_event(provenance, read).first().and_then(|best| best.version());
            let mut evaluator = Box::new(Evaluator::new(&provenance.memory, step));
            evaluator.roots =
                paths::roots(run, &mut evaluator.view, step, &reads::behind(run, read));
            (
                naming::of_read(run, read),
                version
                    .map(|version| Writes::to_slot(&provenance.memory, evaluator, version, false)),
            )
        }
        Subject::Expression(evaluator, Evaluated { basis: Basis::Local(store), .. }) => {
            (evaluator.text, Writes::to_local(run, store))
        }
        Subject::Expression(evaluator, evaluated) => {
            let version =
                version_holding(provenance, findings::evaluation(run, &evaluator, evaluated));
            (
                evaluator.text.clone(),
                version.map(|version| {
                    Writes::to_slot(
                        &provenance.memory,
                        evaluator,
                        version,
                        evaluated.operand.source.is_guess(),
                    )
                }),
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

impl<'s> Writes<'s> {
    fn to_local(run: &Run, store: EventId) -> Option<Self> {
        let stores = scope::stores_to_same_variable(run, store)?;
        Some(Self::Local { current: stores.binary_search(&store).ok()?, stores })
    }

    fn to_slot(
        memory: &Memory,
        evaluator: Box<Evaluator<'s>>,
        version: VersionId,
        is_value_guessed: bool,
    ) -> Self {
        let roots: Vec<_> = evaluator.roots.iter().map(|&(_, object)| object).collect();
        let cell = evaluator.view.heap().version(version).cell;
        let lineage = Lineage::of(memory, &evaluator.view, &roots, version);
        Self::Slot { evaluator, cell, lineage, is_value_guessed }
    }
}

fn local_write(
    provenance: &Provenance,
    store: EventId,
    current: bool,
    reporter: &mut Reporter<'_>,
) -> Write {
    let attribution = attribute_local(provenance, store);
    Write {
        step: reporter.step_of(attribution.last_write()),
        value: values::of_event(provenance.run(), store),
        evidence: attribution.evidence(),
        current,
    }
}

fn slot_writes(
    memory: &Memory,
    evaluator: &Evaluator<'_>,
    lineage: &Lineage,
    range: Range<usize>,
    reporter: &mut Reporter<'_>,
) -> Vec<Write> {
    let run = &memory.run;
    let (heap, end) = (evaluator.view.heap(), run.timeline.now());
    let (versions, current) = (&lineage.versions[range], lineage.versions[lineage.current]);
    if lineage.misses_other_array {
        reporter.note("a library replaced the array that holds it, and writes to the other array are not listed");
    }
    if lineage.has_moved_values {
        reporter.note("this is the history of one slot, and a library moved other elements' values through it");
    }
    if versions.iter().any(|&version| heap.may_be_overwritten(&run.classes, version, end)) {
        reporter.note(
            "code that could not be replayed had this slot in reach, and may have written it too",
        );
    }
    // Only a view from the end of the run has the strings that were made later than the step.
    let last_view = memory.view(evaluator.step, end);
    // A `StringBuilder` keeps bytes, but the user asked for a character.
    let kind = match evaluator.kind {
        Some(Kind::Char) => Kind::Char,
        _ => heap.kind_of(&run.classes, heap.version(current).cell),
    };
    let write = |&version: &VersionId| {
        let attribution = attribute_past_write(run, heap, version);
        let view = if version == current { &evaluator.view } else { &last_view };
        let held = match heap.version(version).value {
            Value::Int(byte) if kind == Kind::Char && byte < 0 => Value::Int(byte & 0xff),
            held => held,
        };
        Write {
            step: reporter.step_of(attribution.last_write()),
            value: values::replayed(run, view, held, Some(kind)),
            evidence: attribution.evidence(),
            current: version == current,
        }
    };
    versions.iter().map(write).collect()
}
