//! Gives a model its say on the findings that the record and replay leave open.

use crate::analysis::Analysis;
use crate::findings::{self, Finding};
use recov_estimate::{Estimate, Fault, Inquiry, OpenValue, Target, add_suspects, possible_writers};
use recov_inspect::expression::{Evaluated, Evaluator};
use recov_inspect::{Reporter, Shown};
use recov_provenance::{Attribution, Provenance};
use recov_run::Run;
use recov_timeline::{EventId, StepId};

/// One question's inquiry.
pub struct Settler<'s> {
    provenance: &'s Provenance,
    inquiry: Box<dyn Inquiry<'s> + 's>,
}

/// A value whose writer is open, for a caller that wants only its writer.
pub struct OpenRead<'s> {
    provenance: &'s Provenance,
    target: Target<'s>,
}

impl<'s> OpenRead<'s> {
    /// `None` if the value that `step` read needs no model, or is beyond one.
    pub fn of_event(provenance: &'s Provenance, step: StepId, read: EventId) -> Option<Self> {
        let findings: Vec<Finding> = findings::of_event(provenance, step, read).collect();
        Some(Self { provenance, target: target_of_read(provenance, step, &findings)? })
    }

    pub(crate) fn of_expression(
        provenance: &'s Provenance,
        evaluator: &Evaluator<'_>,
        evaluated: Evaluated,
    ) -> Option<Self> {
        let findings = findings::of_expression(provenance, evaluator, evaluated);
        Some(Self { provenance, target: target_of_expression(provenance, evaluator, &findings)? })
    }

    /// Likeliest first. No model is asked.
    pub fn possible_writers(&self) -> Vec<EventId> {
        possible_writers(self.provenance, &self.target)
    }
}

impl<'s> Settler<'s> {
    /// Fails only if the user asked for the model alone, and there is none.
    pub fn start(analysis: Analysis<'s>, reporter: &mut Reporter<'s>) -> Result<Self, Fault> {
        let Analysis { provenance, sources, estimator } = analysis;
        Ok(Self { provenance, inquiry: estimator.start(provenance, sources, reporter)? })
    }

    pub fn finish(self, reporter: &mut Reporter<'s>) -> Result<(), Fault> {
        self.inquiry.finish(reporter)
    }

    /// `None` if the model names no writer, or cannot be asked.
    pub fn estimate(
        &mut self,
        read: &OpenRead<'s>,
        reporter: &mut Reporter<'s>,
    ) -> Option<Estimate> {
        self.inquiry.estimate(&read.target, reporter)
    }

    /// The accounts of a recorded value, best first, after the model has had its say.
    pub(crate) fn findings_of_event(
        &mut self,
        step: StepId,
        event: EventId,
        reporter: &mut Reporter<'s>,
    ) -> Vec<Finding> {
        let mut findings: Vec<Finding> = findings::of_event(self.provenance, step, event).collect();
        if let Some(target) = target_of_read(self.provenance, step, &findings) {
            self.settle(&target, &mut findings, reporter);
        }
        findings
    }

    pub(crate) fn findings_of_expression(
        &mut self,
        evaluator: &Evaluator<'_>,
        evaluated: Evaluated,
        reporter: &mut Reporter<'s>,
    ) -> Vec<Finding> {
        let mut findings = findings::of_expression(self.provenance, evaluator, evaluated);
        if let Some(target) = target_of_expression(self.provenance, evaluator, &findings) {
            self.settle(&target, &mut findings, reporter);
        }
        findings
    }

    /// Replaces the uncertain findings with the model's, or else lists the suspects.
    fn settle(
        &mut self,
        target: &Target<'s>,
        findings: &mut Vec<Finding>,
        reporter: &mut Reporter<'s>,
    ) {
        let Some(estimate) = self.inquiry.estimate(target, reporter) else {
            return add_suspects(self.provenance, target, &mut findings[0].attribution);
        };
        let inferred = inferred_finding(self.provenance.run(), target, &findings[0], estimate);
        findings.retain(|finding| finding.attribution.evidence().is_certain());
        findings.insert(0, inferred);
    }
}

fn inferred_finding(run: &Run, target: &Target<'_>, open: &Finding, estimate: Estimate) -> Finding {
    let confirms_replay = Some(estimate.writer) == target.last_known_writer();
    let defined = if confirms_replay { open.attribution.defined() } else { Some(estimate.writer) };
    let value = if confirms_replay || open.is_value_recorded {
        open.value.clone()
    } else {
        // Replay's guess was what the slot held before this write.
        estimate.written_value.unwrap_or_else(Shown::unknown)
    };
    let attribution = Attribution::inferred(defined, estimate.writer, estimate.reason);
    let mut finding = Finding {
        path: open.path.clone(),
        is_value_recorded: open.is_value_recorded,
        model: Some(estimate.model),
        ..Finding::new(run, open.variable.clone(), value, attribution)
    };
    if finding.path.is_none() {
        finding.path = estimate.path;
        finding.estimated.path = estimate.is_path_guessed;
    }
    if finding.value.plain.is_none()
        && let Some(guess) = estimate.guessed_value
    {
        finding.value = Shown::word(guess);
        finding.estimated.value = true;
    }
    finding
}

fn target_of_read<'s>(
    provenance: &'s Provenance,
    step: StepId,
    findings: &[Finding],
) -> Option<Target<'s>> {
    Target::of_read(&provenance.memory, step, &open_value(findings)?)
}

fn target_of_expression<'s>(
    provenance: &'s Provenance,
    evaluator: &Evaluator<'_>,
    findings: &[Finding],
) -> Option<Target<'s>> {
    Target::of_expression(&provenance.memory, evaluator, &open_value(findings)?)
}

fn open_value(findings: &[Finding]) -> Option<OpenValue<'_>> {
    let best = findings.first()?;
    Some(OpenValue {
        text: &best.variable,
        path: best.path.as_deref(),
        recorded_value: best.is_value_recorded.then_some(best.value.literal.as_str()),
        attributions: findings.iter().map(|finding| &finding.attribution).collect(),
    })
}
