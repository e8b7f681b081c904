//! Why a call returned what it did.

use crate::attribution::Attribution;
use crate::caveat::Caveat;
use crate::evidence::Evidence;
use crate::provenance::Provenance;
use crate::versions::{attribute_read, attribute_version};
use crate::{enum_constants, outside, suppliers};
use recov_memory::objects::{self, MOST_SOURCES};
use recov_memory::{Look, Memory};
use recov_replay::{Cell, Heap, Leaf, Operand, Source, Value, Verdict, VersionId, Writer};
use recov_run::{Run, calls, reads};
use recov_timeline::{CallId, EventId, StepId, What};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

const MOST_ANSWERS: usize = 5;

/// For a call's `Result` or `Throw`, best first.
pub fn attribute_result(provenance: &Provenance, call: CallId, end: EventId) -> Vec<Attribution> {
    let memory = &provenance.memory;
    let timeline = &memory.run.timeline;
    if let Some(left) = callee_exit(&memory.run, call) {
        return attribute_return(provenance, left, Evidence::Recorded);
    }
    let replay = memory.replay();
    let event = timeline.call(call).event;
    let result =
        Operand { source: replay.source_of(end), value: objects::shadow_value_of(memory, end) };
    let is_guess = result.source.is_guess();
    let look = Look::Call { call: event, end, is_guess };
    let mut answers =
        attribute_operand(provenance, replay.heap(), result, Writer::Library(event), look);
    match replay.verdict(call) {
        Verdict::Partial { method, reason, agreed } if is_guess => {
            add_guessed_suppliers(provenance, call, end, agreed, &mut answers);
            for answer in &mut answers {
                answer.doubt(Caveat::NotReplayed(method, reason));
            }
        }
        // It read no slot that a step wrote, so the call itself computed the result.
        _ if answers.is_empty() => {
            let mut computed = Attribution::by(event, Evidence::Replayed);
            if is_guess {
                computed.doubt(Caveat::CallReadGuess);
            }
            if let Some(choice) = replay.choice(call) {
                computed.is_beyond_model = computed.evidence.is_certain();
                computed.doubt(Caveat::RestsOnChoice(choice));
            }
            answers.push(computed);
        }
        _ => {}
    }
    for answer in &mut answers {
        if timeline.is_stand_in(event) {
            answer.doubt(Caveat::CallBeganBeforeLoadedPart);
        }
        // A callback's own read has been accounted for already.
        answer.about.get_or_insert(end);
    }
    answers
}

/// For the `Return` or the `Result` of a recorded method: its `return` statement, even if that
/// only passed on what a field held.
pub fn attribute_to_return(run: &Run, event: EventId) -> Option<Attribution> {
    let left = match run.timeline.event(event).what {
        What::Return(_) => event,
        What::Result(call) => callee_exit(run, call)?,
        _ => return None,
    };
    Some(Attribution::by(left, Evidence::Recorded))
}

