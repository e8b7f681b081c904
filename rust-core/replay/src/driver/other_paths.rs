//! Accounts for what a task might have done, had replay chosen otherwise.
//!
//! The JDK's concurrent classes only pass along what they are given, so what they touch is all
//! that could differ. A jar's code might have written anything within its reach.

use super::Driver;
use crate::heap::Reach;
use crate::machine::{Machine, Operand, Task};
use crate::{Choice, Reason, ShadowId, Writer};
use recov_timeline::{CallId, EventId};

impl Driver<'_> {
    pub fn unsettle(&mut self, id: CallId) {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let Some(task) = self.in_flight.get_mut(&id).map(|call| &mut call.task) else { return };
        let Some(choice) = task.choice else { return };
        let heap = &self.machine.world.heap;
        let given = timeline[id]
            .arguments()
            .filter_map(|one| heap.binding(timeline[one].value().object()?));
        let (given, mut held): (Vec<ShadowId>, _) = (given.collect(), Vec::new());
        // The call might have run library code that it was given.
        if choice >= Choice::Timing && task.footprint.unsettled.1 != Some(choice) {
            let fresh = given
                .iter()
                .filter(|&&one| heap.choice_around(one, self.machine.now) < Some(choice));
            held.extend(fresh.flat_map(|&one| heap.held_by_task(classes, one)));
        }
        self.machine.doubt_jar_code(task, &given);
        self.machine.unsettle_footprint(task, held, timeline[id].end);
    }
}

impl<'c> Machine<'c> {
    /// `given` are the task's arguments.
    pub(super) fn doubt_jar_code(&mut self, task: &mut Task<'c>, given: &[ShadowId]) {
        let Some(method) = task.jar_code else { return };
        if task.choice == Some(Choice::Layout) {
            return self.unsettle_the_alike(task, given);
        }
        std::mem::swap(&mut self.task, task);
        let mut held: Vec<Operand> = given.iter().copied().map(Operand::reference).collect();
        held.extend(self.task.frames.first().map(|_| self.held_from(0)).unwrap_or_default());
        self.lose(&held, Reach::Fields, Some(method), Reason::Timing);
        std::mem::swap(&mut self.task, task);
    }

    /// Another layout might have led the code to another object of the class that it wrote to.
    fn unsettle_the_alike(&mut self, task: &mut Task<'_>, given: &[ShadowId]) {
        let heap = &mut self.world.heap;
        let touches = task.footprint.of_latest_stretch().iter().filter(|touch| touch.wrote);
        let is_newly_changed = |&object: &ShadowId| {
            ![task.writer, Writer::Initialiser].contains(&heap[object].maker)
                && heap.group_of(object).is_none()
        };
        let changed: Vec<ShadowId> =
            touches.map(|touch| touch.object).filter(is_newly_changed).collect();
        if changed.is_empty() {
            return;
        }
        let mut alike = heap.within_reach(self.classes, given.to_vec(), true);
        alike.retain(|&other| changed.iter().any(|&one| heap[one].class == heap[other].class));
        if alike.iter().any(|other| !changed.contains(other)) {
            heap.unsettle_with_own_fields(&alike, self.now, &mut task.footprint.group);
        }
    }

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
