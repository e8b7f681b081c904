//! Exceptions, and the records that a full stack can cost.

use super::Follower;
use super::activation::{Activation, Phase};
use super::builder::Builder;
use crate::{CallId, Entry, EventId, Value, What};
use recov_bytecode::Op;
use recov_trace::Record;

/// Whether the JVM ran out of stack or memory.
fn is_from_jvm(out: &Builder<'_>, exception: Value) -> bool {
    exception.object().is_some_and(|object| {
        out.classes.extends(out.timeline.object(object).class, "java/lang/VirtualMachineError")
    })
}

impl<'c> Activation<'c> {
    /// The instruction that this frame waits at has thrown.
    fn raise(&mut self, out: &mut Builder<'c>, exception: Value) -> EventId {
        let from_jvm = is_from_jvm(out, exception);
        let op = self.code.ops.get(self.pc);
        let passed_on = self.unwound_above.take().filter(|&unwind| {
            let above = out.timeline.event(unwind).value();
            above == exception || above.is_unknown()
        });
        if from_jvm && passed_on.is_none() && !matches!(op, Some(Op::Throw)) {
            // It may have come from the probe, after the instruction took effect.
            out.add_gap(self.step, "the JVM ran out of stack or memory");
        }
        // The step did read what it leaves on the stack.
        for index in 0..self.stack.len() {
            if !self.stack[index].accounted_for && self.stack[index].inputs.iter().next().is_some()
            {
                self.stand_for(out, index);
            }
        }
        if let Phase::Calling(call) = self.phase {
            let direct = out.timeline.call(call).callee.is_some() && passed_on.is_some();
            let inputs =
                passed_on.into_iter().chain((!direct).then_some(out.timeline.call(call).event));
            let throw = self.emit(out, What::Throw(Some(call)), exception, inputs);
            out.timeline.calls[call.index()].end = Some(throw);
            return throw;
        }
        let (at_fault, unrelated) = match op {
            Some(Op::ArrayStore(_)) => (2, 1),
            Some(Op::PutField(_)) => (1, 1),
            Some(Op::ArrayLoad(_)) => (2, 0),
            Some(Op::NewArray(_, lengths)) => ((*lengths).into(), 0),
            Some(Op::New(_) | Op::GetStatic(_) | Op::PutStatic(_) | Op::Push(_)) => (0, 0),
            _ => (1, 0),
        };
        let operands = self.stack.iter().rev().skip(unrelated).take(at_fault).rev();
        let inputs = operands.flat_map(|operand| operand.inputs.iter()).chain(passed_on);
        self.emit(out, What::Throw(None), exception, inputs)
    }

    fn is_calling_super(&self, out: &Builder<'c>) -> bool {
        self.unfinished.is_some() && self.constructing(out) == self.unfinished
    }
}

impl Follower<'_, '_> {
    pub fn caught(&mut self, age: u64, exception: u64, handler: usize) {
        let exception = self.out.reference(exception);
        if !self.unwind_to(age, exception) {
            return;
        }
        let Some(frame) = self.thread.stack.last_mut().filter(|top| top.phase != Phase::Lost)
        else {
            return;
        };
        let Some(handler) = frame.code.handlers.get(handler) else {
            return frame.lose(self.out, "the record disagrees with the bytecode");
        };
        let throw = frame.raise(self.out, exception);
        frame.divert_to_handler(handler.target, throw);
        frame.push_result(exception, throw);
        frame.phase = Phase::Running;
    }

    pub fn unwound(&mut self, age: u64, exception: u64) {
        let exception = self.out.reference(exception);
        if self.unwind_to(age, exception) {
            self.unwind_top(exception);
            // No handler may cover a call to `super`, so that frame has no record of its own.
            while self.thread.stack.last().is_some_and(|top| {
                let direct = |call: CallId| self.out.timeline.call(call).callee.is_some();
                matches!(top.phase, Phase::Calling(call) if direct(call))
                    && top.is_calling_super(self.out)
            }) {
                self.unwind_top(exception);
            }
        }
    }

    pub fn lost(&mut self, age: u64, gone: bool) {
        if self.unwind_to(age, Value::Unknown)
            && let Some(frame) = self.thread.stack.last_mut()
        {
            frame.lose(self.out, "the stack was too full to record an exception");
            if gone {
                self.abandon_top();
            }
        }
    }

    /// A library's constructor threw into a call to `super`, and a library caught it below.
    pub fn super_call_failed_unseen(&self, record: &Record) -> bool {
        self.thread.stack.last().is_some_and(|top| {
            let this_is_at_hand =
                top.locals.first().map(|this| this.0.object()) == Some(top.unfinished);
            top.is_calling_super(self.out)
                && this_is_at_hand
                && !matches!(record, Record::Initialised { .. })
        })
    }

    pub fn abandon_top(&mut self) {
        self.unwind_top(Value::Unknown);
    }

    /// Leaves the frames above the one of this age; false if that one is not on the stack.
    fn unwind_to(&mut self, age: u64, exception: Value) -> bool {
        let serial = self.thread.frames_entered.saturating_sub(age);
        let (timeline, stack) = (&self.out.timeline, &self.thread.stack);
        let left = &stack[stack.partition_point(|frame| frame.serial <= serial)..];
        // Above a library's frame, the exception may have been another, which the library wrapped.
        let is_direct =
            |frame: &&Activation<'_>| matches!(timeline.frame(frame.id).entry, Entry::Direct(_));
        let mut above_library = left.len() - left.iter().take_while(is_direct).count();
        if is_from_jvm(self.out, exception) {
            above_library = 0;
        }
        for _ in 0..above_library {
            self.abandon_top();
        }
        while self.thread.stack.last().is_some_and(|top| top.serial > serial) {
            self.unwind_top(exception);
        }
        self.thread.stack.last().is_some_and(|top| top.serial == serial)
    }

    fn unwind_top(&mut self, exception: Value) {
        let Some(mut frame) = self.thread.stack.pop() else { return };
        if frame.phase == Phase::Lost {
            frame.lose(self.out, "a method's records are missing");
        }
        let throw = frame.raise(self.out, exception);
        let unwind = frame.emit(self.out, What::Unwind(frame.id), exception, [throw]);
        self.out.timeline.frames[frame.id.index()].left = Some(unwind);
        if let Some(caller) = self.thread.stack.last_mut() {
            caller.unwound_above = Some(unwind);
        }
    }
}
