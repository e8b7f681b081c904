//! Why only one run reached a step.

use super::changes::Edit;
use super::walk::Focus;
use super::{Comparison, Side};
use crate::{Direction, next_among};
use recov_timeline::{EventId, StepId, What};

/// How far into what the other run did instead a guard is looked for.
const EARLY_STEPS: usize = 8;

impl Comparison {
    pub(super) fn edit_at(&self, side: Side, step: StepId) -> Edit {
        self.changes.statement_at(side, step).edit
    }

    /// For a step without a partner.
    pub(super) fn reasons_for(&self, side: Side, step: StepId) -> Vec<Focus> {
        let (timeline, mut reasons) = (&self.runs[side].timeline, Vec::new());
        let is_added = self.edit_at(side, step) == Edit::Added;
        if is_added {
            reasons.extend(self.tested_by(side, step).map(|read| Focus::Value(side, read)));
        }
        let Some(control) = timeline[step].control else { return reasons };
        let is_explained = match (timeline[control].what, timeline[control].step) {
            (What::Enter(frame), caller) if self.alignment.frame(side, frame).is_none() => {
                reasons.extend(
                    timeline
                        .call_into(frame)
                        .map(|call| Focus::Called(side, timeline[call].event))
                        .or(caller.map(|step| Focus::Ran(side, step))),
                );
                true
            }
            (What::Throw(_), _) => {
                reasons.push(Focus::Value(side, control));
                false
            }
            (What::Branch, Some(parent)) if self.alignment.step(side, parent).is_none() => {
                reasons.push(Focus::Ran(side, parent));
                self.edit_at(side, parent) != Edit::Added
            }
            (What::Branch, Some(parent)) if self.parts_ways(side, parent) => {
                reasons.push(Focus::Decision(side, parent));
                true
            }
            _ => false,
        };
        if !is_explained && is_added {
            // The other run may have gone its own way just before.
            let before = self.neighbour(side, self.execution(side, step)[0], Direction::Backward);
            reasons.extend(before.map(|before| Focus::Ran(side, before)));
            let shared = before.and_then(|before| self.alignment.step(side, before));
            reasons
                .extend(shared.into_iter().flat_map(|shared| self.throws_in(side.other(), shared)));
        } else if !is_explained {
            reasons.extend(self.diversions(side, step));
            // An extra round of a loop comes from what the loop went through.
            reasons.extend(self.tested_by(side, step).map(|read| Focus::Value(side, read)));
        }
        reasons
    }

    /// What the other run did instead, after the last step that the frames share.
    fn diversions(&self, side: Side, step: StepId) -> Vec<Focus> {
        let other = side.other();
        let mut earlier = std::iter::successors(Some(step), |&step| {
            self.neighbour(side, step, Direction::Backward)
        });
        let shared = earlier.find_map(|step| self.alignment.step(side, step));
        let first = match shared {
            Some(shared) => self
                .execution(other, shared)
                .last()
                .and_then(|&last| self.neighbour(other, last, Direction::Forward)),
            None => self
                .alignment
                .frame(side, self.runs[side].timeline[step].frame)
                .and_then(|frame| self.runs[other].index().in_frame(frame).first().copied()),
        };
        let later =
            std::iter::successors(first, |&step| self.neighbour(other, step, Direction::Forward));
        let mut alone = later.take_while(|&step| self.alignment.step(other, step).is_none());
        let early: Vec<StepId> = alone.by_ref().take(EARLY_STEPS).collect();
        let last = alone.last().or(early.last().copied());
        let places = shared.iter().chain(&early).chain(&last);
        let mut found: Vec<Focus> = places.flat_map(|&step| self.throws_in(other, step)).collect();
        found.extend(
            shared
                .filter(|&shared| self.parts_ways(other, shared))
                .map(|shared| Focus::Decision(other, shared)),
        );
        // A guard that only the other version has comes first, and a `return` comes last.
        let guards = early.into_iter().filter(|&step| {
            self.edit_at(other, step) == Edit::Added && self.branches(other, step).next().is_some()
        });
        found.extend(guards.chain(last).map(|step| Focus::Ran(other, step)));
        found
    }

