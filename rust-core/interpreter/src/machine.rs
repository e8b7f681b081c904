//! The machine that runs tasks. Each module below adds one group of instructions or services.

mod accesses;
mod dynamic;
mod exceptions;
mod execute;
mod give_up;
mod initialisers;
mod invoke;
mod models;
mod monitors;
mod objects;
mod recording;
mod results;
mod statics;

pub use dynamic::GeneratedClass;
pub use models::{Done, Intrinsic, Models, Outcome};
pub use recording::{RecordedRun, Recording};

use crate::boot::{LoadedClasses, RecordedStatics};
use crate::limits::ONE_INITIALISER;
use crate::{Fault, Operand, Singleton, Task, World};
use initialisers::InitialiserBudget;
use monitors::HeldMonitors;
use recov_bytecode::{Class, ClassId, Classes, Method, MethodId};
use recov_doubt::{Choice, Heap, ReadOnlyProofs, Reason, Rules, TouchStamps};
use recov_heap::{ShadowId, Source, Value, Writer};
use recov_ids::EventId;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub struct Machine<'c> {
    pub classes: &'c Classes,
    run: RecordedRun<'c>,
    models: &'static Models,
    world: World,
    /// The task being interpreted. The scheduler keeps those that are suspended.
    task: Task<'c>,
    /// The event that the scheduler has come to. It dates all that the task does.
    now: EventId,
    /// A machine for a user's expressions interprets application code too, since the trace has no
    /// steps for it.
    is_scratch: bool,
    string_class: &'c Class,
    byte_array_class: &'c Class,
    recorded_statics: RecordedStatics<'c>,
    touch_stamps: TouchStamps,
    held_monitors: HeldMonitors,
    initialiser_budget: InitialiserBudget,
    caches: Caches<'c>,
}

/// Answers that are slow to work out and never change.
struct Caches<'c> {
    /// By the receiver's class and the declared method.
    virtual_targets: FxHashMap<(ClassId, MethodId), Option<&'c Method>>,
    subtypes: FxHashMap<(ClassId, ClassId), Option<bool>>,
    intrinsics: FxHashMap<MethodId, Option<Intrinsic>>,
    read_only: ReadOnlyProofs,
    generated_classes: FxHashMap<GeneratedClass, &'c Class>,
    loaded_classes: Option<LoadedClasses<'c>>,
}

impl<'c> Machine<'c> {
    pub fn new(
        classes: &'c Classes,
        run: RecordedRun<'c>,
        models: &'static Models,
        world: World,
    ) -> Self {
        Self {
            classes,
            run,
            models,
            world,
            task: Task::idle(),
            now: EventId::new(0),
            is_scratch: false,
            string_class: classes.named("java/lang/String"),
            byte_array_class: classes.named("[B"),
            recorded_statics: RecordedStatics::new(classes.trace()),
            touch_stamps: TouchStamps::default(),
            held_monitors: HeldMonitors::default(),
            initialiser_budget: InitialiserBudget::default(),
            caches: Caches {
                virtual_targets: FxHashMap::default(),
                subtypes: FxHashMap::default(),
                intrinsics: FxHashMap::default(),
                read_only: ReadOnlyProofs::new(models.is_read_only),
                generated_classes: FxHashMap::default(),
                loaded_classes: None,
            },
        }
    }

    /// Makes this a machine for a user's expressions, which may add so many bytes to the heap.
    pub fn make_scratch(&mut self, memory: usize) {
        self.is_scratch = true;
        self.world.limits.memory = self.world.heap.size_in_bytes() + memory;
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    pub fn world_mut(&mut self) -> &mut World {
        &mut self.world
    }

    pub fn into_world(self) -> World {
        self.world
    }

    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.world.heap
    }

    #[inline]
    pub fn heap_mut(&mut self) -> &mut Heap {
        &mut self.world.heap
    }

    #[inline]
    pub fn now(&self) -> EventId {
        self.now
    }

    #[inline]
    pub fn set_now(&mut self, now: EventId) {
        self.now = now;
    }

    #[inline]
    pub fn class_of(&self, object: ShadowId) -> &'c Class {
        &self.classes[self.world.heap.object(object).class]
    }

    /// `None` if a class on the way is missing.
    pub fn is_subtype(&mut self, class: ClassId, of: ClassId) -> Option<bool> {
        *self
            .caches
            .subtypes
            .entry((class, of))
            .or_insert_with(|| self.classes.is_subtype(class, of))
    }

    /// Whether its bytecode proves that a method writes nothing.
    pub fn is_read_only(&mut self, method: &Method) -> bool {
        self.caches.read_only.is_read_only(self.classes, method)
    }
}

