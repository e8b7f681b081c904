//! Runs the class initialisers of libraries. Each is a task of its own, which belongs to no step.

use super::Machine;
use crate::limits::{ALL_INITIALISERS, DEEPEST_INITIALISER, LAST_INITIALISERS, ONE_INITIALISER};
use crate::{Operand, Singleton, State, Task};
use recov_bytecode::{Class, ClassId, Method, Origin};
use recov_doubt::SHARED_SECRETS;
use recov_heap::{Cell, Role, ShadowId, Start, Value, Writer};
use recov_ids::EventId;
use recov_trace::StaticValue;

/// The JVM sets this class up natively, so its initialiser says nothing true.
const SET_UP_BY_THE_JVM: &str = "java/lang/System";

#[derive(Default)]
pub(super) struct InitialiserBudget {
    /// How many initialisers are running, each waiting for the next.
    depth: usize,
    instructions_spent: u64,
}

impl InitialiserBudget {
    fn instructions_for_next(&self) -> u64 {
        let left = ALL_INITIALISERS.saturating_sub(self.instructions_spent);
        left.clamp(LAST_INITIALISERS, ONE_INITIALISER)
    }
}

impl<'c> Machine<'c> {
    /// The object that holds a class's static fields. Initialises the class if that is still to do.
    pub fn statics_of(&mut self, class: &Class) -> ShadowId {
        if let Some(statics) = self.existing_singleton(&Singleton::Statics(class.id)) {
            return statics;
        }
        let first_object = self.world.heap.object_count();
        let statics = self.initialise(&self.classes[class.id]);
        self.task
            .doubt
            .note_objects_of_nested_initialiser(first_object..self.world.heap.object_count());
        statics
    }

    /// The JVM initialises this class now. If it or an ancestor is in a jar, that initialiser must
    /// run now too: it may set up other classes, or read something that changes later. The JDK's
    /// initialisers can wait until one of their statics is used.
    #[inline]
    pub fn initialise_jar_classes_of(&mut self, class: ClassId) {
        let nearest = self.classes.ancestry(class).find(|class| !class.is_application());
        if let Some(class) = nearest
            && class.origin == Origin::Library
        {
            self.statics_of(class);
        }
    }

    #[inline(never)]
    fn initialise(&mut self, class: &'c Class) -> ShadowId {
        // A recorded initialiser's writes come from the trace.
        let initialiser =
            self.classes.methods_of(class).find(|method| method.is_class_initialiser());
        let unrecorded = initialiser.filter(|method| !method.recorded);
        let can_run = !class.is_application()
            && class.name != SET_UP_BY_THE_JVM
            && self.initialiser_budget.depth < DEEPEST_INITIALISER;
        let is_set_unseen =
            class.is_application() && self.run.lacks_its_start || unrecorded.is_some() && !can_run;
        let statics =
            self.allocate_statics(class, if is_set_unseen { Start::Unknown } else { Start::Zero });
        if let Some(parent) = class.parent.map(|parent| &self.classes[parent])
            && parent.origin == Origin::Library
        {
            self.statics_of(parent);
        }
        let budget = self.initialiser_budget.instructions_for_next();
        let mut task = Task::new(Writer::Initialiser, self.task.thread.id(), budget);
        self.with_task(&mut task, |machine| {
            let first_version = machine.world.heap.version_count();
            machine.rules().begin_initialiser(class, statics);
            machine.fill_in_known_statics(class, statics);
            if can_run && let Some(initialiser) = unrecorded {
                machine.run_initialiser(initialiser, statics);
            }
            machine.forget_what_boot_changed(class, statics);
            machine.rules().finish_initialiser(class, statics, first_version);
        });
        statics
    }

    fn allocate_statics(&mut self, class: &Class, start: Start) -> ShadowId {
        let maker = if class.is_application() { Writer::Unseen(None) } else { Writer::Initialiser };
        let length = class.statics.len() as u32;
        let statics = self.world.heap.allocate(class.id, length, start, maker, EventId::new(0));
        self.world.heap.set_role(statics, Role::Statics);
        self.rules().note_new_statics(class, statics);
        self.set_singleton(Singleton::Statics(class.id), statics);
        statics
    }

    fn run_initialiser(&mut self, initialiser: &'c Method, statics: ShadowId) {
        let budget = self.task.budget;
        self.initialiser_budget.depth += 1;
        self.call(initialiser);
        self.run();
        self.initialiser_budget.depth -= 1;
        self.initialiser_budget.instructions_spent += budget - self.task.budget;
        let has_returned = matches!(self.task.state, State::Returned(_));
        self.rules().note_end_of_initialiser_code(statics, has_returned);
    }

    /// Stores the values that the agent read, and the constants of the class file.
    fn fill_in_known_statics(&mut self, class: &Class, statics: ShadowId) {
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
            self.store(Cell { object: statics, slot }, Operand::plain(value));
        }
    }

    /// After initialising a class, the JDK's boot may have gone on to assign its variables. It left
    /// the arrays that initialisers made alone.
    fn forget_what_boot_changed(&mut self, class: &Class, statics: ShadowId) {
        if !self.recorded_statics.was_initialised_at_boot(&class.name)
            || class.name == SHARED_SECRETS
        {
            return;
        }
        for (slot, &field) in (0..).zip(&class.statics) {
            let (field, cell) = (&self.classes[field], Cell { object: statics, slot });
            let held = self.world.heap.peek(self.classes, cell).object();
            let is_array = held.is_some_and(|held| self.class_of(held).element_kind.is_some());
            if !is_array
                && !self.classes.is_never_reassigned(field)
                && self.recorded_statics.get(&class.name, &field.name).is_none()
            {
                self.store(cell, Operand::plain(Value::unknown(field.kind)));
            }
        }
    }
}
