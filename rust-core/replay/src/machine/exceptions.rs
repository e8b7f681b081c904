//! Throwing and catching.

use super::{Machine, Operand, State};
use crate::heap::Start;
use crate::{Reason, ShadowId, Source, Value};

impl Machine<'_> {
    /// Throws an exception that the JVM makes itself, whose message only it knows.
    pub fn throw_new(&mut self, class: &str) {
        let class = self.classes.named(class);
        let exception = self.allocate(class, class.layout.len() as u32, Start::Unknown);
        // The null or the index may be that guess.
        self.throw(exception, Source::NONE.guess_if(self.task.has_read_a_guess));
    }

    pub fn throw(&mut self, exception: ShadowId, source: Source) {
        let class = self.world.heap[exception].class;
        let mut thrown = Operand { value: Value::Ref(exception), source };
        while let Some(frame) = self.task.frames.last() {
            let (code, user, pc, height) =
                (frame.code, frame.method.class, frame.pc - 1, frame.stack);
            // The check that failed may be several frames below the `throw`.
            let test = self.world.heap.join(frame.last_test.0, frame.last_test.1);
            thrown.source = self.world.heap.join(thrown.source, test);
            for handler in code.handlers.iter().filter(|handler| handler.covers.contains(&pc)) {
                let wanted = handler
                    .catches
                    .as_ref()
                    .map(|named| self.classes.resolve_class(user, named).id);
                match wanted.map_or(Some(true), |wanted| self.is_subtype(class, wanted)) {
                    Some(false) => {}
                    None => return self.abandon_frame(Reason::NoBytecode),
                    Some(true) => {
                        self.task.stack.truncate(height);
                        self.task.stack.push(thrown);
                        self.task
                            .frames
                            .last_mut()
                            .into_iter()
                            .for_each(|frame| frame.pc = handler.target);
                        return self.rely_on(thrown.source);
                    }
                }
            }
            self.leave_frame(Some(&mut thrown));
        }
        self.task.state = State::Threw(exception, thrown.source);
    }
}