/// Tasks.
impl<'c> Machine<'c> {
    #[inline]
    pub fn task(&self) -> &Task<'c> {
        &self.task
    }

    #[inline]
    pub fn task_mut(&mut self) -> &mut Task<'c> {
        &mut self.task
    }

    /// Makes `task` the machine's task for the time of `work`.
    #[inline]
    pub fn with_task<T>(&mut self, task: &mut Task<'c>, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.task, task);
        let result = work(self);
        std::mem::swap(&mut self.task, task);
        result
    }

    /// Makes something that the JVM keeps for itself, such as a `Class`. It belongs to no step.
    pub fn as_the_jvm<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let mut task = Task::new(Writer::Initialiser, None, ONE_INITIALISER);
        task.doubt.begin_jdk_initialiser();
        self.with_task(&mut task, make)
    }

    /// The task is about to run on, after other threads or the application have had a turn.
    #[inline]
    pub fn begin_stretch(&mut self) {
        self.task.doubt.begin_stretch(&mut self.touch_stamps);
        self.task.thread.set_entered_held_monitor(false);
        self.world.heap.publish();
    }

    pub fn was_written_in_latest_stretch(&self, object: ShadowId) -> bool {
        self.touch_stamps.was_written_in_latest_stretch(object)
    }
}

/// Doubt.
impl<'c> Machine<'c> {
    /// The rules of doubt, applied to the machine's task.
    #[inline(always)]
    pub fn rules(&mut self) -> Rules<'_> {
        Rules::new(&mut self.world.heap, &mut self.task.doubt, self.classes, self.now)
    }

    /// The rules of doubt, applied to a suspended task; and the values in that task's frames.
    pub fn rules_for<'a>(
        &'a mut self,
        task: &'a mut Task<'c>,
    ) -> (Rules<'a>, impl Iterator<Item = Value> + use<'a, 'c>) {
        let rules = Rules::new(&mut self.world.heap, &mut task.doubt, self.classes, self.now);
        (rules, task.stack.held_from(0).map(|operand| operand.value))
    }

    /// Notes that the task's path rests on a choice. Returns whether that must count as a guess.
    pub fn choose(&mut self, choice: Choice) -> bool {
        self.task.doubt.choose(choice)
    }

    /// A value that replay picks, out of the many that the real run may have had.
    pub fn chosen_value(&mut self, value: Value, choice: Choice) -> Operand {
        Operand { value, source: Source::NONE.guess_if(self.choose(choice)) }
    }
}

/// The JVM's own state.
impl Machine<'_> {
    /// The object with this key, which is made now if there is none yet.
    pub fn singleton(
        &mut self,
        key: Singleton,
        make: impl FnOnce(&mut Self) -> ShadowId,
    ) -> ShadowId {
        if let Some(known) = self.existing_singleton(&key) {
            return known;
        }
        let made = make(self);
        self.set_singleton(key, made);
        made
    }

    #[inline]
    pub fn existing_singleton(&self, key: &Singleton) -> Option<ShadowId> {
        self.world.singletons.get(key).copied()
    }

    pub fn set_singleton(&mut self, key: Singleton, object: ShadowId) {
        Arc::make_mut(&mut self.world.singletons).insert(key, object);
    }

    /// Replay's own clock, in nanoseconds. It serves only to decide how long to wait.
    pub fn clock(&self) -> i64 {
        self.world.clock
    }

    pub fn pass_time(&mut self, nanos: i64) {
        self.world.clock = self.world.clock.wrapping_add(nanos);
    }
}

/// Limits.
impl Machine<'_> {
    /// Charges an intrinsic that is about to write this many slots for the time and the memory.
    pub fn prepare_to_write(&mut self, slots: u64) -> Result<(), Fault> {
        // Each needs a version for the slot read, and one for the slot written.
        self.require_memory((slots as usize).saturating_mul(2 * Heap::BYTES_PER_VERSION))?;
        self.charge_instructions(slots)
    }

    /// Once either limit is reached, every frame of the task is given up in turn.
    #[cold]
    fn check_limits(&mut self) -> Result<(), Fault> {
        self.require_memory(0)?;
        self.charge_instructions(1)
    }

    fn charge_instructions(&mut self, count: u64) -> Result<(), Fault> {
        self.task.budget =
            self.task.budget.checked_sub(count).ok_or(Fault::GiveUp(Reason::Budget))?;
        Ok(())
    }

    /// Checks that the heap may grow by this many bytes.
    fn require_memory(&self, bytes: usize) -> Result<(), Fault> {
        if self.world.heap.size_in_bytes().saturating_add(bytes) > self.world.limits.memory {
            return Err(Fault::GiveUp(Reason::Memory));
        }
        Ok(())
    }
}
