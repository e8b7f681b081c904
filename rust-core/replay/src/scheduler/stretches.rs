//! When each stretch of a call runs.
//!
//! With one thread, a stretch runs as soon as it begins. With several, the real call may have
//! waited: a `take` begins before the `put` that it gets its result from. So a stretch runs in one
//! piece, at the first moment at which it leads to what the trace shows next. Until then it is
//! rolled back, and tried again whenever something that it touched has changed.

use super::Scheduler;
use crate::open_calls::Retry;
use recov_doubt::{Reason, Touch};
use recov_interpreter::{Checkpoint, Machine, State, Task};
use recov_timeline::{CallId, EventId};

/// With this many stretches to retry already, another stands as it first ran.
const MOST_RETRIES: usize = 64;
/// So does a stretch of more instructions than this, since trying it again would cost too much.
const LONGEST_ATTEMPT: u64 = 100_000;
/// How often a parked call is woken at its deadline. A wait may have several time-outs.
const MOST_WAKINGS: usize = 4;

/// How things stood before a stretch that may have to be rolled back.
pub(super) struct Trial<'c> {
    task_before: Task<'c>,
    checkpoint: Checkpoint,
}

/// Whether a stretch waits for the calls that `Order` says must run before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LearnedOrder {
    Obey,
    Ignore,
}

impl<'c> Scheduler<'c> {
    /// A stretch of the call begins with the event `from`.
    pub(super) fn begin_stretch(&mut self, id: CallId, from: EventId) {
        if !self.postpone_for_initialisers(id, from) {
            self.schedule_stretch(id, from, self.deadlines.after(from));
        }
    }

    pub(super) fn schedule_stretch(&mut self, id: CallId, from: EventId, deadline: EventId) {
        let is_alone = deadline == self.machine.now().after(1) && self.calls.retry_count() == 0;
        if is_alone || self.calls.retry_count() >= MOST_RETRIES {
            self.run_stretch_from(id, from);
            self.commit_stretch(id, deadline);
        } else {
            self.attempt(id, from, deadline, LearnedOrder::Obey);
        }
        self.run_all_that_can_go_on();
    }

    /// The call's deadline has come, so it must get as far as the trace says, or be given up.
    pub(super) fn catch_up(&mut self, id: CallId) {
        if self.calls.is_waiting(id) {
            self.retry(id, LearnedOrder::Ignore);
            // A call that does not park may still need another call to be parked, waiting for it.
            while self.calls.retry_of(id).is_some_and(|retry| !retry.parks) && self.park_partner(id)
            {
            }
            self.force(id);
            self.wake_while_parked(id);
            if self.calls.is_waiting(id) {
                self.run_call(id, |machine| machine.abandon_task(Reason::Blocked));
            }
        }
        self.claims.release(id);
    }

    /// Runs the workers and the stretches that the latest stretch has made possible.
    pub(super) fn run_all_that_can_go_on(&mut self) {
        loop {
            let (workers, mut surroundings) = self.workers();
            workers.deliver_signals(&mut surroundings);
            let Some(id) = self.calls.first_worth_retrying() else { return };
            self.retry(id, LearnedOrder::Obey);
        }
    }

    /// Runs a stretch, and keeps it only if it leads to the event at its deadline.
    fn attempt(&mut self, id: CallId, from: EventId, deadline: EventId, order: LearnedOrder) {
        let objects_before = self.machine.heap().object_count();
        let Some(trial) = self.try_stretch(id, from) else { return };
        let is_too_early = order == LearnedOrder::Obey && self.must_let_others_pass(from);
        let stands = self.calls.task(id).is_some_and(|task| {
            task.budget() + LONGEST_ATTEMPT < trial.task_before.budget()
                || !is_too_early
                    && self.recorded.has_task_reached(&self.machine, id, task, deadline)
        });
        if stands {
            self.machine.world_mut().keep(trial.checkpoint);
            return self.commit_stretch(id, deadline);
        }
        let (Some(tried), Some(task)) = (self.roll_back(id, trial), self.calls.task_mut(id)) else {
            return;
        };
        // The objects that the attempt made are gone again.
        let mut touches: Vec<Touch> =
            tried.doubt().footprint().touches_of_latest_stretch().to_vec();
        touches.retain(|touch| touch.object.index() < objects_before);
        let touched = touches.iter().map(|touch| touch.object).collect();
        task.doubt_mut().note_rolled_back_stretch(touches);
        let parks = matches!(tried.state(), State::Parked(_));
        self.calls.add_retry(id, Retry { from, deadline, touched, parks, is_worth_trying: false });
        self.account_for_contention(id, deadline);
    }

