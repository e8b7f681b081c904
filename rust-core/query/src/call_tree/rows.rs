//! What the call tree says of each node.

use super::{Stretch, TreeNode};
use crate::{Direction, Session, count, next_among};
use recov_timeline::{FrameId, StepId, ThreadId, What};
use serde::Serialize;

const MOST_ARGUMENTS: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub struct TreeRow {
    /// `None` if it has no children.
    pub node: Option<TreeNode>,
    pub label: String,
    pub detail: Option<String>,
    pub threw: bool,
    /// It covers the steps of this thread from `first` to `last`.
    pub thread: usize,
    pub first: u32,
    pub last: u32,
}

impl Session {
    /// `position` is its place among its siblings.
    pub(super) fn row(&self, node: &TreeNode, position: usize) -> Option<TreeRow> {
        let (first, timeline) = (self.first_step(node)?, &self.timeline);
        let (frame, thread) = (timeline[first].frame, self.thread_of_step(first));
        let (label, detail, last) = match node {
            TreeNode::Run | TreeNode::Thread(_) => {
                let steps = self.index().on_thread(thread);
                (timeline[thread].name.clone(), Some(count(steps.len(), "step")), *steps.last()?)
            }
            TreeNode::Call(_) => {
                let outcome = timeline[frame].left.and_then(|left| self.outcome(left));
                (
                    format!("{}({})", self.frame_name(frame), self.arguments_of(frame)),
                    outcome,
                    self.last_step_within(frame)?,
                )
            }
            TreeNode::Repeat(group, range) => {
                let last = self.index().callees.of(*group as usize)[range.end - 1];
                (
                    self.frame_name(frame),
                    Some(count(range.len(), "call")),
                    self.last_step_within(last)?,
                )
            }
            TreeNode::Loop(all) => {
                let rounds = count(self.round_starts(all).len(), "round");
                (
                    format!("loop at line {}", timeline[first].line),
                    Some(rounds),
                    self.end_of_stretch(all)?,
                )
            }
            TreeNode::Round(round) => (
                format!("round {}", position + 1),
                self.counter(round),
                self.end_of_stretch(round)?,
            ),
        };
        let has_children = !matches!(node, TreeNode::Call(_) | TreeNode::Round(_))
            || !self.children(node).is_empty();
        let left = timeline[frame].left.filter(|_| matches!(node, TreeNode::Call(_)));
        Some(TreeRow {
            node: has_children.then(|| node.clone()),
            label,
            detail,
            threw: left.is_some_and(|left| matches!(timeline[left].what, What::Unwind(_))),
            thread: thread.index() + 1,
            first: first.number(),
            last: last.number(),
        })
    }

    pub(super) fn first_step(&self, node: &TreeNode) -> Option<StepId> {
        let index = self.index();
        let steps = match node {
            TreeNode::Run => return None,
            TreeNode::Thread(thread) => index.on_thread(ThreadId::new(*thread as usize)),
            TreeNode::Call(frame) => self.own_steps(*frame),
            TreeNode::Repeat(group, range) => {
                index.in_frame(index.callees.of(*group as usize)[range.start])
            }
            TreeNode::Loop(some) | TreeNode::Round(some) => {
                &self.own_steps(some.frame)[some.steps.clone()]
            }
        };
        steps.first().copied()
    }

    fn end_of_stretch(&self, some: &Stretch) -> Option<StepId> {
        match self.own_steps(some.frame).get(some.steps.end) {
            Some(&next) => next_among(
                self.index().on_thread(self.thread_of_step(next)),
                next,
                Direction::Backward,
            ),
            None => self.last_step_within(FrameId::new(some.frame as usize)),
        }
    }

    /// The variable that the loop's own line set for this round.
    fn counter(&self, round: &Stretch) -> Option<String> {
        let steps = self.own_steps(round.frame);
        let first = steps[round.steps.start];
        let increment = round.steps.start.checked_sub(1).map(|before| steps[before]);
        let increment =
            increment.filter(|&step| self.timeline[step].line == self.timeline[first].line);
        let is_only_step = round.steps.len() == 1;
        let set =
            increment.filter(|_| !is_only_step).and_then(|step| self.assignments(step).last());
        let set = set.or_else(|| self.assignments(first).next().filter(|_| !is_only_step));
        set.map(|(name, value)| format!("{name} = {}", value.literal))
    }

    fn frame_name(&self, frame: FrameId) -> String {
        let method = &self.classes[self.timeline[frame].method];
        match method.name.split('$').nth(1).filter(|_| method.is_lambda_body()) {
            Some(around) => format!("lambda in {}", self.callee_name(method.class, around)),
            None => self.callee_name(method.class, &method.name),
        }
    }

    fn arguments_of(&self, frame: FrameId) -> String {
        let has_receiver = !self.classes[self.timeline[frame].method].flags.is_static();
        let mut all = self.timeline.parameters(frame).skip(usize::from(has_receiver));
        let mut shown: Vec<String> =
            all.by_ref().take(MOST_ARGUMENTS).map(|one| self.shown_value_of(one).literal).collect();
        shown.extend(all.next().map(|_| "…".to_owned()));
        shown.join(", ")
    }
}
