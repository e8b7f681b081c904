//! Why a call returned what it did.

use super::choices::why_unsettled;
use super::{Attribution, Look};
use crate::{Evidence, Session};
use recov_replay::{
    Cell, Heap, Leaf, Operand, ShadowId, Source, Value, Verdict, VersionId, Writer,
};
use recov_timeline::{CallId, EventId, What};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

const MOST_ANSWERS: usize = 5;
/// Bounds the search through a result's sources, and through the objects that a call made.
const MOST_SOURCES: usize = 200_000;

/// Fields by which a library keeps its own house. They decide results without explaining them.
const BOOKKEEPING: [&str; 7] =
    ["modCount", "expectedModCount", "threshold", "loadFactor", "capacity", "sizeCtl", "lock"];

impl Session {
    /// For a call's `Result` or `Throw`, best first.
    pub(crate) fn attribute_result(&self, call: CallId, end: EventId) -> Vec<Attribution> {
        let timeline = &self.timeline;
        if let Some(left) = timeline[call].callee.and_then(|callee| timeline[callee].left) {
            return self.attribute_return(left, Evidence::Recorded);
        }
        let (heap, link, event) = (self.heap(), self.replay().link(end), timeline[call].event);
        let look = Look::Call { call: event, end, guess: link.is_guess() };
        let value = timeline[end]
            .value()
            .map_object(|object| heap.binding(object).map_or(Value::Unknown, Value::Ref));
        let mut answers = self.attribute_source(
            heap,
            Operand { source: link, value },
            Writer::Library(event),
            look,
        );
        let explained = answers.first().is_some_and(|best| best.evidence != Evidence::Unknown);
        match self.replay().verdict(call) {
            Verdict::Partial { method, reason, agreed } if link.is_guess() => {
                let why = self.why_lost(method, reason);
                let possibly = |writer| Attribution::by(writer, Evidence::Possible);
                let stored = || self.storer_of_result(call, end);
                let outside = |must_be_lost: bool| {
                    let writer = self
                        .writer_outside(call, end)
                        .filter(|&one| !must_be_lost || self.is_inexact(one));
                    writer.map(|writer| timeline[writer].event)
                };
                if !agreed || !explained {
                    let supplier = stored()
                        .or_else(|| outside(false))
                        .or_else(|| self.likely_supplier(call, end));
                    answers = supplier.into_iter().chain([event]).map(possibly).collect();
                } else if !is_copy_of_seen_write(heap, link) {
                    answers.splice(..0, stored().or_else(|| outside(true)).map(possibly));
                }
                answers.iter_mut().for_each(|answer| answer.doubt(why.clone()));
            }
            _ if answers.is_empty() => {
                let mut computed = Attribution::by(event, Evidence::Replayed);
                if link.is_guess() {
                    computed.doubt("unseen code may have changed what the call read");
                }
                if let Some(choice) = self.replay().choice(call) {
                    computed.is_beyond_model = computed.evidence.is_certain();
                    computed.doubt(why_unsettled(choice));
                }
                answers.push(computed);
            }
            _ => {}
        }
        if timeline.is_stand_in(event) {
            for answer in &mut answers {
                answer.doubt("the call began before the part of the run that is here");
            }
        }
        // A callback's own read has been accounted for already.
        answers.iter_mut().for_each(|answer| answer.about = answer.about.or(Some(end)));
        answers
    }

    /// The slot that a value was copied from, or else the slots that decided it, latest-defined
    /// first. An object's contents count too, if `maker` made it.
    pub(crate) fn attribute_source(
        &self,
        heap: &Heap,
        Operand { value, source }: Operand,
        maker: Writer,
        look: Look,
    ) -> Vec<Attribution> {
        match source.copy_of() {
            Some(Leaf::Version(version)) => {
                let mut found = self.attribute_version(heap, version, look);
                if self.is_in_table_of_constants(heap, version) {
                    found.is_beyond_model = true;
                    found.doubt("the library took it from the table of its enum's constants, and what made it choose this one is not known");
                }
                return vec![found];
            }
            Some(Leaf::Event(left))
                if matches!(self.timeline[left].what, What::Return(_) | What::Unwind(_)) =>
            {
                let evidence =
                    if source.is_guess() { Evidence::Possible } else { Evidence::Replayed };
                return self.attribute_return(left, evidence);
            }
            _ => {}
        }
        let made = value.object().filter(|&object| heap[object].maker == maker);
        let contents = made.map(|object| sources_inside(heap, object, maker, self.end_of(look)));
        let holds_guess = contents.iter().flatten().any(|source| source.is_guess());
        // What moved into the place of something absent explains nothing; the move does.
        let is_absence = matches!(value, Value::Null | Value::Int(0));
        let mut versions =
            self.versions_behind(heap, [contents.unwrap_or_default(), vec![source]].concat());
        versions.retain(|&version| !self.declares_enum_constant(heap, version));
        let asking = maker.event().and_then(|call| self.timeline[call].step);
        versions.sort_by_key(|&version| {
            let first = &heap[heap[version].moved_from.filter(|_| !is_absence).unwrap_or(version)];
            let step = first.writer.event().and_then(|writer| self.timeline[writer].step);
            let is_default = !is_absence
                && first.source.is_none()
                && first.writer.is_replayed()
                && heap[first.cell.object].maker == first.writer
                && heap.field_of(&self.classes, first.cell).is_some();
            // What the asking line made on the way, such as a stream, explains nothing by itself.
            // Nor does a constant that a new object began with.
            let tells_little = step.is_none()
                || step == asking
                || is_default
                || self.is_bookkeeping(heap, version);
            (tells_little, step.is_none(), Reverse(first.at), first.initial, Reverse(version))
        });
        let attribute = |version| {
            let mut found = self.attribute_version(heap, version, look);
            if holds_guess {
                found.doubt("unseen code may have changed what it was made from");
            }
            Attribution {
                defined: if is_absence { found.last_write } else { found.defined },
                ..found
            }
        };
        versions.into_iter().take(MOST_ANSWERS).map(attribute).collect()
    }

