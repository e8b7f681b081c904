//! `why`: the step that defined a value, and the chain further back.

mod chain;

use crate::analysis::Analysis;
use crate::answer::Explanation;
use crate::failure;
use crate::findings::Finding;
use crate::question::{Question, Unanswered};
use crate::settle::Settler;
use crate::subject::{self, Subject};
use chain::{Chain, DEPTH};
use recov_inspect::{Reporter, step_values};
use recov_run::exceptions;
use recov_timeline::StepId;

/// The chain further back may need a replay that the answer itself does not, so it is optional.
pub fn why(
    analysis: Analysis<'_>,
    question: &Question,
    with_chain: bool,
) -> Result<Explanation, Unanswered> {
    if question.is_about_failure() {
        return failure::explain(analysis);
    }
    let run = analysis.run();
    let mut reporter = analysis.reporter();
    let (step, subject) = subject::resolve(analysis.provenance, question)?;
    reporter.note_missing_names(step);
    let is_whole_step = matches!(subject, Subject::Step);
    let findings = findings_about(analysis, step, subject, &mut reporter)?;

    let _phase = tracing::info_span!("chain").entered();
    let shown = if is_whole_step { step_values::reads_of(run, step) } else { Vec::new() };
    let mut chain = Chain::new(analysis.provenance, &mut reporter, shown);
    // Each read of a whole step gets a short chain. Of one value's accounts, the best gets a long one.
    let depth = |rank| match (is_whole_step, rank) {
        _ if !with_chain => 0,
        (true, _) => DEPTH / 2,
        (false, 0) => DEPTH,
        (false, _) => 0,
    };
    let ranked = findings.into_iter().enumerate();
    let answers = ranked.map(|(rank, finding)| chain.answer(finding, depth(rank))).collect();
    let condition = if is_whole_step && with_chain { chain.condition_of_step(step) } else { None };
    let throw =
        run.timeline.events_of(step).filter(|&event| exceptions::is_throw(run, event)).last();
    Ok(Explanation {
        step: reporter.step(step),
        answers,
        conditions: Vec::from_iter(condition),
        failure: None,
        threw: throw.and_then(|throw| exceptions::class_name(run, throw)),
        notes: reporter.into_notes(),
    })
}

/// The accounts of what was asked about, after the model has had its say. For a whole step, the
/// best account of each of its reads.
pub(crate) fn findings_about<'s>(
    analysis: Analysis<'s>,
    step: StepId,
    subject: Subject<'_>,
    reporter: &mut Reporter<'s>,
) -> Result<Vec<Finding>, Unanswered> {
    let _phase = tracing::info_span!("attribute").entered();
    let mut settler = Settler::start(analysis, reporter)?;
    let findings = match subject {
        Subject::Step => {
            let best = |read| settler.findings_of_event(step, read, reporter).into_iter().next();
            step_values::reads_of(analysis.run(), step).into_iter().filter_map(best).collect()
        }
        Subject::Event(event) => settler.findings_of_event(step, event, reporter),
        Subject::Expression(evaluator, evaluated) => {
            settler.findings_of_expression(&evaluator, evaluated, reporter)
        }
    };
    settler.finish(reporter)?;
    Ok(findings)
}
