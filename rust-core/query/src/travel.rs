//! Moving through a run as a debugger does, in either direction.

use crate::refusal::Result;
use crate::{Direction, Session, StepReport};
use recov_timeline::{EventId, StepId, ThreadId, What};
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

/// Of some steps in order, the nearest beyond `from`.
pub fn next_among<S: Copy + Ord>(steps: &[S], from: S, direction: Direction) -> Option<S> {
    match direction {
        Direction::Forward => steps.get(steps.partition_point(|&step| step <= from)).copied(),
        Direction::Backward => steps[..steps.partition_point(|&step| step < from)].last().copied(),
    }
}

impl Session {
    pub fn step_at(&self, location: &str) -> Result<StepReport> {
        Ok(self.report_step(self.choose_step(location, |_| false)?))
    }

    /// `None` at either end.
    pub fn step_from(
        &self,
        from: u32,
        stride: Stride,
        direction: Direction,
    ) -> Result<Option<u32>> {
        let (from, timeline, index) = (self.numbered(from)?, &self.timeline, self.index());
        let on_thread =
            |from| next_among(index.on_thread(self.thread_of_step(from)), from, direction);
        let in_frame_of =
            |step: StepId| next_among(index.in_frame(timeline[step].frame), from, direction);
        let after_frame_of = |step: StepId| on_thread(self.last_step_within(timeline[step].frame)?);
        let frame = timeline[from].frame;
        let before_frame =
            || timeline[frame].caller.or_else(|| on_thread(*index.in_frame(frame).first()?));
        let to = match (stride, direction) {
            (Stride::Into, _) => on_thread(from),
            (Stride::Line, _) => next_among(self.executions_like(from), from, direction),
            (Stride::Over, Direction::Forward) => {
                in_frame_of(from).or_else(|| after_frame_of(from))
            }
            (Stride::Over, Direction::Backward) => in_frame_of(from).or_else(before_frame),
            (Stride::Out, Direction::Forward) => {
                let in_caller = timeline.stack(from).skip(1).find_map(in_frame_of);
                in_caller.or_else(|| after_frame_of(timeline.stack(from).last()?))
            }
            (Stride::Out, Direction::Backward) => before_frame(),
        };
        Ok(to.map(StepId::number))
    }

    /// The number of a step's `LiveThread`.
    pub fn thread_number(&self, step: u32) -> Result<usize> {
        Ok(self.thread_of_step(self.numbered(step)?).index() + 1)
    }

    /// The first step of the frame that this one is in.
    pub fn start_of_frame(&self, step: u32) -> Result<u32> {
        Ok(self.index().in_frame(self.timeline[self.numbered(step)?].frame)[0].number())
    }

    /// The steps in which an exception arose, in order.
    pub fn throwing_steps(&self) -> Vec<u32> {
        let events = (0..self.timeline.events.len()).map(EventId::new);
        let throws = events.filter(|&event| {
            matches!(self.timeline[event].what, What::Throw(_)) && self.first_throw(event) == event
        });
        let mut steps: Vec<u32> =
            throws.filter_map(|throw| Some(self.timeline[throw].step?.number())).collect();
        steps.sort_unstable();
        steps
    }

    /// The threads that are in application code as this step begins.
    pub fn threads_at(&self, step: u32) -> Result<Vec<LiveThread>> {
        let (now, timeline) = (self.numbered(step)?, &self.timeline);
        let is_live = |&step: &StepId| {
            timeline[timeline[step].frame].left.is_none_or(|left| left >= timeline[now].begin)
        };
        let live = |thread: ThreadId| {
            let latest = next_among(
                self.index().on_thread(thread),
                StepId::new(now.index() + 1),
                Direction::Backward,
            )?;
            let step = timeline.stack(latest).find(is_live)?.number();
            Some(LiveThread {
                number: thread.index() + 1,
                name: timeline[thread].name.clone(),
                step,
            })
        };
        Ok((0..timeline.threads.len()).map(ThreadId::new).filter_map(live).collect())
    }

    /// A part of a step's stack, innermost first, and the height of all of it.
    pub fn stack_at(
        &self,
        step: u32,
        from: usize,
        limit: usize,
    ) -> Result<(Vec<StepReport>, usize)> {
        let step = self.numbered(step)?;
        let part =
            self.timeline.stack(step).skip(from).take(limit).map(|step| self.report_step(step));
        Ok((part.collect(), self.index().depths[self.timeline[step].frame.index()] as usize + 1))
    }
}