    fn must_let_others_pass(&self, from: EventId) -> bool {
        self.order.predecessors_of(from).iter().any(|&other| {
            self.recorded.timeline.call(other).event > self.machine.now()
                || self.calls.retry_of(other).is_some()
        })
    }

    fn retry(&mut self, id: CallId, order: LearnedOrder) {
        if let Some(Retry { from, deadline, .. }) = self.calls.take_retry(id) {
            self.attempt(id, from, deadline, order);
        }
    }

    /// Runs a stretch that was rolled back, and keeps it whatever comes of it.
    fn force(&mut self, id: CallId) {
        if let Some(Retry { from, deadline, .. }) = self.calls.take_retry(id) {
            self.run_stretch_from(id, from);
            self.commit_stretch(id, deadline);
        }
        self.run_all_that_can_go_on();
    }

    /// Lets a call that would park on the same objects do so. Returns whether there was one.
    fn park_partner(&mut self, id: CallId) -> bool {
        let Some(partner) = self.calls.partner_that_would_park(id) else { return false };
        self.force(partner);
        true
    }

    /// Wakes the call a few times, since parking may end for no reason. If that is not enough, its
    /// time-out passes, or else the other parked calls go first: one may be ahead of it in a queue.
    fn wake_while_parked(&mut self, id: CallId) {
        for round in 0..MOST_WAKINGS {
            let Some(&State::Parked(time_out)) = self.calls.task(id).map(Task::state) else {
                return;
            };
            match time_out {
                _ if round == 0 => {}
                Some(nanos) => self.machine.pass_time(nanos),
                None => {
                    while self.park_partner(id) {}
                    for other in self.calls.other_parked_calls(id, MOST_RETRIES) {
                        self.wake(other);
                    }
                }
            }
            self.wake(id);
        }
    }

    fn wake(&mut self, id: CallId) {
        self.run_call(id, |machine| {
            machine.begin_stretch();
            machine.task_mut().set_state(State::Running);
        });
        self.commit_stretch(id, self.machine.now());
        self.run_all_that_can_go_on();
    }

    /// Runs a stretch that must then be either kept or rolled back.
    pub(super) fn try_stretch(&mut self, id: CallId, from: EventId) -> Option<Trial<'c>> {
        let task_before = self.calls.task(id)?.clone();
        let trial = Trial { task_before, checkpoint: self.machine.world_mut().checkpoint() };
        self.run_stretch_from(id, from);
        Some(trial)
    }

    /// Undoes a trial. Returns the task as the trial left it.
    pub(super) fn roll_back(&mut self, id: CallId, trial: Trial<'c>) -> Option<Task<'c>> {
        self.machine.world_mut().roll_back(trial.checkpoint);
        Some(std::mem::replace(self.calls.task_mut(id)?, trial.task_before))
    }

    fn run_stretch_from(&mut self, id: CallId, from: EventId) {
        let recorded = self.recorded;
        self.run_call(id, |machine| {
            machine.begin_stretch();
            recorded.go_on_from(machine, from);
        });
    }

    /// Lets `begin` set the call's task going, and runs it as far as it goes.
    fn run_call(&mut self, id: CallId, begin: impl FnOnce(&mut Machine<'c>)) {
        let Some(task) = self.calls.task_mut(id) else { return };
        let budget_before = task.budget();
        self.machine.with_task(task, |machine| {
            begin(machine);
            machine.run();
        });
        self.budget.spend(budget_before - task.budget());
    }

    /// The stretch that the call has just run stands, so other threads can see its effects.
    fn commit_stretch(&mut self, id: CallId, deadline: EventId) {
        if self.recorded.has_several_threads() {
            let has_left_monitor = self
                .calls
                .get_mut(id)
                .is_some_and(|call| call.update_held_monitors(&mut self.machine));
            self.calls.note_changes(&self.machine, has_left_monitor);
        }
        self.account_for_contention(id, deadline);
        if let Some(task) = self.calls.task_mut(id) {
            self.workers.take_signals_of(task);
        }
    }
}
