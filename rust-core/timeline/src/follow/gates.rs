//! Turns the reports from the JDK's gates into events. They belong to no step, and move no frame on.

use super::Follower;
use super::activation::Phase;
use super::builder::Builder;
use crate::{Gate, GateAction, Place, Value, What};
use recov_bytecode::{ClassId, Field, Kind};
use recov_trace::{Datum, GateRecord};

impl<'c> Follower<'_, 'c> {
    pub fn accept_gate(&mut self, record: &GateRecord) {
        let Some((action, value, by)) = self.read_gate(record) else {
            return self.out.add_gap(None, "a write by reflection could not be placed");
        };
        let call = match self.thread.stack.last().map(|top| top.phase) {
            Some(Phase::Calling(call)) => Some(call),
            _ => None,
        };
        let event = self.out.add_event(What::Gate, value, None, 0, None, []);
        self.out.timeline.gates.push((event, Gate { action, call, by }));
    }

    fn read_gate(&mut self, record: &GateRecord) -> Option<(GateAction, Value, Option<ClassId>)> {
        match *record {
            GateRecord::FieldWrite { class, name_hash, holder, caller, ref value } => {
                let field = self.out.field_with_hash(class, name_hash)?;
                let place = if field.flags.is_static() {
                    Place::Static(field.id)
                } else {
                    self.identify_unfinished(&Datum::Object(holder));
                    Place::Field(self.out.reference(holder).object()?, field.id)
                };
                let value = match *value {
                    Datum::Boxed { bits, .. } if field.kind != Kind::Reference => {
                        Value::from_bits(field.kind, bits)
                    }
                    _ => {
                        self.identify_unfinished(value);
                        self.out.value(value, field.kind)?
                    }
                };
                Some((GateAction::Write(place), value, self.out.class_with_id(caller)))
            }
            GateRecord::FieldRead { object } => {
                Some((GateAction::Read, self.out.reference(object), None))
            }
            GateRecord::Property { ref name, ref value } => {
                let name = self.out.value(name, Kind::Reference)?.object();
                let action = name.map_or(GateAction::ChangeAnyProperty, GateAction::SetProperty);
                Some((action, self.out.value(value, Kind::Reference)?, None))
            }
        }
    }
}

impl<'c> Builder<'c> {
    /// `None` unless exactly one field of the class has a name with this hash.
    fn field_with_hash(&mut self, class: u64, name_hash: i32) -> Option<&'c Field> {
        let (classes, class) = (self.classes, self.class_with_id(class)?);
        let mut fields =
            classes.fields_of(&classes[class]).filter(|field| java_hash(&field.name) == name_hash);
        let field = fields.next()?;
        if fields.next().is_none() { Some(field) } else { None }
    }
}

fn java_hash(text: &str) -> i32 {
    text.encode_utf16().fold(0, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}
