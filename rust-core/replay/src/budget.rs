//! The instructions that a run may still spend.

use recov_interpreter::Limits;

/// Instructions for each call once the run's are spent. That is enough for most simple calls.
const LAST_BUDGET: u64 = 1_000;

pub(crate) struct Budget {
    limits: Limits,
    left: u64,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self { limits, left: limits.instructions_for_run() }
    }

    pub fn for_next_call(&self) -> u64 {
        self.left.max(LAST_BUDGET).min(self.limits.instructions)
    }

    pub fn spend(&mut self, instructions: u64) {
        self.left = self.left.saturating_sub(instructions);
    }

    pub fn spent(&self) -> u64 {
        self.limits.instructions_for_run() - self.left
    }

    pub fn is_used_up(&self) -> bool {
        self.left == 0
    }
}
