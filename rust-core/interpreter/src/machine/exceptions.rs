//! Throwing and catching.

use super::Machine;
use crate::{Fault, Operand, State};
use recov_doubt::Reason;
use recov_heap::{ShadowId, Source, Start, Value};

impl Machine<'_> {
    /// Unwinds to the nearest handler. If there is none, the task ends with the exception.
    pub fn throw(&mut self, exception: ShadowId, source: Source) {
        let class = self.world.heap.object(exception).class;
        let mut thrown = Operand { value: Value::Ref(exception), source };
        while let Some(frame) = self.task.stack.frames.last() {
            let depth = self.task.stack.frames.len() - 1;
            let (code, user, pc) = (frame.code, frame.method.class, frame.pc - 1);
            // The check that failed may be in a caller of the method that has the `throw`.
            let branch = self.world.heap.join(frame.last_branch.0, frame.last_branch.1);
            thrown.source = self.world.heap.join(thrown.source, branch);
            for handler in code.handlers.iter().filter(|handler| handler.covers.contains(&pc)) {
                let catches = match &handler.catches {
                    Some(named) => {
                        self.is_subtype(class, self.classes.resolve_class(user, named).id)
                    }
                    None => Some(true),
                };
                match catches {
                    Some(false) => {}
                    None => return self.abandon_frame(Reason::NoBytecode),
                    Some(true) => {
                        let stack = &mut self.task.stack;
                        stack.operands.truncate(stack.frames[depth].first_operand);
                        stack.operands.push(thrown);
                        stack.frames[depth].pc = handler.target;
                        return self.rely_on(thrown.source);
                    }
                }
            }
            self.leave_frame(Some(&mut thrown));
        }
        self.task.state = State::Threw(exception, thrown.source);
    }

    /// An instruction of the innermost frame could not finish.
    #[cold]
    pub(super) fn handle_fault(&mut self, fault: Fault) {
        match fault {
            Fault::Throw(class) => self.throw_new(class),
            Fault::GiveUp(reason) => self.abandon_frame(reason),
        }
    }

    /// Throws an exception that the JVM makes itself. Only the JVM knows its message.
    fn throw_new(&mut self, class: &str) {
        let class = self.classes.named(class);
        let exception = self.allocate(class, class.layout.len() as u32, Start::Unknown);
        // If the task has read a guess, that may be the very null or index that is at fault.
        self.throw(exception, Source::NONE.guess_if(self.task.doubt.has_read_a_guess()));
    }
}
