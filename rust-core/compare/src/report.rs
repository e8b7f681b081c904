//! What `regress` answers. Its serialised form is the JSON that users read.

use crate::side::Side;
use recov_inspect::StepReport;
use recov_provenance::Evidence;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Regression {
    pub test: Option<String>,
    /// Where the failing run failed.
    pub step: StepReport,
    /// Best first.
    pub causes: Vec<Cause>,
    pub first_divergence: Option<Difference>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Cause {
    /// A changed line of `side`'s version.
    pub at: String,
    pub side: Side,
    #[serde(skip)]
    pub file: String,
    pub standing: Standing,
    /// That of the weakest link in its chain.
    pub evidence: Evidence,
    /// For code that only the passing version has: the failing version's line after which it would be.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing_after: Option<String>,
    pub hunk: Vec<DiffLine>,
    /// From the change to the failure.
    pub chain: Vec<Difference>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    /// A difference begins at it, and leads to the failure.
    Origin,
    /// A difference begins at it, but no chain to the failure was found.
    Unlinked,
    /// It is on the way, but what it was given already differed.
    Carrier,
}

/// It has both numbers if it is in both versions.
#[derive(Clone, Debug, Serialize)]
pub struct DiffLine {
    pub passing: Option<u32>,
    pub failing: Option<u32>,
    pub text: String,
}

/// One thing in which the runs differ.
#[derive(Clone, Debug, Serialize)]
pub struct Difference {
    pub what: String,
    /// `None` if that run had nothing like it.
    pub passing: Option<Half>,
    pub failing: Option<Half>,
    /// That the next one depends on it.
    pub evidence: Evidence,
    /// How many links after it are left out.
    #[serde(skip_serializing_if = "is_zero")]
    pub omitted: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Half {
    pub step: StepReport,
    /// As source code would write it.
    pub value: String,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Difference {
    /// The step that stands for it: the failing run's, if it has one.
    pub fn step(&self) -> Option<&StepReport> {
        self.failing.as_ref().or(self.passing.as_ref()).map(|half| &half.step)
    }

    pub fn in_words(&self) -> String {
        let value = |half: &Option<Half>| {
            half.as_ref().map_or("nothing".to_owned(), |half| half.value.clone())
        };
        let at = self.step().map_or("", |step| &step.at);
        format!(
            "{at}, in {}: {} when passing, {} when failing",
            self.what,
            value(&self.passing),
            value(&self.failing)
        )
    }
}
