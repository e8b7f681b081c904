//! The instruction loop.

use super::Machine;
use crate::limits::INSTRUCTIONS_BETWEEN_CHECKS;
use crate::operand::NULL_POINTER;
use crate::{Fault, Operand, State, UNKNOWN};
use recov_bytecode::{Binary, ClassId, ClassRef, Constant, Kind, Op};
use recov_doubt::Reason;
use recov_heap::{Source, Value};

/// The bytecode would not pass the JVM's verifier.
const INVALID: Fault = Fault::GiveUp(Reason::NoBytecode);

impl<'c> Machine<'c> {
    /// Runs the task until it ends or must wait.
    pub fn run(&mut self) {
        while matches!(self.task.state, State::Running) {
            let Some(frame) = self.task.stack.frames.last_mut() else {
                // The outermost frame has returned, or the call was to an intrinsic.
                self.task.state = State::Returned(self.task.stack.operands.pop());
                return;
            };
            let (code, class, first_local) = (frame.code, frame.method.class, frame.first_local);
            // Loads of locals are a third of all instructions, so they have a loop of their own.
            while let Some(&Op::Load(slot)) = code.ops.get(frame.pc)
                && let Some(local) = self.task.stack.locals.get(first_local + usize::from(slot))
                && !self.task.budget.is_multiple_of(INSTRUCTIONS_BETWEEN_CHECKS)
            {
                self.task.stack.operands.extend_from_slice(std::slice::from_ref(local));
                self.task.budget -= 1;
                frame.pc += 1;
            }
            frame.pc += 1;
            let outcome = match code.ops.get(frame.pc - 1) {
                Some(op) if !self.task.budget.is_multiple_of(INSTRUCTIONS_BETWEEN_CHECKS) => {
                    self.task.budget -= 1;
                    self.execute(op, class, first_local)
                }
                Some(_) => {
                    frame.pc -= 1;
                    self.check_limits()
                }
                None => Err(INVALID),
            };
            if let Err(fault) = outcome {
                self.handle_fault(fault);
            }
        }
    }

