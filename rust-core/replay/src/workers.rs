//! Workers: the threads that libraries run by themselves, such as those of a pool.
//!
//! The trace shows only their callbacks. A worker runs as soon as it can, up to its next callback,
//! and then takes the first recorded frame that fits, on whichever thread that is.

use crate::budget::Budget;
use crate::open_calls::OpenCalls;
use recov_doubt::{Loss, LostCode, Reach, Reason};
use recov_heap::{ShadowId, Value};
use recov_interpreter::{Machine, Operand, Signal, State, Task};
use recov_timeline::{EventId, FrameId, ThreadId};
use std::collections::VecDeque;

/// Any further thread is not replayed.
const MOST_WORKERS: usize = 256;
/// Instructions from one wait or callback to the next. A thread may well loop for ever.
const LONGEST_STRETCH: u64 = 2_000_000;

#[derive(Default)]
pub(crate) struct Workers<'c> {
    workers: Vec<Worker<'c>>,
    /// Signals not yet acted on, each with the event that its sender was going on from.
    signals: VecDeque<(Signal, EventId)>,
}

struct Worker<'c> {
    task: Task<'c>,
    /// The recorded callback that the worker waits for the end of.
    running_callback: Option<FrameId>,
}

/// Names a worker until the next time that one runs, since a worker that ends is removed.
#[derive(Clone, Copy)]
pub(crate) struct WorkerIndex(usize);

/// The parts of the scheduler that a running worker affects.
pub(crate) struct Surroundings<'a, 'c> {
    pub machine: &'a mut Machine<'c>,
    pub budget: &'a mut Budget,
    pub calls: &'a mut OpenCalls<'c>,
}

impl<'c> Workers<'c> {
    /// Queues the signals that a call has sent in a stretch that stands.
    pub fn take_signals_of(&mut self, task: &mut Task<'_>) {
        if let Some(cause) = task.writer().event() {
            for signal in task.thread_mut().take_signals() {
                self.signals.push_back((signal, cause));
            }
        }
    }

    /// Starts and wakes workers until no signal is left.
    pub fn deliver_signals(&mut self, surroundings: &mut Surroundings<'_, 'c>) {
        while let Some((signal, cause)) = self.signals.pop_front() {
            match signal {
                Signal::Start(thread) => self.start(surroundings, thread, cause),
                Signal::Wake(thread) => self.wake(surroundings, Some(thread), cause),
                Signal::WakeAll => self.wake(surroundings, None, cause),
            }
        }
    }

    /// Ends the shortest timed wait, as happens when a timer's task is due. Returns whether any
    /// worker had one.
    pub fn time_out_one(&mut self, surroundings: &mut Surroundings<'_, 'c>) -> bool {
        let timed_waits = self.workers.iter().enumerate().filter_map(|(index, worker)| {
            let &State::Parked(Some(nanos)) = worker.task.state() else { return None };
            Some((nanos, index, worker.task.writer().event()?))
        });
        let Some((nanos, index, cause)) = timed_waits.min() else { return false };
        surroundings.machine.pass_time(nanos);
        self.run(surroundings, WorkerIndex(index), cause, unpark);
        true
    }

    /// The first worker that is not in a callback, and whose task passes the test.
    pub fn find_free(&self, test: impl Fn(&Task<'c>) -> bool) -> Option<WorkerIndex> {
        let fits = |worker: &Worker<'c>| worker.running_callback.is_none() && test(&worker.task);
        self.workers.iter().position(fits).map(WorkerIndex)
    }

    /// A recorded frame on this thread is the worker's callback. Returns the worker's task.
    pub fn begin_callback(
        &mut self,
        index: WorkerIndex,
        frame: FrameId,
        thread: ThreadId,
    ) -> &Task<'c> {
        let worker = &mut self.workers[index.0];
        worker.running_callback = Some(frame);
        worker.task.thread_mut().set_id(Some(thread));
        &worker.task
    }

