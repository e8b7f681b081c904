//! The check of the labels against the record, in words for whoever must mend a contradiction.

use crate::analysis::Analysis;
use recov_inspect::{naming, values};
use recov_provenance::check_labels;
use rustc_hash::FxHashSet;

const MOST_EXAMPLES: usize = 40;

#[derive(Clone, Debug, Default)]
pub struct LabelReport {
    /// The reads, and the results of library calls, in the record.
    pub values: usize,
    /// Those of which Recov would have been certain, a moment before.
    pub certain: usize,
    /// Those of which it would have been certain and wrong.
    pub wrong: usize,
    /// The first contradiction at each line.
    pub examples: Vec<String>,
}

pub fn label_report(analysis: Analysis<'_>) -> LabelReport {
    let (run, mut reporter) = (analysis.run(), analysis.reporter());
    let check = check_labels(analysis.provenance);
    let (mut examples, mut lines) = (Vec::new(), FxHashSet::default());
    for &event in &check.contradictions {
        let Some(step) = run.timeline.event(event).step else { continue };
        let line = (run.method_of(step).class, run.timeline.step(step).line);
        if examples.len() < MOST_EXAMPLES && lines.insert(line) {
            let (name, value) = (naming::of_event(run, event), values::of_event(run, event));
            let at = reporter.step(step).at;
            examples.push(format!("{at} @{}: {name} was {}", step.number(), value.literal));
        }
    }
    let wrong = check.contradictions.len();
    LabelReport { values: check.values, certain: check.certain, wrong, examples }
}
