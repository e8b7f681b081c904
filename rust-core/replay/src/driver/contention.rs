//! Finds the calls whose order mattered, and unsettles what they and other choosers touched.

use super::Driver;
use crate::machine::{Machine, State, Task};
use crate::{Choice, ShadowId, Writer};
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
        for &call in rivals.iter().chain(rivals.first().map(|_| &id)) {
            self.drop_claims(call);
            if let Some(task) = self.in_flight.get_mut(&call).map(|call| &mut call.task) {
                task.choice = task.choice.max(Some(Choice::Timing));
            }
        }
        rivals.into_iter().chain([id]).for_each(|call| self.unsettle(call));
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

    fn unsettle(&mut self, id: CallId) {
        let timeline = self.machine.timeline;
        let Some(task) = self.in_flight.get_mut(&id).map(|call| &mut call.task) else { return };
        let Some(choice) = task.choice else { return };
        let mut held = Vec::new();
        // Had things gone otherwise, the call might have run library code that it was given.
        if choice >= Choice::Timing && task.footprint.unsettled.1 != Some(choice) {
            let heap = &self.machine.world.heap;
            let given = timeline[id].arguments().filter_map(|one| timeline[one].value().object());
            for object in given.filter_map(|object| heap.binding(object)) {
                if heap.choice_around(object, self.machine.now) < Some(choice) {
                    held.extend(heap.held_by_task(self.machine.classes, object));
                }
            }
        }
        self.machine.unsettle_footprint(task, held, timeline[id].end);
    }
}

impl Machine<'_> {
    /// Along with `others`. `end` is when the task's call ends.
    pub(super) fn unsettle_footprint(
        &mut self,
        task: &mut Task<'_>,
        mut others: Vec<ShadowId>,
        end: Option<EventId>,
    ) {
        let (Some(choice), footprint, heap) =
            (task.choice, &mut task.footprint, &mut self.world.heap)
        else {
            return;
        };
        let done = if footprint.unsettled.1 == Some(choice) { footprint.unsettled.0 } else { 0 };
        // What a class initialiser made is a constant, until a step is seen to write it.
        let might_differ = footprint.touches[done..].iter().filter(|touch| {
            touch.wrote
                || choice > Choice::Layout && heap[touch.object].maker != Writer::Initialiser
        });
        others.extend(might_differ.map(|touch| touch.object));
        let until = end.filter(|_| choice != Choice::Background);
        heap.unsettle(others, choice, (self.now, until), &mut footprint.group);
        footprint.unsettled = (footprint.touches.len(), Some(choice));
    }
}
