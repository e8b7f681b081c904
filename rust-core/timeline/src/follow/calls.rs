//! Calls and returns.

use super::Follower;
use super::activation::{Activation, Phase};
use super::builder::Builder;
use crate::{Call, CallId, EventId, ObjectId, Value, What};
use recov_bytecode::{Invoke, Kind, Op, Signature};
use recov_trace::{Datum, Record};

impl<'c> Activation<'c> {
    pub fn begin_call(&mut self, out: &mut Builder<'c>, op: &Op) -> Option<()> {
        if matches!(op, Op::Invoke(_, method) if method.is_boxing_or_unboxing()) {
            return self.wait();
        }
        let has_receiver = matches!(op, Op::Invoke(Invoke::Special | Invoke::Virtual, _));
        let count = signature(op)?.parameters.len() + usize::from(has_receiver);
        let first = self.stack.len().checked_sub(count)?;
        let arguments = out.timeline.now().index()..out.timeline.now().index() + count;
        for operand in &self.stack[first..] {
            self.emit(out, What::Argument, operand.value, operand.inputs.iter());
        }
        let call = CallId::new(out.timeline.calls.len());
        if matches!(op, Op::Invoke(Invoke::Virtual, method) if method.name == "start") {
            out.starts.extend(self.stack[first].value.object().map(|thread| (thread, call)));
        }
        self.stack.truncate(first);
        let event = self.emit(out, What::Call(call), Value::Unknown, arguments.map(EventId::new));
        let argument_count = count as u16;
        out.timeline.calls.push(Call { event, argument_count, end: None, callee: None });
        self.phase = Phase::Calling(call);
        self.unwound_above = None;
        Some(())
    }

    /// The object that the call in progress is constructing.
    pub fn constructing(&self, out: &Builder<'c>) -> Option<ObjectId> {
        let Phase::Calling(call) = self.phase else { return None };
        constructed_by(out, &self.code.ops[self.pc], call)
    }
}

impl Follower<'_, '_> {
    pub fn leave(&mut self) {
        let Some(mut frame) = self.thread.stack.pop() else { return };
        let what = What::Return(frame.id);
        let returned = match frame.code.ops.get(frame.pc) {
            Some(&Op::Return { with_value }) if frame.phase == Phase::Waiting => {
                let value = if with_value { frame.peek(0) } else { None };
                let value = value.unwrap_or(Value::Unknown).narrowed(frame.method.signature.result);
                frame.consume(self.out, with_value.into(), what, value)
            }
            _ => None,
        };
        let returned = returned.unwrap_or_else(|| {
            frame.lose(self.out, "a method's records are missing");
            frame.emit(self.out, what, Value::Unknown, [])
        });
        self.out.timeline.frames[frame.id.index()].left = Some(returned);
    }

    pub fn complete_call(&mut self, call: CallId, record: &Record) -> Option<()> {
        let top = self.thread.stack.last_mut()?;
        let op = &top.code.ops[top.pc];
        let out = &mut *self.out;
        let returned =
            out.timeline.call(call).callee.and_then(|callee| out.timeline.frame(callee).left);
        let source = returned.unwrap_or(out.timeline.call(call).event);
        if let Some(object) = constructed_by(out, op, call) {
            return self.complete_construction(call, object, source, record);
        }
        let value = match (record, signature(op)?.result) {
            (Record::Mark, Kind::Void) => Value::Unknown,
            // The callee's own value keeps the identity of a box or a short string.
            (Record::Value(datum), _) if out.agrees(out.timeline.event(source).value(), datum) => {
                out.timeline.event(source).value()
            }
            (Record::Value(datum), kind) => {
                if !out.timeline.event(source).value().is_unknown() {
                    out.add_gap(
                        top.step,
                        "a method returned another value than its bytecode gives",
                    );
                }
                out.value(datum, kind)?
            }
            _ => return None,
        };
        let result = top.emit(out, What::Result(call), value, [source]);
        out.timeline.calls[call.index()].end = Some(result);
        if let Op::InvokeDynamic(site) = op {
            out.note_lambda(top.method.class, site, call);
        }
        if *record != Record::Mark {
            top.push_result(value, result);
        }
        top.pc += 1;
        Some(())
    }

    fn complete_construction(
        &mut self,
        call: CallId,
        object: ObjectId,
        source: EventId,
        record: &Record,
    ) -> Option<()> {
        let actual = match record {
            Record::Mark => object,
            Record::Value(datum) => self.out.identify(object, datum)?,
            Record::Initialised { object: id } => self.out.identify(object, &Datum::Object(*id))?,
            _ => return None,
        };
        if actual != object {
            for frame in &mut self.thread.stack {
                let locals = frame.locals.iter_mut().map(|local| &mut local.0);
                let held = locals.chain(frame.stack.iter_mut().map(|operand| &mut operand.value));
                held.filter(|value| **value == Value::Ref(object))
                    .for_each(|value| *value = Value::Ref(actual));
            }
        }
        let (top, out, value) = (self.thread.stack.last_mut()?, &mut *self.out, Value::Ref(actual));
        let result = top.emit(out, What::Result(call), value, [source]);
        out.timeline.calls[call.index()].end = Some(result);
        if top.unfinished.take_if(|this| *this == object).is_none()
            && out.timeline.call(call).callee.is_none()
            && top.peek(0) == Some(value)
        {
            // What a library builds, such as a BigDecimal, stands for the arguments it was given.
            top.stack.pop();
            top.push_result(value, result);
        }
        top.pc += 1;
        Some(())
    }
}

fn signature(op: &Op) -> Option<&Signature> {
    match op {
        Op::Invoke(_, method) => Some(&method.signature),
        Op::InvokeDynamic(site) => Some(&site.signature),
        _ => None,
    }
}

fn constructed_by(out: &Builder<'_>, op: &Op, call: CallId) -> Option<ObjectId> {
    let Op::Invoke(Invoke::Special, method) = op else { return None };
    if method.name != "<init>" {
        return None;
    }
    let receiver = out.timeline.call(call).arguments().next()?;
    out.timeline.event(receiver).value().object()
}
