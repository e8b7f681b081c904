//! What a user asks, and why there may be no answer.

use recov_estimate::Fault;
use recov_inspect::Refusal;
use serde::{Deserialize, Serialize};
use std::ops::Range;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Question {
    /// `Cart.java:31`, `Cart.java:31#2`, `@12` or `failure`.
    pub location: String,
    pub variable: Option<String>,
    /// The name of a method that the line calls.
    pub call: Option<String>,
    /// From `variable` to something inside it, or to one of the step's reads, as a `Member` or a
    /// `Reading` gives it.
    pub route: String,
    /// The step of a waiting frame whose names `variable` uses. The time is still the location's.
    pub scope: Option<u32>,
}

/// The part of a long list that is wanted.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// Without it, the part around the item that matters most.
    pub from: Option<usize>,
    pub limit: usize,
}

/// Why a question that may need a model has no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unanswered {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("{0}; {advice}", advice = .0.advice())]
    ModelFailed(#[from] Fault),
}

impl Question {
    pub fn about_failure() -> Self {
        Self { location: "failure".to_owned(), ..Self::default() }
    }

    /// About all that this step read.
    pub fn at(step: u32) -> Self {
        Self { location: format!("@{step}"), ..Self::default() }
    }

    pub fn is_about_failure(&self) -> bool {
        let is_bare = self.variable.is_none() && self.call.is_none() && self.route.is_empty();
        self.location.trim() == "failure" && is_bare
    }
}

impl Window {
    pub const ALL: Self = Self { from: Some(0), limit: usize::MAX };

    /// The indices wanted of `total` items, of which the one at `middle` matters most.
    pub fn range(self, total: usize, middle: usize) -> Range<usize> {
        let around = || middle.saturating_sub(self.limit / 2).min(total.saturating_sub(self.limit));
        let start = self.from.unwrap_or_else(around).min(total);
        start..start.saturating_add(self.limit).min(total)
    }
}
