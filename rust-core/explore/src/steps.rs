//! `steps`: the run, line by line.

use recov_explain::{Analysis, locate};
use recov_inspect::{Refusal, Reporter, Shown, StepReport, step_values};
use recov_run::Run;
use recov_timeline::StepId;
use serde::Serialize;

const MOST_WRITES: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub struct StepList {
    pub steps: Vec<ListedStep>,
    /// The first step that did not fit.
    pub next: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ListedStep {
    #[serde(flatten)]
    pub step: StepReport,
    pub method: String,
    pub thread: String,
    /// How many application frames are below it.
    pub depth: usize,
    /// The variables and slots that it assigned.
    #[serde(skip)]
    pub writes: Vec<(String, Shown)>,
}

/// Up to `limit` steps from step number `from` on. `within` is a location or a file.
pub fn steps(
    analysis: Analysis<'_>,
    within: Option<&str>,
    from: u32,
    limit: usize,
) -> Result<StepList, Refusal> {
    let run = analysis.run();
    let mut reporter = analysis.reporter();
    let all: Box<dyn Iterator<Item = StepId>> = match within {
        None => Box::new(run.timeline.step_ids()),
        Some(file) if !file.contains([':', '@']) && file != "failure" => {
            Box::new(locate::steps_in_file(run, file)?.into_iter())
        }
        Some(location) => Box::new(locate::all_steps(analysis.provenance, location)?.into_iter()),
    };
    let mut wanted = all.skip_while(|step| step.number() < from);
    let steps = wanted.by_ref().take(limit).map(|step| list(run, step, &mut reporter)).collect();
    reporter.note_if_nothing_was_recorded();
    Ok(StepList { steps, next: wanted.next().map(StepId::number), notes: reporter.into_notes() })
}

fn list(run: &Run, step: StepId, reporter: &mut Reporter<'_>) -> ListedStep {
    let report = reporter.step(step);
    ListedStep {
        method: report.method.clone(),
        thread: run.timeline.thread(run.thread_of(step)).name.clone(),
        depth: run.timeline.stack(step).count() - 1,
        writes: step_values::assignments(run, step).take(MOST_WRITES).collect(),
        step: report,
    }
}
