//! The bridge between the timeline and the interpreter, which do not know each other.
//!
//! It makes shadows for recorded objects (`objects.rs`), compares replayed values with recorded
//! ones (`agreement.rs`), and feeds recorded calls and callbacks to a task (`calls.rs`).

mod agreement;
mod calls;
mod objects;

pub(crate) use agreement::Agreement;

use recov_bytecode::Classes;
use recov_heap::ShadowId;
use recov_interpreter::{Machine, RecordedRun, Recording, World};
use recov_timeline::{EventId, ObjectId, ThreadId, Timeline, What};
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(crate) struct Recorded<'c> {
    pub classes: &'c Classes,
    pub timeline: &'c Timeline,
}

impl<'c> Recorded<'c> {
    pub fn new(classes: &'c Classes, timeline: &'c Timeline) -> Self {
        Self { classes, timeline }
    }

    /// An interpreter for this run, with the models of the JVM.
    pub fn new_machine(self, world: World) -> Machine<'c> {
        let run = RecordedRun {
            has_several_threads: self.has_several_threads(),
            lacks_its_start: self.timeline.lacks_its_start(),
            recording: Rc::new(self),
        };
        Machine::new(self.classes, run, &recov_jvm::MODELS, world)
    }

    pub fn has_several_threads(self) -> bool {
        self.timeline.thread_count() > 1
    }
}

impl Recording for Recorded<'_> {
    fn overlap(&self, a: EventId, b: EventId) -> bool {
        self.timeline.overlap(a, b)
    }

    fn is_argument(&self, event: EventId) -> bool {
        self.timeline.event(event).what == What::Argument
    }

    fn identity_hash(&self, object: ObjectId) -> Option<i32> {
        self.timeline.object(object).identity_hash
    }

    fn thread_object(&self, machine: &mut Machine<'_>, thread: ThreadId) -> Option<ShadowId> {
        Some(self.shadow_of(machine, self.timeline.thread(thread).object?))
    }
}
