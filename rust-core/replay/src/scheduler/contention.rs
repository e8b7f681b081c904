//! Where the order of two overlapping calls mattered, that order is a choice that replay made.

use super::Scheduler;
use recov_doubt::Choice;
use recov_heap::ShadowId;
use recov_timeline::{CallId, EventId};

impl Scheduler<'_> {
    /// Checks the call's latest stretch against the other threads' claims, and adds its own.
    pub(super) fn account_for_contention(&mut self, id: CallId, deadline: EventId) {
        let Some(task) = self.calls.task(id) else { return };
        let rivals = self
            .claims
            .rivals(task.thread().id(), task.doubt().footprint().touches_of_latest_stretch());
        if !rivals.is_empty() {
            for call in rivals.into_iter().chain([id]) {
                self.note_choice_of_timing(call);
            }
        }
        self.account_for_choices(id);
        let do_other_threads_run_meanwhile = deadline > self.machine.now().after(1);
        // A call that rests on timing already needs no claims. The objects that it touched are
        // unsettled, and whoever touches them finds that out.
        if do_other_threads_run_meanwhile
            && let Some(task) = self.calls.task(id)
            && task.doubt().choice() < Some(Choice::Timing)
        {
            for &touch in task.doubt().footprint().touches_of_latest_stretch() {
                if self.machine.heap().object(touch.object).maker != task.writer() {
                    self.claims.add(id, task.thread().id(), touch);
                }
            }
        }
    }

    /// The application writes to an object. A call that claims it may really have run only now.
    pub(super) fn contend_with_application_write(&mut self, object: ShadowId) {
        for call in self.claims.calls_claiming(object) {
            self.note_choice_of_timing(call);
        }
    }

    fn note_choice_of_timing(&mut self, id: CallId) {
        self.claims.release(id);
        if let Some(task) = self.calls.task_mut(id) {
            task.doubt_mut().choose(Choice::Timing);
        }
        self.account_for_choices(id);
    }

    /// If the call's path rests on a choice, has the rules of doubt unsettle what it has touched.
    fn account_for_choices(&mut self, id: CallId) {
        if self.calls.task(id).is_none_or(|task| task.doubt().choice().is_none()) {
            return;
        }
        let arguments: Vec<ShadowId> = self.bound_arguments(id).collect();
        let Some(task) = self.calls.task_mut(id) else { return };
        let (mut rules, on_stack) = self.machine.rules_for(task);
        rules.account_for_choices_of_call(
            &arguments,
            on_stack,
            self.recorded.timeline.call(id).end,
        );
    }
}
