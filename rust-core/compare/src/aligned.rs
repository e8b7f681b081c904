//! Two runs with their alignment: what every later stage asks of them.

use crate::alignment::Alignment;
use crate::changes::{Changes, Edit};
use crate::side::{Both, Side};
use recov_explain::Analysis;
use recov_memory::Memory;
use recov_run::{Direction, Run, next_among, reads};
use recov_timeline::{EventId, StepId, What};

pub struct Aligned<'c> {
    pub analyses: Both<Analysis<'c>>,
    pub runs: Both<&'c Run>,
    pub changes: &'c Changes,
    pub alignment: &'c Alignment,
}

impl Aligned<'_> {
    /// The event and its partner in the other run, if it has one.
    pub fn pair_of(&self, side: Side, event: EventId) -> Option<Both<EventId>> {
        Some(Both::seen_from(side, event, self.alignment.events.partner(side, event)?))
    }

    /// Whether two events hold the same value.
    pub fn is_same(&self, pair: Both<EventId>) -> bool {
        self.alignment.events.is_same(self.memories(), pair)
    }

    /// Whether they differ only in the class of a container, as a `HashMap` from a `TreeMap`.
    pub fn is_swap(&self, pair: Both<EventId>) -> bool {
        self.alignment.events.is_swap(self.memories(), pair)
    }

    pub fn edit_at(&self, side: Side, step: StepId) -> Edit {
        self.changes.statement_at(side, step).edit
    }

    /// Which way each of a statement's branches went.
    pub fn outcomes(&self, side: Side, step: StepId) -> Vec<Option<i32>> {
        self.branches(side, step)
            .map(|branch| self.runs[side].timeline.event(branch).value().int())
            .collect()
    }

    /// What a statement's conditions read.
    pub fn tested_by(&self, side: Side, step: StepId) -> impl Iterator<Item = EventId> {
        self.branches(side, step).flat_map(move |branch| reads::behind(self.runs[side], branch))
    }

    /// The partner of the nearest step at or before this one, in its frame or its callers.
    pub fn last_shared(&self, side: Side, step: StepId) -> Option<StepId> {
        let timeline = &self.runs[side].timeline;
        let before = |&step: &StepId| {
            let frame = timeline.step(step).frame;
            self.alignment
                .frame(side, frame)
                .and_then(|_| self.neighbour(side, step, Direction::Backward))
                .or(timeline.frame(frame).caller)
        };
        std::iter::successors(Some(step), before).find_map(|step| self.alignment.step(side, step))
    }

    /// The step before or after this one in its frame.
    pub fn neighbour(&self, side: Side, step: StepId, direction: Direction) -> Option<StepId> {
        next_among(
            self.runs[side].index().in_frame(self.runs[side].timeline.step(step).frame),
            step,
            direction,
        )
    }

    /// All the steps of one execution of a statement, which may have several lines.
    pub fn execution(&self, side: Side, step: StepId) -> &[StepId] {
        let steps = self.runs[side].index().in_frame(self.runs[side].timeline.step(step).frame);
        let position = steps.partition_point(|&other| other < step);
        let continues = |&&step: &&StepId| self.alignment.continues(side, step);
        let before = steps[..=position].iter().rev().take_while(continues).count();
        let after = steps[position + 1..].iter().take_while(continues).count();
        &steps[position - before..=position + after]
    }

    /// The events of one execution of a statement.
    pub fn events_in(&self, side: Side, step: StepId) -> impl Iterator<Item = EventId> {
        self.execution(side, step)
            .iter()
            .flat_map(move |&step| self.runs[side].timeline.events_of(step))
    }

    pub fn branches(&self, side: Side, step: StepId) -> impl Iterator<Item = EventId> {
        self.events_in(side, step)
            .filter(move |&event| self.runs[side].timeline.event(event).what == What::Branch)
    }

    fn memories(&self) -> Both<&Memory> {
        Both::from_fn(|side| self.analyses[side].memory())
    }
}
