//! The threads that libraries run by themselves, such as a pool's workers.
//!
//! The trace shows only their callbacks. A worker runs as soon as it can, up to its next callback,
//! and takes the first recorded frame that fits, on whichever thread.

use super::Driver;
use crate::heap::Reach;
use crate::machine::{Machine, Operand, Signal, State, Task};
use crate::{Choice, Reason, ShadowId, Writer};
use recov_timeline::{EventId, FrameId};
use std::collections::VecDeque;

/// Any further thread is not replayed.
const MOST_WORKERS: usize = 256;
/// Instructions from one wait or callback to the next. A thread may well loop for ever.
const LONGEST_STRETCH: u64 = 2_000_000;

#[derive(Default)]
pub struct Background<'c> {
    workers: Vec<Worker<'c>>,
    /// Each with the event that its sender was going on from.
    signals: VecDeque<(Signal, EventId)>,
}

struct Worker<'c> {
    task: Task<'c>,
    serving: Option<FrameId>,
}

impl Background<'_> {
    pub fn take_signals(&mut self, task: &mut Task<'_>) {
        if let Some(cause) = task.writer.event() {
            self.signals.extend(task.signals.drain(..).map(|signal| (signal, cause)));
        }
    }
}

impl<'c> Driver<'c> {
    pub fn run_signalled_workers(&mut self) {
        while let Some((signal, cause)) = self.background.signals.pop_front() {
            let thread = match signal {
                Signal::Start(thread) => {
                    self.start_worker(thread, cause);
                    continue;
                }
                Signal::Wake(thread) => Some(thread),
                Signal::WakeAll => None,
            };
            // Backwards, since a worker that ends is removed.
            for index in (0..self.background.workers.len()).rev() {
                let task = &self.background.workers[index].task;
                if matches!(task.state, State::Parked(_))
                    && thread.is_none_or(|one| task.own_thread == Some(one))
                {
                    self.run_worker(index, cause, |machine| machine.task.state = State::Running);
                }
            }
        }
    }

    /// Says whether a worker has called what this frame runs.
    pub fn give_to_worker(&mut self, frame: FrameId) -> bool {
        let mut found = self.worker_awaiting(frame);
        let spontaneous = self.machine.timeline[frame].caller.is_none();
        if found.is_none() && spontaneous && self.time_out_a_worker() {
            found = self.worker_awaiting(frame);
        }
        let Some(worker) = found.map(|index| &mut self.background.workers[index]) else {
            return false;
        };
        worker.serving = Some(frame);
        worker.task.thread = Some(self.machine.timeline[frame].thread);
        let guess = worker.task.guessing_from.is_some() || worker.task.lost.is_some();
        let awaiting = (worker.task.state.clone(), worker.task.chooser());
        self.pass(awaiting, frame, guess);
        true
    }

    /// Says whether the frame, which ends with this event, was a worker's callback.
    pub fn return_to_worker(&mut self, frame: FrameId, end: EventId) -> bool {
        let workers = &mut self.background.workers;
        let Some(index) = workers.iter().position(|worker| worker.serving == Some(frame)) else {
            return false;
        };
        workers[index].serving = None;
        if self.can_go_on_from(end) {
            self.run_worker(index, end, |machine| machine.go_on_from(end));
        } else {
            self.run_worker(index, end, |machine| machine.abandon_task(Reason::UnknownValue));
        }
        self.react();
        true
    }

    fn worker_awaiting(&self, frame: FrameId) -> Option<usize> {
        let mut workers = self.background.workers.iter();
        workers.position(|worker| worker.serving.is_none() && self.awaits(&worker.task, frame))
    }

    /// The one whose wait is the shortest, as a timer's is when its task is due.
    fn time_out_a_worker(&mut self) -> bool {
        let timed = self.background.workers.iter().enumerate().filter_map(|(index, worker)| {
            let State::Parked(Some(nanos)) = worker.task.state else { return None };
            Some((nanos, index, worker.task.writer.event()?))
        });
        let Some((nanos, index, cause)) = timed.min() else { return false };
        self.machine.pass_time(nanos);
        self.run_worker(index, cause, |machine| machine.task.state = State::Running);
        self.react();
        true
    }

    fn start_worker(&mut self, thread: ShadowId, cause: EventId) {
        let mut task = Task::new(Writer::Background(cause), None, 0);
        (task.own_thread, task.choice) = (Some(thread), Some(Choice::Background));
        self.background.workers.push(Worker { task, serving: None });
        let (classes, count) = (self.machine.classes, self.background.workers.len());
        let run = classes.find_method(self.machine.class_of(thread).id, "run", "()V");
        self.run_worker(count - 1, cause, |machine| match run.filter(|_| count <= MOST_WORKERS) {
            Some(run) => {
                machine.task.stack.push(Operand::reference(thread));
                machine.call(run);
            }
            None => {
                let (held, method) = ([Operand::reference(thread)], run.map(|run| run.id));
                machine.lose(&held, Reach::Exposed, method, Reason::OutsideAnyCall);
            }
        });
    }

    fn run_worker(&mut self, index: usize, cause: EventId, begin: impl FnOnce(&mut Machine<'c>)) {
        let budget = self.budget_for_call().min(LONGEST_STRETCH);
        let (machine, task) = (&mut self.machine, &mut self.background.workers[index].task);
        (task.writer, task.budget) = (Writer::Background(cause), budget);
        // All that it touched before is unsettled for good, and nothing explains its results.
        (task.footprint, task.examined) = Default::default();
        std::mem::swap(&mut machine.task, task);
        machine.begin_stretch();
        begin(machine);
        machine.run();
        std::mem::swap(&mut machine.task, task);
        machine.doubt_jar_code(task, &Vec::from_iter(task.own_thread));
        machine.unsettle_footprint(task, Vec::new(), None);
        // Workers that wake each other for ever must use the budget up.
        self.budget = self.budget.saturating_sub(budget - task.budget + 1);
        let is_over = matches!(task.state, State::Returned(_) | State::Threw(..));
        let signals = task.signals.drain(..).filter(|_| self.budget > 0);
        self.background.signals.extend(signals.map(|signal| (signal, cause)));
        if is_over {
            self.background.workers.remove(index);
        }
        self.note_changes(false);
    }
}
