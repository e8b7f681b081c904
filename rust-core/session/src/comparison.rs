//! Two traces of one test, opened side by side.

use crate::session::Session;
use recov_compare::{Both, Regression, Side};
use recov_explain::{Analysis, Unanswered};
use recov_inspect::Refusal;
use tracing::info_span;

pub struct Comparison {
    sessions: Both<Session>,
    comparison: recov_compare::Comparison,
}

impl Comparison {
    pub fn new(passing: Session, failing: Session) -> Result<Self, Refusal> {
        let _phase = info_span!("compare").entered();
        let sessions = Both::new(passing, failing);
        Ok(Self { comparison: recov_compare::Comparison::new(analyses(&sessions))?, sessions })
    }

    pub fn run(&self, side: Side) -> &Session {
        &self.sessions[side]
    }

    pub fn regress(&self, through_libraries: bool) -> Result<Regression, Unanswered> {
        let _phase = info_span!("regress").entered();
        self.comparison.regress(analyses(&self.sessions), through_libraries)
    }

    pub fn counterpart(&self, side: Side, step: u32) -> Result<(u32, bool), Refusal> {
        self.comparison.counterpart(analyses(&self.sessions), side, step)
    }
}

fn analyses(sessions: &Both<Session>) -> Both<Analysis<'_>> {
    Both::from_fn(|side| sessions[side].analysis())
}
