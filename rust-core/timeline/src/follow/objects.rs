//! Turns recorded values into the timeline's objects.

use super::builder::Builder;
use crate::{Content, Object, ObjectId, Value};
use recov_bytecode::{ClassId, Kind};
use recov_trace::{Datum, Shape, Text};
use std::sync::Arc;

const STRING: &str = "java/lang/String";

impl Builder<'_> {
    /// `None` if the datum is not of this kind.
    pub fn value(&mut self, datum: &Datum, kind: Kind) -> Option<Value> {
        if matches!(datum, Datum::Number(_)) == (kind == Kind::Reference) {
            return None;
        }
        Some(match *datum {
            Datum::Number(bits) => Value::from_bits(kind, bits),
            Datum::Object(id) => self.reference(id),
            _ => {
                let (class, content) = self.content_by_value(datum)?;
                Value::Ref(self.add_object(class, content, false))
            }
        })
    }

    pub fn reference(&mut self, id: u64) -> Value {
        if id == 0 {
            return Value::Null;
        }
        if let Some(known) = self.known(id) {
            return Value::Ref(known);
        }
        let class = self.jdk_class("java/lang/Object");
        let object = self.add_object(class, Content::Plain, false);
        if self.bind(object, id).is_none() {
            self.add_gap(None, "the heap was too full to identify an object");
            self.timeline.objects[object.index()].class = self.jdk_class("unidentified");
        }
        Value::Ref(object)
    }

    pub fn known(&self, id: u64) -> Option<ObjectId> {
        self.by_recorded_id[self.declarations.index_of(id)?]
    }

    /// Whether a value that the follower derived is the one that was recorded.
    pub fn agrees(&self, value: Value, datum: &Datum) -> bool {
        let content = value.object().map(|object| &self.timeline.object(object).content);
        match (datum, content) {
            (Datum::Number(bits), _) => match value {
                Value::Float(_) => value.same_as(Value::from_bits(Kind::Float, *bits)),
                Value::Double(_) => value.same_as(Value::from_bits(Kind::Double, *bits)),
                _ => value.bits() == Some(*bits),
            },
            (Datum::Object(0), _) => value == Value::Null,
            (Datum::Object(id), Some(Content::Literal(literal))) => {
                match self.declarations.get(*id).map(|declared| &declared.shape) {
                    Some(Shape::String { text, .. }) => **text == **literal,
                    shape => matches!(shape, Some(Shape::Redacted)),
                }
            }
            (Datum::Redacted, Some(content)) => {
                matches!(content, Content::Redacted | Content::Literal(_))
            }
            (Datum::Object(id), _) => value.object().is_some() && value.object() == self.known(*id),
            (Datum::Text(text), Some(content)) => content.text() == Some(text),
            (&Datum::Boxed { descriptor, bits }, Some(Content::Boxed(held))) => {
                held.same_as(recov_bytecode::Value::from_bits(boxed_kind(descriptor), bits))
            }
            _ => false,
        }
    }

    pub fn literal(&mut self, text: &Text) -> ObjectId {
        if let Some(&Some(object)) = self.texts.get(text) {
            return object;
        }
        let (text, class) = (self.shared(text), self.jdk_class(STRING));
        let object = self.add_object(class, Content::Literal(text.clone()), false);
        self.texts.insert(text, Some(object));
        object
    }

    pub fn add_object(&mut self, class: ClassId, content: Content, created: bool) -> ObjectId {
        let met = self.timeline.now();
        let objects = &mut self.timeline.objects;
        objects.push(Object {
            class,
            recorded_id: None,
            identity_hash: None,
            content,
            met,
            created,
        });
        ObjectId::new(objects.len() - 1)
    }

    /// Learns what the record says of an object whose constructor has run. Gives another object
    /// if this one had already been met under its id.
    pub fn identify(&mut self, object: ObjectId, datum: &Datum) -> Option<ObjectId> {
        match *datum {
            Datum::Object(id) => self.known(id).or_else(|| self.bind(object, id)),
            _ => {
                self.timeline.objects[object.index()].content = self.content_by_value(datum)?.1;
                Some(object)
            }
        }
    }

    /// The class of the object with this id.
    pub fn declared_class(&mut self, id: u64) -> Option<ClassId> {
        let declaration = self.declarations.get(id)?;
        match declaration.shape {
            Shape::Class { .. } => Some(self.jdk_class("java/lang/Class")),
            _ => self.class_with_id(declaration.owner),
        }
    }

    fn bind(&mut self, object: ObjectId, id: u64) -> Option<ObjectId> {
        let class = self.declared_class(id)?;
        let declaration = self.declarations.get(id)?.clone();
        let content = match declaration.shape {
            Shape::Plain => Content::Plain,
            Shape::Array { length } => Content::Array { length },
            Shape::String { text, whole: true } => Content::Text(self.shared(&text)),
            Shape::String { text, whole: false } => Content::LongText(text.into()),
            Shape::Redacted => Content::Redacted,
            Shape::Enum { name } => Content::Enum(name.into()),
            Shape::Class { .. } => Content::Class(self.class_with_id(id)?),
        };
        let entry = &mut self.timeline.objects[object.index()];
        entry.class = class;
        entry.content = content;
        entry.recorded_id = Some(id as u32);
        entry.identity_hash = Some(declaration.identity_hash);
        self.by_recorded_id[self.declarations.index_of(id)?] = Some(object);
        Some(object)
    }

    pub fn class_with_id(&mut self, id: u64) -> Option<ClassId> {
        if let Some(&class) = self.declared_classes.get(&id) {
            return Some(class);
        }
        let declaration = self.declarations.get(id)?;
        let Shape::Class { name } = &declaration.shape else { return None };
        let class = self.classes.defined_by(declaration.owner, &name.to_string().replace('.', "/"));
        self.declared_classes.insert(id, class.id);
        Some(class.id)
    }

    fn content_by_value(&mut self, datum: &Datum) -> Option<(ClassId, Content)> {
        match *datum {
            Datum::Text(ref text) => {
                Some((self.jdk_class(STRING), Content::Text(self.shared(text))))
            }
            Datum::Redacted => Some((self.jdk_class(STRING), Content::Redacted)),
            Datum::Boxed { descriptor, bits } => {
                let kind = boxed_kind(descriptor);
                let content = Content::Boxed(recov_bytecode::Value::from_bits(kind, bits));
                Some((self.jdk_class(kind.box_class()), content))
            }
            _ => None,
        }
    }

    fn shared(&mut self, text: &Text) -> Arc<Text> {
        if let Some((shared, _)) = self.texts.get_key_value(text) {
            return shared.clone();
        }
        let shared = Arc::new(text.clone());
        self.texts.insert(shared.clone(), None);
        shared
    }

    fn jdk_class(&mut self, name: &'static str) -> ClassId {
        *self.jdk_classes.entry(name).or_insert_with(|| self.classes.named(name).id)
    }
}

fn boxed_kind(descriptor: u8) -> Kind {
    Kind::of(char::from(descriptor).encode_utf8(&mut [0; 4]))
}
