//! One recorded run: its classes, its timeline, and indexes that are built when first needed.

use crate::index::RunIndex;
use crate::long_frames::LongFrames;
use recov_bytecode::{Class, Classes, Code, Method, MethodId, Op};
use recov_sources::file_name;
use recov_timeline::{EventId, FrameId, Progress, StepId, ThreadId, Timeline};
use recov_trace::Trace;
use std::cell::OnceCell;
use std::sync::Arc;

/// One instruction of the program. A loop executes the same site many times.
pub type Site = (MethodId, u16);

pub struct Run {
    pub classes: Classes,
    pub timeline: Timeline,
    index: OnceCell<RunIndex>,
    long_frames: OnceCell<LongFrames>,
}

impl Run {
    /// `from` is the percentage of the trace to pass over. Without it, as little as can be.
    pub fn load(trace: Trace, from: Option<f64>, progress: Progress<'_>) -> Self {
        let phase = tracing::info_span!("timeline", steps = tracing::field::Empty).entered();
        let classes = Classes::new(Arc::new(trace));
        let timeline = Timeline::build(&classes, from, progress);
        phase.record("steps", timeline.step_count());
        Self { classes, timeline, index: OnceCell::new(), long_frames: OnceCell::new() }
    }

    /// Builds the indexes now, so that no later question waits for them.
    pub fn prepare(&self) {
        self.index();
        self.long_frames();
    }

    pub fn trace(&self) -> &Trace {
        self.classes.trace()
    }

    pub fn index(&self) -> &RunIndex {
        self.index.get_or_init(|| RunIndex::build(&self.classes, &self.timeline))
    }

    pub(crate) fn long_frames(&self) -> &LongFrames {
        self.long_frames.get_or_init(|| LongFrames::build(&self.timeline))
    }

    /// The classes that were recorded, in the order in which they were loaded.
    pub fn application_classes(&self) -> impl Iterator<Item = &Class> {
        (0..self.trace().application_classes.len()).map(|index| self.classes.application(index))
    }

    #[inline]
    pub fn method_of_frame(&self, frame: FrameId) -> &Method {
        &self.classes[self.timeline.frame(frame).method]
    }

    #[inline]
    pub fn method_of(&self, step: StepId) -> &Method {
        self.timeline.method_of(&self.classes, step)
    }

    pub fn class_of(&self, step: StepId) -> &Class {
        &self.classes[self.method_of(step).class]
    }

    pub fn code_of(&self, step: StepId) -> Option<&Code> {
        self.timeline.code_of(&self.classes, step)
    }

    pub fn thread_of(&self, step: StepId) -> ThreadId {
        self.timeline.frame(self.timeline.step(step).frame).thread
    }

    /// The instruction behind an event.
    #[inline]
    pub fn op_of(&self, event: EventId) -> Option<&Op> {
        self.timeline.op_of(&self.classes, event)
    }

    pub fn site_of(&self, event: EventId) -> Option<Site> {
        let event = self.timeline.event(event);
        Some((self.method_of(event.step?).id, event.pc))
    }

    /// As a stack trace has it: `Main.java:6`.
    pub fn file_and_line(&self, step: StepId) -> String {
        format!("{}:{}", file_name(self.class_of(step)), self.timeline.step(step).line)
    }

    /// The last step of a frame or of its callees.
    pub fn last_step_within(&self, frame: FrameId) -> Option<StepId> {
        let frame = self.timeline.frame(frame);
        let steps = self.index().on_thread(frame.thread);
        let left = frame.left.unwrap_or(self.timeline.now());
        let begun = steps.partition_point(|&step| self.timeline.step(step).begin <= left);
        steps[..begun].last().copied()
    }
}
