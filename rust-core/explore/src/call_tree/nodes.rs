//! The nodes of the call tree, and the children of each.

use recov_bytecode::Loop;
use recov_run::{Caller, Run, branches};
use recov_timeline::{FrameId, StepId, ThreadId};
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
    /// Calls of one method in a row: a group of the index's callees, and a range in it.
    Repeat(u32, Range<usize>),
    Loop(Stretch),
    Round(Stretch),
}

/// Some of a frame's own steps, all inside one loop.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stretch {
    pub(super) frame: u32,
    pub(super) steps: Range<usize>,
    /// An index into the method's loops.
    inside: usize,
}

pub fn children(run: &Run, node: &TreeNode) -> Vec<TreeNode> {
    let index = run.index();
    match node {
        TreeNode::Run => {
            let ran =
                run.timeline.thread_ids().filter(|&thread| !index.on_thread(thread).is_empty());
            let threads: Vec<_> =
                ran.map(|thread| TreeNode::Thread(thread.index() as u32)).collect();
            if let [only] = &threads[..] { children(run, only) } else { threads }
        }
        TreeNode::Thread(thread) => {
            let caller = Caller::Thread(ThreadId::new(*thread as usize));
            calls(run, caller, 0..index.callees(caller).len())
        }
        TreeNode::Repeat(group, range) => {
            let calls = index.callee_group(*group as usize).get(range.clone()).unwrap_or_default();
            calls.iter().map(|frame| TreeNode::Call(frame.index() as u32)).collect()
        }
        TreeNode::Call(frame) => calls_and_loops(run, *frame, 0..steps_of(run, *frame).len(), None),
        TreeNode::Round(round) => {
            calls_and_loops(run, round.frame, round.steps.clone(), Some(round.inside))
        }
        TreeNode::Loop(whole) => {
            let starts = round_starts(run, whole);
            let ends = starts.iter().skip(1).chain([&whole.steps.end]);
            let round = |(&start, &end)| TreeNode::Round(Stretch { steps: start..end, ..*whole });
            starts.iter().zip(ends).map(round).collect()
        }
    }
}

pub fn first_step(run: &Run, node: &TreeNode) -> Option<StepId> {
    let index = run.index();
    let steps = match node {
        TreeNode::Run => return None,
        TreeNode::Thread(thread) => index.on_thread(ThreadId::new(*thread as usize)),
        TreeNode::Call(frame) => steps_of(run, *frame),
        TreeNode::Repeat(group, range) => {
            index.in_frame(index.callee_group(*group as usize)[range.start])
        }
        TreeNode::Loop(stretch) | TreeNode::Round(stretch) => {
            &steps_of(run, stretch.frame)[stretch.steps.clone()]
        }
    };
    steps.first().copied()
}

/// A frame's own steps.
pub fn steps_of(run: &Run, frame: u32) -> &[StepId] {
    run.index().in_frame(FrameId::new(frame as usize))
}

/// The position of each round's first step, among those of its frame.
pub fn round_starts(run: &Run, whole: &Stretch) -> Vec<usize> {
    let (steps, loops) = (steps_of(run, whole.frame), loops_of(run, whole.frame));
    let this_loop = match loops.get(whole.inside) {
        Some(this_loop) if whole.steps.end <= steps.len() => this_loop,
        _ => return Vec::new(),
    };
    let begins_round = |&position: &usize| {
        position == whole.steps.start
            || usize::from(run.timeline.step(steps[position]).pc) == this_loop.head
    };
    let mut starts: Vec<usize> = whole.steps.clone().filter(begins_round).collect();
    // The test that ends a loop is no round of its own.
    if let [_, .., last] = starts[..]
        && let Some(&final_step) = steps[last..whole.steps.end].last()
        && leaves_by_condition(run, this_loop, final_step)
    {
        starts.pop();
    }
    starts
}

/// The calls and the inner loops among some of a frame's steps, which are inside the loop `outer`.
fn calls_and_loops(
    run: &Run,
    frame: u32,
    range: Range<usize>,
    outer: Option<usize>,
) -> Vec<TreeNode> {
    let timeline = &run.timeline;
    let loops = loops_of(run, frame);
    let steps = steps_of(run, frame).get(..range.end).unwrap_or_default();
    let caller = Caller::Frame(FrameId::new(frame as usize));
    let callees = run.index().callees(caller);
    let called_before =
        |step| callees.partition_point(|&callee| timeline.frame(callee).caller < Some(step));
    let covers = |inner: &Loop, step| inner.span.contains(&timeline.step(step).pc.into());
    let mut nodes = Vec::new();
    let mut position = range.start;
    while let Some(&step) = steps.get(position) {
        if let Some(inside) =
            loops.iter().position(|inner| inner.outer == outer && covers(inner, step))
        {
            let inner = &loops[inside];
            let length =
                steps[position..].iter().take_while(|&&later| covers(inner, later)).count();
            // A loop whose condition fails at once is shown as a plain step.
            if length > 1 || !leaves_by_condition(run, inner, step) {
                nodes.push(TreeNode::Loop(Stretch {
                    frame,
                    steps: position..position + length,
                    inside,
                }));
                position += length;
                continue;
            }
        }
        let next = StepId::new(step.index() + 1);
        nodes.extend(calls(run, caller, called_before(step)..called_before(next)));
        position += 1;
    }
    nodes
}

/// Some of a caller's callees, with calls of one method in a row folded.
fn calls(run: &Run, caller: Caller, range: Range<usize>) -> Vec<TreeNode> {
    let method_of = |frame| run.timeline.frame(frame).method;
    let group = run.index().group_number(caller) as u32;
    let mut start = range.start;
    let mut nodes = Vec::new();
    for alike in run.index().callees(caller)[range].chunk_by(|&a, &b| method_of(a) == method_of(b))
    {
        if alike.len() >= FEWEST_FOLDED {
            nodes.push(TreeNode::Repeat(group, start..start + alike.len()));
        } else {
            nodes.extend(alike.iter().map(|frame| TreeNode::Call(frame.index() as u32)));
        }
        start += alike.len();
    }
    nodes
}

/// Whether a step has the jump by which a loop's own condition leaves it.
fn leaves_by_condition(run: &Run, this_loop: &Loop, step: StepId) -> bool {
    run.timeline.events_of(step).any(|event| {
        let target = run.op_of(event).and_then(branches::conditional_target);
        branches::has_jumped(run, event)
            && this_loop.span.contains(&run.timeline.event(event).pc.into())
            && target.is_some_and(|target| !this_loop.span.contains(&target))
    })
}

fn loops_of(run: &Run, frame: u32) -> Vec<Loop> {
    if frame as usize >= run.timeline.frame_count() {
        return Vec::new();
    }
    let method = run.timeline.frame(FrameId::new(frame as usize)).method;
    run.classes.code(method).map(|code| code.loops()).unwrap_or_default()
}
