//! The state that outlives the calls, and that a question forks.

use crate::Limits;
use recov_bytecode::{ClassId, MethodId};
use recov_doubt::Heap;
use recov_heap::ShadowId;
use recov_ids::{EventId, ThreadId};
use recov_trace::Text;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Names an object of which the JVM keeps only one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Singleton {
    /// The holder of a class's static fields.
    Statics(ClassId),
    /// The `Class` object.
    Mirror(ClassId),
    Interned(Text),
    Loader(u64),
    /// The JDK's own copy of an enum's `values()`.
    EnumConstants(ClassId),
    /// The one instance of a lambda that captures nothing, or of a JDK access class.
    Instance(ClassId),
    /// An array that holds one thread's value of this `ThreadLocal`.
    ThreadLocalValue(ThreadId, ShadowId),
    /// What this native method of `Class` lists for a class, and whether only the public members.
    Members(MethodId, ClassId, bool),
    Package(String),
    /// An array that holds the system property of this name.
    Property(String),
}

/// What becomes of library code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Libraries {
    #[default]
    Interpreted,
    /// All of it is lost, so the heap holds only what was recorded.
    Skipped,
}

type Singletons = Arc<FxHashMap<Singleton, ShadowId>>;

#[derive(Clone, Debug)]
pub struct World {
    pub(crate) heap: Heap,
    pub(crate) singletons: Singletons,
    /// The class generated for each `invokedynamic`, by the instruction's method and pc.
    pub(crate) dynamic_call_classes: Arc<FxHashMap<(MethodId, usize), Option<ClassId>>>,
    pub(crate) libraries: Libraries,
    pub(crate) limits: Limits,
    /// Stands in for the time, in nanoseconds, where that only decides how long to wait.
    pub(crate) clock: i64,
}

/// A state of the world to which it can go back. Pass it to `World::keep` or `World::roll_back`.
#[must_use]
pub struct Checkpoint {
    heap: recov_doubt::Checkpoint,
    singletons: Singletons,
}

impl World {
    /// An empty world, for a run in which application code handled this many objects.
    pub fn new(recorded_objects: usize, libraries: Libraries, limits: Limits) -> Self {
        Self {
            heap: Heap::new(recorded_objects),
            singletons: Arc::default(),
            dynamic_call_classes: Arc::default(),
            libraries,
            limits,
            clock: 0,
        }
    }

    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    /// Ends the run. From now on the world is only read, or forked.
    pub fn seal(&mut self) {
        self.heap.seal();
    }

    /// A scratch copy of a sealed world, as it was just before `time`.
    pub fn fork(&self, time: EventId) -> Self {
        Self {
            heap: self.heap.fork(time),
            singletons: self.singletons.clone(),
            dynamic_call_classes: self.dynamic_call_classes.clone(),
            ..*self
        }
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint { heap: self.heap.checkpoint(), singletons: self.singletons.clone() }
    }

    /// Keeps all that has changed since the checkpoint.
    pub fn keep(&mut self, checkpoint: Checkpoint) {
        self.heap.keep(checkpoint.heap);
    }

    /// Restores the heap and the singletons. The clock and the generated classes stay as they are.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.heap.roll_back(checkpoint.heap);
        self.singletons = checkpoint.singletons;
    }
}
