//! Calls that make the JVM initialise an application class, and then use its static fields.
//!
//! `EnumSet.allOf(Colour.class)` may be the first use of `Colour`. The steps of its initialiser,
//! and of the JDK's call to its `values()`, then come after the `Call` event in the trace. So the
//! stretch is postponed until those have ended.

use super::Scheduler;
use crate::recorded::Recorded;
use recov_heap::Role;
use recov_interpreter::Singleton;
use recov_timeline::{CallId, Entry, EventId, What};
use rustc_hash::FxHashMap;

/// The postponed stretches, by the event that each waits for: its call, and the event with which
/// it begins.
#[derive(Default)]
pub(super) struct Postponed(FxHashMap<EventId, (CallId, EventId)>);

impl Postponed {
    pub fn contains(&self, call: CallId) -> bool {
        self.0.values().any(|&(postponed, _)| postponed == call)
    }
}

impl Scheduler<'_> {
    /// Returns whether the stretch that begins with `from` was postponed.
    pub(super) fn postpone_for_initialisers(&mut self, id: CallId, from: EventId) -> bool {
        let Some(end) = self.end_of_initialisers_after(id, from) else { return false };
        // Try the stretch, to see whether it uses the application's statics at all.
        let Some(trial) = self.try_stretch(id, from) else { return false };
        let (classes, heap) = (self.recorded.classes, self.machine.heap());
        let must_wait = self.calls.task(id).is_some_and(|task| {
            task.doubt().footprint().touches_of_latest_stretch().iter().any(|touch| {
                let object = heap.object(touch.object);
                object.role == Role::Statics && classes[object.class].is_application()
            })
        });
        self.roll_back(id, trial);
        if must_wait {
            self.postponed.0.insert(end, (id, from));
        }
        must_wait
    }

    /// A frame has ended with the event `end`, which a stretch may have waited for.
    pub(super) fn run_stretch_postponed_until(&mut self, end: EventId) {
        if self.postponed.0.is_empty() {
            return;
        }
        self.keep_enum_constants(end);
        if let Some((id, from)) = self.postponed.0.remove(&end) {
            self.schedule_stretch(id, from, self.deadlines.after(end));
        }
    }

    /// If the thread's next frames are class initialisers or calls to `values()`: the end of the
    /// last.
    fn end_of_initialisers_after(&self, id: CallId, from: EventId) -> Option<EventId> {
        let timeline = self.recorded.timeline;
        let (mut next, mut end) = (self.deadlines.after(from), None);
        while let Some(What::Enter(frame)) = timeline.try_event(next).map(|event| event.what)
            && let Some(left) = timeline.frame(frame).left
        {
            let method = self.recorded.method_of(frame);
            let is_housekeeping = timeline.frame(frame).entry == Entry::Callback(id)
                && self.recorded.is_jvm_housekeeping(frame);
            if method.is_class_initialiser() || is_housekeeping && method.name == "values" {
                end = Some(left);
            } else if !is_housekeeping {
                break;
            }
            next = self.deadlines.after(left);
        }
        end
    }

    /// The JDK calls an enum's `values()` once, and keeps the array. If `end` is the return from
    /// that call, the model of `Class.getEnumConstantsShared` is to find the array there.
    fn keep_enum_constants(&mut self, end: EventId) {
        let recorded @ Recorded { timeline, .. } = self.recorded;
        if let What::Return(frame) = timeline.event(end).what
            && let Some(array) = timeline.event(end).value().object()
            && let Entry::Callback(call) = timeline.frame(frame).entry
            && self.postponed.contains(call)
            && recorded.method_of(frame).name == "values"
        {
            let key = Singleton::EnumConstants(recorded.method_of(frame).class);
            self.machine.singleton(key, |machine| recorded.shadow_of(machine, array));
        }
    }
}
