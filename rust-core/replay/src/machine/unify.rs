//! Compares replayed values with each other and with recorded ones.

use super::Machine;
use crate::heap::Start;
use crate::{Role, ShadowId, Value, Writer};
use recov_bytecode::Kind;
use recov_timeline::{Content, ObjectId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    Same,
    /// Replay did not know the value.
    Open,
    Different,
}

impl From<bool> for Agreement {
    fn from(same: bool) -> Self {
        if same { Self::Same } else { Self::Different }
    }
}

impl Machine<'_> {
    /// Checks a replayed value against the trace. A match binds the objects to each other.
    pub fn unify(&mut self, replayed: Value, recorded: recov_timeline::Value) -> Agreement {
        match (replayed, recorded) {
            (Value::Unknown | Value::UnknownWide | Value::FieldOffset(_), _) => Agreement::Open,
            (_, recorded) if recorded.is_unknown() => Agreement::Open,
            (Value::Ref(shadow), recov_timeline::Value::Ref(object)) => {
                let agreement = self.compare(shadow, object);
                if agreement == Agreement::Same && self.world.heap.binding(object).is_none() {
                    self.world.heap.bind(object, shadow);
                }
                agreement
            }
            (_, recorded) => replayed.same_as(recorded.map_object(|_| Value::Unknown)).into(),
        }
    }

    fn compare(&self, id: ShadowId, object: ObjectId) -> Agreement {
        let (shadow, recorded) = (&self.world.heap[id], &self.timeline[object]);
        let bound = self.world.heap.binding(object);
        if bound == Some(id) {
            return Agreement::Same;
        }
        let same_class = shadow.class == recorded.class
            || self.classes[shadow.class].is_lambda() && self.classes[recorded.class].is_lambda();
        match &recorded.content {
            _ if !same_class => Agreement::Different,
            Content::Text(text) | Content::Literal(text) => {
                self.text(id).map_or(Agreement::Open, |own| (own == **text).into())
            }
            Content::Boxed(held) => match self.unboxed(id) {
                Some((_, own)) if !own.is_unknown() => {
                    own.same_as(held.map_object(|()| Value::Null)).into()
                }
                _ => Agreement::Open,
            },
            Content::Class(class) => (shadow.role == Role::Mirror(*class)).into(),
            Content::Array { length } if *length != shadow.length => Agreement::Different,
            Content::LongText(start) => self.text(id).map_or(Agreement::Open, |own| {
                own.units().zip(start.units()).all(|(a, b)| a == b).into()
            }),
            _ => (bound.is_none() && shadow.known_as.is_none()).into(),
        }
    }

    /// Java's `==`; `None` if it cannot be told.
    #[inline]
    pub fn identical(&self, a: Value, b: Value) -> Option<bool> {
        match (a, b) {
            (Value::Ref(a), Value::Ref(b)) if a != b => {
                if self.world.heap[a].class != self.world.heap[b].class {
                    return Some(false);
                }
                if let (Some((kind, x)), Some((_, y))) = (self.unboxed(a), self.unboxed(b)) {
                    // The language promises one box for each small number.
                    let cached = !matches!(kind, Kind::Float | Kind::Double)
                        && x.bits().is_some_and(|number| (-128..=127).contains(&number));
                    return (!x.is_unknown() && !y.is_unknown()).then_some(cached && x == y);
                }
                (!self.may_be_twin(a, b) && !self.may_be_twin(b, a)).then_some(false)
            }
            _ if a.is_unknown() || b.is_unknown() => None,
            _ => Some(a.same_as(b)),
        }
    }

    /// An object that came out of lost code may be one that replay made and that went into it.
    fn may_be_twin(&self, foreign: ShadowId, made: ShadowId) -> bool {
        let heap = &self.world.heap;
        heap[foreign].start == Start::Unknown
            && heap[foreign].role == Role::Plain
            && heap[made].known_as.is_none()
            && heap.is_exposed(made)
            && heap[made].maker != Writer::Scratch
    }
}
