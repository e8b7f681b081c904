//! What the call tree says of each node.

use super::nodes::{self, Stretch, TreeNode};
use recov_inspect::{count, naming, step_values, values};
use recov_run::{Direction, Run, exceptions, next_among};
use recov_timeline::{FrameId, StepId};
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

/// `position` is the node's place among its siblings.
pub fn row(run: &Run, node: &TreeNode, position: usize) -> Option<TreeRow> {
    let timeline = &run.timeline;
    let first = nodes::first_step(run, node)?;
    let (frame, thread) = (timeline.step(first).frame, run.thread_of(first));
    let (label, detail, last) = match node {
        TreeNode::Run | TreeNode::Thread(_) => {
            let steps = run.index().on_thread(thread);
            (timeline.thread(thread).name.clone(), Some(count(steps.len(), "step")), *steps.last()?)
        }
        TreeNode::Call(_) => {
            let label = format!("{}({})", frame_name(run, frame), arguments_of(run, frame));
            let outcome =
                timeline.frame(frame).left.and_then(|left| step_values::outcome(run, left));
            (label, outcome, run.last_step_within(frame)?)
        }
        TreeNode::Repeat(group, range) => {
            let last_call = run.index().callee_group(*group as usize)[range.end - 1];
            let calls = count(range.len(), "call");
            (frame_name(run, frame), Some(calls), run.last_step_within(last_call)?)
        }
        TreeNode::Loop(whole) => {
            let label = format!("loop at line {}", timeline.step(first).line);
            let rounds = count(nodes::round_starts(run, whole).len(), "round");
            (label, Some(rounds), last_step_of(run, whole)?)
        }
        TreeNode::Round(round) => {
            (format!("round {}", position + 1), counter(run, round), last_step_of(run, round)?)
        }
    };
    let may_be_leaf = matches!(node, TreeNode::Call(_) | TreeNode::Round(_));
    let has_children = !may_be_leaf || !nodes::children(run, node).is_empty();
    Some(TreeRow {
        node: has_children.then(|| node.clone()),
        label,
        detail,
        threw: matches!(node, TreeNode::Call(_))
            && exceptions::unwind_of(run, timeline.frame(frame)).is_some(),
        thread: thread.index() + 1,
        first: first.number(),
        last: last.number(),
    })
}

/// It may be a step of a callee.
fn last_step_of(run: &Run, stretch: &Stretch) -> Option<StepId> {
    match nodes::steps_of(run, stretch.frame).get(stretch.steps.end) {
        Some(&next) => {
            next_among(run.index().on_thread(run.thread_of(next)), next, Direction::Backward)
        }
        None => run.last_step_within(FrameId::new(stretch.frame as usize)),
    }
}

/// The variable that the loop's own line set for this round: `i = 3`.
fn counter(run: &Run, round: &Stretch) -> Option<String> {
    // A loop on one line sets its counter among all else.
    if round.steps.len() == 1 {
        return None;
    }
    let steps = nodes::steps_of(run, round.frame);
    let first = steps[round.steps.start];
    let line_of = |step| run.timeline.step(step).line;
    let before = round.steps.start.checked_sub(1).map(|position| steps[position]);
    let increment = before.filter(|&step| line_of(step) == line_of(first));
    let (name, value) = increment
        .and_then(|step| step_values::assignments(run, step).last())
        .or_else(|| step_values::assignments(run, first).next())?;
    Some(format!("{name} = {}", value.literal))
}

fn frame_name(run: &Run, frame: FrameId) -> String {
    let method = run.method_of_frame(frame);
    // The body of a lambda in `main` is named `lambda$main$0`.
    match method.name.split('$').nth(1) {
        Some(enclosing) if method.is_lambda_body() => {
            format!("lambda in {}", naming::of_method(&run.classes, method.class, enclosing))
        }
        _ => naming::of_method(&run.classes, method.class, &method.name),
    }
}

fn arguments_of(run: &Run, frame: FrameId) -> String {
    let has_receiver = !run.method_of_frame(frame).flags.is_static();
    let mut parameters = run.timeline.parameters(frame).skip(has_receiver.into());
    let first = parameters.by_ref().take(MOST_ARGUMENTS);
    let mut shown: Vec<String> =
        first.map(|parameter| values::of_event(run, parameter).literal).collect();
    if parameters.next().is_some() {
        shown.push("…".to_owned());
    }
    shown.join(", ")
}
