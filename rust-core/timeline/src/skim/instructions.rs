//! One frame's instructions, for their values alone. It waits for records where `follow` does.

use super::Lengths;
use super::bodies::Body;
use super::shapes::operands_and_result;
use recov_bytecode::{Constant, Kind, Op, Signature};
use recov_trace::{Datum, Held, OpenFrame, Position, Record};

type Number = recov_bytecode::Value<()>;

pub struct Skimmed<'a> {
    pub frame: &'a mut OpenFrame,
    pub body: &'a Body,
    pub lengths: Lengths<'a>,
}

enum Next {
    At(usize),
    NeedsRecord,
}

impl Skimmed<'_> {
    pub fn enter(&mut self) {
        self.frame.position = Position::Entering;
        self.frame.arguments.extend(self.body.is_constructor.then_some(Held::UnbornThis));
        self.start_when_ready();
    }

    /// Whether the frame ended without a record of that: its entry overflowed the stack, or its
    /// call to `super`, which no handler may cover, threw.
    #[inline]
    pub fn has_vanished(&self, next: &Record) -> bool {
        match (self.frame.position, next) {
            (Position::Entering, next) => !matches!(next, Record::Value(_)),
            (Position::Waiting(pc), Record::Mark | Record::Value(_) | Record::Exit) => {
                self.body.is_constructor
                    && self.frame.locals.first() == Some(&Held::UnbornThis)
                    && self.constructing(pc as usize) == Some(&Held::UnbornThis)
            }
            _ => false,
        }
    }

    /// Where a loop comes round, `sprint` may take the frame on to a later instruction.
    #[inline]
    pub fn accept(&mut self, record: Record, sprint: impl FnOnce(&mut Self, usize) -> usize) {
        match (self.frame.position, record) {
            (Position::Waiting(pc), record) => {
                let mut next = self.complete(pc as usize, record);
                if next.is_some_and(|next| next <= pc as usize) {
                    next = next.map(|next| sprint(self, next));
                }
                self.run_from(next);
            }
            (Position::Entering, Record::Value(datum)) => {
                let kind = self.body.argument_kinds.get(self.frame.arguments.len());
                let argument = kind.and_then(|&kind| recorded(datum, kind));
                self.frame.arguments.push(argument.unwrap_or(Held::Unknown));
                self.start_when_ready();
            }
            _ => {}
        }
    }

    pub fn catch(&mut self, exception: u64, handler: usize) {
        if self.frame.position != Position::Lost {
            self.frame.operands.clear();
            self.frame.operands.push(Held::Object(exception));
            self.run_from(self.body.code.handlers.get(handler).map(|handler| handler.target));
        }
    }

    fn start_when_ready(&mut self) {
        if self.frame.arguments.len() < self.body.argument_kinds.len() {
            return;
        }
        let mut slots = self.frame.locals.iter_mut();
        for (argument, kind) in self.frame.arguments.iter().zip(&self.body.argument_kinds) {
            slots.next().into_iter().for_each(|slot| *slot = argument.clone());
            if kind.is_wide() {
                slots.next();
            }
        }
        self.run_from(Some(0));
    }

    #[inline]
    fn run_from(&mut self, pc: Option<usize>) {
        let waiting = pc.and_then(|pc| self.run(pc));
        self.frame.position = waiting.map_or(Position::Lost, |pc| Position::Waiting(pc as u32));
    }

    /// Gives the next instruction that needs a record; `None` if the code makes no sense.
    #[inline]
    fn run(&mut self, mut pc: usize) -> Option<usize> {
        // Every loop has a probe, so only subroutines can visit an instruction twice here.
        for _ in 0..self.body.code.ops.len() * 8 {
            if *self.body.closes_a_loop.get(pc)? {
                return Some(pc);
            }
            match self.execute(pc)? {
                Next::At(next) => pc = next,
                Next::NeedsRecord => return Some(pc),
            }
        }
        None
    }

    #[inline(always)]
    fn execute(&mut self, pc: usize) -> Option<Next> {
        let OpenFrame { locals, operands, .. } = &mut *self.frame;
        match &self.body.code.ops[pc] {
            Op::Nop => {}
            Op::Push(constant) => operands.push(match **constant {
                Constant::Plain(value) => held(value),
                Constant::Text(_) => Held::Literal(pc as u32),
                _ => return Some(Next::NeedsRecord),
            }),
            Op::Load(slot) => operands.push(locals.get(usize::from(*slot))?.clone()),
            Op::Store(slot) => *locals.get_mut(usize::from(*slot))? = operands.pop()?,
            Op::Increment(slot, amount) => {
                let Held::Int(local) = locals.get_mut(usize::from(*slot))? else { return None };
                *local = local.wrapping_add((*amount).into());
            }
            Op::Shuffle(shuffle) => shuffle.apply(operands, |top| number(top).is_wide())?,
            Op::Binary(operation) => {
                let [left, right] = operands.last_chunk_mut()?;
                let Ok(value) = operation.apply(number(left), number(right)) else {
                    return Some(Next::NeedsRecord);
                };
                *left = held(value);
                operands.pop();
            }
            Op::Negate => *operands.last_mut()? = held(number(operands.last()?).negated()),
            Op::Convert(kind) => {
                *operands.last_mut()? = held(number(operands.last()?).converted(*kind));
            }
            Op::ArrayLength => {
                let &Held::Object(array @ 1..) = operands.last()? else {
                    return Some(Next::NeedsRecord);
                };
                *operands.last_mut()? = Held::Int((self.lengths)(array)? as i32);
            }
            Op::MonitorExit => drop(operands.pop()?),
            _ => return self.jump(pc),
        }
        Some(Next::At(pc + 1))
    }

    #[inline(always)]
    fn jump(&mut self, pc: usize) -> Option<Next> {
        let OpenFrame { locals, operands, .. } = &mut *self.frame;
        let mut int = || number(&operands.pop()?).int();
        let target = match self.body.code.ops[pc] {
            Op::If(test, target) => test.holds(int()?.cmp(&0)).then_some(target),
            Op::IfCompare(test, target) => {
                let (right, left) = (int()?, int()?);
                test.holds(left.cmp(&right)).then_some(target)
            }
            Op::Switch(ref switch) => Some(switch.target(int()?)),
            Op::IfNull(wanted, target) => {
                (matches!(operands.pop()?, Held::Object(0)) == wanted).then_some(target)
            }
            Op::Goto(target) => Some(target),
            Op::Jsr(target) => {
                operands.push(Held::Address(pc as u32 + 1));
                Some(target)
            }
            Op::Ret(slot) => {
                let &Held::Address(target) = locals.get(usize::from(slot))? else { return None };
                Some(target)
            }
            _ => return Some(Next::NeedsRecord),
        };
        Some(Next::At(target.map_or(pc + 1, |target| target as usize)))
    }

    /// Gives the instruction that comes next; `None` if the record does not fit.
    #[inline]
    fn complete(&mut self, pc: usize, record: Record) -> Option<usize> {
        let op = self.body.code.ops.get(pc)?;
        let Some((used, result)) = operands_and_result(op) else {
            return self.complete_unusual(pc, record);
        };
        self.discard(used)?;
        match (record, result) {
            (Record::Mark, Kind::Void) => {}
            (Record::Value(datum), kind) if kind != Kind::Void => {
                self.frame.operands.push(recorded(datum, kind)?);
            }
            _ => return None,
        }
        Some(pc + 1)
    }

    #[inline]
    fn complete_unusual(&mut self, pc: usize, record: Record) -> Option<usize> {
        match &self.body.code.ops[pc] {
            Op::New(_) => {
                self.frame.operands.push(Held::Unborn(pc as u32));
                matches!(record, Record::Mark).then_some(pc + 1)
            }
            Op::Invoke(_, method) => self.complete_construction(pc, &method.signature, record),
            &Op::IfSame(wanted, target) => {
                let Record::Value(Datum::Number(same)) = record else { return None };
                self.discard(2)?;
                Some(if (same == 1) == wanted { target as usize } else { pc + 1 })
            }
            _ => {
                let Next::At(next) = self.jump(pc)? else { return None };
                matches!(record, Record::Mark).then_some(next)
            }
        }
    }

    fn complete_construction(
        &mut self,
        pc: usize,
        signature: &Signature,
        record: Record,
    ) -> Option<usize> {
        let unborn = self.constructing(pc)?.clone();
        let born = match record {
            Record::Value(datum) => recorded(datum, Kind::Reference)?,
            Record::Initialised { object } => Held::Object(object),
            // The probe had no copy of it at hand.
            _ => Held::Unknown,
        };
        self.discard(signature.parameters.len() + 1)?;
        let OpenFrame { arguments, locals, operands, .. } = &mut *self.frame;
        let copies = arguments.iter_mut().chain(locals).chain(operands);
        for copy in copies.filter(|held| **held == unborn) {
            *copy = born.clone();
        }
        Some(pc + 1)
    }

    /// The receiver, if the instruction calls a constructor.
    fn constructing(&self, pc: usize) -> Option<&Held> {
        let Op::Invoke(_, method) = self.body.code.ops.get(pc)? else { return None };
        if method.name != "<init>" {
            return None;
        }
        self.frame.operands.iter().nth_back(method.signature.parameters.len())
    }

    #[inline]
    fn discard(&mut self, count: usize) -> Option<()> {
        self.frame.operands.truncate(self.frame.operands.len().checked_sub(count)?);
        Some(())
    }
}

