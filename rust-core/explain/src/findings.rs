//! The accounts of one value: each attribution, with the value's name, its path and its literal.

use crate::answer::{Answer, Estimated, Suspect};
use crate::wording;
use recov_inspect::expression::{Evaluated, Evaluator};
use recov_inspect::{Reporter, Shown, naming, paths, values};
use recov_memory::{Basis, Look, Memory};
use recov_provenance::{
    Attribution, Evaluation, Evidence, Provenance, attribute_event, attribute_expression,
};
use recov_replay::VersionId;
use recov_run::{Run, calls, reads};
use recov_timeline::{CallId, EventId, StepId, What};

/// A value that was asked about, and one account of where it came from.
pub struct Finding {
    pub variable: String,
    pub path: Option<String>,
    pub value: Shown,
    /// The trace holds the value. Otherwise it was worked out, and may be a guess.
    pub is_value_recorded: bool,
    pub attribution: Attribution,
    /// The attribution's caveat, in words.
    pub reason: Option<String>,
    /// The model that inferred it.
    pub model: Option<String>,
    pub estimated: Estimated,
}

impl Finding {
    /// For a value that the trace holds, and that has no path.
    pub fn new(run: &Run, variable: String, value: Shown, attribution: Attribution) -> Self {
        Self {
            variable,
            path: None,
            value,
            is_value_recorded: true,
            reason: wording::reason(&run.classes, &attribution),
            attribution,
            model: None,
            estimated: Estimated::default(),
        }
    }

    /// With nothing further back.
    pub fn into_answer(self, run: &Run, reporter: &mut Reporter<'_>) -> Answer {
        let Self { variable, path, value, attribution, reason, model, estimated, .. } = self;
        let is_call = |&event: &EventId| {
            matches!(run.timeline.event(event).what, What::Call(_))
                && calls::called_name(run, event).is_some()
        };
        let defined_at = reporter.step_of(attribution.defined());
        let last_write = reporter.step_of(attribution.last_write());
        let suspects = attribution.suspects.iter().filter_map(|&(event, suspicion)| {
            let reason = wording::suspicion(&run.classes, suspicion);
            Some(Suspect { step: reporter.step_of(Some(event))?, reason })
        });
        Answer {
            variable,
            path,
            value,
            evidence: attribution.evidence(),
            defined_at,
            last_write,
            reason,
            model,
            estimated,
            suspects: suspects.collect(),
            call: attribution.defined().filter(is_call).map(|call| naming::of_event(run, call)),
            is_key: false,
            causes: Vec::new(),
            conditions: Vec::new(),
        }
    }
}

/// The accounts of a recorded value that `step` used, best first. Each takes a search for its path
/// when it is drawn from the iterator.
pub fn of_event(
    provenance: &Provenance,
    step: StepId,
    event: EventId,
) -> impl Iterator<Item = Finding> {
    let run = provenance.run();
    let variable = naming::of_read(run, event);
    attribute_event(provenance, event).into_iter().map(move |attribution| {
        let path = match (run.timeline.event(event).what, attribution.version()) {
            (What::Result(call) | What::Throw(Some(call)), Some(version)) => {
                path_from_call(&provenance.memory, step, call, version)
            }
            (What::Result(_) | What::Throw(_) | What::Partial, None) => None,
            _ => Some(variable.clone()),
        };
        let value = values::of_event(run, event);
        Finding { path, ..Finding::new(run, variable.clone(), value, attribution) }
    })
}

/// The accounts of an expression's value, best first.
pub fn of_expression(
    provenance: &Provenance,
    evaluator: &Evaluator<'_>,
    evaluated: Evaluated,
) -> Vec<Finding> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let (text, view) = (&evaluator.text, &evaluator.view);
    let value = values::replayed(run, view, evaluated.operand.value, Some(evaluated.kind));
    let is_value_recorded =
        matches!(evaluated.basis, Basis::Slot(_, Look::Read(_)) | Basis::Local(_));
    let is_library_field = |version: VersionId| {
        let field = view.heap().field_of(&run.classes, view.heap().version(version).cell);
        field.is_some_and(|field| !field.in_application)
    };
    let finding = |attribution: Attribution| {
        // With replay off, nothing stands behind what a library's field seems to hold.
        let is_baseless = !memory.replays_libraries()
            && !is_value_recorded
            && attribution.is_open()
            && attribution.version().is_some_and(is_library_field);
        let value = if is_baseless { Shown::unknown() } else { value.clone() };
        let path = match evaluated.basis {
            Basis::Slot(..) if is_literal_path(text) => Some(text.clone()),
            _ => attribution.version().and_then(|version| {
                paths::to_slot(memory, view, &evaluator.roots, view.heap().version(version).cell)
            }),
        };
        let mut finding = Finding {
            path,
            is_value_recorded,
            ..Finding::new(run, text.clone(), value, attribution)
        };
        warn_if_value_is_guess(&mut finding, evaluated);
        finding
    };
    let evaluation = evaluation(run, evaluator, evaluated);
    attribute_expression(provenance, evaluation).into_iter().map(finding).collect()
}

/// What `provenance` needs to know of an evaluation.
pub fn evaluation<'e>(
    run: &Run,
    evaluator: &'e Evaluator<'_>,
    evaluated: Evaluated,
) -> Evaluation<'e> {
    let Evaluated { operand, kind, basis, is_path_in_doubt, .. } = evaluated;
    let shown = values::replayed(run, &evaluator.view, operand.value, Some(kind));
    Evaluation {
        heap: evaluator.view.heap(),
        step: evaluator.step,
        result: operand,
        basis,
        used: &evaluator.used,
        is_path_in_doubt,
        is_result_unknown: shown.plain.is_none(),
        obstacle: evaluator.obstacle.as_deref(),
    }
}

/// The path to the slot that a library call took its result from, as the call began.
fn path_from_call(
    memory: &Memory,
    step: StepId,
    call: CallId,
    version: VersionId,
) -> Option<String> {
    let run = &memory.run;
    let call = run.timeline.call(call).event;
    let step = run.timeline.event(call).step.unwrap_or(step);
    let mut view = memory.view(step, call);
    let roots = paths::roots(run, &mut view, step, &reads::behind(run, call));
    paths::to_slot(memory, &view, &roots, memory.heap().version(version).cell)
}

fn warn_if_value_is_guess(finding: &mut Finding, evaluated: Evaluated) {
    let Some(reason) = &mut finding.reason else { return };
    if finding.is_value_recorded || finding.value.plain.is_none() {
        return;
    }
    reason.push_str(match finding.attribution.evidence() {
        Evidence::Possible => ", so the value is a guess too",
        Evidence::Unknown if evaluated.is_doubtful() => {
            "; the value is a guess, since code that was not replayed may have changed it"
        }
        _ => "",
    });
}

/// Whether an expression has only fields and constant indices, so that it is its own path.
fn is_literal_path(text: &str) -> bool {
    let is_number =
        |index: &str| index.split(']').next().is_some_and(|digits| digits.parse::<u32>().is_ok());
    !text.contains('(') && text.split('[').skip(1).all(is_number)
}
