//! The chain further back: what a defining step read, and why it ran.

use super::{Answer, Condition, Finding, Role};
use crate::{Session, Suspect};
use recov_timeline::{EventId, What};
use rustc_hash::FxHashSet;

/// How far back the chain goes, how many causes one link shows, and how many links there are.
pub const CHAIN_DEPTH: usize = 4;
pub const CHAIN_BREADTH: usize = 4;
pub const CHAIN_LINKS: usize = 10;

/// Keeps a chain short, and free of repeats.
pub struct Chain {
    pub shown: FxHashSet<EventId>,
    pub links_left: usize,
}

impl Session {
    pub(super) fn answer(&self, finding: Finding, depth: usize, chain: &mut Chain) -> Answer {
        let defined = finding.attribution.defined.filter(|_| depth > 0);
        let causes = defined.map(|event| self.causes(event, depth - 1, chain)).unwrap_or_default();
        let condition = defined.and_then(|event| {
            // Far back, a condition on the same line says nothing that the line does not.
            let step_of = |event: EventId| self.timeline[event].step;
            let control = self.timeline[event]
                .control
                .filter(|&cause| depth == CHAIN_DEPTH || step_of(cause) != step_of(event));
            self.condition(control, depth - 1, chain)
        });
        Answer { causes, conditions: Vec::from_iter(condition), ..self.lone_answer(finding) }
    }

    /// With nothing further back.
    pub(crate) fn lone_answer(&self, finding: Finding) -> Answer {
        let Finding { variable, path, value, estimated, attribution, .. } = finding;
        let suspect =
            |(event, reason)| Some(Suspect { step: self.report_event(Some(event))?, reason });
        let is_call = |&event: &EventId| {
            matches!(self.timeline[event].what, What::Call(_)) && self.called_name(event).is_some()
        };
        Answer {
            is_key: false,
            causes: Vec::new(),
            conditions: Vec::new(),
            call: attribution.defined.filter(is_call).map(|call| self.name_of(call)),
            evidence: attribution.evidence,
            defined_at: self.report_event(attribution.defined),
            last_write: self.report_event(attribution.last_write),
            reason: attribution.reason,
            suspects: attribution.suspects.into_iter().filter_map(suspect).collect(),
            model: attribution.model,
            estimated,
            variable,
            path,
            value,
        }
    }

    fn causes(&self, event: EventId, depth: usize, chain: &mut Chain) -> Vec<Answer> {
        let Some(step) = self.timeline[event].step else { return Vec::new() };
        let mut reads = self.reads_behind(event);
        if let What::Write(_) = self.timeline[event].what {
            // The value stored comes last on the stack, and matters more than where it went.
            reads.reverse();
        }
        let reads =
            reads.into_iter().filter(|&read| self.is_telling(read) && chain.shown.insert(read));
        // Claimed before going deeper, so that one long cause does not crowd out the others.
        let reads: Vec<EventId> = reads.take(CHAIN_BREADTH.min(chain.links_left)).collect();
        chain.links_left -= reads.len();
        let findings: Vec<Finding> =
            reads.into_iter().flat_map(|read| self.findings(step, read, 1)).collect();
        findings.into_iter().map(|finding| self.answer(finding, depth, chain)).collect()
    }

    /// The branch or throw in the same method that `control` names, if the chain has room for it.
    pub(super) fn condition(
        &self,
        control: Option<EventId>,
        depth: usize,
        chain: &mut Chain,
    ) -> Option<Condition> {
        let cause = control
            .filter(|&cause| matches!(self.timeline[cause].what, What::Branch | What::Throw(_)))?;
        if depth + 1 < CHAIN_DEPTH / 2 || !chain.shown.insert(cause) {
            return None;
        }
        let is_throw = self.timeline[cause].what != What::Branch;
        let cause = if is_throw { self.first_throw(cause) } else { cause };
        Some(Condition {
            step: self.report_event(Some(cause))?,
            role: if is_throw { Role::Exception } else { Role::Branch },
            conditions: Vec::new(),
            causes: self.causes(cause, depth.saturating_sub(2), chain),
        })
    }
}
