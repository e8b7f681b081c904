//! Calls and returns.

use super::access::{Fault, NULL_POINTER};
use super::limits::{DEEPEST_STACK, MOST_LOCALS};
use super::task::Frame;
use super::{Libraries, Machine, Operand, State};
use crate::intrinsics::{self, Done};
use crate::{Reason, Source, Value};
use recov_bytecode::{ClassId, Flags, Invoke, Kind, Method, MethodRef, Origin};

impl<'c> Machine<'c> {
    /// Calls a method whose arguments are on the stack.
    pub fn invoke(&mut self, kind: Invoke, named: &MethodRef, user: ClassId) {
        let count = named.operand_count(kind);
        let result = named.signature.result;
        if kind != Invoke::Static && self.task.peek(count - 1).value == Value::Null {
            return self.fault(NULL_POINTER);
        }
        let Some(declared) = self.classes.resolve_method(user, named) else {
            let owner = self.classes.resolve_class(user, &named.class);
            let arguments = self.task.take(count);
            let outcome = match owner.name.as_str() {
                "java/lang/invoke/VarHandle" => {
                    intrinsics::access_by_handle(self, named, &arguments)
                }
                "java/lang/invoke/MethodHandle" => Err(Fault::GiveUp(Reason::Unsupported)),
                _ => Err(Fault::GiveUp(Reason::NoBytecode)),
            };
            return self.finish_intrinsic(outcome, (owner.id, None), &arguments, result);
        };
        if kind != Invoke::Virtual {
            return self.call(declared);
        }
        let receiver = self.task.peek(count - 1);
        let (class, selected) = match receiver.value {
            Value::Ref(object) => {
                let class = self.world.heap[object].class;
                let select = || self.classes.select(class, declared);
                (class, *self.memo.selected.entry((class, declared.id)).or_insert_with(select))
            }
            _ => (declared.class, self.is_bound(declared).then_some(declared)),
        };
        match selected {
            Some(method) => {
                if method.id != declared.id || !self.is_bound(declared) {
                    self.rely_on(receiver.source);
                }
                if self.classes[class].origin == Origin::Generated {
                    self.task.examined.functions.note(receiver.source);
                }
                if self.classes[class].rewritten
                    && (self.scratch || !method.recorded)
                    && !method.is_constructor()
                {
                    let arguments = self.task.take(count);
                    return self.skip_call(
                        (class, Some(method)),
                        &arguments,
                        result,
                        Reason::Rewritten,
                    );
                }
                self.call(method);
            }
            None => {
                let reason = if receiver.value.is_unknown() {
                    Reason::UnknownReceiver
                } else {
                    Reason::NoBytecode
                };
                let arguments = self.task.take(count);
                self.skip_call((class, Some(declared)), &arguments, result, reason);
            }
        }
    }

    /// Enters exactly this method.
    pub fn call(&mut self, method: &'c Method) {
        let count = method.signature.parameters.len() + usize::from(!method.flags.is_static());
        let (class, result) = (&self.classes[method.class], method.signature.result);
        if method.recorded && !self.scratch {
            self.task.examined.tests.get_or_insert(Source::NONE);
            self.task.state = State::AwaitingCallback(method.id, self.task.take(count));
            return;
        }
        if self.is_switched_off(method) {
            let arguments = self.task.take(count);
            let callee = (class.id, Some(method));
            return self.skip_call(callee, &arguments, result, Reason::SwitchedOff);
        }
        if method.flags.is_static() || method.is_constructor() {
            self.initialise_jar_classes_of(class.id);
        }
        let find = || intrinsics::find(class, method);
        if let Some(intrinsic) = *self.memo.intrinsics.entry(method.id).or_insert_with(find) {
            let arguments = self.task.take(count);
            let outcome = intrinsic(self, method, &arguments);
            return self.finish_intrinsic(outcome, (class.id, Some(method)), &arguments, result);
        }
        let code = match self.classes.code(method.id) {
            // An agent that rewrites a class also rewrites `Object`, but acts only on its targets.
            _ if class.rewritten && class.parent.is_some() => Err(Reason::Rewritten),
            Some(_) if self.task.frames.len() >= DEEPEST_STACK => Err(Reason::Budget),
            Some(_) if self.task.locals.len() >= MOST_LOCALS => Err(Reason::Memory),
            Some(code) => Ok(code),
            None if method.flags.any(Flags::NATIVE) => Err(Reason::Native),
            None => Err(Reason::NoBytecode),
        };
        let task = &mut self.task;
        let (locals, stack) = (task.locals.len(), task.stack.len().saturating_sub(count));
        let code = match code {
            Ok(code) => code,
            Err(reason) => {
                let arguments = task.take(count);
                return self.skip_call((class.id, Some(method)), &arguments, result, reason);
            }
        };
        if matches!(class.origin, Origin::Library | Origin::Application(_)) {
            task.jar_code = Some(method.id);
        }
        let unset = Operand::plain(Value::Unknown);
        for &argument in &task.stack[stack..] {
            task.locals.push(argument);
            if argument.value.is_wide() {
                task.locals.push(unset);
            }
        }
        task.stack.truncate(stack);
        task.locals.resize(locals + code.max_locals, unset);
        let none = (Source::NONE, Source::NONE);
        task.frames.push(Frame {
            method,
            code,
            pc: 0,
            locals,
            stack,
            monitors: task.monitors.len(),
            decider: none,
            last_test: none,
        });
        if method.flags.any(Flags::SYNCHRONIZED) && !method.flags.is_static() {
            let receiver = task.locals.get(locals).copied();
            receiver.and_then(|receiver| self.enter_monitor(receiver).ok());
        }
    }

