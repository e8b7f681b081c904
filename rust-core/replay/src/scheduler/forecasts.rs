//! Notes whether replay was sure of a call's outcome before it looked at the record, for the check of
//! the labels. It is as sure as a user's expression that made the same call would be.

use super::Scheduler;
use crate::findings::Forecast;
use crate::recorded::Agreement;
use recov_doubt::Reason;
use recov_heap::Value;
use recov_interpreter::{State, Task};
use recov_timeline::{CallId, EventId};

impl Scheduler<'_> {
    pub(super) fn note_forecast(&mut self, id: CallId, end: EventId, agreement: Agreement) {
        let Some(call) = self.calls.get(id) else { return };
        let is_sure =
            !call.is_detached && !self.recorded.is_out_of_resources(end) && self.is_sure_of(id);
        let forecast = match agreement {
            _ if call.has_gone_astray => Forecast::Wrong,
            Agreement::Same if is_sure => Forecast::Right,
            Agreement::Different if is_sure && !self.may_be_twin(&call.task, end) => {
                Forecast::Wrong
            }
            _ => Forecast::InDoubt,
        };
        self.findings.set_forecast(id, forecast);
    }

    /// Whether replay is certain of where the call has come to: its outcome, or its next callback.
    pub(super) fn is_sure_of(&self, id: CallId) -> bool {
        let Some(task) = self.calls.task(id) else { return false };
        let doubt = task.doubt();
        let is_exact = doubt.is_sure_of_its_path() && !doubt.has_read_a_guess();
        let is_new = |object| self.machine.heap().object(object).maker == task.writer();
        match *task.state() {
            // A value that was found or computed carries its own taint. A new object's parts do.
            State::Returned(Some(result)) if !result.value.object().is_some_and(is_new) => {
                !result.value.is_unknown() && !result.source.is_guess() && doubt.choice().is_none()
            }
            State::AwaitingCallback(..) => {
                is_exact && self.reason_for_mismatch(id) == Reason::Mismatch
            }
            _ => is_exact,
        }
    }

    /// Whether the replayed result may be the recorded one under another shadow.
    fn may_be_twin(&self, task: &Task<'_>, end: EventId) -> bool {
        let heap = self.machine.heap();
        let recorded = self.recorded.timeline.event(end).value().object();
        match (task.state(), recorded.and_then(|object| heap.binding(object))) {
            (State::Returned(Some(result)), Some(recorded)) => {
                matches!(result.value, Value::Ref(replayed) if heap.may_be_one_object(replayed, recorded))
            }
            _ => false,
        }
    }
}
