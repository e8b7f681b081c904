//! Calls and returns.

use super::give_up::Callee;
use super::{Done, Machine, Outcome};
use crate::limits::{DEEPEST_STACK, MOST_LOCALS};
use crate::operand::NULL_POINTER;
use crate::{Fault, Libraries, Operand, State};
use recov_bytecode::{Class, ClassId, Code, Flags, Invoke, Kind, Method, MethodRef, Origin};
use recov_doubt::{Reason, cannot_be_overridden};
use recov_heap::{Source, Value};

impl<'c> Machine<'c> {
    /// Runs an `invoke…` instruction in the code of `user`. The arguments are on the stack.
    pub fn invoke(&mut self, kind: Invoke, named: &MethodRef, user: ClassId) {
        let argument_count = named.operand_count(kind);
        if kind != Invoke::Static && self.task.stack.peek(argument_count - 1).value == Value::Null {
            return self.handle_fault(NULL_POINTER);
        }
        match self.classes.resolve_method(user, named) {
            Some(declared) if kind == Invoke::Virtual => {
                self.invoke_virtual(declared, argument_count)
            }
            Some(declared) => self.call(declared),
            None => self.invoke_unresolved(named, user, argument_count),
        }
    }

    #[inline]
    fn invoke_virtual(&mut self, declared: &'c Method, argument_count: usize) {
        let (classes, receiver) = (self.classes, self.task.stack.peek(argument_count - 1));
        let (class, target) = match receiver.value {
            Value::Ref(object) => {
                let class = self.world.heap.object(object).class;
                let cached = self.caches.virtual_targets.entry((class, declared.id));
                (class, *cached.or_insert_with(|| classes.select(class, declared)))
            }
            _ if cannot_be_overridden(classes, declared) => (declared.class, Some(declared)),
            _ => (declared.class, None),
        };
        let Some(target) = target else {
            let reason = if receiver.value.is_unknown() {
                Reason::UnknownReceiver
            } else {
                Reason::NoBytecode
            };
            return self.skip_call(
                Callee { class, ..Callee::of(declared) },
                argument_count,
                reason,
            );
        };
        // The receiver's class decided which method runs.
        if target.id != declared.id || !cannot_be_overridden(classes, declared) {
            self.rely_on(receiver.source);
            self.task.examined.deciders.note(receiver.source);
        }
        if classes[class].origin == Origin::Generated {
            self.task.examined.called.note(receiver.source);
        }
        if classes[class].rewritten
            && (self.is_scratch || !target.recorded)
            && !target.is_constructor()
        {
            return self.skip_call(
                Callee { class, ..Callee::of(target) },
                argument_count,
                Reason::Rewritten,
            );
        }
        self.call(target);
    }

    /// The method's class is missing, or the method takes whatever arguments its caller gives it.
    fn invoke_unresolved(&mut self, named: &MethodRef, user: ClassId, argument_count: usize) {
        let class = self.classes.resolve_class(user, &named.class);
        let arguments = self.task.stack.pop_many(argument_count);
        arguments.iter().for_each(|&argument| self.note_decider(argument));
        let outcome = match class.name.as_str() {
            "java/lang/invoke/VarHandle" => (self.models.call_var_handle)(self, named, &arguments),
            "java/lang/invoke/MethodHandle" => Err(Fault::GiveUp(Reason::Unsupported)),
            _ => Err(Fault::GiveUp(Reason::NoBytecode)),
        };
        let callee = Callee { class: class.id, method: None, result: named.signature.result };
        self.finish_intrinsic(outcome, callee, &arguments);
    }

