//! The instruction loop.

use super::access::{Fault, NULL_POINTER, UNKNOWN};
use super::limits::INSTRUCTIONS_BETWEEN_CHECKS;
use super::{Machine, Operand, State};
use crate::{Reason, Source, Value};
use recov_bytecode::{Binary, ClassId, ClassRef, Constant, Kind, Op};

const INVALID: Fault = Fault::GiveUp(Reason::NoBytecode);

impl<'c> Machine<'c> {
    /// Runs the task until it ends or must wait.
    pub fn run(&mut self) {
        while matches!(self.task.state, State::Running) {
            let Some(frame) = self.task.frames.last_mut() else {
                // The call itself was to an intrinsic or to recorded code, and is over.
                self.task.state = State::Returned(self.task.stack.pop());
                return;
            };
            let (code, class, locals) = (frame.code, frame.method.class, frame.locals);
            // A third of all instructions, and they need nothing of the rest.
            while let Some(&Op::Load(slot)) = code.ops.get(frame.pc)
                && let Some(local) = self.task.locals.get(locals + usize::from(slot))
                && !self.task.budget.is_multiple_of(INSTRUCTIONS_BETWEEN_CHECKS)
            {
                self.task.stack.extend_from_slice(std::slice::from_ref(local));
                self.task.budget -= 1;
                frame.pc += 1;
            }
            frame.pc += 1;
            let outcome = match code.ops.get(frame.pc - 1) {
                Some(op) if !self.task.budget.is_multiple_of(INSTRUCTIONS_BETWEEN_CHECKS) => {
                    self.task.budget -= 1;
                    self.execute(op, class, locals)
                }
                Some(_) => {
                    frame.pc -= 1;
                    self.check_limits()
                }
                None => Err(INVALID),
            };
            match outcome {
                Ok(()) => {}
                Err(Fault::Throw(class)) => self.throw_new(class),
                Err(Fault::GiveUp(reason)) => self.abandon_frame(reason),
            }
        }
    }

    /// Operands stay on the stack until the instruction can finish: abandoning exposes them.
    #[inline(always)]
    fn execute(&mut self, op: &'c Op, class: ClassId, locals: usize) -> Result<(), Fault> {
        let task = &mut self.task;
        let result = match op {
            Op::Store(slot) => {
                *task.locals.get_mut(locals + usize::from(*slot)).ok_or(INVALID)? = task.pop();
                return Ok(());
            }
            Op::Increment(slot, amount) => {
                let local = task.locals.get_mut(locals + usize::from(*slot)).ok_or(INVALID)?;
                let sum =
                    local.value.int().map(|old| Value::Int(old.wrapping_add((*amount).into())));
                *local = local.giving(sum.unwrap_or(Value::Unknown));
                return Ok(());
            }
            Op::Push(constant) => Operand::plain(self.constant(constant, class)),
            Op::Shuffle(shuffle) => {
                return shuffle.apply(&mut task.stack, |top| top.value.is_wide()).ok_or(INVALID);
            }
            Op::Binary(operation) => self.binary(*operation)?,
            Op::Negate => {
                let operand = task.pop();
                operand.giving(operand.value.negated())
            }
            // A cast keeps the source: a char is still the byte that it was stored as.
            Op::Convert(kind) => {
                let operand = task.pop();
                Operand { value: operand.value.converted(*kind), ..operand }
            }
            Op::GetField(field) => {
                let holder = task.pop();
                self.get_field(holder, self.classes.resolve_field(class, field))?
            }
            Op::PutField(field) => {
                let (holder, operand) = (task.peek(1), task.peek(0));
                self.put_field(holder, self.classes.resolve_field(class, field), operand)?;
                return self.discard(2);
            }
            Op::GetStatic(field) => self.get_static(self.classes.resolve_field(class, field)),
            Op::PutStatic(field) => {
                let operand = task.pop();
                self.put_static(self.classes.resolve_field(class, field), operand);
                return Ok(());
            }
            Op::ArrayLoad(kind) => {
                let (index, array) = (task.pop(), task.pop());
                self.get_element(array, index, *kind)?
            }
            Op::ArrayStore(kind) => {
                let (array, index, operand) = (task.peek(2), task.peek(1), task.peek(0));
                self.put_element(array, index, operand, *kind)?;
                return self.discard(3);
            }
            Op::ArrayLength => {
                let array = task.pop();
                array.giving(match array.value {
                    Value::Ref(array) => Value::Int(self.world.heap[array].length as i32),
                    Value::Null => return Err(NULL_POINTER),
                    _ => Value::Unknown,
                })
            }
            Op::New(new) => {
                let new = self.classes.resolve_class(class, new);
                self.initialise_jar_classes_of(new.id);
                Operand::reference(self.new_object(new))
            }
            Op::NewArray(array, dimensions) => {
                let lengths = task.take((*dimensions).into());
                self.new_array(self.classes.resolve_class(class, array), &lengths)?
            }
            Op::CheckCast(wanted) => {
                let operand = task.peek(0);
                let fails = operand.value != Value::Null
                    && self.is_instance(operand, class, wanted) == Some(false);
                return if fails {
                    Err(Fault::Throw("java/lang/ClassCastException"))
                } else {
                    Ok(())
                };
            }
            Op::InstanceOf(wanted) => {
                let operand = task.pop();
                let outcome = self.is_instance(operand, class, wanted);
                operand.giving(outcome.map_or(Value::Unknown, |yes| Value::Int(yes.into())))
            }
            Op::MonitorEnter => {
                let monitor = task.pop();
                return self.enter_monitor(monitor);
            }
            Op::MonitorExit => {
                let monitor = task.pop().value.object();
                task.monitors.pop_if(|held| Some(*held) == monitor);
                return Ok(());
            }
            Op::Invoke(kind, method) => {
                self.invoke(*kind, method, class);
                return Ok(());
            }
            Op::InvokeDynamic(site) => {
                let frame = task.frames.last().ok_or(INVALID)?;
                let place = (frame.method.id, frame.pc - 1);
                self.invoke_dynamic(site, place);
                return Ok(());
            }
            Op::Return { with_value } => {
                let result = with_value.then(|| task.pop());
                self.return_from_frame(result);
                return Ok(());
            }
            Op::Throw => {
                let exception = task.peek(0).target()?;
                self.throw(exception, Source::NONE);
                return Ok(());
            }
            Op::Nop => return Ok(()),
            _ => return self.jump(op, locals),
        };
        self.task.stack.push(result);
        Ok(())
    }

