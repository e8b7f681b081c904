//! What the interpreter does when it cannot run some code, or can run it only on a guess.
//!
//! This module unwinds the stack and finds what the code held. What that puts in doubt is decided
//! by `recov_doubt::Rules`.

use super::Machine;
use crate::operand::values_of;
use crate::{Operand, State};
use recov_bytecode::{ClassId, Kind, Method};
use recov_doubt::{LostCode, Reach, Reason, Rules};
use recov_heap::{Source, Value};

/// The code that a call was meant to run.
#[derive(Clone, Copy)]
pub(super) struct Callee<'c> {
    pub class: ClassId,
    /// `None` if the call does not resolve to a method.
    pub method: Option<&'c Method>,
    pub result: Kind,
}

impl<'c> Callee<'c> {
    pub fn of(method: &'c Method) -> Self {
        Self { class: method.class, method: Some(method), result: method.signature.result }
    }
}

impl<'c> Machine<'c> {
    /// Gives up on every frame of the task, which then ends with an unknown result.
    pub fn abandon_task(&mut self, reason: Reason) {
        self.task.state = State::Running;
        while !self.task.stack.frames.is_empty() {
            self.abandon_frame(reason);
        }
        self.run();
    }

    /// Gives up on the innermost frame. Its caller goes on with an unknown result.
    pub(super) fn abandon_frame(&mut self, reason: Reason) {
        let stack = &self.task.stack;
        let Some(method) = stack.top_method() else { return };
        let held: Vec<Operand> = stack.held_from(stack.frames.len() - 1).collect();
        self.leave_frame(None);
        self.skip_code(Callee::of(method), &held, reason);
    }

    /// Gives up on a call whose arguments are still on the stack.
    pub(super) fn skip_call(&mut self, callee: Callee<'c>, argument_count: usize, reason: Reason) {
        let arguments = self.task.stack.pop_many(argument_count);
        self.skip_code(callee, &arguments, reason);
    }

    /// Stands in for code that is not replayed and that could reach `held`, and pushes its result.
    pub(super) fn skip_code(&mut self, callee: Callee<'c>, held: &[Operand], reason: Reason) {
        let method = callee.method.map(|method| method.id);
        let code = LostCode { method, reach: self.reach_of(callee.class), reason };
        let is_read_only =
            |method: &Method| self.caches.read_only.is_read_only(self.classes, method);
        Rules::new(&mut self.world.heap, &mut self.task.doubt, self.classes, self.now).skip_method(
            code,
            callee.result,
            values_of(held),
            is_read_only,
        );
        // The search below takes time, which a loop of native calls must pay for.
        self.task.budget = self.task.budget.saturating_sub(self.task.stack.frames.len() as u64);
        if let Some(depth) = self.frame_that_may_have_caught() {
            self.begin_guess(depth);
        }
        if callee.result != Kind::Void {
            let source = self.world.heap.join_all(held.iter().map(|operand| operand.source));
            self.task.push(Operand { value: Value::unknown(callee.result), source });
        }
    }

    /// A store went through an unknown reference or index.
    pub(super) fn store_to_unknown_slot(&mut self, operands: &[Operand], reach: Reach) {
        let method = self.task.stack.top_method().map(|method| method.id);
        self.rules()
            .lose(LostCode { method, reach, reason: Reason::UnknownValue }, values_of(operands));
    }

    /// An intrinsic with these operands chose on a guess where to write, or whether to.
    pub fn note_write_on_guess(&mut self, operands: &[Operand]) {
        let caller = self.task.stack.top_method();
        let reach = caller.map_or(Reach::ApplicationFields, |caller| self.reach_of(caller.class));
        let method = caller.map(|caller| caller.id);
        self.rules().lose(LostCode { method, reach, reason: Reason::Guess }, values_of(operands));
    }

    /// The innermost frame's path depends on a value from this source, which may be a guess.
    #[inline]
    pub(super) fn rely_on(&mut self, source: Source) {
        // With no frame, the value is the call's own receiver, which was recorded.
        if source.is_guess()
            && !self.task.doubt.is_guessing()
            && let Some(innermost) = self.task.stack.frames.len().checked_sub(1)
        {
            self.begin_guess(innermost);
        }
    }

    /// No frame at this depth or further out may be guessing yet.
    #[cold]
    fn begin_guess(&mut self, depth: usize) {
        let method = self.task.stack.frames[depth].method;
        let (reach, is_read_only) = (self.reach_of(method.class), self.is_read_only(method));
        let held = self.task.stack.held_from(depth).map(|operand| operand.value);
        Rules::new(&mut self.world.heap, &mut self.task.doubt, self.classes, self.now).begin_guess(
            depth,
            method,
            reach,
            is_read_only,
            held,
        );
    }

    /// The frame that began guessing is about to end, with this result or exception.
    #[cold]
    pub(super) fn end_guess(&mut self, method: &Method, outcome: Option<&mut Operand>) {
        let value = outcome.as_ref().map(|outcome| outcome.value);
        if let Some(outcome) = outcome {
            outcome.source = outcome.source.guess_if(true);
        }
        let (reach, is_read_only) = (self.reach_of(method.class), self.is_read_only(method));
        self.rules().end_guess(method, reach, is_read_only, value);
    }

    fn reach_of(&self, class: ClassId) -> Reach {
        Reach::of_class(self.classes, class, self.task.stack.classes())
    }

    /// Skipped code may have thrown. If the call returned all the same, a handler made it do so,
    /// on a path that replay has not taken. Finds the outermost frame with such a handler.
    fn frame_that_may_have_caught(&self) -> Option<usize> {
        let frames = &self.task.stack.frames;
        let not_guessing = &frames[..self.task.doubt.guessing_from_depth().unwrap_or(frames.len())];
        not_guessing.iter().position(|frame| {
            frame.code.handlers.iter().any(|handler| {
                handler.covers.contains(&(frame.pc - 1))
                    && !frame.code.flow().is_doomed(handler.target)
            })
        })
    }
}
