//! The library calls that have begun and not ended, and what each of them waits for.

use recov_doubt::Reach;
use recov_heap::ShadowId;
use recov_interpreter::{Machine, State, Task};
use recov_timeline::{CallId, EventId, FrameId, ThreadId};
use rustc_hash::FxHashMap;

pub(crate) struct OpenCall<'c> {
    pub task: Task<'c>,
    /// The call has written no version before this one.
    pub first_version: usize,
    /// The recorded callback that the call waits for the end of.
    pub running_callback: Option<FrameId>,
    /// Replay no longer follows the call: its writes were taken back, or it was never interpreted.
    /// Whatever the trace shows next is accepted.
    pub is_detached: bool,
    /// The `Gate` events during the call that have not been applied.
    pub gates: Vec<EventId>,
    /// Replay was sure of the call's path, and the trace showed another.
    pub has_gone_astray: bool,
    retry: Option<Retry>,
    /// The monitors that the machine knows this call to hold.
    held_monitors: Vec<ShadowId>,
}

/// A stretch that was rolled back, since it did not lead to what the trace shows next.
pub(crate) struct Retry {
    /// The event with which the stretch begins.
    pub from: EventId,
    pub deadline: EventId,
    pub touched: Vec<ShadowId>,
    /// The attempt ended with the task parked.
    pub parks: bool,
    /// Something that the attempt touched has changed since, so another may turn out differently.
    pub is_worth_trying: bool,
}

impl<'c> OpenCall<'c> {
    pub fn new(task: Task<'c>, first_version: usize) -> Box<Self> {
        Box::new(Self {
            task,
            first_version,
            running_callback: None,
            is_detached: false,
            gates: Vec::new(),
            has_gone_astray: false,
            retry: None,
            held_monitors: Vec::new(),
        })
    }

    fn is_parked(&self) -> bool {
        matches!(self.task.state(), State::Parked(_))
    }

    /// Tells the machine which monitors the call holds during its callback, if it has made one.
    /// Returns whether those are fewer than before.
    pub fn update_held_monitors(&mut self, machine: &mut Machine<'_>) -> bool {
        let held_before = self.held_monitors.len();
        self.release_monitors(machine);
        if let State::AwaitingCallback(..) = self.task.state() {
            for monitor in self.task.monitors() {
                if machine.hold_monitor(monitor, self.task.thread().id()) {
                    self.held_monitors.push(monitor);
                }
            }
        }
        self.held_monitors.len() < held_before
    }

    fn release_monitors(&mut self, machine: &mut Machine<'_>) {
        for monitor in self.held_monitors.drain(..) {
            machine.release_monitor(monitor);
        }
    }
}

#[derive(Default)]
pub(crate) struct OpenCalls<'c> {
    by_id: FxHashMap<CallId, Box<OpenCall<'c>>>,
    /// The calls that have a `Retry`, in the order in which they got it.
    to_retry: Vec<CallId>,
    /// Kept for its buffers.
    last_ended: Option<Box<OpenCall<'c>>>,
}

impl<'c> OpenCalls<'c> {
    pub fn open(&mut self, id: CallId, call: Box<OpenCall<'c>>) {
        self.by_id.insert(id, call);
    }

    pub fn close(&mut self, id: CallId, machine: &mut Machine<'_>) {
        self.last_ended = self.by_id.remove(&id);
        if let Some(call) = &mut self.last_ended {
            call.release_monitors(machine);
        }
    }

    /// Gives a new task the buffers of the call that ended last.
    pub fn lend_buffers(&mut self, task: &mut Task<'c>) {
        if let Some(ended) = &mut self.last_ended {
            task.reuse_buffers_of(&mut ended.task);
        }
    }

    /// `None` for a call that stayed in application code, or that has ended.
    pub fn get(&self, id: CallId) -> Option<&OpenCall<'c>> {
        self.by_id.get(&id).map(|call| &**call)
    }

    pub fn get_mut(&mut self, id: CallId) -> Option<&mut OpenCall<'c>> {
        self.by_id.get_mut(&id).map(|call| &mut **call)
    }

    pub fn task(&self, id: CallId) -> Option<&Task<'c>> {
        Some(&self.get(id)?.task)
    }

    pub fn task_mut(&mut self, id: CallId) -> Option<&mut Task<'c>> {
        Some(&mut self.get_mut(id)?.task)
    }

    /// Of the calls on other threads, the one whose lost code reaches furthest.
    pub fn widest_loss_off_thread(&self, thread: ThreadId) -> Option<(Reach, CallId)> {
        let others = self.by_id.iter().filter(|(_, call)| call.task.thread().id() != Some(thread));
        others.filter_map(|(&id, call)| Some((call.task.doubt().lost_reach()?, id))).max()
    }

    /// Whether the call is parked, or has a stretch to retry.
    pub fn is_waiting(&self, id: CallId) -> bool {
        self.get(id).is_some_and(|call| call.retry.is_some() || call.is_parked())
    }

    /// The parked calls other than `id`, at most `limit` of them, oldest first.
    pub fn other_parked_calls(&self, id: CallId, limit: usize) -> Vec<CallId> {
        let parked = self.by_id.iter().filter(|&(&other, call)| other != id && call.is_parked());
        let mut others: Vec<CallId> = parked.map(|(&other, _)| other).take(limit).collect();
        others.sort_unstable();
        others
    }
}

/// Stretches to retry.
impl OpenCalls<'_> {
    pub fn retry_count(&self) -> usize {
        self.to_retry.len()
    }

    pub fn retry_of(&self, id: CallId) -> Option<&Retry> {
        self.get(id)?.retry.as_ref()
    }

    pub fn add_retry(&mut self, id: CallId, retry: Retry) {
        if let Some(call) = self.get_mut(id) {
            call.retry = Some(retry);
            self.to_retry.push(id);
        }
    }

    pub fn take_retry(&mut self, id: CallId) -> Option<Retry> {
        self.to_retry.retain(|&other| other != id);
        self.get_mut(id)?.retry.take()
    }

    pub fn set_deadline_of_retry(&mut self, id: CallId, deadline: EventId) {
        if let Some(retry) = self.get_mut(id).and_then(|call| call.retry.as_mut()) {
            retry.deadline = deadline;
        }
    }

    /// The machine has run a stretch that stands, which may be what others have waited for. One
    /// that has left a monitor may have held up any of them.
    pub fn note_changes(&mut self, machine: &Machine<'_>, has_left_monitor: bool) {
        for id in &self.to_retry {
            if let Some(retry) = self.by_id.get_mut(id).and_then(|call| call.retry.as_mut()) {
                retry.is_worth_trying |= has_left_monitor
                    || retry
                        .touched
                        .iter()
                        .any(|&object| machine.was_written_in_latest_stretch(object));
            }
        }
    }

    pub fn first_worth_retrying(&self) -> Option<CallId> {
        let is_worth_trying =
            |&id: &CallId| self.retry_of(id).is_some_and(|retry| retry.is_worth_trying);
        self.to_retry.iter().copied().find(is_worth_trying)
    }

    /// Another call whose stretch would park on an object that this call has touched. For example,
    /// a `take` for a `SynchronousQueue.offer`, which succeeds only if a taker is waiting.
    pub fn partner_that_would_park(&self, id: CallId) -> Option<CallId> {
        let touches = self.task(id)?.doubt().footprint().touches();
        let is_partner = |retry: &Retry| {
            retry.parks && touches.iter().any(|touch| retry.touched.contains(&touch.object))
        };
        self.to_retry
            .iter()
            .copied()
            .find(|&other| other != id && self.retry_of(other).is_some_and(is_partner))
    }
}
