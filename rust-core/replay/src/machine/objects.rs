//! Making objects: new ones, strings, boxes, classes, and shadows for those in the trace.

use super::access::Fault;
use super::{Machine, Operand, Singleton};
use crate::heap::{Exposure, Start};
use crate::{Cell, Choice, Role, ShadowId, Source, Value, Writer};
use recov_bytecode::{Class, ClassId, Kind, Op, Origin};
use recov_timeline::{Content, EventId, ObjectId, What};
use recov_trace::{LoadedClass, Text};
use rustc_hash::FxHashMap;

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

impl<'c> Machine<'c> {
    pub fn allocate(&mut self, class: &Class, length: u32, start: Start) -> ShadowId {
        let object = self.world.heap.allocate(class.id, length, start, self.task.writer, self.now);
        if self.task.initialises_jdk_class {
            self.world.heap.object_mut(object).exposure = Exposure::JDK_CONSTANT;
        }
        object
    }

    pub fn new_object(&mut self, class: &Class) -> ShadowId {
        let object = self.allocate(class, class.layout.len() as u32, Start::Zero);
        self.classify(object);
        object
    }

    pub fn new_array(&mut self, class: &Class, lengths: &[Operand]) -> Result<Operand, Fault> {
        let [length, inner @ ..] = lengths else { return Ok(Operand::plain(Value::Null)) };
        let Some(count) = length.value.int() else { return Ok(length.giving(Value::Unknown)) };
        let count = u32::try_from(count)
            .map_err(|_| Fault::Throw("java/lang/NegativeArraySizeException"))?;
        self.reserve(0)?;
        let object = self.allocate(class, count, Start::Zero);
        if let (Origin::Array { element }, false) = (&class.origin, inner.is_empty()) {
            self.prepare_to_write(count.into())?;
            for slot in 0..count {
                let row = self.new_array(&self.classes[*element], inner)?;
                self.store(Cell { object, slot }, row);
            }
        }
        Ok(Operand {
            value: Value::Ref(object),
            source: Source::NONE.guess_if(length.source.is_guess()),
        })
    }

    /// An object that existed before replay met it, so that its fields are unknown.
    pub fn foreign(&mut self, class: &Class) -> ShadowId {
        let length = class.layout.len() as u32;
        self.world.heap.allocate(class.id, length, Start::Unknown, Writer::Unseen(None), self.now)
    }

    /// Makes those of these fields that the object has unknown.
    pub fn forget(&mut self, object: ShadowId, fields: &[&str]) {
        for name in fields {
            let is_jdks = |cell: &Cell| {
                self.world
                    .heap
                    .field_of(self.classes, *cell)
                    .is_some_and(|field| self.classes[field.class].origin == Origin::Jdk)
            };
            if let Some(cell) = self.declared_cell(object, name).filter(is_jdks) {
                let kind = self.world.heap.kind_of(self.classes, cell);
                self.store(cell, Operand::plain(Value::unknown(kind)));
            }
        }
    }

    /// An array of references, for an intrinsic to return.
    pub fn array_of(&mut self, element: &str, values: &[Value]) -> ShadowId {
        let class = self.classes.array_of(self.classes.named(element).id);
        let object = self.allocate(class, values.len() as u32, Start::Zero);
        for (slot, &value) in (0..).zip(values) {
            self.store(Cell { object, slot }, Operand::plain(value));
        }
        object
    }

    pub fn byte_array_of(&mut self, bytes: &[u8]) -> Value {
        let start = self.world.heap.keep_bytes(bytes.to_vec().into());
        Value::Ref(self.allocate(self.byte_array, bytes.len() as u32, start))
    }

    /// Null is as good as an empty one.
    pub fn elements_of(&mut self, array: Operand) -> Result<Vec<Operand>, Fault> {
        if array.value == Value::Null {
            return Ok(Vec::new());
        }
        let (object, length) = (array.target()?, self.world.heap[array.target()?].length);
        self.prepare_to_write(length.into())?;
        Ok((0..length).map(|slot| self.load(Cell { object, slot }, array.source)).collect())
    }

    /// `None` if the trace does not hold it.
    pub fn recorded_hash(&mut self, object: ShadowId) -> Option<i32> {
        let (shadow, timeline) = (&self.world.heap[object], self.timeline);
        let Role::Mirror(class) = shadow.role else {
            return timeline[shadow.known_as?].identity_hash;
        };
        let met = shadow.known_as.and_then(|known| timeline[known].identity_hash);
        met.or_else(|| Some(self.as_loaded(class)?.identity_hash))
    }

