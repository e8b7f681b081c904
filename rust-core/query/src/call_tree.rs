//! The run as a tree of calls, with loops and repeated calls folded. One node opens at a time.

mod rows;

pub use rows::TreeRow;

use crate::{Session, Window};
use recov_bytecode::Loop;
use recov_timeline::{FrameId, StepId, ThreadId, What};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Fewer calls of one method in a row are listed one by one.
const FEWEST_FOLDED: usize = 4;

/// To a front end, only a key that it hands back. A made-up one has no children.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum TreeNode {
    #[default]
    Run,
    Thread(u32),
    Call(u32),
    /// Some neighbours in a group of the index's `callees`.
    Repeat(u32, Range<usize>),
    Loop(Stretch),
    Round(Stretch),
}

/// Some of a frame's own steps, all inside one loop.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stretch {
    frame: u32,
    steps: Range<usize>,
    /// An index into the method's loops.
    inside: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct TreePage {
    pub rows: Vec<TreeRow>,
    /// How many come before these.
    pub earlier: usize,
    pub total: usize,
}

impl Session {
    /// Without a start, the window is around the child that holds step `near`.
    pub fn call_tree(&self, node: &TreeNode, window: Window, near: u32) -> TreePage {
        let children = self.children(node);
        let near = self.numbered(near).ok();
        let holder = match (node, near) {
            (TreeNode::Run, Some(near))
                if matches!(children.first(), Some(TreeNode::Thread(_))) =>
            {
                let own = self.thread_of_step(near).index() as u32;
                children.partition_point(
                    |child| matches!(child, TreeNode::Thread(other) if *other < own),
                )
            }
            _ => children.partition_point(|child| self.first_step(child) <= near),
        };
        let range = window.range(children.len(), holder);
        let rows = range.clone().filter_map(|position| self.row(&children[position], position));
        TreePage { rows: rows.collect(), earlier: range.start, total: children.len() }
    }

    fn children(&self, node: &TreeNode) -> Vec<TreeNode> {
        let (index, frames) = (self.index(), self.timeline.frames.len());
        match node {
            TreeNode::Run => {
                let all = 0..self.timeline.threads.len();
                let ran = all.filter(|&thread| !index.on_thread(ThreadId::new(thread)).is_empty());
                let threads: Vec<_> = ran.map(|thread| TreeNode::Thread(thread as u32)).collect();
                if let [only] = &threads[..] { self.children(only) } else { threads }
            }
            TreeNode::Thread(thread) => {
                let group = frames + *thread as usize;
                self.calls(group, 0..index.callees.of(group).len()).collect()
            }
            TreeNode::Repeat(group, range) => {
                let calls =
                    index.callees.of(*group as usize).get(range.clone()).unwrap_or_default();
                calls.iter().map(|frame| TreeNode::Call(frame.index() as u32)).collect()
            }
            TreeNode::Call(frame) => self.parts(*frame, 0..self.own_steps(*frame).len(), None),
            TreeNode::Round(round) => {
                self.parts(round.frame, round.steps.clone(), Some(round.inside))
            }
            TreeNode::Loop(all) => {
                let starts = self.round_starts(all);
                let ends = starts.iter().skip(1).chain([&all.steps.end]);
                let round = |(&start, &end)| TreeNode::Round(Stretch { steps: start..end, ..*all });
                starts.iter().zip(ends).map(round).collect()
            }
        }
    }

    /// The calls and the inner loops among some of a frame's steps.
    fn parts(&self, frame: u32, range: Range<usize>, inside: Option<usize>) -> Vec<TreeNode> {
        let (timeline, loops, mut parts) = (&self.timeline, self.loops_of(frame), Vec::new());
        let steps = self.own_steps(frame).get(..range.end).unwrap_or_default();
        let callees = self.index().callees.of(frame as usize);
        let mut position = range.start;
        while let Some(&step) = steps.get(position) {
            let covers = |one: &Loop, step: StepId| one.span.contains(&timeline[step].pc.into());
            let inner = loops.iter().position(|one| one.outer == inside && covers(one, step));
            let stretch = inner.map(|inside| {
                let length = steps[position..]
                    .iter()
                    .take_while(|&&step| covers(&loops[inside], step))
                    .count();
                Stretch { frame, steps: position..position + length, inside }
            });
            match stretch
                .filter(|all| all.steps.len() > 1 || !self.fails_test(&loops[all.inside], &[step]))
            {
                Some(all) => {
                    position = all.steps.end;
                    parts.push(TreeNode::Loop(all));
                }
                None => {
                    let before = |step| {
                        callees.partition_point(|&callee| timeline[callee].caller < Some(step))
                    };
                    parts.extend(self.calls(
                        frame as usize,
                        before(step)..before(StepId::new(step.index() + 1)),
                    ));
                    position += 1;
                }
            }
        }
        parts
    }

    fn calls(&self, group: usize, range: Range<usize>) -> impl Iterator<Item = TreeNode> + '_ {
        let callees = &self.index().callees.of(group)[range.clone()];
        let mut end = range.start;
        let alike = callees.chunk_by(|&a, &b| self.timeline[a].method == self.timeline[b].method);
        alike.flat_map(move |alike| {
            end += alike.len();
            let is_folded = alike.len() >= FEWEST_FOLDED;
            let folded = is_folded.then(|| TreeNode::Repeat(group as u32, end - alike.len()..end));
            let single = alike.iter().take_while(move |_| !is_folded);
            folded.into_iter().chain(single.map(|frame| TreeNode::Call(frame.index() as u32)))
        })
    }

    fn round_starts(&self, all: &Stretch) -> Vec<usize> {
        let (steps, loops) = (self.own_steps(all.frame), self.loops_of(all.frame));
        let Some(one) = loops.get(all.inside).filter(|_| all.steps.end <= steps.len()) else {
            return Vec::new();
        };
        let begins = |&at: &usize| {
            at == all.steps.start || usize::from(self.timeline[steps[at]].pc) == one.head
        };
        let mut starts: Vec<usize> = all.steps.clone().filter(begins).collect();
        // The test that ends a loop is no round of its own.
        if let [_, .., last] = starts[..]
            && self.fails_test(one, &steps[last..all.steps.end])
        {
            starts.pop();
        }
        starts
    }

    /// Whether these steps end in the jump by which a loop's own condition leaves it.
    fn fails_test(&self, one: &Loop, steps: &[StepId]) -> bool {
        let (timeline, mut last) = (
            &self.timeline,
            steps.last().into_iter().flat_map(|&step| self.timeline.events_of(step)),
        );
        last.any(|event| {
            let target = timeline
                .op_of(&self.classes, event)
                .filter(|op| op.falls_through())
                .and_then(|op| op.targets().next());
            let has_jumped =
                timeline[event].what == What::Branch && timeline[event].value().int() == Some(1);
            has_jumped
                && one.span.contains(&timeline[event].pc.into())
                && target.is_some_and(|target| !one.span.contains(&target))
        })
    }

    fn own_steps(&self, frame: u32) -> &[StepId] {
        self.index().in_frame(FrameId::new(frame as usize))
    }

    fn loops_of(&self, frame: u32) -> Vec<Loop> {
        let code = self
            .timeline
            .frames
            .get(frame as usize)
            .and_then(|frame| self.classes.code(frame.method));
        code.map(|code| code.loops()).unwrap_or_default()
    }
}