    /// Enters exactly this method. The arguments are on the stack.
    pub fn call(&mut self, method: &'c Method) {
        let argument_count =
            method.signature.parameters.len() + usize::from(!method.flags.is_static());
        let class = &self.classes[method.class];
        if method.recorded && !self.is_scratch {
            self.task.examined.branches_since_first_callback.get_or_insert(Source::NONE);
            self.task.state =
                State::AwaitingCallback(method.id, self.task.stack.pop_many(argument_count));
            return;
        }
        if self.is_switched_off(class, method) {
            return self.skip_call(Callee::of(method), argument_count, Reason::SwitchedOff);
        }
        if method.flags.is_static() || method.is_constructor() {
            self.initialise_jar_classes_of(class.id);
        }
        let cached = self.caches.intrinsics.entry(method.id);
        if let Some(intrinsic) =
            *cached.or_insert_with(|| (self.models.find_intrinsic)(class, method))
        {
            let arguments = self.task.stack.pop_many(argument_count);
            arguments.iter().for_each(|&argument| self.note_decider(argument));
            let outcome = intrinsic(self, method, &arguments);
            return self.finish_intrinsic(outcome, Callee::of(method), &arguments);
        }
        let code = match self.code_to_run(class, method) {
            Ok(code) => code,
            Err(reason) => return self.skip_call(Callee::of(method), argument_count, reason),
        };
        if matches!(class.origin, Origin::Library | Origin::Application(_)) {
            self.task.doubt.note_jar_method(method.id);
        }
        let first_local = self.task.stack.locals.len();
        self.task.stack.push_frame(method, code, argument_count);
        if method.flags.any(Flags::SYNCHRONIZED)
            && !method.flags.is_static()
            && let Some(&Operand { value: Value::Ref(receiver), .. }) =
                self.task.stack.locals.get(first_local)
        {
            self.note_entered_monitor(receiver);
        }
    }

    #[inline]
    fn code_to_run(&self, class: &Class, method: &Method) -> Result<&'c Code, Reason> {
        match self.classes.code(method.id) {
            // An agent that rewrites a class also rewrites `Object`, but acts only on its targets.
            _ if class.rewritten && class.parent.is_some() => Err(Reason::Rewritten),
            Some(_) if self.task.stack.frames.len() >= DEEPEST_STACK => Err(Reason::Budget),
            Some(_) if self.task.stack.locals.len() >= MOST_LOCALS => Err(Reason::Memory),
            Some(code) => Ok(code),
            None if method.flags.any(Flags::NATIVE) => Err(Reason::Native),
            None => Err(Reason::NoBytecode),
        }
    }

    /// Lambdas and `Object`'s constructor are parts of the language, so they run even where
    /// libraries do not.
    #[inline]
    fn is_switched_off(&self, class: &Class, method: &Method) -> bool {
        self.world.libraries == Libraries::Skipped
            && !method.recorded
            && class.origin != Origin::Generated
            && !(class.parent.is_none() && method.is_constructor())
    }

    fn finish_intrinsic(
        &mut self,
        outcome: Outcome<'c>,
        callee: Callee<'c>,
        arguments: &[Operand],
    ) {
        match outcome {
            Ok(Done::Value(_)) if callee.result == Kind::Void => {}
            Ok(Done::Value(result)) => self.task.push(result),
            Ok(Done::Nothing) => {}
            Ok(Done::Park(nanos)) => self.task.state = State::Parked(nanos),
            Ok(Done::Call(method, arguments)) => {
                self.task.stack.operands.extend(arguments);
                self.call(method);
            }
            // Only the intrinsic is given up, not the frame that called it.
            Err(Fault::GiveUp(reason)) => self.skip_code(callee, arguments, reason),
            Err(fault) => self.handle_fault(fault),
        }
    }

    pub(super) fn return_from_frame(&mut self, mut result: Option<Operand>) {
        let Some(frame) = self.task.stack.frames.last() else { return };
        if let Some(result) = &mut result {
            let method = frame.method;
            if result.source.is_none() {
                let is_boxing =
                    self.classes[method.class].boxes.is_some() && method.name == "valueOf";
                let source = match self.task.stack.locals.get(frame.first_local) {
                    // A box is the number that it was made from.
                    Some(number) if is_boxing => number.source,
                    // A constant is put down to the branch that led to returning it.
                    _ => {
                        let decision =
                            self.world.heap.join(frame.last_decision.0, frame.last_decision.1);
                        self.task.examined.last_returned_decision = decision;
                        decision
                    }
                };
                result.source = source.guess_if(result.source.is_guess());
            }
            result.value = result.value.narrowed(method.signature.result);
        }
        self.leave_frame(result.as_mut());
        if let Some(result) = result {
            self.task.push(result);
        }
    }

    /// Pops the innermost frame, which ends with this result or exception.
    #[inline]
    pub(super) fn leave_frame(&mut self, outcome: Option<&mut Operand>) {
        let frames = &self.task.stack.frames;
        if let Some(depth) = self.task.doubt.guessing_from_depth()
            && depth + 1 == frames.len()
        {
            self.end_guess(frames[depth].method, outcome);
        }
        self.task.stack.pop_frame();
    }
}
