//! `regress`: the change that made a run fail, from a run of the version before it.
//!
//! Statements are mapped between the versions, and the runs aligned. A walk back from the failure
//! then follows only what differs. The cause is a change at which a difference begins.

mod alignment;
mod authors;
mod blame;
mod causes;
mod chain;
mod changes;
mod control;
mod events;
mod hunks;
mod report;
mod sequences;
mod side;
mod statements;
mod suspects;
mod symptom;
mod walk;

pub use report::{Cause, DiffLine, Difference, Half, Regression, Standing};
pub use side::Side;

use crate::refusal::{Refusal, Result};
use crate::{Session, Unanswered};
use alignment::Alignment;
use changes::Changes;
use side::Both;
use symptom::Symptom;
use walk::Reach;

/// Two runs of one test, aligned.
pub struct Comparison {
    runs: Both<Session>,
    symptom: Symptom,
    changes: Changes,
    alignment: Alignment,
}

impl Comparison {
    pub fn new(passing: Session, failing: Session) -> Result<Self> {
        let runs = Both::new(passing, failing);
        let symptom = Symptom::find(&runs)?;
        let changes = Changes::between(&runs)?;
        let alignment = Alignment::new(&runs, &changes, symptom.step);
        let comparison = Self { runs, symptom, changes, alignment };
        comparison.check_only_one_fails()?;
        if !comparison.changes.is_any {
            let first = comparison
                .first_divergence()
                .map(|first| format!(" The runs first differ at {}.", first.in_words()));
            return Err(Refusal::new(
                "the sources of the two runs are identical, apart from comments and layout",
                format!(
                    "look for the cause in the input, a library, timing or a constant of a class that was never loaded, or check that each trace is of its own version.{}",
                    first.unwrap_or_default()
                ),
            ));
        }
        Ok(comparison)
    }

    pub fn run(&self, side: Side) -> &Session {
        &self.runs[side]
    }

    /// Without `through_libraries`, a library call's result depends on its arguments alone.
    pub fn regress(&self, through_libraries: bool) -> std::result::Result<Regression, Unanswered> {
        let causes = self.causes(if through_libraries { Reach::Data } else { Reach::Arguments })?;
        let failing = &self.runs[Side::Failing];
        let mut notes = Vec::new();
        for side in Side::BOTH {
            notes.extend(
                self.runs[side]
                    .take_notes()
                    .into_iter()
                    .map(|note| format!("in the {side} run, {note}")),
            );
        }
        Ok(Regression {
            test: failing.failed_test(),
            step: failing.report_step(self.symptom.step),
            causes,
            first_divergence: self.first_divergence(),
            notes,
        })
    }

    /// The other run's step for this one, and whether it is a partner. If not, it is the last step
    /// that the runs shared before.
    pub fn counterpart(&self, side: Side, step: u32) -> Result<(u32, bool)> {
        let step = self.runs[side].numbered(step)?;
        let near = self.last_shared(side, step).map_or(1, |other| other.number());
        Ok((near, self.alignment.step(side, step).is_some()))
    }
}