/// The slot that a value was copied from, or else the slots that decided it, best first. An
/// object's contents count too, if `maker` made it.
pub fn attribute_operand(
    provenance: &Provenance,
    heap: &Heap,
    Operand { value, source }: Operand,
    maker: Writer,
    look: Look,
) -> Vec<Attribution> {
    let run = provenance.run();
    match source.copy_of() {
        Some(Leaf::Version(version)) => {
            let mut attribution = attribute_version(provenance, heap, version, look);
            if enum_constants::is_in_values_table(run, heap, version) {
                attribution.is_beyond_model = true;
                attribution.doubt(Caveat::TakenFromEnumTable);
            }
            return vec![attribution];
        }
        Some(Leaf::Event(left))
            if matches!(run.timeline.event(left).what, What::Return(_) | What::Unwind(_)) =>
        {
            let evidence = if source.is_guess() { Evidence::Possible } else { Evidence::Replayed };
            return attribute_return(provenance, left, evidence);
        }
        _ => {}
    }
    let mut sources = match value.object() {
        Some(object) if heap.object(object).maker == maker => {
            objects::sources_inside(heap, object, maker, time_after(run, look))
        }
        _ => Vec::new(),
    };
    let holds_guess = sources.iter().any(|source| source.is_guess());
    sources.push(source);
    let mut versions = versions_behind(&provenance.memory, heap, sources);
    versions.retain(|&version| !enum_constants::is_declaration(run, heap, version));
    // Null and 0 mostly mean "not there". What explains that is the removal that moved another
    // value into the slot, and not the step that first stored that other value.
    let means_absent = matches!(value, Value::Null | Value::Int(0));
    let asking_step = maker.event().and_then(|call| run.timeline.event(call).step);
    versions.sort_by_key(|&version| rank(run, heap, version, asking_step, means_absent));
    let attribute = |version| {
        let mut attribution = attribute_version(provenance, heap, version, look);
        if holds_guess {
            attribution.doubt(Caveat::MadeFromGuess);
        }
        if means_absent {
            attribution.defined = attribution.last_write;
        }
        attribution
    };
    versions.into_iter().take(MOST_ANSWERS).map(attribute).collect()
}

/// The slot that best explains a value, on a heap whose history belongs to no step.
pub fn deciding_slot(memory: &Memory, heap: &Heap, source: Source) -> Option<Cell> {
    let classes = &memory.run.classes;
    let merit = |&id: &VersionId| {
        (!objects::is_bookkeeping(classes, heap, id), !heap.version(id).is_initial, id)
    };
    let best = versions_behind(memory, heap, vec![source]).into_iter().max_by_key(merit)?;
    Some(heap.version(best).cell)
}

pub fn is_copy_of_seen_write(heap: &Heap, source: Source) -> bool {
    match source.copy_of() {
        Some(Leaf::Version(version)) => heap.version(version).writer.event().is_some(),
        other => other.is_some(),
    }
}

/// The `Return` or `Unwind` of the recorded method that a call entered.
fn callee_exit(run: &Run, call: CallId) -> Option<EventId> {
    run.timeline.frame(run.timeline.call(call).callee?).left
}

/// For a call that replay could not follow to its end. `agreed` if replay's guesses led to the
/// recorded result all the same.
fn add_guessed_suppliers(
    provenance: &Provenance,
    call: CallId,
    end: EventId,
    agreed: bool,
    answers: &mut Vec<Attribution>,
) {
    let memory = &provenance.memory;
    let event_of = |call| memory.run.timeline.call(call).event;
    let possibly = |writer| Attribution::by(writer, Evidence::Possible);
    let is_explained = answers.first().is_some_and(|best| best.evidence != Evidence::Unknown);
    if !agreed || !is_explained {
        let supplier = suppliers::storer_of_result(memory, call, end)
            .or_else(|| outside::likeliest_writer(provenance, call, end).map(event_of))
            .or_else(|| suppliers::likely_supplier(memory, call, end));
        *answers = supplier.into_iter().chain([event_of(call)]).map(possibly).collect();
    } else if !is_copy_of_seen_write(memory.heap(), memory.replay().source_of(end)) {
        let supplier = suppliers::storer_of_result(memory, call, end).or_else(|| {
            let writer = outside::likeliest_writer(provenance, call, end)?;
            suppliers::was_given_up(memory, writer).then(|| event_of(writer))
        });
        answers.splice(..0, supplier.map(possibly));
    }
}

