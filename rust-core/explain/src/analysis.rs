//! The parts that a question draws on.

use recov_estimate::StartsInquiries;
use recov_inspect::Reporter;
use recov_memory::Memory;
use recov_provenance::Provenance;
use recov_run::Run;
use recov_sources::Sources;

/// Only a question's entry point takes all of this. It hands each helper the part that it needs.
#[derive(Clone, Copy)]
pub struct Analysis<'s> {
    pub provenance: &'s Provenance,
    pub sources: &'s Sources,
    pub estimator: &'s dyn StartsInquiries,
}

impl<'s> Analysis<'s> {
    pub fn run(self) -> &'s Run {
        self.provenance.run()
    }

    pub fn memory(self) -> &'s Memory {
        &self.provenance.memory
    }

    /// One for each answer.
    pub fn reporter(self) -> Reporter<'s> {
        Reporter::new(self.memory(), self.sources)
    }
}
