//! Compares replayed values with each other and with recorded ones.

use super::Machine;
use crate::heap::{Access, Start};
use crate::{Choice, Role, ShadowId, Value, Writer};
use recov_bytecode::{Class, Kind};
use recov_timeline::{Content, ObjectId};
use recov_trace::Text;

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
        let agreement = self.agreement(replayed, recorded);
        if let (Agreement::Same, Some(shadow), Some(object)) =
            (agreement, replayed.object(), recorded.object())
            && self.world.heap.binding(object).is_none()
        {
            self.world.heap.bind(object, shadow);
        }
        agreement
    }

    /// The same, for what a task gave that may rest on a choice. Another choice might have given
    /// another of the objects that earlier calls made and the application has never held.
    pub fn unify_chosen(
        &mut self,
        replayed: Value,
        recorded: recov_timeline::Value,
        chooser: Option<Writer>,
    ) -> Agreement {
        let one_of_many = replayed.object().filter(|&object| {
            let shadow = &self.world.heap[object];
            shadow.known_as.is_none()
                && matches!(shadow.role, Role::Plain | Role::FieldHandle(_) | Role::Executable(_))
                && shadow.maker.is_replayed()
                && chooser.is_some_and(|own| own != shadow.maker)
        });
        if let Some(object) =
            one_of_many.filter(|_| self.agreement(replayed, recorded) == Agreement::Same)
        {
            let heap = &mut self.world.heap;
            if heap.group_of(object).is_none() {
                heap.expose(self.classes, replayed, Access::default());
                return Agreement::Open;
            }
            // If it is the wrong one, what is written to it later is still in the right group.
            heap.unsettle([object], Choice::Layout, (self.now, None), &mut None);
        }
        self.unify(replayed, recorded)
    }

    pub fn agreement(&self, replayed: Value, recorded: recov_timeline::Value) -> Agreement {
        match (replayed, recorded) {
            (Value::Unknown | Value::UnknownWide | Value::FieldOffset(_), _) => Agreement::Open,
            (_, recorded) if recorded.is_unknown() => Agreement::Open,
            (Value::Ref(shadow), recov_timeline::Value::Ref(object)) => {
                self.compare(shadow, object)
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
            || [Class::is_lambda, Class::is_proxy].iter().any(|is_generated| {
                is_generated(&self.classes[shadow.class])
                    && is_generated(&self.classes[recorded.class])
            });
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
            Content::Enum(name) if self.enum_name(id).is_some_and(|own| own != **name) => {
                Agreement::Different
            }
            Content::Array { length } if *length != shadow.length => Agreement::Different,
            Content::Redacted => Agreement::Open,
            Content::LongText(start) => self.text(id).map_or(Agreement::Open, |own| {
                own.units().zip(start.units()).all(|(a, b)| a == b).into()
            }),
            _ => (bound.is_none() && shadow.known_as.is_none()).into(),
        }
    }

    pub fn enum_name(&self, constant: ShadowId) -> Option<Text> {
        let name = self.world.heap.peek(self.classes, self.declared_cell(constant, "name")?);
        self.text(name.object()?)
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
