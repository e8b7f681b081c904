//! Runs the class initialisers of libraries.

use super::initialiser_doubt::OwnObjects;
use super::limits::{LAST_INITIALISERS, ONE_INITIALISER};
use super::statics::FILLED_IN_ONCE;
use super::{Machine, Operand, Singleton, State, Task};
use crate::heap::{Exposure, Reach, Start};
use crate::{Cell, Role, ShadowId, Value, VersionId, Writer};
use recov_bytecode::{Class, ClassId, Flags, Origin};
use recov_timeline::EventId;
use recov_trace::StaticValue;

const DEEPEST_INITIALISER: usize = 48;

/// The JVM sets this class up natively, so its initialiser says nothing true.
const SET_UP_BY_THE_JVM: &str = "java/lang/System";
const COMMON_POOL: &str = "java/util/concurrent/ForkJoinPool";

impl<'c> Machine<'c> {
    pub fn statics_of(&mut self, class: &Class) -> ShadowId {
        if let Some(&holder) = self.world.singletons.get(&Singleton::Statics(class.id)) {
            return holder;
        }
        let first = self.world.heap.object_count();
        let holder = self.initialise(&self.classes[class.id]);
        self.task.own_objects.leave_out(first..self.world.heap.object_count());
        holder
    }

    /// The JVM is initialising this class. Of it and its ancestors, those in jars must run now:
    /// they may set up other classes, or read what later changes. The JDK's wait to be needed.
    #[inline]
    pub fn initialise_jar_classes_of(&mut self, class: ClassId) {
        let nearest = self.classes.ancestry(class).find(|class| !class.is_application());
        if let Some(class) = nearest.filter(|class| class.origin == Origin::Library) {
            self.statics_of(class);
        }
    }

    fn initialise(&mut self, class: &'c Class) -> ShadowId {
        let initialiser =
            self.classes.methods_of(class).find(|method| method.is_class_initialiser());
        let unrecorded = initialiser.filter(|method| !method.recorded);
        let runnable = !class.is_application()
            && class.name != SET_UP_BY_THE_JVM
            && self.initialiser_depth < DEEPEST_INITIALISER;
        let is_older = class.is_application() && self.timeline.lacks_its_start();
        let start = if is_older || unrecorded.is_some() && !runnable {
            Start::Unknown
        } else {
            Start::Zero
        };
        let maker = if class.is_application() { Writer::Unseen(None) } else { Writer::Initialiser };
        let length = class.statics.len() as u32;
        let holder = self.world.heap.allocate(class.id, length, start, maker, EventId::new(0));
        self.world.heap.object_mut(holder).role = Role::Statics;
        if class.origin == Origin::Jdk {
            self.world.heap.object_mut(holder).exposure = Exposure::PUBLIC;
        }
        self.keep(Singleton::Statics(class.id), holder);

        if let Some(parent) =
            class.parent.filter(|&parent| self.classes[parent].origin == Origin::Library)
        {
            self.statics_of(&self.classes[parent]);
        }
        let budget = self.initialiser_budget.clamp(LAST_INITIALISERS, ONE_INITIALISER);
        let mut initialising = Task::new(Writer::Initialiser, self.task.thread, budget);
        initialising.initialises_jdk_class = class.origin == Origin::Jdk;
        if class.origin != Origin::Jdk {
            initialising.own_objects = OwnObjects::new(holder, self.world.heap.object_count());
        }
        let first_version = self.world.heap.version_count();
        let interrupted = std::mem::replace(&mut self.task, initialising);
        self.fill_in_known_statics(class, holder);
        if let Some(initialiser) = unrecorded.filter(|_| runnable) {
            self.initialiser_depth += 1;
            self.call(initialiser);
            self.run();
            self.initialiser_depth -= 1;
            self.initialiser_budget =
                self.initialiser_budget.saturating_sub(budget - self.task.budget);
            if !matches!(self.task.state, State::Returned(_)) || self.task.initialiser_abandoned {
                self.world.heap.object_mut(holder).start = Start::Unknown;
                self.expose(&[Operand::reference(holder)], Reach::Exposed);
            }
        }
        self.forget_what_boot_changed(class, holder);
        self.mark_constant_tables(class, holder, first_version);
        if class.name == COMMON_POOL {
            self.keep_pool_private(holder);
        }
        self.task = interrupted;
        holder
    }

