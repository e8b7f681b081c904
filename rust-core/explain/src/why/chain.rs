//! The chain further back: what a defining step read, and why it ran.

use crate::answer::{Answer, Condition, Decision};
use crate::findings::{self, Finding};
use recov_inspect::Reporter;
use recov_provenance::{Guard, Provenance};
use recov_run::reads;
use recov_timeline::{EventId, StepId};
use rustc_hash::FxHashSet;

/// How far back a chain goes.
pub const DEPTH: usize = 4;
/// How many causes one link shows.
const BREADTH: usize = 4;
const MOST_LINKS: usize = 10;

/// Keeps a chain short, and free of repeats.
pub struct Chain<'c, 's> {
    provenance: &'s Provenance,
    reporter: &'c mut Reporter<'s>,
    shown: FxHashSet<EventId>,
    links_left: usize,
}

impl<'c, 's> Chain<'c, 's> {
    /// `shown` are the reads that the answer lists already.
    pub fn new(
        provenance: &'s Provenance,
        reporter: &'c mut Reporter<'s>,
        shown: Vec<EventId>,
    ) -> Self {
        Self { provenance, reporter, shown: shown.into_iter().collect(), links_left: MOST_LINKS }
    }

    /// With at most `depth` links behind it.
    pub fn answer(&mut self, finding: Finding, depth: usize) -> Answer {
        let run = self.provenance.run();
        let (causes, condition) = match finding.attribution.defined() {
            Some(defined) if depth > 0 => {
                (self.causes(defined, depth - 1), self.condition_of_definition(defined, depth))
            }
            _ => (Vec::new(), None),
        };
        let conditions = Vec::from_iter(condition);
        Answer { causes, conditions, ..finding.into_answer(run, self.reporter) }
    }

    /// Why the step that was asked about ran. This has room of its own, however long the chain is.
    pub fn condition_of_step(&mut self, step: StepId) -> Option<Condition> {
        self.links_left = BREADTH;
        self.condition(Guard::of_step(self.provenance.run(), step)?, 2)
    }

    fn condition_of_definition(&mut self, defined: EventId, depth: usize) -> Option<Condition> {
        let run = self.provenance.run();
        let guard = Guard::of_event(run, defined)?;
        // Far back, a condition on the same line says nothing that the line does not.
        let step_of = |event| run.timeline.event(event).step;
        if depth < DEPTH && step_of(guard.local_event()) == step_of(defined) {
            return None;
        }
        self.condition(guard, depth - 1)
    }

    fn condition(&mut self, guard: Guard, depth: usize) -> Option<Condition> {
        if depth + 1 < DEPTH / 2 || !self.shown.insert(guard.local_event()) {
            return None;
        }
        let condition = Decision::from(guard).at(self.reporter.step_of(Some(guard.event()))?);
        Some(Condition { causes: self.causes(guard.event(), depth.saturating_sub(2)), ..condition })
    }

    fn causes(&mut self, event: EventId, depth: usize) -> Vec<Answer> {
        let provenance = self.provenance;
        let Some(step) = provenance.run().timeline.event(event).step else { return Vec::new() };
        let reads = reads::telling_behind(provenance.run(), event).into_iter();
        // Claimed before going deeper, so that one long cause does not crowd out the others.
        let room = BREADTH.min(self.links_left);
        let reads: Vec<EventId> =
            reads.filter(|&read| self.shown.insert(read)).take(room).collect();
        self.links_left -= reads.len();
        let best = |read| findings::of_event(provenance, step, read).next();
        reads.into_iter().filter_map(best).map(|finding| self.answer(finding, depth)).collect()
    }
}
