//! Calls that make the JVM initialise an application class, and then use its static fields.
//!
//! The initialiser's steps come later in the trace, so such a stretch is put off until they end.
//! Likewise for the JDK's own call to an enum's `values()`.

use super::Driver;
use crate::Role;
use crate::machine::Singleton;
use recov_timeline::{CallId, Entry, EventId, What};

impl Driver<'_> {
    /// Says whether the stretch was put off.
    pub fn postpone_for_initialisers(&mut self, id: CallId, from: EventId) -> bool {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let (mut next, mut last) = (self.schedule.deadline(from), None);
        while let Some(What::Enter(frame)) =
            timeline.events.get(next.index()).map(|event| event.what)
            && let Some(left) = timeline[frame].left
        {
            let method = &classes[timeline[frame].method];
            let is_chore =
                timeline[frame].entry == Entry::Callback(id) && self.is_the_jvms_business(method);
            if method.is_class_initialiser() || is_chore && method.name == "values" {
                last = Some(left);
            } else if !is_chore {
                break;
            }
            next = self.schedule.deadline(left);
        }
        let Some(end) = last else { return false };
        let Some(trial) = self.try_stretch(id, from) else { return false };
        let (heap, task) = (&self.machine.world.heap, &self.in_flight[&id].task);
        let is_needed = task.footprint.of_latest_stretch().iter().any(|touch| {
            let object = &heap[touch.object];
            object.role == Role::Statics && classes[object.class].is_application()
        });
        self.take_back(id, trial);
        if is_needed {
            self.postponed.insert(end, (id, from));
        }
        is_needed
    }

    pub fn is_postponed(&self, id: CallId) -> bool {
        self.postponed.values().any(|postponed| postponed.0 == id)
    }

    /// A frame has ended with this event.
    pub fn run_postponed(&mut self, end: EventId) {
        if self.postponed.is_empty() {
            return;
        }
        self.keep_enum_constants(end);
        if let Some((id, from)) = self.postponed.remove(&end) {
            self.advance_until(id, from, self.schedule.deadline(end));
        }
    }

    /// The JDK calls an enum's `values()` once, and keeps the array.
    fn keep_enum_constants(&mut self, end: EventId) {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let (What::Return(frame), Some(array)) =
            (timeline[end].what, timeline[end].value().object())
        else {
            return;
        };
        let method = &classes[timeline[frame].method];
        if matches!(timeline[frame].entry, Entry::Callback(call) if self.is_postponed(call))
            && method.name == "values"
        {
            self.machine.singleton(Singleton::EnumConstants(method.class), |machine| {
                machine.shadow_of(array)
            });
        }
    }
}
