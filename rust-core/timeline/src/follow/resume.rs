//! Puts back the frames that were already running where the timeline begins.

use super::Follower;
use super::activation::{Activation, Phase};
use super::builder::Builder;
use super::entries::Entering;
use crate::{Content, EventId, ObjectId, Value, What, skim};
use recov_bytecode::{Constant, Kind, Op};
use recov_trace::{Datum, Held, OpenFrame, Position, Stack};
use rustc_hash::FxHashMap;

/// A frame's objects that are not yet constructed, by the index of their `new`.
type Unborn = FxHashMap<u32, ObjectId>;

impl Follower<'_, '_> {
    pub fn resume(&mut self, stack: &Stack) {
        for frame in &stack.frames {
            self.thread.frames_entered = frame.serial;
            if self.resume_frame(frame).is_none() {
                self.lose_all();
            }
        }
        self.thread.frames_entered = stack.frames_entered;
    }

    fn resume_frame(&mut self, open: &OpenFrame) -> Option<()> {
        let method = self.out.method(open.method)?;
        let code = self.out.classes.code(method.id)?;
        let passed = open.arguments.iter().skip(method.is_constructor().into());
        // A number stands in for an object that was collected and forgotten. It fits nothing.
        let datum = |held| self.out.surviving(held).unwrap_or(Datum::Number(0));
        let entering = Entering { method, code, arguments: passed.map(datum).collect() };
        self.thread.entering = None;
        self.enter_when_ready(entering);
        if self.thread.entering.is_some() {
            return if open.position == Position::Entering { Some(()) } else { None };
        }
        let top = self.thread.stack.last_mut()?;
        match open.position {
            Position::Waiting(pc) => top.restore(self.out, open, pc as usize),
            _ => top.phase = Phase::Lost,
        }
        self.advance();
        Some(())
    }
}

impl<'c> Activation<'c> {
    fn restore(&mut self, out: &mut Builder<'c>, open: &OpenFrame, pc: usize) {
        self.pc = pc;
        let this = self.unfinished;
        if let Some(born) = open.arguments.first().filter(|this| **this != Held::UnbornThis)
            && let Some(this) = self.unfinished.take()
            && let Some(datum) = out.surviving(born)
        {
            out.identify(this, &datum);
        }
        let mut unborn = Unborn::default();
        for (slot, held) in open.locals.iter().enumerate().take(self.locals.len()) {
            let value = self.revive(out, held, this, &mut unborn);
            let what = What::Parameter { frame: self.id, slot: slot as u16 };
            let event = (!value.is_unknown()).then(|| self.stand_in(out, what, value));
            self.locals[slot] = (value, event);
        }
        for held in &open.operands {
            let value = self.revive(out, held, this, &mut unborn);
            let event = self.stand_in(out, What::Partial, value);
            self.push_result(value, event);
        }
    }

    /// It belongs to no step, so no answer can name one for it.
    fn stand_in(&self, out: &mut Builder<'c>, what: What, value: Value) -> EventId {
        out.add_event(what, value, None, self.pc, None, [])
    }

    fn revive(
        &self,
        out: &mut Builder<'c>,
        held: &Held,
        this: Option<ObjectId>,
        unborn: &mut Unborn,
    ) -> Value {
        let op_at = |pc: u32| self.code.ops.get(pc as usize);
        let object = match *held {
            Held::UnbornThis => this,
            Held::Unborn(pc) => op_at(pc).and_then(|op| {
                let Op::New(class) = op else { return None };
                let class = out.classes.resolve_class(self.method.class, class).id;
                Some(
                    *unborn
                        .entry(pc)
                        .or_insert_with(|| out.add_object(class, Content::Plain, false)),
                )
            }),
            Held::Literal(pc) => op_at(pc).and_then(|op| {
                let Op::Push(constant) = op else { return None };
                let Constant::Text(text) = &**constant else { return None };
                Some(out.literal(text))
            }),
            _ => {
                let reference =
                    out.surviving(held).and_then(|one| out.value(&one, Kind::Reference));
                return reference.unwrap_or(skim::number(held).map_object(|()| Value::Null));
            }
        };
        object.map_or(Value::Unknown, Value::Ref)
    }
}

impl Builder<'_> {
    /// The JVM may collect what a variable holds once the method has no more use for it.
    fn surviving(&self, held: &Held) -> Option<Datum> {
        held.datum().filter(|datum| match *datum {
            // Null and an unidentified object have no declaration.
            Datum::Object(id @ 2..) => self.declarations.get(id).is_some(),
            _ => true,
        })
    }
}