    pub(super) fn throws_in(&self, side: Side, step: StepId) -> impl Iterator<Item = Focus> + '_ {
        let run = &self.runs[side];
        let throws = self
            .events_in(side, step)
            .filter(|&event| matches!(run.timeline[event].what, What::Throw(_)));
        throws.map(move |throw| Focus::Value(side, throw))
    }

    /// Whether a paired statement's conditions went different ways in the two runs.
    pub(super) fn parts_ways(&self, side: Side, step: StepId) -> bool {
        let Some(partner) = self.alignment.step(side, step) else { return false };
        let pair = [(side, step), (side.other(), partner)];
        let [own, others] = pair.map(|(side, step)| self.outcomes(side, step));
        if self.edit_at(side, step) == Edit::None {
            return own != others;
        }
        let can_steer = !own.is_empty()
            || !others.is_empty()
            || pair.iter().any(|&(side, step)| self.changes.is_jump(side, step));
        if !can_steer
            || pair.iter().any(|&(side, step)| self.throws_in(side, step).next().is_some())
        {
            return false;
        }
        // An edit may turn a test round, so it is judged by what ran next.
        let next = pair.map(|(side, step)| {
            self.neighbour(side, *self.execution(side, step).last()?, Direction::Forward)
                .map(|next| (side, next))
        });
        if next.iter().flatten().any(|&(side, next)| self.edit_at(side, next) == Edit::Added) {
            return own.last() != others.last() && !self.guards_shared_code(side, step);
        }
        let [own, others] =
            next.map(|next| next.map(|(side, next)| self.changes.of_step[side][next.index()]));
        own != others
    }

    /// In both runs it let the next statement that both versions have run.
    fn guards_shared_code(&self, side: Side, step: StepId) -> bool {
        let is_guarded = |side: Side, guard: StepId, step: StepId| {
            self.branches(side, guard)
                .any(|branch| self.runs[side].timeline[step].control == Some(branch))
        };
        let later = std::iter::successors(self.execution(side, step).last().copied(), |&step| {
            self.neighbour(side, step, Direction::Forward)
        });
        let shared =
            later.skip(1).take(EARLY_STEPS).find(|&next| self.edit_at(side, next) != Edit::Added);
        let partner = |step| self.alignment.step(side, step);
        shared.is_some_and(|next| {
            is_guarded(side, step, next)
                && partner(step)
                    .zip(partner(next))
                    .is_some_and(|(guard, next)| is_guarded(side.other(), guard, next))
        })
    }

    /// Which way each of a statement's branches went.
    pub(super) fn outcomes(&self, side: Side, step: StepId) -> Vec<Option<i32>> {
        self.branches(side, step)
            .map(|branch| self.runs[side].timeline[branch].value().int())
            .collect()
    }

    /// What a statement's conditions read.
    pub(super) fn tested_by(&self, side: Side, step: StepId) -> impl Iterator<Item = EventId> + '_ {
        self.branches(side, step).flat_map(move |branch| self.runs[side].reads_behind(branch))
    }

    /// The partner of the nearest step at or before this one, in its frame or its callers.
    pub(super) fn last_shared(&self, side: Side, step: StepId) -> Option<StepId> {
        let timeline = &self.runs[side].timeline;
        let before = |&step: &StepId| {
            let frame = timeline[step].frame;
            self.alignment
                .frame(side, frame)
                .and_then(|_| self.neighbour(side, step, Direction::Backward))
                .or(timeline[frame].caller)
        };
        std::iter::successors(Some(step), before).find_map(|step| self.alignment.step(side, step))
    }

    pub(super) fn neighbour(
        &self,
        side: Side,
        step: StepId,
        direction: Direction,
    ) -> Option<StepId> {
        next_among(
            self.runs[side].index().in_frame(self.runs[side].timeline[step].frame),
            step,
            direction,
        )
    }

    /// All the steps of one execution of a statement, which may have several lines.
    pub(super) fn execution(&self, side: Side, step: StepId) -> &[StepId] {
        let steps = self.runs[side].index().in_frame(self.runs[side].timeline[step].frame);
        let (own, continues) =
            (steps.partition_point(|&other| other < step), |&&step: &&StepId| {
                self.alignment.continues(side, step)
            });
        let before = steps[..=own].iter().rev().take_while(continues).count();
        &steps[own - before..=own + steps[own + 1..].iter().take_while(continues).count()]
    }

    pub(super) fn events_in(&self, side: Side, step: StepId) -> impl Iterator<Item = EventId> + '_ {
        self.execution(side, step)
            .iter()
            .flat_map(move |&step| self.runs[side].timeline.events_of(step))
    }

    pub(super) fn branches(&self, side: Side, step: StepId) -> impl Iterator<Item = EventId> + '_ {
        self.events_in(side, step)
            .filter(move |&event| self.runs[side].timeline[event].what == What::Branch)
    }
}
