//! When each call runs, where other threads were at work during it.
//!
//! A *stretch* of a call lasts from its start, or the end of a callback, to its *deadline*: its
//! thread's next event. It runs in one piece, at the first moment at which it leads to that event.
//! Until then it is taken back, and tried again whenever something that it touched has changed.

use super::Driver;
use crate::machine::{Agreement, State, Touch};
use crate::{Choice, Reason, ShadowId, Value};
use recov_timeline::{CallId, Entry, EventId, FrameId, Timeline, What};
use rustc_hash::FxHashMap;

/// Past these, trying again would cost too much, and a stretch stands as it first ran.
const MOST_WAITING: usize = 64;
const LONGEST_ATTEMPT: u64 = 100_000;
/// How often a parked call is woken at its deadline. A wait may have several time-outs.
const MOST_WAKINGS: usize = 4;

#[derive(Default)]
pub struct Schedule {
    /// For each event after which other threads ran: its own thread's next.
    resumptions: FxHashMap<EventId, EventId>,
    waiting: Vec<CallId>,
}

/// A stretch that was taken back.
pub struct Waiting {
    from: EventId,
    deadline: EventId,
    touched: Vec<ShadowId>,
    parks: bool,
    /// Something that it touched has changed since.
    is_stale: bool,
}

impl Schedule {
    pub fn of(timeline: &Timeline) -> Self {
        let mut schedule = Self::default();
        let mut last_seen = vec![None::<EventId>; timeline.threads.len()];
        let events = (0..timeline.events.len()).take_while(|_| timeline.threads.len() > 1);
        for event in events.map(EventId::new) {
            let last =
                timeline.thread_of(event).and_then(|one| last_seen[one.index()].replace(event));
            schedule
                .resumptions
                .extend(last.filter(|last| last.after(1) != event).zip(Some(event)));
        }
        schedule
            .resumptions
            .extend(last_seen.into_iter().flatten().map(|last| (last, timeline.now())));
        schedule
    }

    pub fn afresh(self) -> Self {
        Self { waiting: Vec::new(), ..self }
    }

    pub fn deadline(&self, from: EventId) -> EventId {
        self.resumptions.get(&from).copied().unwrap_or(from.after(1))
    }
}

