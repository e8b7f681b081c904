//! Making and comparing objects: instances, arrays, strings, boxes and `Class` objects.

use super::Machine;
use crate::{Fault, Operand, Singleton};
use recov_bytecode::{Class, ClassId, Kind, Op, Origin};
use recov_heap::{Cell, Role, ShadowId, Source, Start, Value, Write, Writer};
use recov_ids::EventId;
use recov_trace::Text;

/// The fields of `Class` that are not caches. Intrinsics answer for most of them.
const SET_BY_THE_JVM: [&str; 9] = [
    "classValueMap",
    "name",
    "module",
    "classLoader",
    "classData",
    "signers",
    "protectionDomain",
    "modifiers",
    "primitive",
];

impl Machine<'_> {
    /// Adds an object that the task makes.
    pub fn allocate(&mut self, class: &Class, length: u32, start: Start) -> ShadowId {
        let object =
            self.world.heap.allocate(class.id, length, start, self.task.writer(), self.now);
        if self.task.doubt.is_jdk_initialiser() {
            self.world.heap.mark_jdk_constant(object);
        }
        object
    }

    /// An instance whose constructor is still to run.
    pub fn new_object(&mut self, class: &Class) -> ShadowId {
        let object = self.allocate(class, class.layout.len() as u32, Start::Zero);
        self.classify_new_object(object, class);
        object
    }

    /// The same, for an instance or array that application code allocated at this event.
    pub fn new_application_object(
        &mut self,
        class: &Class,
        length: u32,
        event: EventId,
    ) -> ShadowId {
        let object = self.world.heap.allocate(
            class.id,
            length,
            Start::Zero,
            Writer::Application(event),
            event,
        );
        self.classify_new_object(object, class);
        object
    }

    /// An instance that existed before replay met it, so that its fields are unknown.
    pub fn new_foreign_object(&mut self, class: &Class) -> ShadowId {
        let length = class.layout.len() as u32;
        self.world.heap.allocate(class.id, length, Start::Unknown, Writer::Unseen(None), self.now)
    }

    /// An array with one length for each dimension that is to be allocated.
    pub fn new_array(&mut self, class: &Class, lengths: &[Operand]) -> Result<Operand, Fault> {
        let [length, inner_lengths @ ..] = lengths else { return Ok(Operand::plain(Value::Null)) };
        let Some(count) = length.value.int() else { return Ok(length.derive(Value::Unknown)) };
        let count = u32::try_from(count)
            .map_err(|_| Fault::Throw("java/lang/NegativeArraySizeException"))?;
        self.require_memory(0)?;
        let object = self.allocate(class, count, Start::Zero);
        if let Origin::Array { element } = class.origin
            && !inner_lengths.is_empty()
        {
            self.prepare_to_write(count.into())?;
            for slot in 0..count {
                let row = self.new_array(&self.classes[element], inner_lengths)?;
                self.store(Cell { object, slot }, row);
            }
        }
        Ok(Operand {
            value: Value::Ref(object),
            source: Source::NONE.guess_if(length.source.is_guess()),
        })
    }

    /// An array of references, for an intrinsic to return.
    pub fn array_of(&mut self, element_class: &str, values: &[Value]) -> ShadowId {
        let class = self.classes.array_of(self.classes.named(element_class).id);
        let object = self.allocate(class, values.len() as u32, Start::Zero);
        for (slot, &value) in (0..).zip(values) {
            self.store(Cell { object, slot }, Operand::plain(value));
        }
        object
    }

    pub fn byte_array_of(&mut self, bytes: &[u8]) -> Value {
        let start = self.world.heap.keep_bytes(bytes.to_vec().into());
        Value::Ref(self.allocate(self.byte_array_class, bytes.len() as u32, start))
    }

    /// Makes these fields unknown, as far as the object has them and the JDK declares them.
    pub fn forget_jdk_fields(&mut self, object: ShadowId, names: &[&str]) {
        for name in names {
            if let Some(cell) = self.inherited_cell(object, name)
                && let Some(field) = self.world.heap.field_of(self.classes, cell)
                && self.classes[field.class].origin == Origin::Jdk
            {
                self.store(cell, Operand::plain(Value::unknown(field.kind)));
            }
        }
    }

    /// The `Class` object of a class.
    pub fn mirror(&mut self, class: ClassId) -> ShadowId {
        self.singleton(Singleton::Mirror(class), |machine| {
            let component = match machine.classes[class].origin {
                Origin::Array { element } => Value::Ref(machine.mirror(element)),
                _ => Value::Null,
            };
            machine.as_the_jvm(|machine| {
                let mirror = machine.new_object(machine.classes.named("java/lang/Class"));
                machine.set_named_field(mirror, "componentType", Operand::plain(component));
                machine.forget_jdk_fields(mirror, &SET_BY_THE_JVM);
                machine.world.heap.set_role(mirror, Role::Mirror(class));
                mirror
            })
        })
    }

    pub fn intern(&mut self, text: &Text) -> ShadowId {
        self.singleton(Singleton::Interned(text.clone()), |machine| {
            machine.new_string(text, Writer::Initialiser)
        })
    }

    pub fn new_string(&mut self, text: &Text, maker: Writer) -> ShadowId {
        let (bytes, is_utf16) = text.to_jvm(self.recorded_statics.has_compact_strings());
        let heap = &mut self.world.heap;
        let (length, start) = (bytes.len() as u32, heap.keep_bytes(bytes));
        let array = heap.allocate(self.byte_array_class.id, length, start, maker, self.now);
        heap.set_role(array, Role::Immutable);
        let fields = [("value", Value::Ref(array)), ("coder", Value::Int(is_utf16.into()))];
        self.new_immutable(self.string_class, &fields, maker)
    }

    pub fn new_box(&mut self, class: &Class, value: Value, maker: Writer) -> ShadowId {
        self.new_immutable(class, &[("value", value)], maker)
    }

    /// The characters of a string; `None` if it is no string, or any of them is unknown.
    pub fn text(&self, string: ShadowId) -> Option<Text> {
        self.world.heap.text(self.classes, string)
    }

    /// The primitive in a box, such as an `Integer`.
    pub fn unboxed(&self, object: ShadowId) -> Option<(Kind, Value)> {
        self.world.heap.unboxed(self.classes, object)
    }

    /// Java's `==`; `None` if its outcome cannot be told.
    #[inline]
    pub fn identical(&self, a: Value, b: Value) -> Option<bool> {
        match (a, b) {
            (Value::Ref(a), Value::Ref(b)) if a != b => self.are_one_object(a, b),
            _ if a.is_unknown() || b.is_unknown() => None,
            _ => Some(a.same_as(b)),
        }
    }

    /// Boxes and short strings are recorded by value. So if unseen code made one of two equal ones,
    /// nothing says whether they are one object. That does not matter to a method that only tries
    /// `==` as a shortcut to `equals`.
    #[inline]
    pub(super) fn is_identity_of_equal_values_in_doubt(&self, a: Value, b: Value) -> bool {
        let (Value::Ref(a), Value::Ref(b)) = (a, b) else { return false };
        let (first, second) = (self.world.heap.object(a), self.world.heap.object(b));
        a != b
            && first.role == Role::Immutable
            && first.class == second.class
            && [first, second].iter().any(|it| matches!(it.maker, Writer::Unseen(_)))
            && !self.is_comparing_by_value()
            && self.unboxed(a) == self.unboxed(b)
            && self.text(a) == self.text(b)
    }

    fn is_comparing_by_value(&self) -> bool {
        let compares = |name: &str| name.starts_with("equals") || name.starts_with("compare");
        self.task.stack.frames.last().is_some_and(|frame| {
            let calls = |op: &Op| matches!(op, Op::Invoke(_, called) if compares(&called.name));
            compares(&frame.method.name) || frame.code.ops.iter().any(calls)
        })
    }

    /// Whether two different shadows stand for one Java object; `None` if that cannot be told.
    fn are_one_object(&self, a: ShadowId, b: ShadowId) -> Option<bool> {
        let heap = &self.world.heap;
        if heap.object(a).class != heap.object(b).class {
            return Some(false);
        }
        if let (Some((kind, a)), Some((_, b))) = (self.unboxed(a), self.unboxed(b)) {
            if a.is_unknown() || b.is_unknown() {
                return None;
            }
            // Java promises one box for each small number.
            let is_cached = !matches!(kind, Kind::Float | Kind::Double)
                && a.bits().is_some_and(|number| (-128..=127).contains(&number));
            return Some(is_cached && a == b);
        }
        if heap.may_be_twins(a, b) { None } else { Some(false) }
    }

    fn new_immutable(
        &mut self,
        class: &Class,
        fields: &[(&str, Value)],
        maker: Writer,
    ) -> ShadowId {
        // Its contents are true at any time at which the object can be reached.
        let at = EventId::new(0);
        let object =
            self.world.heap.allocate(class.id, class.layout.len() as u32, Start::Zero, maker, at);
        self.world.heap.set_role(object, Role::Immutable);
        for &(name, value) in fields {
            if let Some(cell) = self.named_cell(object, name) {
                self.world.heap.write(
                    self.classes,
                    Write { cell, value, source: Source::NONE, writer: maker, at },
                );
            }
        }
        object
    }

    #[inline]
    fn classify_new_object(&mut self, object: ShadowId, class: &Class) {
        if class.id == self.string_class.id || class.boxes.is_some() {
            self.world.heap.set_role(object, Role::Immutable);
        } else if class.known_to_collector {
            self.world.heap.unsettle_for_collector(self.classes, class, object);
        }
    }
}