    /// The same choice on a heap whose history belongs to no step.
    pub(crate) fn deciding_slot(&self, heap: &Heap, source: Source) -> Option<Cell> {
        let versions = self.versions_behind(heap, vec![source]).into_iter();
        let rank = |&id: &VersionId| (!self.is_bookkeeping(heap, id), !heap[id].initial, id);
        versions.max_by_key(rank).map(|version| heap[version].cell)
    }

    pub(crate) fn is_bookkeeping(&self, heap: &Heap, version: VersionId) -> bool {
        heap.field_of(&self.classes, heap[version].cell).is_some_and(|field| {
            !field.in_application
                && (BOOKKEEPING.contains(&field.name.as_str())
                    || self.classes[field.class].package() == "java/util/concurrent/locks")
        })
    }

    /// For application code's `Return` or `Unwind`. A getter's answer is the slot that it read.
    fn attribute_return(&self, left: EventId, evidence: Evidence) -> Vec<Attribution> {
        let timeline = &self.timeline;
        let (mut returned, mut event) = (left, left);
        let slot = loop {
            let is_conversion =
                timeline[event].what == What::Partial && self.called_name(event).is_some();
            event = match (timeline[event].what, timeline.inputs(event)) {
                (What::Read(_), _) => break vec![self.attribute_read(event)],
                (What::Result(call), _) if timeline[call].callee.is_none() => {
                    break self.attribute_result(call, event);
                }
                (
                    What::Result(_) | What::Return(_) | What::Local { .. } | What::Partial,
                    &[input],
                ) if is_conversion || timeline[input].value() == timeline[event].value() => input,
                _ => break Vec::new(),
            };
            let in_relay =
                timeline[returned].step.is_some_and(|step| self.method_of(step).is_relay());
            if in_relay && matches!(timeline[event].what, What::Return(_)) {
                returned = event;
            }
        };
        let known =
            slot.into_iter().filter(|found| found.version.is_some() && found.defined.is_some());
        let weakened =
            known.map(|found| Attribution { evidence: found.evidence.max(evidence), ..found });
        weakened.chain([Attribution::by(returned, evidence)]).collect()
    }

    fn end_of(&self, look: Look) -> EventId {
        match look {
            Look::Call { end, .. } | Look::Read(end) | Look::BeforeCall(end) => end.after(1),
            Look::AsStepBegins(step) => self.timeline[step].begin.after(1),
        }
    }

    /// The versions among some sources' leaves. A callback's result stands for what it used.
    fn versions_behind(&self, heap: &Heap, mut pending: Vec<Source>) -> Vec<VersionId> {
        let (mut seen, mut versions) = (FxHashSet::default(), Vec::new());
        while let Some(source) = pending.pop().filter(|_| seen.len() < MOST_SOURCES) {
            if !seen.insert(source.bare()) {
                continue;
            }
            pending.extend(heap.parts(source).into_iter().flatten());
            match source.leaf() {
                Some(Leaf::Version(version)) => versions.push(version),
                Some(Leaf::Event(event)) => {
                    if let What::Return(frame) = self.timeline[event].what {
                        let passed = self
                            .timeline
                            .parameters(frame)
                            .filter(|&p| self.timeline.inputs(p).is_empty());
                        pending.extend(passed.map(|parameter| self.replay().link(parameter)));
                        // Not for `equals` and its like, whose reads of the key sought are no answer.
                        if self.classes[self.timeline[frame].method].is_lambda_body() {
                            let reads = self
                                .reads_behind(event)
                                .into_iter()
                                .filter(|&read| matches!(self.timeline[read].what, What::Read(_)));
                            pending.extend(reads.map(|read| self.replay().link(read)));
                        }
                    }
                }
                None => {}
            }
        }
        versions
    }
}

pub fn is_copy_of_seen_write(heap: &Heap, source: Source) -> bool {
    match source.copy_of() {
        Some(Leaf::Version(version)) => heap[version].writer.event().is_some(),
        other => other.is_some(),
    }
}

/// The sources of all that `maker` had put into an object, and into those inside it of its own
/// making, just before `time`.
pub fn sources_inside(heap: &Heap, object: ShadowId, maker: Writer, time: EventId) -> Vec<Source> {
    let (mut pending, mut seen, mut sources) = (vec![object], FxHashSet::default(), Vec::new());
    while let Some(object) = pending.pop().filter(|_| sources.len() < MOST_SOURCES) {
        if !seen.insert(object) {
            continue;
        }
        for version in heap.written_cells(object).filter_map(|cell| heap.version_at(cell, time)) {
            let version = &heap[version];
            if version.writer == maker {
                sources.extend((!version.source.is_none()).then_some(version.source));
                pending.extend(version.value.object().filter(|&inner| heap[inner].maker == maker));
            }
        }
    }
    sources
}
