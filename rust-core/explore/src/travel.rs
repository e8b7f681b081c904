//! Moving through a run as a debugger does, in either direction.

use crate::files::executions_like;
use recov_explain::{Analysis, locate};
use recov_inspect::{Refusal, StepReport};
use recov_run::{Direction, Run, exceptions, next_among};
use recov_timeline::{StepId, ThreadId};
use serde::Deserialize;

/// Each stays on its thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stride {
    Into,
    Over,
    Out,
    /// To another execution of the same line, on any thread.
    Line,
}

#[derive(Clone, Debug)]
pub struct LiveThread {
    /// Counted from 1.
    pub number: usize,
    pub name: String,
    /// The step that it is in.
    pub step: u32,
}

pub fn step_at(analysis: Analysis<'_>, location: &str) -> Result<StepReport, Refusal> {
    Ok(analysis.reporter().step(locate::step(analysis.provenance, location)?))
}

/// `None` at either end.
pub fn step_from(
    run: &Run,
    from: u32,
    stride: Stride,
    direction: Direction,
) -> Result<Option<u32>, Refusal> {
    let from = locate::numbered(run, from)?;
    let (timeline, index) = (&run.timeline, run.index());
    let frame_of = |step| timeline.step(step).frame;
    let next_on_thread = |step| next_among(index.on_thread(run.thread_of(step)), step, direction);
    let next_in_frame_of = |step| next_among(index.in_frame(frame_of(step)), from, direction);
    let after_frame_of = |step| next_on_thread(run.last_step_within(frame_of(step))?);
    let before_frame = || {
        let frame = frame_of(from);
        timeline.frame(frame).caller.or_else(|| next_on_thread(*index.in_frame(frame).first()?))
    };
    let to = match (stride, direction) {
        (Stride::Into, _) => next_on_thread(from),
        (Stride::Line, _) => next_among(executions_like(run, from), from, direction),
        (Stride::Over, Direction::Forward) => {
            next_in_frame_of(from).or_else(|| after_frame_of(from))
        }
        (Stride::Over, Direction::Backward) => next_in_frame_of(from).or_else(before_frame),
        (Stride::Out, Direction::Forward) => {
            let in_caller = timeline.stack(from).skip(1).find_map(next_in_frame_of);
            in_caller.or_else(|| after_frame_of(timeline.stack(from).last()?))
        }
        (Stride::Out, Direction::Backward) => before_frame(),
    };
    Ok(to.map(StepId::number))
}

/// The number of a step's `LiveThread`.
pub fn thread_number(run: &Run, step: u32) -> Result<usize, Refusal> {
    Ok(run.thread_of(locate::numbered(run, step)?).index() + 1)
}

/// The first step of the frame that this one is in.
pub fn start_of_frame(run: &Run, step: u32) -> Result<u32, Refusal> {
    let frame = run.timeline.step(locate::numbered(run, step)?).frame;
    Ok(run.index().in_frame(frame)[0].number())
}

/// The steps in which an exception arose, in order.
pub fn throwing_steps(run: &Run) -> Vec<u32> {
    let arises = |&event: &_| {
        exceptions::is_throw(run, event) && exceptions::first_throw(run, event) == event
    };
    let steps =
        run.timeline.event_ids().filter(arises).filter_map(|throw| run.timeline.event(throw).step);
    let mut steps: Vec<u32> = steps.map(StepId::number).collect();
    steps.sort_unstable();
    steps
}

/// The threads that are in application code as this step begins.
pub fn threads_at(run: &Run, step: u32) -> Result<Vec<LiveThread>, Refusal> {
    let timeline = &run.timeline;
    let current = locate::numbered(run, step)?;
    let is_in_live_frame = |&step: &StepId| {
        let left = timeline.frame(timeline.step(step).frame).left;
        left.is_none_or(|left| left >= timeline.step(current).begin)
    };
    let live = |thread: ThreadId| {
        let after_current = StepId::new(current.index() + 1);
        let latest = next_among(run.index().on_thread(thread), after_current, Direction::Backward)?;
        Some(LiveThread {
            number: thread.index() + 1,
            name: timeline.thread(thread).name.clone(),
            step: timeline.stack(latest).find(is_in_live_frame)?.number(),
        })
    };
    Ok(timeline.thread_ids().filter_map(live).collect())
}

/// A part of a step's stack, innermost first, and the height of all of it.
pub fn stack_at(
    analysis: Analysis<'_>,
    step: u32,
    from: usize,
    limit: usize,
) -> Result<(Vec<StepReport>, usize), Refusal> {
    let run = analysis.run();
    let mut reporter = analysis.reporter();
    let step = locate::numbered(run, step)?;
    let part = run.timeline.stack(step).skip(from).take(limit).map(|step| reporter.step(step));
    Ok((part.collect(), run.index().depth(run.timeline.step(step).frame) as usize + 1))
}
