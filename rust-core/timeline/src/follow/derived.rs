//! The instructions that need no record. The agent's side is `Instructions.recordedResult`.

use super::activation::{Activation, Inputs, Phase};
use super::builder::Builder;
use crate::{Content, Value, What};
use recov_bytecode::{Constant, Op};

impl<'c> Activation<'c> {
    /// Runs until an instruction needs a record; `None` if the code makes no sense.
    pub fn run(&mut self, out: &mut Builder<'c>) -> Option<()> {
        // Every loop has a probe, so only subroutines can visit an instruction twice here.
        for _ in 0..self.code.ops.len() * 8 {
            let op = self.code.ops.get(self.pc)?;
            self.begin_instruction(out);
            if op.targets().any(|target| target <= self.pc) {
                self.phase = Phase::Waiting;
            } else {
                self.execute(out, op)?;
            }
            if self.phase != Phase::Running {
                return Some(());
            }
        }
        None
    }

    pub fn execute(&mut self, out: &mut Builder<'c>, op: &'c Op) -> Option<()> {
        match op {
            Op::Nop => {}
            Op::Push(constant) => match &**constant {
                Constant::Plain(value) => {
                    self.push(value.map_object(|()| Value::Null), Inputs::default());
                }
                Constant::Text(text) => self.push(Value::Ref(out.literal(text)), Inputs::default()),
                _ => return self.wait(),
            },
            Op::Load(slot) => {
                let (value, stored) = *self.locals.get(usize::from(*slot))?;
                self.push(value, Inputs::of(stored));
            }
            Op::Store(slot) => {
                let value = self.peek(0)?;
                let event = self.consume(out, 1, What::Local { slot: *slot }, value);
                *self.locals.get_mut(usize::from(*slot))? = (value, event);
            }
            Op::Increment(slot, amount) => {
                let (old, stored) = *self.locals.get(usize::from(*slot))?;
                let value = Value::Int(old.int()?.wrapping_add((*amount).into()));
                let event = self.emit(out, What::Local { slot: *slot }, value, stored);
                self.locals[usize::from(*slot)] = (value, Some(event));
            }
            Op::Shuffle(shuffle) => shuffle.apply(&mut self.stack, |top| top.value.is_wide())?,
            Op::Binary(operation) => {
                let Ok(value) = operation.apply(self.peek(1)?, self.peek(0)?) else {
                    return self.wait();
                };
                let right = self.stack.pop()?;
                self.derive_top(out, value, right.inputs.iter())?;
            }
            Op::Negate => self.derive_top(out, self.peek(0)?.negated(), [])?,
            Op::Convert(kind) => self.derive_top(out, self.peek(0)?.converted(*kind), [])?,
            Op::ArrayLength => {
                let Value::Ref(array) = self.peek(0)? else { return self.wait() };
                let Content::Array { length } = out.timeline.object(array).content else {
                    return None;
                };
                self.derive_top(out, Value::Int(length as i32), [])?;
            }
            Op::MonitorExit => {
                self.stack.pop()?;
            }
            Op::Invoke(..) | Op::InvokeDynamic(_) => return self.begin_call(out, op),
            _ => return self.execute_jump(out, op),
        }
        self.pc += 1;
        Some(())
    }

    fn execute_jump(&mut self, out: &mut Builder<'c>, op: &Op) -> Option<()> {
        let (operands, taken, target) = match *op {
            Op::If(test, target) => (1, test.holds(self.peek(0)?.int()?.cmp(&0)), target),
            Op::IfCompare(test, target) => {
                (2, test.holds(self.peek(1)?.int()?.cmp(&self.peek(0)?.int()?)), target)
            }
            Op::IfNull(wanted, target) => (1, (self.peek(0)? == Value::Null) == wanted, target),
            Op::Switch(ref switch) => {
                let key = self.peek(0)?.int()?;
                return self.branch(out, 1, key, Some(switch.target(key)));
            }
            Op::Goto(target) => {
                // After `c ? a : b` or a switch expression, javac leaves what uses the value on
                // the line of the last arm, which did not run.
                let line = self.code.line(target as usize);
                let lands_mid_line =
                    target as usize > self.pc + 1 && self.code.line(target as usize - 1) == line;
                self.borrowed_line = (lands_mid_line && !self.stack.is_empty()).then_some(line);
                return self.go(target);
            }
            Op::Jsr(target) => {
                self.push(Value::Address(self.pc as u32 + 1), Inputs::default());
                return self.go(target);
            }
            Op::Ret(slot) => {
                let (Value::Address(target), _) = *self.locals.get(usize::from(slot))? else {
                    return None;
                };
                return self.go(target);
            }
            _ => return self.wait(),
        };
        self.branch(out, operands, taken.into(), taken.then_some(target))
    }

    fn go(&mut self, target: u32) -> Option<()> {
        self.jump(target as usize);
        Some(())
    }

    pub fn wait(&mut self) -> Option<()> {
        self.phase = Phase::Waiting;
        Some(())
    }
}
