//! Finds the calls whose order mattered.

use super::Driver;
use crate::machine::{State, Task};
use crate::{Choice, ShadowId};
use recov_timeline::{CallId, EventId};
use rustc_hash::FxHashMap;

/// For each object, the stretches that have touched it and are not over, and whether they wrote.
#[derive(Default)]
pub struct Claims(FxHashMap<ShadowId, Vec<(CallId, bool)>>);

impl Driver<'_> {
    /// A call's latest stretch stands.
    pub fn finish_stretch(&mut self, id: CallId, deadline: EventId) {
        if self.machine.timeline.threads.len() > 1 {
            let has_unlocked = self.update_monitors(id);
            self.note_changes(has_unlocked);
        }
        self.weigh_contention(id, deadline);
        if let Some(task) = self.in_flight.get_mut(&id).map(|call| &mut call.task) {
            self.background.take_signals(task);
        }
    }

    pub fn weigh_contention(&mut self, id: CallId, deadline: EventId) {
        let rivals = self.rivals(id);
        rivals.iter().chain(rivals.first().map(|_| &id)).for_each(|&call| self.contend(call));
        self.unsettle(id);
        let Some(call) = self.in_flight.get_mut(&id) else { return };
        // Whoever touches an unsettled object finds out without a claim.
        if deadline > self.machine.now.after(1) && call.task.choice < Some(Choice::Timing) {
            let heap = &self.machine.world.heap;
            let touches = call.task.footprint.of_latest_stretch().iter();
            for touch in touches.filter(|touch| heap[touch.object].maker != call.task.writer) {
                self.claims.0.entry(touch.object).or_default().push((id, touch.wrote));
                call.claimed.push(touch.object);
            }
        }
    }

    /// A call on another thread may have been held up until after this write by the application.
    pub fn weigh_write(&mut self, object: ShadowId) {
        let claims = self.claims.0.get(&object).cloned().unwrap_or_default();
        claims.into_iter().for_each(|(call, _)| self.contend(call));
    }

    fn contend(&mut self, id: CallId) {
        self.drop_claims(id);
        if let Some(task) = self.in_flight.get_mut(&id).map(|call| &mut call.task) {
            task.choice = task.choice.max(Some(Choice::Timing));
        }
        self.unsettle(id);
    }

    pub fn drop_claims(&mut self, id: CallId) {
        for object in
            self.in_flight.get_mut(&id).into_iter().flat_map(|call| call.claimed.drain(..))
        {
            if let Some(claims) = self.claims.0.get_mut(&object) {
                claims.retain(|claim| claim.0 != id);
                if claims.is_empty() {
                    self.claims.0.remove(&object);
                }
            }
        }
    }

    /// The call is over, however it ended.
    pub fn release(&mut self, id: CallId) {
        for monitor in
            self.in_flight.get_mut(&id).into_iter().flat_map(|call| call.locked.drain(..))
        {
            self.machine.locked.remove(&monitor);
        }
    }

    /// Says whether the call has left a monitor that it held during a callback.
    fn update_monitors(&mut self, id: CallId) -> bool {
        let held = self.in_flight.get(&id).map_or(0, |call| call.locked.len());
        self.release(id);
        let Some(call) = self.in_flight.get_mut(&id) else { return false };
        if let State::AwaitingCallback(..) = call.task.state {
            for &monitor in &call.task.monitors {
                self.machine.locked.entry(monitor).or_insert_with(|| {
                    call.locked.push(monitor);
                    self.machine.timeline[id].event
                });
            }
        }
        call.locked.len() < held
    }

    /// The other threads' stretches that could have come before or after the call's latest, with
    /// another outcome.
    fn rivals(&self, id: CallId) -> Vec<CallId> {
        let call = self.in_flight.get(&id).filter(|_| !self.claims.0.is_empty());
        call.map_or_else(Vec::new, |call| self.rivals_of(&call.task))
    }

    fn rivals_of(&self, task: &Task<'_>) -> Vec<CallId> {
        let mut rivals = Vec::new();
        for touch in task.footprint.of_latest_stretch() {
            for &(other, wrote) in self.claims.0.get(&touch.object).into_iter().flatten() {
                let thread = self.in_flight.get(&other).map(|call| call.task.thread);
                if (wrote || touch.wrote) && thread != Some(task.thread) && !rivals.contains(&other)
                {
                    rivals.push(other);
                }
            }
        }
        rivals
    }
}
