//! Static fields, and the values that the agent found in the JDK's.

use super::{Machine, Operand};
use crate::heap::Reach;
use crate::{Cell, Source, Value, Writer};
use recov_bytecode::{Field, Flags, Kind, Op, Origin};
use recov_trace::{StaticValue, Trace};
use rustc_hash::FxHashMap;

/// Other classes' initialisers each fill in one of its fields, once.
pub const FILLED_IN_ONCE: &str = "jdk/internal/access/SharedSecrets";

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

    pub fn was_initialised_at_boot(&self, class: &str) -> bool {
        self.classes.get(class).is_some_and(|class| class.at_boot)
    }

    pub fn get(&self, class: &str, field: &str) -> Option<&'c StaticValue> {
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
}
