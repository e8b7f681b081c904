//! The shape of a run: threads, frames, steps and calls.

use crate::{CallId, EventId, FrameId, ObjectId, StepId, ThreadId};
use recov_bytecode::MethodId;

#[derive(Clone, Debug)]
pub struct Thread {
    pub name: String,
    pub object: Option<ObjectId>,
    /// The exception with which its records end, if that left a frame whose start was left out.
    pub ended_by: Option<ObjectId>,
}

/// One execution of a source line in one frame. A backward jump starts a new one.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub frame: FrameId,
    /// 0 if the class has no line numbers.
    pub line: u16,
    /// Its first instruction.
    pub pc: u16,
    /// The time when it began. Its events lie in `begin..end`, among those of its callees and
    /// of other threads.
    pub begin: EventId,
    pub end: EventId,
    pub control: Option<EventId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub method: MethodId,
    pub thread: ThreadId,
    /// The step of the nearest application frame below.
    pub caller: Option<StepId>,
    pub entry: Entry,
    pub entered: EventId,
    /// Its `Return` or `Unwind`.
    pub left: Option<EventId>,
    pub capture: Option<Capture>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// Application code called it, with nothing in between.
    Direct(CallId),
    /// A library called it while serving this call.
    Callback(CallId),
    /// The JVM ran it, or a library that no recorded call led to.
    Spontaneous,
}

/// Where the lambda whose body a frame runs was made.
#[derive(Clone, Copy, Debug)]
pub struct Capture {
    pub call: CallId,
    /// False if another lambda captured equal values from elsewhere.
    pub certain: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub event: EventId,
    /// The receiver counts.
    pub argument_count: u16,
    /// Its `Result` or `Throw`; `None` if it had not ended when the trace did.
    pub end: Option<EventId>,
    /// The frame that it entered directly; `None` if it left application code.
    pub callee: Option<FrameId>,
}

impl Call {
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = EventId> + Clone + use<> {
        let end = self.event.index();
        (end - usize::from(self.argument_count)..end).map(EventId::new)
    }
}
