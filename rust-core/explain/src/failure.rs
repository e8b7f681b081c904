//! Explains a failed test, or an uncaught exception.
//!
//! `symptom` gives the first clues: what the assertion rejected, or the exception objected to.
//! `trail` follows the cheapest clue, `clues` says which further ones that gives, and so on until
//! the explanation is as long as anyone will read.

mod characters;
mod clue;
mod clues;
mod contents;
mod skipped;
mod symptom;
mod trail;

use crate::analysis::Analysis;
use crate::answer::{Explanation, Failure};
use crate::origin::{Origin, failed_test_name};
use crate::question::Unanswered;
use crate::settle::Settler;
use symptom::Symptom;
use trail::Trail;

pub fn explain(analysis: Analysis<'_>) -> Result<Explanation, Unanswered> {
    let (provenance, run) = (analysis.provenance, analysis.run());
    let mut reporter = analysis.reporter();
    let origin = tracing::info_span!("locate").in_scope(|| Origin::of_failure(provenance))?;
    reporter.note_missing_names(origin.step);
    let symptom = tracing::info_span!("symptom").in_scope(|| Symptom::at(provenance, origin));

    let _phase = tracing::info_span!("trail").entered();
    let mut settler = Settler::start(analysis, &mut reporter)?;
    let trail = Trail::new(provenance, origin, &mut settler, &mut reporter);
    let (answers, conditions) = trail.follow(symptom.clues);
    settler.finish(&mut reporter)?;
    let condition = symptom
        .decision
        .and_then(|decision| Some(decision.at(reporter.step_of(Some(decision.event))?)));
    let exception = origin.exception_name(run);
    Ok(Explanation {
        step: reporter.step(origin.step),
        answers,
        conditions,
        threw: exception.clone(),
        failure: Some(Failure {
            test: failed_test_name(run),
            exception,
            condition,
            is_assertion: symptom.is_assertion,
        }),
        notes: reporter.into_notes(),
    })
}
