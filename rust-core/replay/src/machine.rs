//! The interpreter of library bytecode.

mod access;
mod dynamic;
mod effects;
mod examined;
mod exceptions;
mod execute;
mod footprint;
pub(crate) mod generated;
mod give_up;
mod initialiser_doubt;
mod initialisers;
mod invoke;
mod limits;
mod objects;
mod statics;
mod task;
mod unify;

pub(crate) use access::{Fault, UNKNOWN};
pub(crate) use footprint::Touch;
pub use limits::Limits;
pub(crate) use task::{Signal, State, Task};
pub(crate) use unify::Agreement;

use crate::intrinsics::Intrinsic;
use crate::{Heap, ShadowId, Source, Value, Writer};
use recov_bytecode::{Class, ClassId, Classes, Method, MethodId};
use recov_timeline::{EventId, ThreadId, Timeline};
use recov_trace::{LoadedClass, Text};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub value: Value,
    pub source: Source,
}

impl Operand {
    pub const fn plain(value: Value) -> Self {
        Self { value, source: Source::NONE }
    }

    pub(crate) fn int(number: i32) -> Self {
        Self::plain(Value::Int(number))
    }

    pub(crate) fn reference(object: ShadowId) -> Self {
        Self::plain(Value::Ref(object))
    }

    /// Another value, worked out from this one.
    pub(crate) fn giving(self, value: Value) -> Self {
        Self { value, source: self.source.computed() }
    }
}

/// The objects that the JVM keeps one of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Singleton {
    Statics(ClassId),
    Mirror(ClassId),
    Interned(Text),
    Loader(u64),
    EnumConstants(ClassId),
    /// The one instance of a lambda that captures nothing, or of a JDK access class.
    Instance(ClassId),
    ThreadLocalValue(ThreadId, ShadowId),
    /// What this native method of `Class` lists for a class, with its argument.
    Members(MethodId, ClassId, bool),
    Package(String),
    /// An array that holds the system property of this name.
    Property(String),
}

/// The state that outlives the calls, and that a view forks.
#[derive(Clone, Debug, Default)]
pub(crate) struct World {
    pub heap: Heap,
    pub singletons: Arc<FxHashMap<Singleton, ShadowId>>,
    /// The class made for each `invokedynamic`, by its method and pc.
    pub generated: Arc<FxHashMap<(MethodId, usize), Option<ClassId>>>,
    pub libraries: Libraries,
    pub limits: Limits,
    /// Stands in for the time, in nanoseconds, where it only decides how long to wait.
    pub clock: i64,
}

/// What becomes of library code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Libraries {
    #[default]
    Interpreted,
    /// All of it is lost, so the heap holds only what was recorded.
    Skipped,
}

/// Answers that are slow to work out and never change.
#[derive(Default)]
struct Memo<'c> {
    selected: FxHashMap<(ClassId, MethodId), Option<&'c Method>>,
    subtypes: FxHashMap<(ClassId, ClassId), Option<bool>>,
    intrinsics: FxHashMap<MethodId, Option<Intrinsic>>,
    read_only: FxHashMap<MethodId, bool>,
    thread_local_initialiser: Option<&'c Method>,
    /// By their interfaces.
    proxies: FxHashMap<Vec<ClassId>, &'c Class>,
    trampolines: FxHashMap<MethodId, &'c Method>,
    loaded_classes: Option<FxHashMap<&'c str, Option<&'c LoadedClass>>>,
}

pub(crate) struct Machine<'c> {
    pub classes: &'c Classes,
    pub timeline: &'c Timeline,
    pub world: World,
    /// The call being interpreted. The driver keeps those that are suspended.
    pub task: Task<'c>,
    pub now: EventId,
    /// A scratch machine interprets application code too, as the trace has no steps for it.
    pub scratch: bool,
    pub string: &'c Class,
    byte_array: &'c Class,
    recorded_statics: statics::Recorded<'c>,
    pub stamps: footprint::Stamps,
    /// The monitors that calls hold while they wait for a callback, with each call's event.
    pub locked: FxHashMap<ShadowId, EventId>,
    initialiser_depth: usize,
    /// The instructions left for all class initialisers.
    initialiser_budget: u64,
    memo: Memo<'c>,
}

impl<'c> Machine<'c> {
    pub fn new(classes: &'c Classes, timeline: &'c Timeline, world: World) -> Self {
        Self {
            classes,
            timeline,
            world,
            task: Task::idle(),
            now: EventId::new(0),
            scratch: false,
            string: classes.named("java/lang/String"),
            byte_array: classes.named("[B"),
            recorded_statics: statics::Recorded::new(classes.trace()),
            stamps: footprint::Stamps::default(),
            locked: FxHashMap::default(),
            initialiser_depth: 0,
            initialiser_budget: limits::ALL_INITIALISERS,
            memo: Memo::default(),
        }
    }

    pub fn singleton(
        &mut self,
        key: Singleton,
        make: impl FnOnce(&mut Self) -> ShadowId,
    ) -> ShadowId {
        if let Some(&known) = self.world.singletons.get(&key) {
            return known;
        }
        let made = make(self);
        self.keep(key, made);
        made
    }

    /// Makes something that the JVM keeps, and that belongs to no step.
    pub fn as_the_jvm<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let task = Task {
            initialises_jdk_class: true,
            ..Task::new(Writer::Initialiser, None, limits::ONE_INITIALISER)
        };
        let interrupted = std::mem::replace(&mut self.task, task);
        let made = make(self);
        self.task = interrupted;
        made
    }

    pub fn keep(&mut self, key: Singleton, object: ShadowId) {
        Arc::make_mut(&mut self.world.singletons).insert(key, object);
    }

    #[inline]
    pub fn class_of(&self, object: ShadowId) -> &'c Class {
        &self.classes[self.world.heap[object].class]
    }

    pub fn is_subtype(&mut self, class: ClassId, of: ClassId) -> Option<bool> {
        *self.memo.subtypes.entry((class, of)).or_insert_with(|| self.classes.is_subtype(class, of))
    }
}