    #[inline(always)]
    fn jump(&mut self, op: &Op, locals: usize) -> Result<(), Fault> {
        let top = self.task.peek(0);
        let (operands, target) = match *op {
            Op::If(test, to) => (1, test.holds(top.number()?.cmp(&0)).then_some(to)),
            Op::IfCompare(test, to) => {
                (2, test.holds(self.task.peek(1).number()?.cmp(&top.number()?)).then_some(to))
            }
            Op::IfSame(wanted, to) => {
                let same = self.identical(self.task.peek(1).value, top.value).ok_or(UNKNOWN)?;
                (2, (same == wanted).then_some(to))
            }
            Op::IfNull(..) if top.value.is_unknown() => return Err(UNKNOWN),
            Op::IfNull(wanted, to) => (1, ((top.value == Value::Null) == wanted).then_some(to)),
            Op::Switch(ref switch) => (1, Some(switch.target(top.number()?))),
            Op::Goto(to) => (0, Some(to)),
            Op::Jsr(to) => {
                let next = self.task.frames.last().ok_or(INVALID)?.pc as u32;
                self.task.stack.push(Operand::plain(Value::Address(next)));
                (0, Some(to))
            }
            Op::Ret(slot) => match self.task.locals.get(locals + usize::from(slot)) {
                Some(&Operand { value: Value::Address(to), .. }) => (0, Some(to)),
                _ => return Err(INVALID),
            },
            _ => return Err(INVALID),
        };
        if operands > 0 {
            let other = if operands == 2 { self.task.peek(1).source } else { Source::NONE };
            self.decide(op, top.source, other);
            self.discard(operands)?;
        }
        if let Some(target) = target {
            self.task.frames.last_mut().ok_or(INVALID)?.pc = target as usize;
        }
        Ok(())
    }

    /// Notes what a branch rested on, unless it only checks that nothing is amiss.
    #[inline]
    fn decide(&mut self, op: &Op, a: Source, b: Source) {
        self.rely_on(a.guess_if(b.is_guess()));
        let Some(frame) = self.task.frames.last_mut().filter(|_| !a.is_none() || !b.is_none())
        else {
            return;
        };
        let flow = frame.code.flow();
        let is_check =
            op.falls_through() && op.targets().chain([frame.pc]).any(|pc| flow.is_doomed(pc));
        // Kept apart until they are needed: most decisions are soon superseded.
        if !is_check {
            frame.decider = (a, b);
            self.task.examined.tested.note(a);
            self.task.examined.tested.note(b);
            if let Some(tests) = &mut self.task.examined.tests {
                let test = self.world.heap.join(a, b);
                *tests = self.world.heap.join(*tests, test);
            }
        }
        frame.last_test = (a, b);
    }

    #[inline]
    fn binary(&mut self, operation: Binary) -> Result<Operand, Fault> {
        let (right, left) = (self.task.pop(), self.task.pop());
        let value = operation.apply(left.value, right.value);
        let value = value.map_err(|_| Fault::Throw("java/lang/ArithmeticException"))?;
        // Taking one byte of a value, to store it or to widen it again, leaves it the same datum.
        let masks = right.source.is_none()
            && !right.source.is_guess()
            && matches!(
                (operation, right.value),
                (Binary::And, Value::Int(0xff)) | (Binary::ShiftRight, Value::Int(0 | 8))
            );
        let source =
            if masks { left.source } else { self.world.heap.join(left.source, right.source) };
        Ok(Operand { value, source })
    }

    #[inline(always)]
    pub fn constant(&mut self, constant: &Constant, class: ClassId) -> Value {
        match constant {
            Constant::Plain(value) => value.map_object(|()| Value::Null),
            Constant::Text(text) => Value::Ref(self.intern(text)),
            Constant::Class(named) => {
                Value::Ref(self.mirror(self.classes.resolve_class(class, named).id))
            }
            Constant::Dynamic(kind) => Value::unknown(*kind),
            Constant::MethodType(_) | Constant::Handle(_) => Value::unknown(Kind::Reference),
        }
    }

    fn is_instance(&mut self, operand: Operand, user: ClassId, wanted: &ClassRef) -> Option<bool> {
        if operand.value == Value::Null {
            return Some(false);
        }
        let class = self.world.heap[operand.value.object()?].class;
        self.is_subtype(class, self.classes.resolve_class(user, wanted).id)
    }

    #[inline]
    fn discard(&mut self, count: usize) -> Result<(), Fault> {
        let height = self.task.stack.len().checked_sub(count).ok_or(INVALID)?;
        self.task.stack.truncate(height);
        Ok(())
    }
}
