//! One piece of work for the interpreter: a call into a library, a class initialiser, a library's
//! own thread, or a call in a user's expression.

mod examined;
mod stack;
mod thread;

pub use examined::Deciders;
pub(crate) use examined::Examined;
pub(crate) use stack::CallStack;
pub use thread::{Signal, ThreadState};

use crate::Operand;
use recov_bytecode::{ClassId, Method, MethodId};
use recov_doubt::{Choice, TaskDoubt};
use recov_heap::{ShadowId, Source, Value, VersionId, Writer};
use recov_ids::{EventId, ThreadId};

#[derive(Clone, Debug)]
pub enum State {
    Running,
    /// The task has called recorded code with these arguments. The outcome must come from the
    /// trace.
    AwaitingCallback(MethodId, Vec<Operand>),
    /// The task waits for another thread, or for at most so many nanoseconds.
    Parked(Option<i64>),
    Returned(Option<Operand>),
    Threw(ShadowId, Source),
}

#[derive(Clone)]
pub struct Task<'c> {
    pub(crate) state: State,
    pub(crate) stack: CallStack<'c>,
    /// Instructions left.
    pub(crate) budget: u64,
    /// The application class that made the call.
    caller: Option<ClassId>,
    pub(crate) thread: ThreadState,
    pub(crate) doubt: TaskDoubt,
    pub(crate) examined: Examined,
}

impl<'c> Task<'c> {
    #[inline]
    pub fn new(writer: Writer, thread: Option<ThreadId>, budget: u64) -> Self {
        Self {
            state: State::Running,
            stack: CallStack::default(),
            budget,
            caller: None,
            thread: ThreadState::new(thread),
            doubt: TaskDoubt::new(writer),
            examined: Examined::default(),
        }
    }

    /// The task that the machine holds between calls.
    pub fn idle() -> Self {
        Self::new(Writer::Unseen(None), None, 0)
    }

    /// The task of a thread that library code has started. `thread` is its `Thread` object.
    pub fn for_library_thread(thread: ShadowId, cause: EventId) -> Self {
        let mut task = Self::new(Writer::Background(cause), None, 0);
        task.thread.set_library_thread(thread);
        task.doubt.choose(Choice::Background);
        task
    }

    /// Prepares a library's thread to run on from this event.
    pub fn renew_library_thread(&mut self, cause: EventId, budget: u64) {
        debug_assert!(self.thread.library_thread().is_some());
        self.doubt.set_writer(Writer::Background(cause));
        self.budget = budget;
        // All that it touched before is unsettled for good, and it has no result to explain.
        self.doubt.clear_footprint();
        self.examined = Examined::default();
    }

    /// Takes over the buffers of a task that has ended. Most calls are too short to pay for their
    /// own.
    #[inline]
    pub fn reuse_buffers_of(&mut self, ended: &mut Self) {
        self.stack.reuse_buffers_of(&mut ended.stack);
        self.doubt.reuse_buffers_of(&mut ended.doubt);
        self.examined.reuse_buffers_of(&mut ended.examined);
    }

    #[inline]
    pub fn state(&self) -> &State {
        &self.state
    }

    #[inline]
    pub fn set_state(&mut self, state: State) {
        self.state = state;
    }

    #[inline]
    pub fn writer(&self) -> Writer {
        self.doubt.writer()
    }

    /// The number of instructions that the task may still run.
    #[inline]
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// The application class that made the call.
    pub fn caller(&self) -> Option<ClassId> {
        self.caller
    }

    #[inline]
    pub fn set_caller(&mut self, caller: Option<ClassId>) {
        self.caller = caller;
    }

    #[inline]
    pub fn thread(&self) -> &ThreadState {
        &self.thread
    }

    #[inline]
    pub fn thread_mut(&mut self) -> &mut ThreadState {
        &mut self.thread
    }

    #[inline]
    pub fn doubt(&self) -> &TaskDoubt {
        &self.doubt
    }

    #[inline]
    pub fn doubt_mut(&mut self) -> &mut TaskDoubt {
        &mut self.doubt
    }

    /// Pushes an argument for the next call, or the result of a callback.
    #[inline]
    pub fn push(&mut self, operand: Operand) {
        self.stack.operands.push(operand);
    }

    /// The methods on the stack, innermost first. An intrinsic has no frame, so to an intrinsic
    /// the first is its caller.
    pub fn methods(&self) -> impl Iterator<Item = &'c Method> + '_ {
        self.stack.frames.iter().rev().map(|frame| frame.method)
    }

    /// For an intrinsic: whether application code called it, with no library in between. The trace
    /// then holds its outcome.
    #[inline]
    pub fn is_direct_call(&self) -> bool {
        self.stack.frames.is_empty()
    }

    /// The monitors that the task holds. They are tracked only if the run has several threads.
    pub fn monitors(&self) -> impl Iterator<Item = ShadowId> + '_ {
        self.stack.monitors.iter().copied()
    }

    /// What the task's branches rested on; `None` if it has never called recorded code.
    #[inline]
    pub fn branches_since_first_callback(&self) -> Option<Source> {
        self.examined.branches_since_first_callback
    }

    #[inline]
    pub fn deciders(&self) -> Deciders<'_> {
        self.examined.deciders.get()
    }

    /// The most recently written of the versions that the task has read, latest first.
    pub fn versions_read(&self) -> Vec<VersionId> {
        self.examined.read.clone().latest_first().to_vec()
    }

    /// Throws the whole stack away, and ends the task with an unknown result. Returns the values
    /// that the task held.
    pub fn discard(&mut self) -> Vec<Value> {
        let unknown = Operand { value: Value::Unknown, source: Source::NONE.guess_if(true) };
        let CallStack { locals: mut held, mut operands, .. } = std::mem::take(&mut self.stack);
        held.append(&mut operands);
        let state = std::mem::replace(&mut self.state, State::Returned(Some(unknown)));
        if let State::AwaitingCallback(_, mut arguments) = state {
            held.append(&mut arguments);
        }
        self.doubt.stop_guessing();
        held.into_iter().map(|operand| operand.value).collect()
    }
}
