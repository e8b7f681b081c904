//! Control dependence: a branch governs what runs until its paths meet again.

use super::activation::{Activation, Region};
use super::builder::Builder;
use crate::{EventId, Value, What};

impl Activation<'_> {
    pub fn control(&self) -> EventId {
        self.regions.last().map_or(self.entered, |region| region.cause)
    }

    /// Takes the conditional jump or switch at `pc`, which tests the top `operands`.
    pub fn branch(
        &mut self,
        out: &mut Builder<'_>,
        operands: usize,
        outcome: i32,
        target: Option<u32>,
    ) -> Option<()> {
        let cause = self.consume(out, operands, What::Branch, Value::Int(outcome))?;
        self.open_region(self.code.flow().join(self.pc), cause);
        self.jump(target.map_or(self.pc + 1, |target| target as usize));
        Some(())
    }

    /// A handler depends on the throw, until it meets the path that would have been taken.
    pub fn divert_to_handler(&mut self, handler: usize, throw: EventId) {
        let flow = self.code.flow();
        let ahead: Vec<usize> = flow.unavoidable(handler).collect();
        let join = flow.unavoidable(self.pc).skip(1).find(|pc| ahead[1..].contains(pc));
        while self.regions.last().is_some_and(|region| !ahead.contains(&region.join)) {
            self.regions.pop();
        }
        self.stack.clear();
        self.open_region(join.unwrap_or(self.code.ops.len()), throw);
        self.jump(handler);
    }

    pub fn close_regions(&mut self, out: &mut Builder<'_>) {
        while let Some(region) = self.regions.pop_if(|region| region.join == self.pc) {
            // `a > b` and `c ? x : y` leave a value that the branches chose: it is their data.
            if self.stack.len() > region.height
                && let Some(chosen) = self.peek(0)
            {
                let causes = std::iter::successors(Some(region.cause), |&cause| {
                    out.timeline
                        .event(cause)
                        .control
                        .filter(|&earlier| earlier >= region.first_cause)
                });
                let causes: Vec<EventId> = causes.collect();
                self.derive_top(out, chosen, causes);
            }
        }
    }

    fn open_region(&mut self, join: usize, cause: EventId) {
        let height = self.stack.len();
        match self.regions.last_mut() {
            Some(open) if open.join == join => open.cause = cause,
            _ => self.regions.push(Region { join, cause, first_cause: cause, height }),
        }
    }
}
