//! Lines two runs up once, and then answers questions about both.

use crate::aligned::Aligned;
use crate::alignment::Alignment;
use crate::changes::Changes;
use crate::report::Regression;
use crate::side::{Both, Side};
use crate::symptom::Symptom;
use crate::walk::Reach;
use crate::{causes, chain};
use recov_explain::origin::failed_test_name;
use recov_explain::{Analysis, Unanswered, locate};
use recov_inspect::{Refusal, Reporter};

/// What was worked out from two runs of one test. Each method must be given those same runs.
pub struct Comparison {
    symptom: Symptom,
    changes: Changes,
    alignment: Alignment,
}

impl Comparison {
    pub fn new(analyses: Both<Analysis<'_>>) -> Result<Self, Refusal> {
        let runs = Both::from_fn(|side| analyses[side].run());
        let symptom = Symptom::find(Both::from_fn(|side| analyses[side].provenance))?;
        let changes = tracing::info_span!("diff")
            .in_scope(|| Changes::between(runs, Both::from_fn(|side| analyses[side].sources)))?;
        let alignment =
            tracing::info_span!("align").in_scope(|| Alignment::new(runs, &changes, symptom.step));
        let comparison = Self { symptom, changes, alignment };
        let aligned = comparison.aligned(analyses);
        comparison.symptom.require_only_one_fails(&aligned)?;
        if !comparison.changes.is_any {
            return Err(identical_sources(&aligned));
        }
        Ok(comparison)
    }

    /// Without `through_libraries`, a library call's result depends on its arguments alone.
    pub fn regress(
        &self,
        analyses: Both<Analysis<'_>>,
        through_libraries: bool,
    ) -> Result<Regression, Unanswered> {
        let aligned = self.aligned(analyses);
        let reach = if through_libraries { Reach::Data } else { Reach::Arguments };
        let mut reporters = reporters_for(analyses);
        let causes = causes::find(&aligned, &mut reporters, self.symptom.seed(&aligned), reach)?;
        let Both { passing, failing } = reporters;
        let mut notes = Vec::new();
        for (side, reporter) in [(Side::Failing, failing), (Side::Passing, passing)] {
            notes.extend(
                reporter.into_notes().iter().map(|note| format!("in the {side} run, {note}")),
            );
        }
        // The notes are about the causes, so those of the rest are dropped.
        let mut reporters = reporters_for(analyses);
        Ok(Regression {
            test: failed_test_name(aligned.runs.failing),
            step: reporters.failing.step(self.symptom.step),
            causes,
            first_divergence: chain::first_divergence(&aligned, &mut reporters),
            notes,
        })
    }

    /// The other run's step for this one, and whether it is a partner. If not, it is the last step
    /// that the runs shared before.
    pub fn counterpart(
        &self,
        analyses: Both<Analysis<'_>>,
        side: Side,
        step: u32,
    ) -> Result<(u32, bool), Refusal> {
        let step = locate::numbered(analyses[side].run(), step)?;
        let nearest = self.aligned(analyses).last_shared(side, step);
        Ok((nearest.map_or(1, |other| other.number()), self.alignment.step(side, step).is_some()))
    }

    fn aligned<'c>(&'c self, analyses: Both<Analysis<'c>>) -> Aligned<'c> {
        let runs = Both::from_fn(|side| analyses[side].run());
        Aligned { analyses, runs, changes: &self.changes, alignment: &self.alignment }
    }
}

fn reporters_for(analyses: Both<Analysis<'_>>) -> Both<Reporter<'_>> {
    Both::from_fn(|side| analyses[side].reporter())
}

fn identical_sources(aligned: &Aligned<'_>) -> Refusal {
    let first = chain::first_divergence(aligned, &mut reporters_for(aligned.analyses));
    let first = first.map(|first| format!(" The runs first differ at {}.", first.in_words()));
    Refusal::new(
        "the sources of the two runs are identical, apart from comments and layout",
        format!(
            "look for the cause in the input, a library, timing or a constant of a class that was never loaded, or check that each trace is of its own version.{}",
            first.unwrap_or_default()
        ),
    )
}
