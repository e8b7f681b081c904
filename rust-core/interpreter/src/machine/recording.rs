//! All that the interpreter and the models may know about the recorded run.

use super::Machine;
use crate::boot::LoadedClasses;
use recov_bytecode::ClassId;
use recov_heap::{Role, ShadowId};
use recov_ids::{EventId, ObjectId, ThreadId};
use recov_trace::LoadedClass;
use std::rc::Rc;

/// The questions that only the timeline can answer. The scheduler implements it.
///
/// None is asked for an ordinary instruction. The nearest is `overlap`, which is asked only in a
/// run with several threads, about a slot that the application wrote after the running call began.
pub trait Recording {
    /// Whether two threads' calls or accesses could have happened in either order.
    fn overlap(&self, a: EventId, b: EventId) -> bool;

    /// Whether the event passes an argument to a call, as opposed to ending a callback.
    fn is_argument(&self, event: EventId) -> bool;

    /// Whether the thread is of a kind whose thread-locals the JDK erases between tasks, and the task
    /// that made the call `set` was over before `now`.
    fn may_have_erased_locals(&self, thread: ThreadId, set: EventId, now: EventId) -> bool;

    fn identity_hash(&self, object: ObjectId) -> Option<i32>;

    /// The shadow of a thread's `Thread` object, which is made now if there is none yet.
    fn thread_object(&self, machine: &mut Machine<'_>, thread: ThreadId) -> Option<ShadowId>;
}

pub struct RecordedRun<'c> {
    pub has_several_threads: bool,
    /// The run is replayed from somewhere in its middle, so earlier writes are unknown.
    pub lacks_its_start: bool,
    pub recording: Rc<dyn Recording + 'c>,
}

impl<'c> Machine<'c> {
    /// Whether the run is replayed from somewhere in its middle.
    pub fn run_lacks_its_start(&self) -> bool {
        self.run.lacks_its_start
    }

    /// What `Thread.currentThread()` returns; `None` if the trace does not hold it.
    pub fn current_thread(&mut self) -> Option<ShadowId> {
        if let Some(thread) = self.task.thread.library_thread() {
            return Some(thread);
        }
        let thread = self.task.thread.id()?;
        Rc::clone(&self.run.recording).thread_object(self, thread)
    }

    /// Whether the JDK may have erased the current thread's thread-locals since the call `set`.
    pub fn may_have_erased_locals(&self, set: EventId) -> bool {
        let erased_on = |thread| self.run.recording.may_have_erased_locals(thread, set, self.now);
        self.task.thread.id().is_some_and(erased_on)
    }

    /// The object's real identity hash; `None` if the trace does not hold it.
    pub fn recorded_hash(&mut self, object: ShadowId) -> Option<i32> {
        let shadow = self.world.heap.object(object);
        let hash = shadow.known_as.and_then(|known| self.run.recording.identity_hash(known));
        match (hash, shadow.role) {
            (None, Role::Mirror(class)) => Some(self.loaded_class(class)?.identity_hash),
            _ => hash,
        }
    }

    /// What the agent noted about a class; `None` if the trace ends early, or several classes had
    /// its name.
    pub fn loaded_class(&mut self, class: ClassId) -> Option<&'c LoadedClass> {
        let make = || LoadedClasses::new(self.classes.trace());
        self.caches.loaded_classes.get_or_insert_with(make).get(&self.classes[class].name)
    }

    /// The number that the agent found in one of the JDK's static fields.
    pub fn recorded_static_number(&self, class: &str, field: &str) -> Option<i64> {
        self.recorded_statics.number(class, field)
    }
}
