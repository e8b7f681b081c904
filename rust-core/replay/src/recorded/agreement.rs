//! Checks replayed values against recorded ones.

use super::Recorded;
use recov_bytecode::Class;
use recov_heap::{Role, ShadowId, Value, Writer};
use recov_interpreter::{Machine, Operand, Task};
use recov_timeline::{Content, EventId, ObjectId, Value as RecordedValue};

const VAR_HANDLE: &str = "java/lang/invoke/VarHandle";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Agreement {
    Same,
    /// Replay or the trace does not know the value.
    Undecided,
    Different,
}

/// How replay came by a value.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// Whoever came up with it, if their path rests on a choice.
    pub chooser: Option<Writer>,
    pub is_guess: bool,
}

impl Standing {
    pub const SURE: Self = Self { chooser: None, is_guess: false };

    pub fn of(operand: Operand, task: &Task<'_>) -> Self {
        Self { chooser: task.doubt().chooser(), is_guess: operand.source.is_guess() }
    }
}

impl Agreement {
    fn same_if(is_same: bool) -> Self {
        if is_same { Self::Same } else { Self::Different }
    }
}

impl Recorded<'_> {
    pub fn agreement(
        self,
        machine: &Machine<'_>,
        replayed: Value,
        recorded: RecordedValue,
    ) -> Agreement {
        match (replayed, recorded) {
            (Value::Unknown | Value::UnknownWide | Value::FieldOffset(_), _) => {
                Agreement::Undecided
            }
            _ if recorded.is_unknown() => Agreement::Undecided,
            (Value::Ref(shadow), RecordedValue::Ref(object)) => {
                self.compare_objects(machine, shadow, object)
            }
            _ => Agreement::same_if(replayed.same_as(recorded.map_object(|_| Value::Unknown))),
        }
    }

    /// Like `agreement`, but two objects that agree are bound to each other from now on.
    pub fn bind_if_same(
        self,
        machine: &mut Machine<'_>,
        replayed: Value,
        recorded: RecordedValue,
        Standing { chooser, is_guess }: Standing,
    ) -> Agreement {
        let agreement = self.agreement(machine, replayed, recorded);
        let (Agreement::Same, Value::Ref(shadow), RecordedValue::Ref(object)) =
            (agreement, replayed, recorded)
        else {
            return agreement;
        };
        let mut rules = machine.rules();
        if chooser.is_some_and(|chooser| rules.is_one_of_many(shadow, chooser))
            && !rules.accept_one_of_many(shadow)
        {
            return Agreement::Undecided;
        }
        if machine.heap().binding(object).is_none() {
            // Any other content is enough to tell that it is the right object.
            let is_anonymous = matches!(
                self.timeline.object(object).content,
                Content::Plain | Content::Array { .. }
            );
            if is_guess
                && is_anonymous
                && !machine.heap_mut().accept_guessed_identity(self.classes, shadow)
            {
                return Agreement::Undecided;
            }
            machine.heap_mut().bind(object, shadow);
        }
        Agreement::Same
    }

    /// Checks a call that returned nothing. If it was the constructor of a string or a box, and
    /// replay did not arrive at the recorded contents, the object gets a new shadow with those.
    pub fn check_constructed(self, machine: &mut Machine<'_>, end: EventId) -> Agreement {
        let Some(object) = self.timeline.event(end).value().object() else {
            return Agreement::Same;
        };
        let (shadow, maker) = (self.shadow_of(machine, object), Writer::Unseen(Some(end)));
        let corrected = match &self.timeline.object(object).content {
            Content::Text(text) if machine.text(shadow).as_ref() != Some(text) => {
                machine.new_string(text, maker)
            }
            Content::Boxed(held)
                if machine
                    .unboxed(shadow)
                    .is_none_or(|(_, replayed)| replayed.bits() != held.bits()) =>
            {
                machine.new_box(machine.class_of(shadow), held.map_object(|()| Value::Null), maker)
            }
            _ => return Agreement::Same,
        };
        machine.heap_mut().bind(object, corrected);
        Agreement::Undecided
    }

    fn compare_objects(
        self,
        machine: &Machine<'_>,
        shadow_id: ShadowId,
        object_id: ObjectId,
    ) -> Agreement {
        let (classes, heap) = (self.classes, machine.heap());
        let binding = heap.binding(object_id);
        if binding == Some(shadow_id) {
            return Agreement::Same;
        }
        let (shadow, object) = (heap.object(shadow_id), self.timeline.object(object_id));
        // Replay generates classes of its own for lambdas and proxies, and has one for all handles.
        let are_both =
            |test: fn(&Class) -> bool| test(&classes[shadow.class]) && test(&classes[object.class]);
        let are_handles = || {
            classes[shadow.class].name == VAR_HANDLE && classes.extends(object.class, VAR_HANDLE)
        };
        if shadow.class != object.class
            && !are_both(Class::is_lambda)
            && !are_both(Class::is_proxy)
            && !are_handles()
        {
            return Agreement::Different;
        }
        let is_same = match &object.content {
            Content::Text(text) | Content::Literal(text) => {
                machine.text(shadow_id).map(|replayed| replayed == **text)
            }
            Content::LongText(start) => machine
                .text(shadow_id)
                .map(|replayed| replayed.units().zip(start.units()).all(|(a, b)| a == b)),
            Content::Redacted => None,
            Content::Boxed(held) => match machine.unboxed(shadow_id) {
                Some((_, replayed)) if !replayed.is_unknown() => {
                    Some(replayed.same_as(held.map_object(|()| Value::Null)))
                }
                _ => None,
            },
            Content::Class(class) => Some(shadow.role == Role::Mirror(*class)),
            Content::Enum(name)
                if heap
                    .enum_name(classes, shadow_id)
                    .is_some_and(|replayed| replayed != **name) =>
            {
                Some(false)
            }
            Content::Array { length } if *length != shadow.length => Some(false),
            // Two objects of one class can be the same if neither is known to be another.
            _ => Some(binding.is_none() && shadow.known_as.is_none()),
        };
        is_same.map_or(Agreement::Undecided, Agreement::same_if)
    }
}