    /// `None` if the trace ends early, or several classes had its name.
    pub fn as_loaded(&mut self, class: ClassId) -> Option<&'c LoadedClass> {
        let by_name = self.memo.loaded_classes.get_or_insert_with(|| {
            let mut by_name = FxHashMap::default();
            for class in &self.classes.trace().loaded_classes {
                let entry = by_name.entry(class.name.as_str()).or_insert(Some(class));
                *entry = entry
                    .filter(|earlier| earlier.identity_hash == class.identity_hash)
                    .and(Some(class));
            }
            by_name
        });
        *by_name.get(self.classes[class].name.as_str())?
    }

    pub fn mirror(&mut self, class: ClassId) -> ShadowId {
        self.singleton(Singleton::Mirror(class), |machine| {
            let component = match machine.classes[class].origin {
                Origin::Array { element } => Value::Ref(machine.mirror(element)),
                _ => Value::Null,
            };
            machine.as_the_jvm(|machine| {
                let mirror = machine.new_object(machine.classes.named("java/lang/Class"));
                machine.set_named(mirror, "componentType", Operand::plain(component));
                machine.forget(mirror, &SET_BY_THE_JVM);
                machine.world.heap.object_mut(mirror).role = Role::Mirror(class);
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
        let (bytes, utf16) = text.to_jvm(self.recorded_statics.compact_strings);
        let heap = &mut self.world.heap;
        let (length, start) = (bytes.len() as u32, heap.keep_bytes(bytes));
        let array = heap.allocate(self.byte_array.id, length, start, maker, self.now);
        heap.object_mut(array).role = Role::Immutable;
        self.immutable(
            self.string,
            &[("value", Value::Ref(array)), ("coder", Value::Int(utf16.into()))],
            maker,
        )
    }

    pub fn new_box(&mut self, class: &Class, value: Value, maker: Writer) -> ShadowId {
        self.immutable(class, &[("value", value)], maker)
    }

    pub fn text(&self, string: ShadowId) -> Option<Text> {
        self.world.heap.text(self.classes, string)
    }

    pub fn unboxed(&self, object: ShadowId) -> Option<(Kind, Value)> {
        self.world.heap.unboxed(self.classes, object)
    }

    /// The heap's counterpart of a recorded value.
    pub fn shadow(&mut self, value: recov_timeline::Value) -> Value {
        value.map_object(|object| Value::Ref(self.shadow_of(object)))
    }

    pub fn shadow_of(&mut self, object: ObjectId) -> ShadowId {
        self.world.heap.binding(object).unwrap_or_else(|| {
            let shadow = self.materialise(object);
            self.world.heap.bind(object, shadow);
            shadow
        })
    }

    fn materialise(&mut self, id: ObjectId) -> ShadowId {
        let object = &self.timeline[id];
        let class = &self.classes[object.class];
        let met = self.timeline.events.get(object.met.index()).map(|event| event.what);
        let unseen = Writer::Unseen(met.map(|_| object.met));
        let length = match object.content {
            Content::Array { length } => length,
            _ => class.layout.len() as u32,
        };
        if object.created && met.is_some() {
            let maker = Writer::Application(object.met);
            let shadow = self.world.heap.allocate(class.id, length, Start::Zero, maker, object.met);
            self.classify(shadow);
            return shadow;
        }
        match &object.content {
            Content::Literal(text) => return self.intern(text),
            Content::Text(text) => {
                let concatenation = match met {
                    Some(What::Result(call)) => Some(self.timeline[call].event).filter(|&call| {
                        let op = self.timeline.op_of(self.classes, call);
                        matches!(op, Some(Op::InvokeDynamic(site)) if site.is_concatenation())
                    }),
                    _ => None,
                };
                return self.new_string(text, concatenation.map_or(unseen, Writer::Library));
            }
            Content::Boxed(held) => {
                let maker = if met == Some(What::Partial) {
                    Writer::Application(object.met)
                } else {
                    unseen
                };
                return self.new_box(class, held.map_object(|()| Value::Null), maker);
            }
            Content::Class(class) => return self.mirror(*class),
            Content::Enum(name) => {
                if let Some(constant) = self.enum_constant(class, name) {
                    return constant;
                }
            }
            _ => {}
        }
        self.world.heap.allocate(class.id, length, Start::Unknown, unseen, object.met)
    }

    fn enum_constant(&mut self, class: &Class, name: &Text) -> Option<ShadowId> {
        let field =
            self.classes.find_field(class.id, &name.to_string()).filter(|f| f.flags.is_static())?;
        let constant = self.get_static(field).value.object()?;
        let shadow = &self.world.heap[constant];
        (shadow.class == class.id && shadow.known_as.is_none()).then_some(constant)
    }

    fn immutable(&mut self, class: &Class, fields: &[(&str, Value)], maker: Writer) -> ShadowId {
        let length = class.layout.len() as u32;
        // Its contents are true at any time at which the object can be reached.
        let born = EventId::new(0);
        let object = self.world.heap.allocate(class.id, length, Start::Zero, maker, born);
        self.world.heap.object_mut(object).role = Role::Immutable;
        for &(name, value) in fields {
            if let Some(cell) = self.named_cell(object, name) {
                self.world.heap.write(self.classes, cell, (value, Source::NONE), maker, born);
            }
        }
        object
    }

    fn classify(&mut self, object: ShadowId) {
        let class = self.class_of(object);
        if class.id == self.string.id || class.boxes.is_some() {
            self.world.heap.object_mut(object).role = Role::Immutable;
        } else if class.known_to_collector {
            // A soft reference is a cache, and whether it is cleared changes no result.
            let is_soft = self.classes.extends(class.id, "java/lang/ref/SoftReference");
            let choice = if is_soft { Choice::Layout } else { Choice::Timing };
            self.world.heap.unsettle([object], choice, (EventId::new(0), None), &mut None);
        }
    }
}