/// `None` if the datum is not of this kind.
#[inline]
fn recorded(datum: Datum, kind: Kind) -> Option<Held> {
    if matches!(datum, Datum::Number(_)) == (kind == Kind::Reference) {
        return None;
    }
    Some(match datum {
        Datum::Number(bits) => held(Number::from_bits(kind, bits)),
        Datum::Object(id) => Held::Object(id),
        Datum::Text(text) => Held::Text(text.into()),
        Datum::Redacted => Held::Redacted,
        Datum::Boxed { descriptor, bits } => Held::Boxed { descriptor, bits },
    })
}

#[inline]
pub fn held(value: Number) -> Held {
    match value {
        Number::Int(number) => Held::Int(number),
        Number::Long(number) => Held::Long(number),
        Number::Float(number) => Held::Float(number),
        Number::Double(number) => Held::Double(number),
        Number::Null => Held::Object(0),
        _ => Held::Unknown,
    }
}

#[inline]
pub fn number(held: &Held) -> Number {
    match *held {
        Held::Int(number) => Number::Int(number),
        Held::Long(number) => Number::Long(number),
        Held::Float(number) => Number::Float(number),
        Held::Double(number) => Number::Double(number),
        Held::Address(pc) => Number::Address(pc),
        _ => Number::Unknown,
    }
}
