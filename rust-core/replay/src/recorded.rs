//! The bridge between the timeline and the interpreter, which do not know each other.
//!
//! It makes shadows for recorded objects (`objects.rs`), compares replayed values with recorded
//! ones (`agreement.rs`), and feeds recorded calls and callbacks to a task (`calls.rs`).

mod agreement;
mod calls;
mod objects;

pub(crate) use agreement::{Agreement, Standing};

use recov_bytecode::Classes;
use recov_heap::ShadowId;
use recov_interpreter::{Machine, RecordedRun, Recording, World};
use recov_timeline::{EventId, ObjectId, ThreadId, Timeline, What};
use std::rc::Rc;

/// The workers of the common pool, and the threads of cleaners and the like.
const ERASING_THREADS: [&str; 2] =
    ["java/util/concurrent/ForkJoinWorkerThread", "jdk/internal/misc/InnocuousThread"];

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

    fn may_have_erased_locals(&self, thread: ThreadId, set: EventId, now: EventId) -> bool {
        let Self { classes, timeline } = *self;
        let Some(object) = timeline.thread(thread).object else { return false };
        let class = timeline.object(object).class;
        if !ERASING_THREADS.iter().any(|erasing| classes.extends(class, erasing)) {
            return false;
        }
        let bottom = timeline.event(set).step.and_then(|step| timeline.stack(step).last());
        let task = bottom.map(|step| timeline.frame(timeline.step(step).frame));
        task.is_none_or(|task| task.thread != thread || task.left.is_some_and(|left| left < now))
    }

    fn identity_hash(&self, object: ObjectId) -> Option<i32> {
        self.timeline.object(object).identity_hash
    }

    fn thread_object(&self, machine: &mut Machine<'_>, thread: ThreadId) -> Option<ShadowId> {
        Some(self.shadow_of(machine, self.timeline.thread(thread).object?))
    }
}
