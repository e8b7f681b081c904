//! Reads and writes of static fields.

use super::Machine;
use crate::Operand;
use recov_bytecode::Field;
use recov_doubt::{Reach, steady_static_value};
use recov_heap::{Cell, Source, Value, Writer};

impl Machine<'_> {
    /// The slot of a static field. Initialises the field's class if that is still to do.
    #[inline]
    pub fn static_cell(&mut self, field: &Field) -> Option<Cell> {
        if !field.flags.is_static() {
            return None;
        }
        let slot = field.slot?;
        Some(Cell { object: self.statics_of(&self.classes[field.class]), slot })
    }

    #[inline]
    pub fn get_static(&mut self, field: &Field) -> Operand {
        let Some(cell) = self.static_cell(field) else {
            return Operand::plain(Value::unknown(field.kind));
        };
        let code = self.task.stack.frames.last().map(|frame| frame.code);
        let was_recorded = || self.was_recorded(field);
        match steady_static_value(&self.world.heap, self.classes, (cell, field), code, was_recorded)
        {
            Some(value) => Operand::plain(value),
            None => self.load(cell, Source::NONE),
        }
    }

    pub(super) fn put_static(&mut self, field: &Field, mut operand: Operand) {
        let Some(cell) = self.static_cell(field) else {
            return self.rules().let_escape([operand.value], Reach::LibraryFields);
        };
        operand.value = operand.value.narrowed(field.kind);
        // What the agent read is what the real initialiser stored, so it stays. The exception is a
        // field's offset: its number is of no use to replay.
        let keeps_recorded_value = self.task.writer() == Writer::Initialiser
            && self.was_recorded(field)
            && !matches!(operand.value, Value::FieldOffset(_));
        if !keeps_recorded_value {
            self.store(cell, operand);
        }
    }

    fn was_recorded(&self, field: &Field) -> bool {
        self.recorded_statics.get(&self.classes[field.class].name, &field.name).is_some()
    }
}