    /// Runs one instruction of the innermost frame, whose method is in `class`.
    ///
    /// An instruction that may give up leaves its operands on the stack until it can finish, so
    /// that they escape with the rest of the frame.
    #[inline(always)]
    fn execute(&mut self, op: &'c Op, class: ClassId, first_local: usize) -> Result<(), Fault> {
        let stack = &mut self.task.stack;
        let result = match op {
            Op::Store(slot) => {
                *stack.locals.get_mut(first_local + usize::from(*slot)).ok_or(INVALID)? =
                    stack.pop();
                return Ok(());
            }
            Op::Increment(slot, amount) => {
                let local =
                    stack.locals.get_mut(first_local + usize::from(*slot)).ok_or(INVALID)?;
                let sum =
                    local.value.int().map(|old| Value::Int(old.wrapping_add((*amount).into())));
                *local = local.derive(sum.unwrap_or(Value::Unknown));
                return Ok(());
            }
            Op::Push(constant) => Operand::plain(self.constant(constant, class)),
            Op::Shuffle(shuffle) => {
                return shuffle
                    .apply(&mut stack.operands, |top| top.value.is_wide())
                    .ok_or(INVALID);
            }
            Op::Binary(operation) => self.binary(*operation)?,
            Op::Negate => {
                let operand = stack.pop();
                operand.derive(operand.value.negated())
            }
            // A cast keeps the source: a char is still the byte that it was stored as.
            Op::Convert(kind) => {
                let operand = stack.pop();
                Operand { value: operand.value.converted(*kind), ..operand }
            }
            Op::GetField(field) => {
                let holder = stack.pop();
                self.get_field(holder, self.classes.resolve_field(class, field))?
            }
            Op::PutField(field) => {
                let (holder, operand) = (stack.peek(1), stack.peek(0));
                self.put_field(holder, self.classes.resolve_field(class, field), operand)?;
                return self.discard(2);
            }
            Op::GetStatic(field) => self.get_static(self.classes.resolve_field(class, field)),
            Op::PutStatic(field) => {
                let operand = stack.pop();
                self.put_static(self.classes.resolve_field(class, field), operand);
                return Ok(());
            }
            Op::ArrayLoad(kind) => {
                let (index, array) = (stack.pop(), stack.pop());
                self.get_element(array, index, *kind)?
            }
            Op::ArrayStore(kind) => {
                let (array, index, operand) = (stack.peek(2), stack.peek(1), stack.peek(0));
                self.put_element(array, index, operand, *kind)?;
                return self.discard(3);
            }
            Op::ArrayLength => {
                let array = stack.pop();
                array.derive(match array.value {
                    Value::Ref(array) => Value::Int(self.world.heap.object(array).length as i32),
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
                let lengths = stack.pop_many((*dimensions).into());
                self.new_array(self.classes.resolve_class(class, array), &lengths)?
            }
            Op::CheckCast(wanted) => {
                let operand = stack.peek(0);
                let fails = operand.value != Value::Null
                    && self.is_instance(operand, class, wanted) == Some(false);
                return if fails {
                    Err(Fault::Throw("java/lang/ClassCastException"))
                } else {
                    Ok(())
                };
            }
            Op::InstanceOf(wanted) => {
                let operand = stack.pop();
                let outcome = self.is_instance(operand, class, wanted);
                operand.derive(outcome.map_or(Value::Unknown, |yes| Value::Int(yes.into())))
            }
            Op::MonitorEnter => {
                let monitor = stack.pop();
                return self.enter_monitor(monitor);
            }
            Op::MonitorExit => {
                let monitor = stack.pop();
                self.exit_monitor(monitor);
                return Ok(());
            }
            Op::Invoke(kind, method) => {
                self.invoke(*kind, method, class);
                return Ok(());
            }
            Op::InvokeDynamic(site) => {
                let frame = stack.frames.last().ok_or(INVALID)?;
                let (method, pc) = (frame.method.id, frame.pc - 1);
                self.invoke_dynamic(site, method, pc);
                return Ok(());
            }
            Op::Return { with_value } => {
                let result = if *with_value { Some(stack.pop()) } else { None };
                self.return_from_frame(result);
                return Ok(());
            }
            Op::Throw => {
                let exception = stack.peek(0).require_object()?;
                self.throw(exception, Source::NONE);
                return Ok(());
            }
            Op::Nop => return Ok(()),
            _ => return self.jump(op, first_local),
        };
        self.task.stack.operands.push(result);
        Ok(())
    }

    #[inline(always)]
    fn jump(&mut self, op: &Op, first_local: usize) -> Result<(), Fault> {
        let top = self.task.stack.peek(0);
        let jump_if = |condition: bool, to: u32| if condition { Some(to) } else { None };
        let (operands, target) = match *op {
            Op::If(test, to) => (1, jump_if(test.holds(top.require_int()?.cmp(&0)), to)),
            Op::IfCompare(test, to) => {
                let ordering = self.task.stack.peek(1).require_int()?.cmp(&top.require_int()?);
                (2, jump_if(test.holds(ordering), to))
            }
            Op::IfSame(wanted, to) => {
                let other = self.task.stack.peek(1).value;
                let is_same = self.identical(other, top.value).ok_or(UNKNOWN)?;
                if self.is_identity_of_equal_values_in_doubt(other, top.value) {
                    self.rely_on(Source::NONE.guess_if(true));
                }
                (2, jump_if(is_same == wanted, to))
            }
            Op::IfNull(..) if top.value.is_unknown() => return Err(UNKNOWN),
            Op::IfNull(wanted, to) => (1, jump_if((top.value == Value::Null) == wanted, to)),
            Op::Switch(ref switch) => (1, Some(switch.target(top.require_int()?))),
            Op::Goto(to) => (0, Some(to)),
            Op::Jsr(to) => {
                let next = self.task.stack.frames.last().ok_or(INVALID)?.pc as u32;
                self.task.stack.operands.push(Operand::plain(Value::Address(next)));
                (0, Some(to))
            }
            Op::Ret(slot) => match self.task.stack.locals.get(first_local + usize::from(slot)) {
                Some(&Operand { value: Value::Address(to), .. }) => (0, Some(to)),
                _ => return Err(INVALID),
            },
            _ => return Err(INVALID),
        };
        if operands > 0 {
            let other = if operands == 2 { self.task.stack.peek(1).source } else { Source::NONE };
            self.note_branch(op, top.source, other);
            self.discard(operands)?;
        }
        if let Some(target) = target {
            self.task.stack.frames.last_mut().ok_or(INVALID)?.pc = target as usize;
        }
        Ok(())
    }

    /// Notes the sources of a branch's operands, which may later explain a result or an exception.
    #[inline]
    fn note_branch(&mut self, op: &Op, a: Source, b: Source) {
        self.rely_on(a.guess_if(b.is_guess()));
        if a.is_none() && b.is_none() {
            return;
        }
        let Some(frame) = self.task.stack.frames.last_mut() else { return };
        // The two sources are joined only when needed, since most are soon replaced.
        frame.last_branch = (a, b);
        // A branch with one side that can only throw, such as a range check, decides no result.
        let flow = frame.code.flow();
        if op.falls_through() && op.targets().chain([frame.pc]).any(|pc| flow.is_doomed(pc)) {
            return;
        }
        frame.last_decision = (a, b);
        let examined = &mut self.task.examined;
        if !self.task.stack.is_computing_bound_for_check() {
            examined.deciders.note(a);
            examined.deciders.note(b);
        }
        examined.branched_on.note(a);
        examined.branched_on.note(b);
        if let Some(earlier) = &mut examined.branches_since_first_callback {
            let branch = self.world.heap.join(a, b);
            *earlier = self.world.heap.join(*earlier, branch);
        }
    }

    #[inline]
    fn binary(&mut self, operation: Binary) -> Result<Operand, Fault> {
        let (right, left) = (self.task.stack.pop(), self.task.stack.pop());
        let value = operation.apply(left.value, right.value);
        let value = value.map_err(|_| Fault::Throw("java/lang/ArithmeticException"))?;
        // `c & 0xff` and `c >> 8` are how the JDK stores a character, so they count as copies.
        let takes_one_byte = right.source.is_none()
            && !right.source.is_guess()
            && matches!(
                (operation, right.value),
                (Binary::And, Value::Int(0xff)) | (Binary::ShiftRight, Value::Int(0 | 8))
            );
        let source = if takes_one_byte {
            left.source
        } else {
            self.world.heap.join(left.source, right.source)
        };
        Ok(Operand { value, source })
    }

    /// The value of a constant in the code of `class`.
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
        let class = self.world.heap.object(operand.value.object()?).class;
        self.is_subtype(class, self.classes.resolve_class(user, wanted).id)
    }

    #[inline]
    fn discard(&mut self, count: usize) -> Result<(), Fault> {
        let height = self.task.stack.operands.len().checked_sub(count).ok_or(INVALID)?;
        self.task.stack.operands.truncate(height);
        Ok(())
    }
}