/// The least explains a result best: of the slots that say something, the one defined last.
fn rank(
    run: &Run,
    heap: &Heap,
    id: VersionId,
    asking_step: Option<StepId>,
    means_absent: bool,
) -> impl Ord + use<> {
    let original =
        heap.version(if means_absent { id } else { heap.version(id).moved_from.unwrap_or(id) });
    let step = original.writer.event().and_then(|writer| run.timeline.event(writer).step);
    // A constant that a new object's field began with, such as a default capacity.
    let is_default = !means_absent
        && original.source.is_none()
        && original.writer.is_replayed()
        && heap.object(original.cell.object).maker == original.writer
        && heap.field_of(&run.classes, original.cell).is_some();
    // What the asking line made on the way, such as a stream, explains nothing by itself.
    let says_little = step.is_none()
        || step == asking_step
        || is_default
        || objects::is_bookkeeping(&run.classes, heap, id);
    (says_little, step.is_none(), Reverse(original.at), original.is_initial, Reverse(id))
}

/// For a recorded method's `Return` or `Unwind`. A getter's answer is the slot that it read, and
/// the `return` statement comes last.
fn attribute_return(
    provenance: &Provenance,
    left: EventId,
    evidence: Evidence,
) -> Vec<Attribution> {
    let run = provenance.run();
    let timeline = &run.timeline;
    let mut returned = left;
    let mut current = left;
    let slots = loop {
        let event = timeline.event(current);
        let is_boxing = reads::converted_by(run, current).is_some();
        current = match (event.what, timeline.inputs(current)) {
            (What::Read(_), _) => break vec![attribute_read(provenance, current)],
            (What::Result(call), _) if calls::left_application(run, call) => {
                break attribute_result(provenance, call, current);
            }
            (What::Result(_) | What::Return(_) | What::Local { .. } | What::Partial, &[input])
                if is_boxing || timeline.event(input).value() == event.value() =>
            {
                input
            }
            _ => break Vec::new(),
        };
        // The `return` of a bridge method gives way to that of the method behind it.
        let step = timeline.event(returned).step;
        if step.is_some_and(|step| run.method_of(step).is_relay())
            && matches!(timeline.event(current).what, What::Return(_))
        {
            returned = current;
        }
    };
    let known = slots.into_iter().filter(|slot| slot.version.is_some() && slot.defined.is_some());
    let weakened =
        known.map(|slot| Attribution { evidence: slot.evidence.weakest(evidence), ..slot });
    weakened.chain([Attribution::by(returned, evidence)]).collect()
}

fn time_after(run: &Run, look: Look) -> EventId {
    match look {
        Look::Call { end, .. } | Look::Read(end) | Look::BeforeCall(end) => end.after(1),
        Look::AsStepBegins(step) => run.timeline.step(step).begin.after(1),
    }
}

/// The versions among some sources' leaves. A callback's result stands for what it used.
fn versions_behind(memory: &Memory, heap: &Heap, mut pending: Vec<Source>) -> Vec<VersionId> {
    let mut visited = FxHashSet::default();
    let mut versions = Vec::new();
    while visited.len() < MOST_SOURCES
        && let Some(source) = pending.pop()
    {
        if !visited.insert(source.without_flags()) {
            continue;
        }
        pending.extend(heap.parts_of_join(source).into_iter().flatten());
        match source.leaf() {
            Some(Leaf::Version(version)) => versions.push(version),
            Some(Leaf::Event(event)) => add_sources_of_callback(memory, event, &mut pending),
            None => {}
        }
    }
    versions
}

fn add_sources_of_callback(memory: &Memory, returned: EventId, sources: &mut Vec<Source>) {
    let run = &memory.run;
    let timeline = &run.timeline;
    let What::Return(frame) = timeline.event(returned).what else { return };
    let source_of = |event| memory.replay().source_of(event);
    let passed_by_library = |&parameter: &EventId| timeline.inputs(parameter).is_empty();
    sources.extend(timeline.parameters(frame).filter(passed_by_library).map(source_of));
    // Not for `equals` and its like: what they read of the key that was sought is no answer.
    if run.method_of_frame(frame).is_lambda_body() {
        let is_heap_read = |&read: &EventId| matches!(timeline.event(read).what, What::Read(_));
        sources
            .extend(reads::behind(run, returned).into_iter().filter(is_heap_read).map(source_of));
    }
}
