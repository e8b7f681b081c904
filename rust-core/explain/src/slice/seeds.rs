//! The nodes of the dependence graph at which a slice starts.

use crate::subject::Subject;
use recov_inspect::expression::{Evaluated, Evaluator};
use recov_memory::Basis;
use recov_memory::objects::sources_inside;
use recov_replay::{Heap, Leaf, Source, Writer};
use recov_run::Run;
use recov_timeline::{EventId, StepId};
use rustc_hash::FxHashSet;

pub fn backward(run: &Run, step: StepId, subject: &Subject<'_>) -> Vec<Source> {
    match subject {
        Subject::Step => run.timeline.events_of(step).map(Source::event).collect(),
        Subject::Event(event) => vec![Source::event(*event)],
        Subject::Expression(evaluator, evaluated) => all_behind(run, evaluator, *evaluated),
    }
}

/// The value asked about, and also what the step itself stores in that variable.
pub fn forward(run: &Run, step: StepId, subject: &Subject<'_>) -> FxHashSet<Source> {
    let seeds = match subject {
        Subject::Step => backward(run, step, subject),
        Subject::Event(event) => with_stores_in_step(run, step, *event),
        Subject::Expression(evaluator, evaluated) => {
            with_writes_in_step(run, step, evaluator.view.heap(), evaluated.operand.source)
        }
    };
    seeds.into_iter().filter(|seed| !seed.is_none()).map(Source::without_flags).collect()
}

/// An expression's result, what a new string was made of, and the variables and slots on the way.
fn all_behind(run: &Run, evaluator: &Evaluator<'_>, evaluated: Evaluated) -> Vec<Source> {
    let heap = evaluator.view.heap();
    let mut sources = vec![evaluated.operand.source];
    if let Basis::Length(array) = evaluated.basis {
        sources.extend(heap.object(array).maker.event().map(Source::event));
    }
    if let Some(result) = evaluated.operand.value.object() {
        let time = run.timeline.step(evaluator.step).begin.after(1);
        sources.extend(sources_inside(heap, result, Writer::Scratch, time));
    }
    sources.extend(&evaluator.used);
    sources
}

fn with_stores_in_step(run: &Run, step: StepId, event: EventId) -> Vec<Source> {
    let timeline = &run.timeline;
    let variable = timeline.local_set_by(event);
    let sets_variable =
        |&store: &EventId| variable.is_some() && timeline.local_set_by(store) == variable;
    timeline.events_of(step).filter(sets_variable).chain([event]).map(Source::event).collect()
}

fn with_writes_in_step(run: &Run, step: StepId, heap: &Heap, result: Source) -> Vec<Source> {
    let is_in_step = |write: EventId| run.timeline.event(write).step == Some(step);
    let mut seeds = Vec::new();
    let mut pending = vec![result];
    while let Some(source) = pending.pop() {
        pending.extend(heap.parts_of_join(source).into_iter().flatten());
        seeds.push(source);
        let Some(Leaf::Version(version)) = source.leaf() else { continue };
        for later in
            std::iter::successors(heap.version(version).next, |&later| heap.version(later).next)
        {
            if heap.version(later).writer.event().is_some_and(is_in_step) {
                seeds.push(Source::version(later));
            }
        }
    }
    seeds
}