    fn fill_in_known_statics(&mut self, class: &Class, holder: ShadowId) {
        for (slot, &field) in (0..).zip(&class.statics) {
            let field = &self.classes[field];
            let value = match (self.recorded_statics.get(&class.name, &field.name), &field.constant)
            {
                (Some(StaticValue::Number(bits)), _) => Value::from_bits(field.kind, *bits),
                (Some(StaticValue::Text(text)), _) => {
                    text.as_ref().map_or(Value::Null, |text| Value::Ref(self.intern(text)))
                }
                (None, Some(constant)) => self.constant(constant, class.id),
                (None, None) => continue,
            };
            self.store(Cell { object: holder, slot }, Operand::plain(value));
        }
    }

    /// `first` is the first version that the initialiser may have written.
    fn mark_constant_tables(&mut self, class: &Class, holder: ShadowId, first: usize) {
        let (classes, heap) = (self.classes, &mut self.world.heap);
        for (slot, &field) in (0..).zip(&class.statics) {
            let (field, cell) = (&classes[field], Cell { object: holder, slot });
            let Some(table) = heap.peek(classes, cell).object() else { continue };
            let has_one_name = || {
                let mut written = (first..heap.version_count()).map(|at| &heap[VersionId::new(at)]);
                written.all(|version| version.cell == cell || version.value != Value::Ref(table))
            };
            // No source code can name the constants of an enum, or the cases of a switch on one.
            let is_constant = field.flags.any(Flags::SYNTHETIC)
                || class.origin == Origin::Library
                    && classes[heap[table].class].element_kind.is_some()
                    && self.task.own_objects.contains(table)
                    && classes.is_only_read_from(field)
                    && has_one_name();
            heap.object_mut(table).exposure.constant_table |= is_constant;
        }
    }

    /// Unseen code may share the JVM's common pool, but that only changes when and where a task
    /// runs, which replay chooses anyway.
    fn keep_pool_private(&mut self, holder: ShadowId) {
        let mut pending = vec![holder];
        while let Some(object) = pending.pop() {
            let heap = &self.world.heap;
            let held = heap
                .written_cells(object)
                .filter_map(|cell| heap.peek(self.classes, cell).object());
            let parts = held.filter(|&part| {
                heap.is_exposed(part) && self.class_of(part).name.contains(COMMON_POOL)
            });
            for part in parts.collect::<Vec<_>>() {
                self.world.heap.object_mut(part).exposure = Exposure::PRIVATE;
                pending.push(part);
            }
        }
    }

    /// The JDK's boot went on to assign variables, but it left the tables of its initialisers alone.
    fn forget_what_boot_changed(&mut self, class: &Class, holder: ShadowId) {
        let at_boot = self.recorded_statics.was_initialised_at_boot(&class.name);
        for (slot, &field) in
            (0..).zip(&class.statics).filter(|_| at_boot && class.name != FILLED_IN_ONCE)
        {
            let field = &self.classes[field];
            let held = self.world.heap.peek(self.classes, Cell { object: holder, slot }).object();
            let is_table = held.is_some_and(|held| self.class_of(held).element_kind.is_some());
            if !is_table
                && !self.classes.is_never_reassigned(field)
                && self.recorded_statics.get(&class.name, &field.name).is_none()
            {
                self.store(
                    Cell { object: holder, slot },
                    Operand::plain(Value::unknown(field.kind)),
                );
            }
        }
    }
}
