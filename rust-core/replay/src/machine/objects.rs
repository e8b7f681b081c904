//! Making objects: new ones, strings, boxes, classes, and shadows for those in the trace.

use super::access::Fault;
use super::{Machine, Operand, Singleton};
use crate::heap::Start;
use crate::{Cell, Reason, Role, ShadowId, Source, Value, Writer};
use recov_bytecode::{Class, ClassId, Kind, Op, Origin};
use recov_timeline::{Content, EventId, ObjectId, What};
use recov_trace::Text;

impl Machine<'_> {
    pub fn allocate(&mut self, class: &Class, length: u32, start: Start) -> ShadowId {
        let object = self.world.heap.allocate(class.id, length, start, self.task.writer, self.now);
        self.world.heap.object_mut(object).exposure.jdk_constant = self.task.initialises_jdk_class;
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
        let object = self.allocate(class, count, Start::Zero);
        if let (Origin::Array { element }, false) = (&class.origin, inner.is_empty()) {
            self.charge(count.into())?;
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

    /// Counts work that is not an instruction against the budget.
    pub fn charge(&mut self, work: u64) -> Result<(), Fault> {
        self.task.budget =
            self.task.budget.checked_sub(work).ok_or(Fault::GiveUp(Reason::Budget))?;
        Ok(())
    }

    /// An object that existed before replay met it, so that its fields are unknown.
    pub fn foreign(&mut self, class: &Class) -> ShadowId {
        let length = class.layout.len() as u32;
        self.world.heap.allocate(class.id, length, Start::Unknown, Writer::Unseen(None), self.now)
    }

    pub fn mirror(&mut self, class: ClassId) -> ShadowId {
        self.singleton(Singleton::Mirror(class), |machine| {
            let mirror = machine.foreign(machine.classes.named("java/lang/Class"));
            machine.world.heap.object_mut(mirror).role = Role::Mirror(class);
            mirror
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

    /// The characters of a string; `None` if it is no string, or any of them is unknown.
    pub fn text(&self, string: ShadowId) -> Option<Text> {
        let heap = &self.world.heap;
        if heap[string].class != self.string.id {
            return None;
        }
        let field = |name| Some(heap.peek(self.classes, self.named_cell(string, name)?));
        let object = field("value")?.object()?;
        let byte =
            |slot| heap.peek(self.classes, Cell { object, slot }).int().map(|byte| byte as u8);
        let bytes: Vec<u8> = (0..heap[object].length).map(byte).collect::<Option<_>>()?;
        Some(Text::from_jvm(&bytes, field("coder")?.int()? != 0))
    }

    /// The number in a box.
    pub fn unboxed(&self, object: ShadowId) -> Option<(Kind, Value)> {
        let kind = self.class_of(object).boxes?;
        Some((kind, self.world.heap.peek(self.classes, self.named_cell(object, "value")?)))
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
            self.world.heap.share_with_collector(object);
        }
    }
}
