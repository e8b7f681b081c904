//! Who wrote the value of an expression that the user asked about, and the program never evaluated.

use crate::attribution::Attribution;
use crate::call_results::attribute_operand;
use crate::caveat::Caveat;
use crate::evidence::Evidence;
use crate::locals::attribute_local;
use crate::provenance::Provenance;
use crate::versions::attribute_version;
use recov_memory::{Basis, Look};
use recov_replay::{Heap, Leaf, Operand, Source, Value, VersionId, Writer};
use recov_timeline::StepId;
use std::cmp::Reverse;

/// What came of evaluating an expression as a step begins.
#[derive(Clone, Copy)]
pub struct Evaluation<'e> {
    /// The scratch heap that it ran on.
    pub heap: &'e Heap,
    pub step: StepId,
    pub result: Operand,
    pub basis: Basis,
    /// The variables and slots that it passed through.
    pub used: &'e [Source],
    /// A slot on the way to the result is in doubt, so the result may be of another object.
    pub is_path_in_doubt: bool,
    /// The result is unknown, or is a string whose characters are.
    pub is_result_unknown: bool,
    /// What stopped the evaluation.
    pub obstacle: Option<&'e str>,
}

/// Best first, and at least one.
pub fn attribute_expression(
    provenance: &Provenance,
    evaluation: Evaluation<'_>,
) -> Vec<Attribution> {
    let mut attributions = attribute_basis(provenance, evaluation);
    if attributions.is_empty() && evaluation.obstacle.is_none() {
        // It read no slot, as `name.length()` does not: its variables are all that decided it.
        for source in evaluation.used {
            if let Some(Leaf::Event(store)) = source.leaf() {
                attributions.push(attribute_local(provenance, store));
            }
        }
        attributions.sort_by_key(|attribution| Reverse(attribution.defined));
    }
    if attributions.is_empty() {
        attributions.push(Attribution::unknown(match evaluation.obstacle {
            Some(obstacle) => Caveat::ExpressionObstacle(obstacle.to_owned()),
            None => Caveat::ExpressionReadsNoVariable,
        }));
    }
    let is_computed = matches!(evaluation.basis, Basis::Computed);
    for attribution in &mut attributions {
        if evaluation.is_path_in_doubt {
            attribution.doubt(Caveat::ExpressionPathInDoubt);
        }
        if is_computed && evaluation.is_result_unknown {
            attribution.doubt(Caveat::ExpressionValueUnknown);
        }
        if is_computed && evaluation.result.source.is_guess() {
            attribution.doubt(Caveat::ExpressionReadsGuess);
        }
    }
    attributions
}

/// The version of the slot that holds the result, as an element does for `list.get(0)`.
pub fn version_holding(provenance: &Provenance, evaluation: Evaluation<'_>) -> Option<VersionId> {
    let Evaluation { heap, result, .. } = evaluation;
    match evaluation.basis {
        Basis::Slot(version, _) => Some(version),
        Basis::Computed => {
            let version = attribute_basis(provenance, evaluation).first()?.version?;
            // A slot that only helped to decide the value does not hold it.
            let holds_it = result.source.copy_of().is_some()
                || heap.version(version).value == result.value && result.value != Value::Null;
            holds_it.then_some(version)
        }
        Basis::Local(_) | Basis::Length(_) | Basis::Unknown => None,
    }
}

fn attribute_basis(provenance: &Provenance, evaluation: Evaluation<'_>) -> Vec<Attribution> {
    let Evaluation { heap, step, result, .. } = evaluation;
    match evaluation.basis {
        Basis::Local(store) => vec![attribute_local(provenance, store)],
        Basis::Slot(version, look) => vec![attribute_version(provenance, heap, version, look)],
        Basis::Length(array) => vec![match heap.object(array).maker {
            Writer::Application(event) => Attribution::by(event, Evidence::Recorded),
            Writer::Library(call) | Writer::Background(call) => {
                Attribution::by(call, Evidence::Replayed)
            }
            _ => Attribution::unknown(Caveat::ArrayMadeOutsideRecording),
        }],
        Basis::Computed => {
            attribute_operand(provenance, heap, result, Writer::Scratch, Look::AsStepBegins(step))
        }
        Basis::Unknown => Vec::new(),
    }
}