    /// A recorded frame has ended. Returns the worker whose callback it was, if any.
    pub fn end_callback(&mut self, frame: FrameId) -> Option<WorkerIndex> {
        let index =
            self.workers.iter().position(|worker| worker.running_callback == Some(frame))?;
        self.workers[index].running_callback = None;
        Some(WorkerIndex(index))
    }

    /// Runs one stretch of a worker, which `begin` sets going. Its writes are put down to `cause`.
    pub fn run(
        &mut self,
        surroundings: &mut Surroundings<'_, 'c>,
        index: WorkerIndex,
        cause: EventId,
        begin: impl FnOnce(&mut Machine<'c>),
    ) {
        let Surroundings { machine, budget, calls } = surroundings;
        let (task, allowance) =
            (&mut self.workers[index.0].task, budget.for_next_call().min(LONGEST_STRETCH));
        task.renew_library_thread(cause, allowance);
        machine.with_task(task, |machine| {
            machine.begin_stretch();
            begin(machine);
            machine.run();
        });
        if let Some(thread) = task.thread().library_thread() {
            let (mut rules, on_stack) = machine.rules_for(task);
            rules.account_for_choices_of_thread(thread, on_stack);
        }
        // Each stretch costs something, so that workers that wake each other for ever come to an
        // end.
        budget.spend(allowance - task.budget() + 1);
        for signal in task.thread_mut().take_signals() {
            if !budget.is_used_up() {
                self.signals.push_back((signal, cause));
            }
        }
        if let State::Threw(..) = task.state() {
            lose_uncaught_exception_handler(machine);
        }
        if matches!(task.state(), State::Returned(_) | State::Threw(..)) {
            self.workers.remove(index.0);
        }
        calls.note_changes(machine, false);
    }

    fn start(&mut self, surroundings: &mut Surroundings<'_, 'c>, thread: ShadowId, cause: EventId) {
        let index = self.workers.len();
        self.workers
            .push(Worker { task: Task::for_library_thread(thread, cause), running_callback: None });
        let machine = &surroundings.machine;
        let run_method = machine.classes.find_method(machine.class_of(thread).id, "run", "()V");
        self.run(surroundings, WorkerIndex(index), cause, |machine| match run_method {
            Some(method) if index < MOST_WORKERS => {
                machine.task_mut().push(Operand::reference(thread));
                machine.call(method);
            }
            _ => {
                let method = run_method.map(|method| method.id);
                let code = LostCode {
                    method,
                    reach: Reach::LibraryFields,
                    reason: Reason::OutsideAnyCall,
                };
                machine.rules().lose(code, [Value::Ref(thread)]);
            }
        });
    }

    /// Wakes the worker with this `Thread` object, or for `None` every worker, if parked.
    fn wake(
        &mut self,
        surroundings: &mut Surroundings<'_, 'c>,
        thread: Option<ShadowId>,
        cause: EventId,
    ) {
        // Backwards, since a worker that ends is removed.
        for index in (0..self.workers.len()).rev() {
            let task = &self.workers[index].task;
            if matches!(task.state(), State::Parked(_))
                && (thread.is_none() || task.thread().library_thread() == thread)
            {
                self.run(surroundings, WorkerIndex(index), cause, unpark);
            }
        }
    }
}

/// An exception has left a thread's last known frame, so the JVM may run a handler for it. The usual
/// one prints to `System.err`, which may be a buffer that the program reads.
pub(crate) fn lose_uncaught_exception_handler(machine: &mut Machine<'_>) {
    let (at, reason, reach) = (machine.now(), Reason::OutsideAnyCall, Reach::LibraryFields);
    machine.heap_mut().add_loss(Loss { at, call: None, method: None, reason, reach });
}

fn unpark(machine: &mut Machine<'_>) {
    machine.task_mut().set_state(State::Running);
}