    /// No task waits here. One that would have had to is tried again later.
    pub fn enter_monitor(&mut self, monitor: Operand) -> Result<(), Fault> {
        if monitor.value == Value::Null {
            return Err(NULL_POINTER);
        }
        if let Some(object) = monitor.value.object().filter(|_| self.timeline.threads.len() > 1) {
            let holder = self.locked.get(&object).map(|&call| self.timeline.thread_of(call));
            self.task.has_trespassed |= holder.is_some_and(|thread| thread != self.task.thread);
            self.task.monitors.push(object);
        }
        Ok(())
    }

    pub fn return_from_frame(&mut self, mut result: Option<Operand>) {
        let Some(frame) = self.task.frames.last() else { return };
        if let Some(result) = &mut result {
            if result.source.is_none() {
                let method = frame.method;
                // A box is the number that it was made from.
                let source = match self.task.locals.get(frame.locals) {
                    Some(&number)
                        if self.classes[method.class].boxes.is_some()
                            && method.name == "valueOf" =>
                    {
                        number.source
                    }
                    _ => {
                        self.task.examined.decision =
                            self.world.heap.join(frame.decider.0, frame.decider.1);
                        self.task.examined.decision
                    }
                };
                result.source = source.guess_if(result.source.is_guess());
            }
            result.value = result.value.narrowed(frame.method.signature.result);
        }
        self.leave_frame(result.as_mut());
        self.task.stack.extend(result);
    }

    /// Pops the top frame, which ends with this result or exception.
    pub fn leave_frame(&mut self, outcome: Option<&mut Operand>) {
        if self.task.guessing_from.is_some_and(|depth| depth + 1 == self.task.frames.len()) {
            self.end_guess(outcome);
        }
        if let Some(frame) = self.task.frames.pop() {
            self.task.locals.truncate(frame.locals);
            self.task.stack.truncate(frame.stack);
            self.task.monitors.truncate(frame.monitors);
        }
    }

    /// No subclass can override it.
    pub fn is_bound(&self, method: &Method) -> bool {
        method.flags.any(Flags::PRIVATE | Flags::FINAL | Flags::STATIC)
            || self.classes[method.class].flags.any(Flags::FINAL)
    }

    /// Lambdas and `Object`'s constructor are parts of the language, not of a library.
    fn is_switched_off(&self, method: &Method) -> bool {
        let class = &self.classes[method.class];
        self.world.libraries == Libraries::Skipped
            && !method.recorded
            && class.origin != Origin::Generated
            && !(class.parent.is_none() && method.is_constructor())
    }

    fn finish_intrinsic(
        &mut self,
        outcome: Result<Done<'c>, Fault>,
        callee: (ClassId, Option<&'c Method>),
        arguments: &[Operand],
        result: Kind,
    ) {
        match outcome {
            Ok(Done::Value(_)) if result == Kind::Void => {}
            Ok(Done::Value(operand)) => self.task.stack.push(operand),
            Ok(Done::Nothing) => {}
            Ok(Done::Park(nanos)) => self.task.state = State::Parked(nanos),
            Ok(Done::Call(method, arguments)) => {
                self.task.stack.extend(arguments);
                self.call(method);
            }
            Err(Fault::GiveUp(reason)) => self.skip_call(callee, arguments, result, reason),
            Err(fault) => self.fault(fault),
        }
    }

    fn fault(&mut self, fault: Fault) {
        match fault {
            Fault::Throw(class) => self.throw_new(class),
            Fault::GiveUp(reason) => self.abandon_frame(reason),
        }
    }
}
