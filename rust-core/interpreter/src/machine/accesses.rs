//! Reads and writes of fields and array elements, with their sources.

use super::Machine;
use crate::operand::NULL_POINTER;
use crate::{Fault, Operand};
use recov_bytecode::{Field, Kind, Origin};
use recov_doubt::{Reach, Read, Touch, may_have_raced};
use recov_heap::{Cell, Leaf, Role, ShadowId, Source, Value, Write, Writer};

const OUT_OF_BOUNDS: Fault = Fault::Throw("java/lang/ArrayIndexOutOfBoundsException");

impl Machine<'_> {
    /// Reads a slot. `address` is the source of the reference and the index that led to it.
    #[inline]
    pub fn load(&mut self, cell: Cell, address: Source) -> Operand {
        self.note_touch(Touch { object: cell.object, wrote: false });
        let heap = &self.world.heap;
        let version = heap.head(cell);
        let (value, writer, stored_source) = match version {
            Some(version) => (
                heap.version(version).value,
                heap.version(version).writer,
                heap.version(version).source,
            ),
            None => (
                heap.starting_value(self.classes, cell),
                heap.object(cell.object).maker,
                Source::NONE,
            ),
        };
        let is_tainted =
            address.is_guess() || stored_source.is_guess() || self.may_have_raced_with(writer);
        let read = Read { cell, version, writer, is_tainted };
        let is_guess = self.rules().judge_read(read);
        let has_no_history = writer == Writer::Initialiser
            || self.world.heap.object(cell.object).role == Role::Immutable
                && !self.is_asked_for_character(read);
        let source = if has_no_history {
            self.source_in_constant(read, address, stored_source)
        } else if writer == self.task.writer() {
            stored_source
        } else {
            let version =
                version.unwrap_or_else(|| self.world.heap.present_version(self.classes, cell));
            self.task.examined.read.note(Source::version(version));
            Source::version(version)
        };
        Operand { value, source: source.guess_if(is_guess) }
    }

    /// A string is normally one value, with no history inside. But a call on the string itself,
    /// such as `charAt`, is about its characters, if an earlier call wrote those.
    #[inline]
    fn is_asked_for_character(&self, read: Read) -> bool {
        let (heap, entry) = (&self.world.heap, self.task.stack.frames.first());
        heap.object(read.cell.object).class == self.byte_array_class.id
            && matches!(read.writer, Writer::Library(_))
            && read.writer != self.task.writer()
            && read.version.is_some_and(|version| !heap.version(version).is_initial)
            && entry.is_some_and(|entry| entry.method.class == self.string_class.id)
    }

    /// The source of a value read from an object that never changes. A box is the number in it, and
    /// any other such value is a function of its address.
    #[inline]
    fn source_in_constant(&self, read: Read, address: Source, stored_source: Source) -> Source {
        let class = self.class_of(read.cell.object);
        let is_traced_character = class.id == self.byte_array_class.id && !stored_source.is_none();
        if read.writer == self.task.writer() && (address.is_none() || is_traced_character) {
            // The task is still building the object, and knows better where the value came from.
            stored_source.computed()
        } else if class.boxes.is_some() {
            address
        } else {
            address.computed()
        }
    }

    #[inline]
    pub fn store(&mut self, cell: Cell, operand: Operand) {
        if self.world.heap.object(cell.object).role.is_constant() {
            return;
        }
        let is_guess = self.rules().judge_write(cell.object);
        self.note_touch(Touch { object: cell.object, wrote: true });
        let heap = &self.world.heap;
        let has_raced = self.run.has_several_threads
            && heap
                .head(cell)
                .is_some_and(|head| self.may_have_raced_with(heap.version(head).writer));
        let source = operand.source.guess_if(is_guess || has_raced);
        let write =
            Write { cell, value: operand.value, source, writer: self.task.writer(), at: self.now };
        self.world.heap.write(self.classes, write);
    }

    #[inline(always)]
    fn note_touch(&mut self, touch: Touch) {
        self.task.doubt.note_touch(&mut self.touch_stamps, &self.world.heap, touch);
    }

    #[inline(always)]
    fn may_have_raced_with(&self, last_writer: Writer) -> bool {
        let overlap = |call, write| self.run.recording.overlap(call, write);
        self.run.has_several_threads && may_have_raced(self.task.writer(), last_writer, overlap)
    }

    /// `None` if the object has no such slot, as when one of its superclasses is missing.
    #[inline]
    pub fn field_cell(&self, object: ShadowId, field: &Field) -> Option<Cell> {
        let slot = field.slot?;
        let has_field = self.class_of(object).layout.get(slot as usize) == Some(&field.id)
            && self.world.heap.object(object).role != Role::Statics;
        if has_field { Some(Cell { object, slot }) } else { None }
    }

    /// The object's field of this name. If a subclass hides it with another, the subclass's.
    pub fn named_cell(&self, object: ShadowId, name: &str) -> Option<Cell> {
        self.world.heap.named_cell(self.classes, object, name)
    }

    /// Like `named_cell`, but the superclass's: `Thread.name`, even if a subclass has a `name` too.
    pub fn inherited_cell(&self, object: ShadowId, name: &str) -> Option<Cell> {
        self.world.heap.inherited_cell(self.classes, object, name)
    }

    /// Does nothing if the object has no such field, as in another release of the JDK.
    pub fn set_named_field(&mut self, object: ShadowId, name: &str, operand: Operand) {
        if let Some(cell) = self.named_cell(object, name) {
            self.store(cell, operand);
        }
    }

    #[inline]
    pub(super) fn get_field(&mut self, holder: Operand, field: &Field) -> Result<Operand, Fault> {
        if holder.value == Value::Null {
            return Err(NULL_POINTER);
        }
        self.task.examined.deciders.note(holder.source);
        Ok(match holder.value.object().and_then(|object| self.field_cell(object, field)) {
            Some(cell) => self.load(cell, holder.source),
            None => holder.derive(Value::unknown(field.kind)),
        })
    }

    #[inline]
    pub(super) fn put_field(
        &mut self,
        holder: Operand,
        field: &Field,
        mut operand: Operand,
    ) -> Result<(), Fault> {
        if holder.value == Value::Null {
            return Err(NULL_POINTER);
        }
        let Some(cell) = holder.value.object().and_then(|object| self.field_cell(object, field))
        else {
            let reach = if field.in_application { Reach::Everything } else { Reach::LibraryFields };
            self.store_to_unknown_slot(&[holder, operand], reach);
            return Ok(());
        };
        self.rely_on(holder.source);
        self.task.examined.deciders.note(holder.source);
        operand.value = operand.value.narrowed(field.kind);
        if field.class == self.string_class.id
            && let Some(array) = operand.value.object()
        {
            self.rules().freeze_array_of_string(array);
        }
        self.store(cell, operand);
        Ok(())
    }

    /// `None` if the array or the index is unknown.
    #[inline]
    pub fn element_cell(&self, array: Operand, index: Operand) -> Result<Option<Cell>, Fault> {
        match (array.value, index.value) {
            (Value::Null, _) => Err(NULL_POINTER),
            (Value::Ref(object), Value::Int(index)) => {
                let slot = index as u32;
                if slot >= self.world.heap.object(object).length {
                    return Err(OUT_OF_BOUNDS);
                }
                Ok(Some(Cell { object, slot }))
            }
            _ => Ok(None),
        }
    }

    #[inline]
    pub fn get_element(
        &mut self,
        array: Operand,
        index: Operand,
        kind: Kind,
    ) -> Result<Operand, Fault> {
        let Some(cell) = self.element_cell(array, index)? else {
            // The result may be any of the elements, and an unknown reference must only ever point
            // at an escaped object.
            if kind == Kind::Reference {
                self.rules().let_escape([array.value], Reach::LibraryFields);
            }
            return Ok(array.derive(Value::unknown(kind)));
        };
        self.note_decider(array);
        self.task.examined.deciders.note(index.source);
        let address = if array.source.is_none() { index.source } else { array.source };
        Ok(self.load(cell, address.guess_if(array.source.is_guess() || index.source.is_guess())))
    }

    #[inline]
    pub fn put_element(
        &mut self,
        array: Operand,
        index: Operand,
        mut operand: Operand,
        kind: Kind,
    ) -> Result<(), Fault> {
        let Some(cell) = self.element_cell(array, index)? else {
            self.store_to_unknown_slot(&[array, operand], Reach::LibraryFields);
            return Ok(());
        };
        self.rely_on(array.source.guess_if(index.source.is_guess()));
        self.note_decider(array);
        self.task.examined.deciders.note(index.source);
        self.check_array_store(cell.object, operand.value)?;
        operand.value = operand.value.narrowed(kind);
        self.store(cell, operand);
        Ok(())
    }

    /// A reference to an array decides nothing if the call that stored it also made the array, as when
    /// a list grows: the elements have their own writers.
    #[inline]
    pub(super) fn note_decider(&mut self, operand: Operand) {
        if !operand.source.may_be_from_slot() {
            return;
        }
        let heap = &self.world.heap;
        if let (Value::Ref(array), Some(Leaf::Version(stored))) =
            (operand.value, operand.source.copy_of())
            && heap.object(array).maker == heap.version(stored).writer
            && self.class_of(array).element_kind.is_some()
        {
            return;
        }
        self.task.examined.deciders.note(operand.source);
    }

    /// Throws if the value is known not to fit the array's type.
    #[inline]
    pub fn check_array_store(&mut self, array: ShadowId, value: Value) -> Result<(), Fault> {
        let (Some(object), &Origin::Array { element }) =
            (value.object(), &self.class_of(array).origin)
        else {
            return Ok(());
        };
        let class = self.world.heap.object(object).class;
        let fits = class == element
            || self.classes[element].parent.is_none()
            || self.is_subtype(class, element) != Some(false);
        if fits { Ok(()) } else { Err(Fault::Throw("java/lang/ArrayStoreException")) }
    }

    /// Reads all elements of an array. Null counts as an empty one.
    pub fn elements_of(&mut self, array: Operand) -> Result<Vec<Operand>, Fault> {
        if array.value == Value::Null {
            return Ok(Vec::new());
        }
        let object = array.require_object()?;
        let length = self.world.heap.object(object).length;
        self.prepare_to_write(length.into())?;
        Ok((0..length).map(|slot| self.load(Cell { object, slot }, array.source)).collect())
    }
}