impl Driver<'_> {
    /// A stretch begins with this event.
    pub fn advance(&mut self, id: CallId, from: EventId) {
        if !self.postpone_for_initialisers(id, from) {
            self.advance_until(id, from, self.schedule.deadline(from));
        }
    }

    pub fn advance_until(&mut self, id: CallId, from: EventId, deadline: EventId) {
        let is_alone = deadline == self.machine.now.after(1) && self.schedule.waiting.is_empty();
        if is_alone || self.schedule.waiting.len() >= MOST_WAITING {
            self.run_stretch(id, |machine| machine.go_on_from(from));
            self.finish_stretch(id, deadline);
        } else {
            self.attempt(id, from, deadline, true);
        }
        self.react();
    }

    /// The deadline has come, so the call must get as far as the trace says.
    pub fn catch_up(&mut self, id: CallId) {
        if self.is_waiting(id) {
            self.retry(id, false);
            // What does not wait itself may need another call to be waiting for it.
            while self.waiting(id).is_some_and(|own| !own.parks) && self.park_another(id) {}
            self.force(id);
        }
        for round in 0..MOST_WAKINGS {
            let state = self.in_flight.get(&id).map(|call| &call.task.state);
            let Some(&State::Parked(nanos)) = state else { break };
            match nanos {
                _ if round == 0 => {}
                Some(nanos) => self.machine.pass_time(nanos),
                None => {
                    while self.park_another(id) {}
                    self.wake_others(id);
                }
            }
            self.wake(id);
        }
        if self.is_waiting(id) {
            self.resume(id, |machine| machine.abandon_task(Reason::Blocked));
        }
        self.drop_claims(id);
    }

    /// For another thread, or for its own turn.
    pub fn is_waiting(&self, id: CallId) -> bool {
        let call = self.in_flight.get(&id);
        call.is_some_and(|call| {
            call.waiting.is_some() || matches!(call.task.state, State::Parked(_))
        })
    }

    /// A callback that was not the waiting call's own has ended with this event.
    pub fn extend_wait(&mut self, frame: FrameId, event: EventId) {
        if let Entry::Callback(id) = self.machine.timeline[frame].entry
            && let Some(waiting) =
                self.in_flight.get_mut(&id).and_then(|call| call.waiting.as_mut())
        {
            waiting.deadline = self.schedule.deadline(event);
        }
    }

    /// Lets all that the last stretch has made possible happen.
    pub fn react(&mut self) {
        loop {
            self.run_signalled_workers();
            let is_stale = |&&id: &&CallId| self.waiting(id).is_some_and(|one| one.is_stale);
            let Some(&id) = self.schedule.waiting.iter().find(is_stale) else { return };
            self.retry(id, true);
        }
    }

    /// After a stretch that stands. One that has left a monitor may have held up any other.
    pub fn note_changes(&mut self, has_unlocked: bool) {
        for id in &self.schedule.waiting {
            if let Some(waiting) = self.in_flight.get_mut(id).and_then(|call| call.waiting.as_mut())
            {
                let mut touched = waiting.touched.iter();
                waiting.is_stale |=
                    has_unlocked || touched.any(|&object| self.machine.stamps.was_written(object));
            }
        }
    }

    fn waiting(&self, id: CallId) -> Option<&Waiting> {
        self.in_flight.get(&id)?.waiting.as_ref()
    }

    fn stop_waiting(&mut self, id: CallId) -> Option<Waiting> {
        self.schedule.waiting.retain(|&other| other != id);
        self.in_flight.get_mut(&id)?.waiting.take()
    }

    fn retry(&mut self, id: CallId, keeps_order: bool) {
        if let Some(Waiting { from, deadline, .. }) = self.stop_waiting(id) {
            self.attempt(id, from, deadline, keeps_order);
        }
    }

    /// Runs a stretch that was put off, whatever comes of it.
    fn force(&mut self, id: CallId) {
        if let Some(Waiting { from, deadline, .. }) = self.stop_waiting(id) {
            self.run_stretch(id, |machine| machine.go_on_from(from));
            self.finish_stretch(id, deadline);
        }
        self.react();
    }

    /// Lets a call that would wait on the same objects do so. Says whether there was one.
    fn park_another(&mut self, id: CallId) -> bool {
        let Some(own) = self.in_flight.get(&id).map(|call| &call.task.footprint.touches) else {
            return false;
        };
        let is_partner = |&&other: &&CallId| {
            self.waiting(other).is_some_and(|waiting| {
                waiting.parks && own.iter().any(|touch| waiting.touched.contains(&touch.object))
            })
        };
        let partner = self.schedule.waiting.iter().filter(|&&other| other != id).find(is_partner);
        partner.copied().map(|partner| self.force(partner)).is_some()
    }

    /// Parking may end for no reason, and one of them may be ahead in a queue.
    fn wake_others(&mut self, id: CallId) {
        let parked =
            self.in_flight.iter().filter(|(_, call)| matches!(call.task.state, State::Parked(_)));
        let mut others: Vec<CallId> =
            parked.map(|entry| *entry.0).filter(|&other| other != id).take(MOST_WAITING).collect();
        others.sort_unstable();
        others.into_iter().for_each(|other| self.wake(other));
    }

    fn wake(&mut self, id: CallId) {
        self.run_stretch(id, |machine| machine.task.state = State::Running);
        self.finish_stretch(id, self.machine.now);
        self.react();
    }

    fn attempt(&mut self, id: CallId, from: EventId, deadline: EventId, keeps_order: bool) {
        let objects = self.machine.world.heap.object_count();
        let Some(trial) = self.try_stretch(id, from) else { return };
        let is_early = keeps_order && self.must_let_others_pass(from);
        let is_long = self.in_flight[&id].task.budget + LONGEST_ATTEMPT < trial.before.budget;
        if is_long || !is_early && self.leads_to(id, deadline) {
            self.machine.world.heap.keep(trial.mark);
            return self.finish_stretch(id, deadline);
        }
        let (Some(tried), Some(call)) = (self.take_back(id, trial), self.in_flight.get_mut(&id))
        else {
            return;
        };
        let existed = |touch: &&Touch| touch.object.index() < objects;
        let touches: Vec<Touch> =
            tried.footprint.of_latest_stretch().iter().filter(existed).copied().collect();
        let (touched, parks) = (
            touches.iter().map(|touch| touch.object).collect(),
            matches!(tried.state, State::Parked(_)),
        );
        call.waiting = Some(Waiting { from, deadline, touched, parks, is_stale: false });
        call.task.choice = call.task.choice.max(Some(Choice::Timing));
        call.task.footprint.begin_stretch();
        call.task.footprint.touches.extend(touches);
        self.schedule.waiting.push(id);
        self.weigh_contention(id, deadline);
    }

    /// Whether the call has come to what the trace shows next, as far as can be told.
    fn leads_to(&self, id: CallId, deadline: EventId) -> bool {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let task = &self.in_flight[&id].task;
        let Some(next) = timeline.events.get(deadline.index()) else { return true };
        let agrees = |value| self.machine.agreement(value, next.value()) != Agreement::Different;
        match (&task.state, next.what) {
            _ if task.has_trespassed => false,
            (State::Parked(_), _) => false,
            (State::Returned(result), What::Result(_)) => {
                result.is_none_or(|one| agrees(one.value))
            }
            (&State::Threw(exception, _), What::Throw(_)) => agrees(Value::Ref(exception)),
            (_, What::Enter(frame)) => {
                timeline[frame].entry != Entry::Callback(id)
                    || task.lost.is_some()
                    || self.awaits(task, frame)
                    || self.is_the_jvms_business(&classes[timeline[frame].method])
            }
            _ => task.lost.is_some(),
        }
    }
}
