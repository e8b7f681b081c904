//! Static fields and class initialisers.

use super::limits::{LAST_INITIALISERS, ONE_INITIALISER};
use super::{Machine, Operand, Singleton, State, Task};
use crate::heap::{Exposure, Reach, Start};
use crate::{Cell, Role, ShadowId, Source, Value, Writer};
use recov_bytecode::{Class, Field, Flags, Kind, Op, Origin};
use recov_timeline::EventId;
use recov_trace::{StaticValue, Trace};
use rustc_hash::FxHashMap;

const DEEPEST_INITIALISER: usize = 48;

/// The JVM sets this class up natively, so its initialiser says nothing true.
const SET_UP_BY_THE_JVM: &str = "java/lang/System";
/// Other classes' initialisers each fill in one of its fields, once.
const FILLED_IN_ONCE: &str = "jdk/internal/access/SharedSecrets";

const COMMON_POOL: &str = "java/util/concurrent/ForkJoinPool";

/// The JDK's statics as the agent found them.
pub struct Recorded<'c> {
    classes: FxHashMap<&'c str, RecordedClass<'c>>,
    pub compact_strings: bool,
}

struct RecordedClass<'c> {
    /// It was initialised before the program began.
    at_boot: bool,
    values: &'c [(String, StaticValue)],
}

impl<'c> Recorded<'c> {
    pub fn new(trace: &'c Trace) -> Self {
        let classes = trace.statics.iter().flat_map(|statics| {
            statics.classes.iter().map(|(name, values)| {
                (name.as_str(), RecordedClass { at_boot: statics.at_start, values })
            })
        });
        let mut recorded = Self { classes: classes.collect(), compact_strings: true };
        recorded.compact_strings =
            recorded.number("java/lang/String", "COMPACT_STRINGS") != Some(0);
        recorded
    }

    fn get(&self, class: &str, field: &str) -> Option<&'c StaticValue> {
        self.classes.get(class)?.values.iter().find(|entry| entry.0 == field).map(|entry| &entry.1)
    }

    pub fn number(&self, class: &str, field: &str) -> Option<i64> {
        if let StaticValue::Number(bits) = self.get(class, field)? { Some(*bits) } else { None }
    }
}

impl Machine<'_> {
    pub fn recorded_number(&self, class: &str, field: &str) -> Option<i64> {
        self.recorded_statics.number(class, field)
    }

    #[inline]
    pub fn get_static(&mut self, field: &Field) -> Operand {
        let Some(cell) = self.static_cell(field) else {
            return Operand::plain(Value::unknown(field.kind));
        };
        match self.steady_value(cell, field) {
            Some(value) => Operand::plain(value),
            None => self.load(cell, Source::NONE),
        }
    }

    /// What the JDK set up and no step has changed, if unseen code will not have either.
    #[inline]
    fn steady_value(&self, cell: Cell, field: &Field) -> Option<Value> {
        let (heap, class) = (&self.world.heap, &self.classes[field.class]);
        if class.name == FILLED_IN_ONCE {
            return Some(heap.peek(self.classes, cell));
        }
        let version = &heap[heap.head(cell).filter(|_| class.origin == Origin::Jdk)?];
        if version.writer != Writer::Initialiser
            || version.source.is_guess()
            || field.flags.any(Flags::FINAL)
        {
            return None;
        }
        let counts_on = || {
            let mut ops = self.task.frames.last().into_iter().flat_map(|frame| &frame.code.ops);
            ops.any(|op| matches!(op, Op::PutStatic(other) if other.name == field.name))
        };
        let is_steady = match version.value {
            // What the JDK shares and replaces, it keeps in volatile fields.
            Value::Ref(_) => !field.flags.any(Flags::VOLATILE) && !heap.is_spoiled(cell.object),
            // Counters move on after the boot. The settings that the agent read stay as they were.
            _ => {
                self.recorded_statics.get(&class.name, &field.name).is_some()
                    && (field.kind == Kind::Boolean || !counts_on())
            }
        };
        is_steady.then_some(version.value)
    }

    pub fn put_static(&mut self, field: &Field, mut operand: Operand) {
        let Some(cell) = self.static_cell(field) else {
            return self.expose(&[operand], Reach::Exposed);
        };
        operand.value = operand.value.narrowed(field.kind);
        let class = &self.classes[field.class].name;
        // What the agent read is what the real initialiser stored. An offset's number is no use.
        let is_settled = self.recorded_statics.get(class, &field.name).is_some()
            && !matches!(operand.value, Value::FieldOffset(_));
        if self.task.writer != Writer::Initialiser || !is_settled {
            self.store(cell, operand);
        }
    }

    /// Initialises the field's class first, if it is a library's.
    #[inline]
    pub fn static_cell(&mut self, field: &Field) -> Option<Cell> {
        let slot = field.slot.filter(|_| field.flags.is_static())?;
        Some(Cell { object: self.statics_of(&self.classes[field.class]), slot })
    }

    pub fn statics_of(&mut self, class: &Class) -> ShadowId {
        let key = Singleton::Statics(class.id);
        if let Some(&holder) = self.world.singletons.get(&key) {
            return holder;
        }
        let class = &self.classes[class.id];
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
        self.keep(key, holder);

        if let Some(parent) =
            class.parent.filter(|&parent| self.classes[parent].origin == Origin::Library)
        {
            self.statics_of(&self.classes[parent]);
        }
        let budget = self.initialiser_budget.clamp(LAST_INITIALISERS, ONE_INITIALISER);
        let mut initialising = Task::new(Writer::Initialiser, self.task.thread, budget);
        initialising.initialises_jdk_class = class.origin == Origin::Jdk;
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
        self.mark_compilers_tables(class, holder);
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

    fn mark_compilers_tables(&mut self, class: &Class, holder: ShadowId) {
        for (slot, &field) in (0..).zip(&class.statics) {
            let held = self.world.heap.peek(self.classes, Cell { object: holder, slot }).object();
            if let Some(table) = held.filter(|_| self.classes[field].flags.any(Flags::SYNTHETIC)) {
                self.world.heap.object_mut(table).exposure.compilers_table = true;
            }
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
        let at_boot = self
            .recorded_statics
            .classes
            .get(class.name.as_str())
            .is_some_and(|class| class.at_boot);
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
