//! Reads and writes of slots, with their sources and their doubts.

use super::{Machine, Operand};
use crate::heap::Reach;
use crate::{Cell, Choice, Reason, Role, ShadowId, Source, Value, Writer};
use recov_bytecode::{Field, Kind, Origin};
use recov_timeline::{EventId, Place};

/// Why an instruction or an intrinsic cannot simply finish.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The JVM throws an exception of this class.
    Throw(&'static str),
    GiveUp(Reason),
}

pub const NULL_POINTER: Fault = Fault::Throw("java/lang/NullPointerException");
pub const OUT_OF_BOUNDS: Fault = Fault::Throw("java/lang/ArrayIndexOutOfBoundsException");
pub const UNKNOWN: Fault = Fault::GiveUp(Reason::UnknownValue);

impl Operand {
    /// The object, which must be known and not null.
    pub(crate) fn target(self) -> Result<ShadowId, Fault> {
        match self.value {
            Value::Ref(object) => Ok(object),
            Value::Null => Err(NULL_POINTER),
            _ => Err(UNKNOWN),
        }
    }

    pub(crate) fn number(self) -> Result<i32, Fault> {
        self.value.int().ok_or(UNKNOWN)
    }
}

impl Machine<'_> {
    /// Reads a slot. `address` is the source of the reference and the index that led to it.
    #[inline]
    pub fn load(&mut self, cell: Cell, address: Source) -> Operand {
        self.touch(cell.object, false);
        let (heap, classes, me) = (&mut self.world.heap, self.classes, self.task.writer);
        let head = heap.head(cell);
        let object = &heap[cell.object];
        let (writer, inherited) =
            head.map_or((object.maker, Source::NONE), |h| (heap[h].writer, heap[h].source));
        let doubted = if me == Writer::Initialiser {
            self.task.initialiser_doubts(heap, classes, cell, head)
        } else {
            heap.in_doubt(classes, cell, head)
        };
        let raced = matches!((me, writer), (Writer::Library(call), Writer::Application(other)) if self.timeline.overlap(call, other));
        let choice = heap.choice_behind(classes, cell, head, self.now).filter(|_| writer != me);
        // Any value that the JDK's own counters and flags can have gives a run that could be.
        let is_free = doubted && me.is_replayed() && heap.is_jdk_counter(classes, cell);
        let (doubted, choice) =
            (doubted && !is_free, choice.max(is_free.then_some(Choice::Layout)));
        let guess = doubted || raced || address.is_guess() || inherited.is_guess();
        let value = head.map_or_else(|| heap.peek(classes, cell), |head| heap[head].value);
        // Asked about a string itself, one means its characters. Elsewhere a string is one value.
        let is_character = || {
            object.class == self.byte_array.id
                && matches!(writer, Writer::Library(_))
                && writer != me
                && head.is_some_and(|head| !heap[head].initial)
                && self
                    .task
                    .frames
                    .first()
                    .is_some_and(|entry| entry.method.class == self.string.id)
        };
        let source = if object.role == Role::Immutable && !is_character()
            || writer == Writer::Initialiser
        {
            // A box is the number in it. Anything else that never changes is a function of its address.
            let whole =
                if classes[object.class].boxes.is_some() { address } else { address.computed() };
            let is_own_character = object.class == self.byte_array.id && !inherited.is_none();
            if writer == me && (whole.is_none() || is_own_character) {
                inherited.computed()
            } else {
                whole
            }
        } else if writer == me {
            inherited
        } else {
            let version = heap.present(classes, cell);
            self.task.examined.slots.note(Source::version(version));
            Source::version(version)
        };
        let is_open = choice.is_some_and(|choice| self.choose(choice));
        self.task.has_read_a_guess |= guess || is_open;
        Operand { value, source: source.guess_if(guess || is_open) }
    }

    #[inline]
    pub fn store(&mut self, cell: Cell, operand: Operand) {
        let (me, object) = (self.task.writer, &self.world.heap[cell.object]);
        if object.role.is_constant() {
            return;
        }
        if object.unsettled.is_some() || me == Writer::Initialiser {
            self.weigh_choices_of_store(cell.object);
        }
        self.touch(cell.object, true);
        let heap = &mut self.world.heap;
        let raced = self.timeline.threads.len() > 1
            && matches!(
                (me, heap.head(cell).map(|head| heap[head].writer)),
                (Writer::Library(call), Some(Writer::Application(other))) if self.timeline.overlap(call, other)
            );
        let source = operand.source.guess_if(raced || self.task.guessing_from.is_some());
        heap.write(self.classes, cell, (operand.value, source), me, self.now);
    }

    fn weigh_choices_of_store(&mut self, object: ShadowId) {
        let class = self.class_of(object);
        let around = self.world.heap.choice_around(object, self.now);
        if let Some(choice) = around.filter(|_| !class.known_to_collector) {
            self.choose(choice);
        }
        // What a class initialiser chose shows in the order of its tables.
        if let (Writer::Initialiser, Some(choice), Some(Kind::Reference)) =
            (self.task.writer, self.task.choice, class.element_kind)
        {
            let start = EventId::new(0);
            self.world.heap.unsettle([object], choice, (start, Some(start)), &mut None);
        }
    }

    /// `None` if the object has no such slot, as when a class on the way is missing.
    #[inline]
    pub fn field_cell(&self, object: ShadowId, field: &Field) -> Option<Cell> {
        let slot = field.slot?;
        let fits = self.class_of(object).layout.get(slot as usize) == Some(&field.id);
        (fits && self.world.heap[object].role != Role::Statics).then_some(Cell { object, slot })
    }

    /// The slot that a recorded access went to.
    pub fn cell_at(&mut self, place: Place) -> Option<Cell> {
        match place {
            Place::Static(field) => self.static_cell(&self.classes[field]),
            Place::Field(object, field) => {
                let object = self.shadow_of(object);
                self.field_cell(object, &self.classes[field])
            }
            Place::Element(array, slot) => {
                let object = self.shadow_of(array);
                (slot < self.world.heap[object].length).then_some(Cell { object, slot })
            }
        }
    }

    pub fn named_cell(&self, object: ShadowId, name: &str) -> Option<Cell> {
        self.world.heap.named_cell(self.classes, object, name)
    }

    /// The oldest field of this name: the JDK's own, where a subclass has one too.
    pub fn declared_cell(&self, object: ShadowId, name: &str) -> Option<Cell> {
        let slot =
            self.class_of(object).layout.iter().position(|&f| self.classes[f].name == name)?;
        Some(Cell { object, slot: slot as u32 })
    }

    pub fn set_named(&mut self, object: ShadowId, name: &str, operand: Operand) {
        if let Some(cell) = self.named_cell(object, name) {
            self.store(cell, operand);
        }
    }

    #[inline]
    pub fn get_field(&mut self, holder: Operand, field: &Field) -> Result<Operand, Fault> {
        if holder.value == Value::Null {
            return Err(NULL_POINTER);
        }
        Ok(match holder.value.object().and_then(|object| self.field_cell(object, field)) {
            Some(cell) => self.load(cell, holder.source),
            None => holder.giving(Value::unknown(field.kind)),
        })
    }

    #[inline]
    pub fn put_field(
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
            let reach = if field.in_application { Reach::Everything } else { Reach::Exposed };
            self.store_somewhere(&[holder, operand], reach);
            return Ok(());
        };
        self.rely_on(holder.source);
        operand.value = operand.value.narrowed(field.kind);
        if field.class == self.string.id
            && let Some(array) = operand.value.object().filter(|&array| {
                !self.world.heap.is_exposed(array)
                    || self.task.writer == Writer::Initialiser && !self.world.heap.is_spoiled(array)
            })
        {
            self.world.heap.object_mut(array).role = Role::Immutable;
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
                let inside = (index as u32) < self.world.heap[object].length;
                inside.then_some(Some(Cell { object, slot: index as u32 })).ok_or(OUT_OF_BOUNDS)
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
            if kind == Kind::Reference {
                self.expose(&[array], Reach::Exposed);
            }
            return Ok(array.giving(Value::unknown(kind)));
        };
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
            self.store_somewhere(&[array, operand], Reach::Exposed);
            return Ok(());
        };
        self.rely_on(array.source.guess_if(index.source.is_guess()));
        self.check_array_store(cell.object, operand.value)?;
        operand.value = operand.value.narrowed(kind);
        self.store(cell, operand);
        Ok(())
    }

    #[inline]
    pub fn check_array_store(&mut self, array: ShadowId, value: Value) -> Result<(), Fault> {
        let (Some(object), &Origin::Array { element }) =
            (value.object(), &self.class_of(array).origin)
        else {
            return Ok(());
        };
        let class = self.world.heap[object].class;
        let fits = class == element
            || self.classes[element].parent.is_none()
            || self.is_subtype(class, element) != Some(false);
        fits.then_some(()).ok_or(Fault::Throw("java/lang/ArrayStoreException"))
    }
}
