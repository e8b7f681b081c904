//! The slots inside an object that made a call throw, or made an assertion reject the object.

use super::leads::{COPY, Clue, Lead, OPERAND};
use crate::attribution::Look;
use crate::why::Finding;
use crate::{Estimated, Session};
use recov_replay::{Role, ShadowId, VersionId};
use recov_timeline::{CallId, Entry, EventId, What};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

const MOST_SLOTS: usize = 3;
const MOST_OBJECTS: usize = 2_000;

impl Session {
    /// As the size that an index was checked against.
    pub(super) fn deciding_slots(&self, call: CallId, throw: EventId) -> Vec<Clue> {
        let certain = self
            .attribute_result(call, throw)
            .into_iter()
            .filter(|found| found.evidence.is_certain());
        let versions: Vec<VersionId> = certain.filter_map(|found| found.version).take(1).collect();
        self.clues_inside(self.timeline[call].event, self.timeline[call].event, &versions, OPERAND)
    }

    /// `argument` holds the object. Its own `equals` says most; then the slots that the assertion
    /// stopped at; then those that changed last.
    pub(super) fn rejected_contents(
        &self,
        call: CallId,
        throw: EventId,
        argument: EventId,
    ) -> Vec<Clue> {
        let (timeline, heap) = (&self.timeline, self.heap());
        if let Some(verdict) = self.last_comparison(call, throw) {
            return vec![Clue { lead: Lead::Value(verdict), cost: COPY }];
        }
        let Some(object) = timeline[argument].value().object().and_then(|one| heap.binding(one))
        else {
            return Vec::new();
        };
        let mut inside = self.versions_inside(object, argument);
        let deciding: Vec<VersionId> = self
            .attribute_result(call, throw)
            .into_iter()
            .filter_map(|found| found.version)
            .collect();
        inside.sort_by_key(|&id| {
            (
                !deciding.contains(&id),
                Reverse(heap[heap[id].moved_from.unwrap_or(id)].at),
                Reverse(heap[id].value.object().is_some()),
            )
        });
        let mut steps = FxHashSet::default();
        inside.retain(|&id| {
            steps.insert(self.writer_of(heap, id).defined.and_then(|event| timeline[event].step))
        });
        inside.truncate(MOST_SLOTS);
        self.clues_inside(argument, timeline[call].event, &inside, COPY)
    }

    /// The `Return` of the last `equals` that gave what the assertion did not want.
    fn last_comparison(&self, call: CallId, throw: EventId) -> Option<EventId> {
        let unwanted = i32::from(self.called_name(self.timeline[call].event)?.contains("Not"));
        let timeline = &self.timeline;
        let before =
            &timeline.frames[..timeline.frames.partition_point(|frame| frame.entered < throw)];
        let during = before.iter().rev().take_while(|frame| frame.entered > timeline[call].event);
        let equals = during.filter(|frame| {
            frame.entry == Entry::Callback(call) && self.classes[frame.method].name == "equals"
        });
        equals.filter_map(|frame| frame.left).find(|&left| {
            matches!(timeline[left].what, What::Return(_))
                && timeline[left].value().int() == Some(unwanted)
        })
    }

    /// Those that hold data, and not the links between a collection's parts.
    fn versions_inside(&self, object: ShadowId, time: EventId) -> Vec<VersionId> {
        let heap = self.heap();
        let (mut pending, mut seen, mut versions) =
            (vec![object], FxHashSet::default(), Vec::new());
        while let Some(object) = pending.pop().filter(|_| seen.len() < MOST_OBJECTS) {
            if heap[object].role != Role::Plain || !seen.insert(object) {
                continue;
            }
            for id in heap
                .written_cells(object)
                .filter_map(|cell| heap.version_at(cell, time))
                .take(MOST_OBJECTS)
            {
                let held = heap[id].value.object();
                pending.extend(held);
                let is_data = held.is_none_or(|held| {
                    heap[held].known_as.is_some() || heap[held].role == Role::Immutable
                });
                if is_data
                    && !heap[id].initial
                    && heap[id].writer.event().is_some()
                    && !self.is_bookkeeping(heap, id)
                {
                    versions.push(id);
                }
            }
        }
        versions
    }

    /// Named by their paths from what `user` read.
    fn clues_inside(
        &self,
        user: EventId,
        call: EventId,
        versions: &[VersionId],
        cost: u32,
    ) -> Vec<Clue> {
        let Some(step) = self.timeline[call].step.filter(|_| !versions.is_empty()) else {
            return Vec::new();
        };
        let (heap, mut view) = (self.heap(), self.view(step, call));
        let roots = self.roots(&mut view, step, &self.reads_behind(user));
        let finding = |&id: &VersionId| {
            let path = self.path_to(&view, &roots, heap[id].cell)?;
            let kind = heap.kind_of(&self.classes, heap[id].cell);
            Some(Finding {
                variable: path.clone(),
                path: Some(path),
                value: self.show_shadow(&view, heap[id].value, Some(kind)),
                was_seen: false,
                estimated: Estimated::default(),
                attribution: self.attribute_version(heap, id, Look::BeforeCall(call)),
            })
        };
        let findings = versions.iter().filter_map(finding);
        (0..)
            .zip(findings)
            .map(|(rank, found)| Clue {
                lead: Lead::Inside(Box::new(found)),
                cost: cost + rank * OPERAND,
            })
            .collect()
    }
}
