//! Finds or makes the shadows of the objects that application code handled.

use super::Recorded;
use recov_bytecode::{Class, Op};
use recov_heap::{Cell, ShadowId, Start, Value, Writer};
use recov_interpreter::Machine;
use recov_timeline::{Content, EventId, ObjectId, Place, What};
use recov_trace::Text;

impl Recorded<'_> {
    /// The heap's counterpart of a recorded value.
    #[inline]
    pub fn shadow(self, machine: &mut Machine<'_>, value: recov_timeline::Value) -> Value {
        value.map_object(|object| Value::Ref(self.shadow_of(machine, object)))
    }

    /// The heap's counterpart of an event's value.
    #[inline]
    pub fn value_of(self, machine: &mut Machine<'_>, event: EventId) -> Value {
        self.shadow(machine, self.timeline.event(event).value())
    }

    #[inline]
    pub fn shadow_of(self, machine: &mut Machine<'_>, object: ObjectId) -> ShadowId {
        if let Some(shadow) = machine.heap().binding(object) {
            return shadow;
        }
        let shadow = self.make_shadow(machine, object);
        machine.heap_mut().bind(object, shadow);
        shadow
    }

    /// The slot that a recorded access went to; `None` if the shadow has no such slot.
    pub fn cell_at(self, machine: &mut Machine<'_>, place: Place) -> Option<Cell> {
        match place {
            Place::Static(field) => machine.static_cell(&self.classes[field]),
            Place::Field(object, field) => {
                let object = self.shadow_of(machine, object);
                machine.field_cell(object, &self.classes[field])
            }
            Place::Element(array, slot) => {
                let object = self.shadow_of(machine, array);
                if slot < machine.heap().object(object).length {
                    Some(Cell { object, slot })
                } else {
                    None
                }
            }
        }
    }

    /// Makes a shadow for an object that no replayed call has handed to the application.
    fn make_shadow(self, machine: &mut Machine<'_>, id: ObjectId) -> ShadowId {
        let object = self.timeline.object(id);
        let class = &self.classes[object.class];
        // What the application was doing when it first held the object, unless the trace ends
        // there.
        let meeting = self.timeline.try_event(object.met).map(|event| event.what);
        let unseen = Writer::Unseen(meeting.and(Some(object.met)));
        let length = match object.content {
            Content::Array { length } => length,
            _ => class.layout.len() as u32,
        };
        if object.created && meeting.is_some() {
            return machine.new_application_object(class, length, object.met);
        }
        let known = match &object.content {
            Content::Literal(text) => Some(machine.intern(text)),
            Content::Text(text) => {
                let maker = self.concatenation_ending_with(meeting).map_or(unseen, Writer::Library);
                Some(machine.new_string(text, maker))
            }
            Content::Boxed(held) => {
                let is_autoboxed = meeting == Some(What::Partial);
                let maker = if is_autoboxed { Writer::Application(object.met) } else { unseen };
                Some(machine.new_box(class, held.map_object(|()| Value::Null), maker))
            }
            Content::Class(class) => Some(machine.mirror(*class)),
            Content::Enum(name) => unbound_enum_constant(machine, class, name),
            _ => None,
        };
        known.unwrap_or_else(|| {
            machine.heap_mut().allocate(class.id, length, Start::Unknown, unseen, object.met)
        })
    }

    /// If this is the result of a string concatenation: its `Call` event.
    fn concatenation_ending_with(self, what: Option<What>) -> Option<EventId> {
        let What::Result(call) = what? else { return None };
        let event = self.timeline.call(call).event;
        match self.timeline.op_of(self.classes, event)? {
            Op::InvokeDynamic(site) if site.is_concatenation() => Some(event),
            _ => None,
        }
    }
}

/// The constant of this name that the enum's initialiser made, unless it is known as another
/// object.
fn unbound_enum_constant(
    machine: &mut Machine<'_>,
    class: &Class,
    name: &Text,
) -> Option<ShadowId> {
    let field = machine.classes.find_field(class.id, &name.to_string())?;
    if !field.flags.is_static() {
        return None;
    }
    let constant = machine.get_static(field).value.object()?;
    let shadow = machine.heap().object(constant);
    if shadow.class == class.id && shadow.known_as.is_none() { Some(constant) } else { None }
}
