//! The instructions whose outcome comes from a record.

use super::Follower;
use super::activation::{Activation, Inputs, Phase};
use super::builder::Builder;
use crate::{Content, Place, Value, What};
use recov_bytecode::{Constant, FieldRef, Kind, Op};
use recov_trace::{Datum, Record};

impl Follower<'_, '_> {
    /// Finishes the instruction that the top frame waits at; `None` if the record does not fit.
    pub fn complete_instruction(&mut self, record: &Record) -> Option<()> {
        let top = self.thread.stack.last_mut()?;
        match std::mem::replace(&mut top.phase, Phase::Running) {
            Phase::Calling(call) => self.complete_call(call, record),
            _ => match record {
                Record::Mark => top.complete_without_value(self.out),
                Record::Value(datum) => top.complete_with_value(self.out, datum),
                _ => None,
            },
        }
    }
}

impl<'c> Activation<'c> {
    fn complete_without_value(&mut self, out: &mut Builder<'c>) -> Option<()> {
        let op = &self.code.ops[self.pc];
        match op {
            Op::PutField(field) => self.write(out, 2, self.field(out, field, 1)?, field.kind)?,
            Op::PutStatic(field) => {
                self.write(out, 1, self.static_field(out, field), field.kind)?
            }
            Op::ArrayStore(kind) => self.write(out, 3, self.element(1)?, *kind)?,
            Op::New(class) => {
                let class = out.classes.resolve_class(self.method.class, class).id;
                let object = Value::Ref(out.add_object(class, Content::Plain, true));
                self.produce(out, 0, What::New, object)?;
            }
            Op::CheckCast(_) => {}
            Op::MonitorEnter => {
                self.stack.pop()?;
            }
            _ if op.targets().any(|target| target <= self.pc) => return self.execute(out, op),
            _ => return None,
        }
        self.pc += 1;
        Some(())
    }

    fn complete_with_value(&mut self, out: &mut Builder<'c>, datum: &Datum) -> Option<()> {
        match &self.code.ops[self.pc] {
            Op::GetField(field) => {
                self.read(out, 1, self.field(out, field, 0)?, field.kind, datum)?
            }
            Op::GetStatic(field) => {
                self.read(out, 0, self.static_field(out, field), field.kind, datum)?;
            }
            Op::ArrayLoad(kind) => self.read(out, 2, self.element(0)?, *kind, datum)?,
            Op::NewArray(_, lengths) => {
                for length in self.stack.len().checked_sub((*lengths).into())?..self.stack.len() {
                    self.stand_for(out, length);
                }
                let array = out.value(datum, Kind::Reference)?;
                out.timeline.objects[array.object()?.index()].created = true;
                self.produce(out, (*lengths).into(), What::New, array)?;
            }
            Op::InstanceOf(_) => {
                let outcome = out.value(datum, Kind::Boolean)?;
                self.derive_top(out, outcome, [])?;
            }
            Op::Push(constant) => {
                let kind =
                    if let Constant::Dynamic(kind) = **constant { kind } else { Kind::Reference };
                self.push(out.value(datum, kind)?, Inputs::default());
            }
            Op::IfSame(wanted, target) => {
                let taken = (out.value(datum, Kind::Boolean)? == Value::Int(1)) == *wanted;
                return self.branch(out, 2, taken.into(), taken.then_some(*target));
            }
            Op::Invoke(_, boxing) => {
                let value = out.value(datum, boxing.signature.result)?;
                self.produce(out, 1, What::Partial, value)?;
            }
            _ => return None,
        }
        self.pc += 1;
        Some(())
    }

    fn read(
        &mut self,
        out: &mut Builder<'c>,
        operands: usize,
        place: Place,
        kind: Kind,
        datum: &Datum,
    ) -> Option<()> {
        let value = out.value(datum, kind)?;
        self.produce(out, operands, What::Read(place), value)
    }

    fn write(
        &mut self,
        out: &mut Builder<'c>,
        operands: usize,
        place: Place,
        kind: Kind,
    ) -> Option<()> {
        self.consume(out, operands, What::Write(place), self.peek(0)?.narrowed(kind)).map(drop)
    }

    fn produce(
        &mut self,
        out: &mut Builder<'c>,
        operands: usize,
        what: What,
        value: Value,
    ) -> Option<()> {
        let event = self.consume(out, operands, what, value)?;
        self.push_result(value, event);
        Some(())
    }

    fn field(&self, out: &Builder<'c>, field: &FieldRef, depth: usize) -> Option<Place> {
        let field = out.classes.resolve_field(self.method.class, field).id;
        Some(Place::Field(self.peek(depth)?.object()?, field))
    }

    fn static_field(&self, out: &Builder<'c>, field: &FieldRef) -> Place {
        Place::Static(out.classes.resolve_field(self.method.class, field).id)
    }

    fn element(&self, depth: usize) -> Option<Place> {
        Some(Place::Element(self.peek(depth + 1)?.object()?, self.peek(depth)?.int()? as u32))
    }
}
