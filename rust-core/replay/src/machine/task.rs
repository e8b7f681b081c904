//! One call into a library, with its stack.

use super::Operand;
use super::examined::Examined;
use super::footprint::Footprint;
use super::initialiser_doubt::OwnObjects;
use crate::{Choice, Reason, ShadowId, Source, Writer};
use recov_bytecode::{Code, Method, MethodId};
use recov_timeline::ThreadId;

#[derive(Clone)]
pub struct Frame<'c> {
    pub method: &'c Method,
    pub code: &'c Code,
    /// The next instruction.
    pub pc: usize,
    /// Where its locals begin in `Task::locals`, and its operands in `Task::stack`.
    pub locals: usize,
    pub stack: usize,
    pub monitors: usize,
    /// What its latest real decision rested on. A constant that it returns is put down to that.
    pub decider: (Source, Source),
    /// Likewise for its latest branch of any kind, and an exception that it throws.
    pub last_test: (Source, Source),
}

#[derive(Clone, Debug)]
pub enum State {
    Running,
    /// It has called recorded code, whose outcome must come from the trace.
    AwaitingCallback(MethodId, Vec<Operand>),
    /// It waits for another thread, or for at most so many nanoseconds.
    Parked(Option<i64>),
    Returned(Option<Operand>),
    Threw(ShadowId, Source),
}

/// What a task asks of the threads that libraries run by themselves.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    Start(ShadowId),
    Wake(ShadowId),
    /// Waiting on a monitor may end for no reason, so `notify` need not know who waits.
    WakeAll,
}

#[derive(Clone)]
pub struct Task<'c> {
    pub writer: Writer,
    pub thread: Option<ThreadId>,
    pub state: State,
    pub frames: Vec<Frame<'c>>,
    pub locals: Vec<Operand>,
    pub stack: Vec<Operand>,
    /// Instructions left.
    pub budget: u64,
    /// The outermost frame whose path rests on a guess.
    pub guessing_from: Option<usize>,
    /// The first place where it was not replayed exactly.
    pub trouble: Option<(Option<MethodId>, Reason)>,
    /// The widest reach of its losses, which go on until the call ends.
    pub lost: Option<crate::heap::Reach>,
    pub initialises_jdk_class: bool,
    pub own_objects: OwnObjects,
    /// It is a class initialiser, and its own frame was given up.
    pub initialiser_abandoned: bool,
    /// It is a call on the console, where the JDK neither changes nor keeps what it is given.
    pub on_console: bool,
    /// What it has given to lost code that cannot use reflection.
    pub handed_out: Vec<ShadowId>,
    /// The JDK's own thread-locals that it has used, with their storage.
    pub scratch_locals: Vec<(ShadowId, ShadowId)>,
    /// What it looked at, in case its result was not copied from one slot.
    pub examined: Examined,
    /// The application class that made the call.
    pub caller: Option<recov_bytecode::ClassId>,
    pub footprint: Footprint,
    /// The widest choice that its path rests on.
    pub choice: Option<Choice>,
    /// For a library's own thread, its `Thread`.
    pub own_thread: Option<ShadowId>,
    pub signals: Vec<Signal>,
    pub monitors: Vec<ShadowId>,
    /// It entered a monitor that another thread holds.
    pub has_trespassed: bool,
    /// The trace shows that the call ends with an `InterruptedException`.
    pub is_interrupted: bool,
    pub spins: u32,
    /// The latest method outside the JDK that it has entered.
    pub jar_code: Option<MethodId>,
    pub has_read_a_guess: bool,
}

impl Task<'_> {
    pub fn new(writer: Writer, thread: Option<ThreadId>, budget: u64) -> Self {
        Self {
            writer,
            thread,
            state: State::Running,
            frames: Vec::new(),
            locals: Vec::new(),
            stack: Vec::new(),
            budget,
            guessing_from: None,
            trouble: None,
            lost: None,
            initialises_jdk_class: false,
            own_objects: OwnObjects::default(),
            initialiser_abandoned: false,
            on_console: false,
            handed_out: Vec::new(),
            scratch_locals: Vec::new(),
            examined: Examined::default(),
            caller: None,
            footprint: Footprint::default(),
            choice: None,
            own_thread: None,
            signals: Vec::new(),
            monitors: Vec::new(),
            has_trespassed: false,
            is_interrupted: false,
            spins: 0,
            jar_code: None,
            has_read_a_guess: false,
        }
    }

    /// Takes over the vectors of a task that has ended. Most calls are too short to pay for their own.
    pub fn take_room_of(&mut self, ended: &mut Self) {
        reuse(&mut self.frames, &mut ended.frames);
        reuse(&mut self.locals, &mut ended.locals);
        reuse(&mut self.stack, &mut ended.stack);
        reuse(&mut self.footprint.touches, &mut ended.footprint.touches);
        reuse(&mut self.examined.slots.0, &mut ended.examined.slots.0);
        reuse(&mut self.examined.tested.0, &mut ended.examined.tested.0);
    }

    /// Stands in between calls.
    pub fn idle() -> Self {
        Self::new(Writer::Unseen(None), None, 0)
    }

    /// Its writer, if its path rests on a choice.
    pub fn chooser(&self) -> Option<Writer> {
        self.choice.map(|_| self.writer)
    }

    /// An empty stack gives an unknown: only damaged code can have one.
    #[inline]
    pub fn pop(&mut self) -> Operand {
        self.stack.pop().unwrap_or(Operand::plain(crate::Value::Unknown))
    }

    #[inline]
    pub fn peek(&self, depth: usize) -> Operand {
        let found = self.stack.len().checked_sub(depth + 1).map(|index| self.stack[index]);
        found.unwrap_or(Operand::plain(crate::Value::Unknown))
    }

    pub fn take(&mut self, count: usize) -> Vec<Operand> {
        self.stack.split_off(self.stack.len().saturating_sub(count))
    }
}

fn reuse<T>(empty: &mut Vec<T>, used: &mut Vec<T>) {
    used.clear();
    std::mem::swap(empty, used);
}
