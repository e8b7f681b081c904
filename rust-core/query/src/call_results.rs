//! Why a call returned what it did.

use crate::attribution::{Attribution, Look};
use crate::{Evidence, Session};
use recov_replay::{Heap, Leaf, Role, ShadowId, Source, Verdict, VersionId, Writer};
use recov_timeline::{CallId, EventId, What};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

const MOST_ANSWERS: usize = 5;
/// Bounds the search through a result's sources, and through the objects that a call made.
const MOST_SOURCES: usize = 200_000;
/// How many earlier calls are searched for one that may have supplied a lost call's result.
const CALLS_SEARCHED: usize = 10_000;

/// Fields by which a library keeps its own house. They decide results without explaining them.
const BOOKKEEPING: [&str; 7] =
    ["modCount", "expectedModCount", "threshold", "loadFactor", "capacity", "sizeCtl", "lock"];

impl Session {
    /// For a call's `Result` or `Throw`, best first.
    pub(crate) fn attribute_result(&self, call: CallId, end: EventId) -> Vec<Attribution> {
        let timeline = &self.timeline;
        if let Some(left) = timeline[call].callee.and_then(|callee| timeline[callee].left) {
            return vec![Attribution::by(left, Evidence::Recorded)];
        }
        let (heap, link, event) = (self.heap(), self.replay().link(end), timeline[call].event);
        let look = Look::Call { call: event, end, guess: link.is_guess() };
        let made = timeline[end].value().object().and_then(|object| heap.binding(object));
        let mut answers = self.attribute_source(heap, (link, made), Writer::Library(event), look);
        let explained = answers.first().is_some_and(|best| best.evidence != Evidence::Unknown);
        match self.replay().verdict(call) {
            Verdict::Partial(method, reason) if link.is_guess() => {
                let why = self.why_lost(method, reason);
                let supplier = self
                    .likely_supplier(call, end)
                    .filter(|_| !explained || link.copy_of().is_none());
                answers.retain(|_| explained);
                let guesses = supplier.into_iter().chain((!explained).then_some(event));
                answers.extend(guesses.map(|writer| Attribution::by(writer, Evidence::Possible)));
                answers.iter_mut().for_each(|answer| answer.doubt(why.clone()));
            }
            _ if answers.is_empty() => {
                let mut computed = Attribution::by(event, Evidence::Replayed);
                if link.is_guess() {
                    computed.doubt("unseen code may have changed what the call read");
                }
                answers.push(computed);
            }
            _ => {}
        }
        answers
    }

    /// The slot that a value was copied from, or else the slots that decided it, latest-defined
    /// first. `made` is the value's object, whose contents count if `maker` made it.
    pub(crate) fn attribute_source(
        &self,
        heap: &Heap,
        (source, made): (Source, Option<ShadowId>),
        maker: Writer,
        look: Look,
    ) -> Vec<Attribution> {
        match source.copy_of() {
            Some(Leaf::Version(version)) => {
                return vec![self.attribute_version(heap, version, look)];
            }
            Some(Leaf::Event(left))
                if matches!(self.timeline[left].what, What::Return(_) | What::Unwind(_)) =>
            {
                let evidence =
                    if source.is_guess() { Evidence::Possible } else { Evidence::Replayed };
                return vec![Attribution::by(left, evidence)];
            }
            _ => {}
        }
        let contents = made
            .map(|object| sources_inside(heap, object, maker, self.end_of(look)))
            .unwrap_or_default();
        let mut versions = self.versions_behind(heap, contents);
        if versions.is_empty() {
            versions = self.versions_behind(heap, vec![source]);
        }
        versions.sort_by_key(|&version| {
            let first = &heap[heap[version].moved_from.unwrap_or(version)];
            (
                first.writer.event().is_none(),
                self.is_bookkeeping(heap, version),
                Reverse(first.at),
                first.initial,
                Reverse(version),
            )
        });
        versions
            .into_iter()
            .take(MOST_ANSWERS)
            .map(|version| self.attribute_version(heap, version, look))
            .collect()
    }

    pub(crate) fn is_bookkeeping(&self, heap: &Heap, version: VersionId) -> bool {
        heap.field_of(&self.classes, heap[version].cell).is_some_and(|field| {
            !field.in_application
                && (BOOKKEEPING.contains(&field.name.as_str())
                    || self.classes[field.class].package() == "java/util/concurrent/locks")
        })
    }

    fn end_of(&self, look: Look) -> EventId {
        match look {
            Look::Call { end, .. } | Look::Read(end) => end.after(1),
            Look::AsStepBegins(step) => self.timeline[step].begin.after(1),
        }
    }

    /// The versions among some sources' leaves. A callback's result stands for its arguments.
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
                    }
                }
                None => {}
            }
        }
        versions
    }

    /// For a call that was not replayed: the latest earlier such call that was given its result,
    /// or else one of its objects.
    pub(crate) fn likely_supplier(&self, call: CallId, end: EventId) -> Option<EventId> {
        let timeline = &self.timeline;
        let values =
            |call: CallId| timeline[call].arguments().map(|argument| timeline[argument].value());
        let heap = self.heap();
        let is_mutable =
            |object| heap.binding(object).is_some_and(|shadow| heap[shadow].role == Role::Plain);
        let own: Vec<_> =
            values(call).filter(|value| value.object().is_some_and(is_mutable)).collect();
        let result = timeline[end].value();
        let lost =
            (0..call.index()).rev().take(CALLS_SEARCHED).map(CallId::new).filter(|&earlier| {
                matches!(self.replay().verdict(earlier), Verdict::Partial(..))
                    && values(earlier)
                        .next()
                        .and_then(|receiver| heap.binding(receiver.object()?))
                        .is_none_or(|receiver| heap[receiver].role != Role::Console)
            });
        let was_given_result = |&earlier: &CallId| {
            result.object().is_some()
                && values(earlier).any(|value| timeline.same_value(value, result))
        };
        let shares_an_object =
            |&earlier: &CallId| values(earlier).any(|value| own.contains(&value));
        lost.clone()
            .find(was_given_result)
            .or_else(|| lost.clone().find(shares_an_object))
            .map(|earlier| timeline[earlier].event)
    }
}

/// The sources of all that `maker` had put into an object of its own making, just before `time`.
pub fn sources_inside(heap: &Heap, object: ShadowId, maker: Writer, time: EventId) -> Vec<Source> {
    let (mut pending, mut seen, mut sources) = (vec![object], FxHashSet::default(), Vec::new());
    while let Some(object) = pending.pop().filter(|_| sources.len() < MOST_SOURCES) {
        if heap[object].maker != maker || !seen.insert(object) {
            continue;
        }
        for version in heap.written_cells(object).filter_map(|cell| heap.version_at(cell, time)) {
            let version = &heap[version];
            if version.writer == maker {
                sources.extend((!version.source.is_none()).then_some(version.source));
                pending.extend(version.value.object());
            }
        }
    }
    sources
}
