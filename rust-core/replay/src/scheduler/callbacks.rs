//! Application code that a library calls. It is not interpreted: the library's task waits, and the
//! callback's steps and outcome come from the trace.

use super::Scheduler;
use crate::findings::Findings;
use crate::recorded::{Agreement, Recorded, Standing};
use crate::workers::{WorkerIndex, lose_uncaught_exception_handler};
use recov_doubt::{Reach, Reason};
use recov_interpreter::{Machine, State, Task};
use recov_timeline::{CallId, Entry, EventId, FrameId, What};

impl Scheduler<'_> {
    pub(super) fn enter_frame(&mut self, frame: FrameId) {
        let method = self.recorded.method_of(frame);
        if method.flags.is_static() {
            self.initialise_for_application(method.class);
        }
        match self.recorded.timeline.frame(frame).entry {
            Entry::Direct(_) => {}
            Entry::Callback(call) => {
                self.enter_callback(call, frame);
                self.apply_gates_of(call);
            }
            // The JVM itself interrupts a step to initialise a class.
            Entry::Spontaneous if method.is_class_initialiser() => {
                if self.recorded.classes.has_runner()
                    && self.recorded.timeline.frame(frame).caller.is_none()
                {
                    self.enter_from_outside(frame);
                }
            }
            Entry::Spontaneous => {
                if !self.give_frame_to_worker(frame) {
                    self.enter_from_outside(frame);
                }
            }
        }
    }

    /// Unseen code has called the frame's method, as the JVM calls `main` and JUnit calls a test.
    fn enter_from_outside(&mut self, frame: FrameId) {
        self.let_escape(self.recorded.parameters_from_caller(frame), Reach::LibraryFields);
        self.add_loss_outside_calls(self.reach_between_calls_from_outside, Reason::OutsideAnyCall);
    }

    /// A frame ends with the event `end`.
    pub(super) fn leave_frame(&mut self, frame: FrameId, end: EventId) {
        let calling = match self.recorded.timeline.frame(frame).entry {
            Entry::Direct(_) => return,
            Entry::Callback(call) => Some(call),
            Entry::Spontaneous => None,
        };
        if let Some(worker) = self.workers.end_callback(frame) {
            self.return_to_worker(worker, end);
            // A call that lent its thread to the worker goes on waiting.
            if let Some(id) = calling {
                self.calls.set_deadline_of_retry(id, self.deadlines.after(end));
            }
            return;
        }
        if self.may_end_its_thread(frame, end) {
            lose_uncaught_exception_handler(&mut self.machine);
        }
        let Some((id, call)) = calling.and_then(|id| Some((id, self.calls.get_mut(id)?))) else {
            return self.let_escape([end], Reach::LibraryFields);
        };
        if call.running_callback != Some(frame) {
            // The task did not make this callback, so its result goes to lost code, if anywhere.
            if let Some(reach) = call.task.doubt().lost_reach() {
                self.let_escape([end], reach.min(Reach::ApplicationFields));
            }
            return;
        }
        call.running_callback = None;
        if self.recorded.has_outcome(end) {
            self.begin_stretch(id, end);
        } else {
            self.detach(id, Reason::Mismatch);
        }
    }

    /// Whether an exception leaves a thread's only application frame, while other threads go on.
    fn may_end_its_thread(&self, frame: FrameId, end: EventId) -> bool {
        let timeline = self.recorded.timeline;
        self.recorded.has_several_threads()
            && timeline.frame(frame).caller.is_none()
            && matches!(timeline.event(end).what, What::Unwind(_))
    }

    fn enter_callback(&mut self, id: CallId, frame: FrameId) {
        if self.postponed.contains(id) {
            return;
        }
        // A thread that waits for a pool may run one of the pool's tasks meanwhile.
        if self.calls.is_waiting(id) && self.give_frame_to_worker(frame) {
            return;
        }
        self.catch_up(id);
        let Some(call) = self.calls.get_mut(id) else { return };
        let may_run_unseen_code = call.task.doubt().may_run_unseen_code();
        if self.recorded.is_awaited_by(&self.machine, frame, &call.task) {
            call.running_callback = Some(frame);
            // After a loss, the lost code may be the real caller, and the task's turn still to
            // come.
            let is_guess = call.task.doubt().is_guessing() || may_run_unseen_code;
            return link_parameters(
                self.recorded,
                &mut self.machine,
                &mut self.findings,
                &call.task,
                frame,
                is_guess,
            );
        }
        if self.recorded.is_jvm_housekeeping(frame) {
            return;
        }
        // The task did not make this callback. Either lost code did, or replay has gone astray.
        if !call.is_detached && !may_run_unseen_code {
            let was_sure = self.is_sure_of(id);
            if let Some(call) = self.calls.get_mut(id) {
                call.has_gone_astray = was_sure;
            }
            self.seek_another_order(id, None);
            self.detach(id, self.reason_for_mismatch(id));
        }
        if let Some(reach) = self.calls.task(id).and_then(|task| task.doubt().lost_reach()) {
            for parameter in self.recorded.parameters_from_caller(frame) {
                self.note_value_from_lost_code(parameter);
            }
            self.let_escape(
                self.recorded.parameters_from_caller(frame),
                reach.min(Reach::ApplicationFields),
            );
            self.continue_loss(id, reach);
        }
    }

    /// Returns whether some worker has called what this frame runs.
    fn give_frame_to_worker(&mut self, frame: FrameId) -> bool {
        let recorded_frame = self.recorded.timeline.frame(frame);
        let mut worker = self.worker_awaiting(frame);
        if worker.is_none() && recorded_frame.caller.is_none() {
            // The frame may be a timer's task, whose time has come.
            let (workers, mut surroundings) = self.workers();
            if workers.time_out_one(&mut surroundings) {
                self.run_all_that_can_go_on();
                worker = self.worker_awaiting(frame);
            }
        }
        let Some(worker) = worker else { return false };
        let task = self.workers.begin_callback(worker, frame, recorded_frame.thread);
        let is_guess = task.doubt().is_guessing() || task.doubt().lost_reach().is_some();
        link_parameters(
            self.recorded,
            &mut self.machine,
            &mut self.findings,
            task,
            frame,
            is_guess,
        );
        true
    }

    fn worker_awaiting(&self, frame: FrameId) -> Option<WorkerIndex> {
        self.workers.find_free(|task| self.recorded.is_awaited_by(&self.machine, frame, task))
    }

    /// A worker's callback has ended with the event `end`.
    fn return_to_worker(&mut self, worker: WorkerIndex, end: EventId) {
        let recorded = self.recorded;
        let (workers, mut surroundings) = self.workers();
        workers.run(&mut surroundings, worker, end, |machine| {
            if recorded.has_outcome(end) {
                recorded.go_on_from(machine, end);
            } else {
                machine.abandon_task(Reason::UnknownValue);
            }
        });
        self.run_all_that_can_go_on();
    }

    /// The values of these events are in the hands of code that is not replayed.
    fn let_escape(&mut self, events: impl IntoIterator<Item = EventId>, reach: Reach) {
        for event in events {
            let value = self.recorded.value_of(&mut self.machine, event);
            self.machine.rules().let_escape([value], reach);
        }
    }
}

/// Binds the arguments of the callback that a task awaits to the frame's parameters, and notes
/// where each came from.
fn link_parameters(
    recorded: Recorded<'_>,
    machine: &mut Machine<'_>,
    findings: &mut Findings,
    task: &Task<'_>,
    frame: FrameId,
    is_guess: bool,
) {
    let State::AwaitingCallback(_, arguments) = task.state() else { return };
    for (argument, parameter) in arguments.iter().zip(recorded.timeline.parameters(frame)) {
        let recorded_value = recorded.timeline.event(parameter).value();
        let mut standing = Standing::of(*argument, task);
        standing.is_guess |= is_guess;
        let agreement = recorded.bind_if_same(machine, argument.value, recorded_value, standing);
        findings.set_source(
            parameter,
            argument.source.guess_if(is_guess || agreement != Agreement::Same),
        );
    }
}
