//! Errors, and the exit status of each.

use recov_infer::Fault;
use recov_render::{Page, style};
use recov_session::{Refusal, Unanswered};
use std::io::Write;
use std::process::ExitCode;

const FAILED: u8 = 1;
const CANNOT_BE_ASKED: u8 = 2;

pub struct Failure {
    pub problem: String,
    pub advice: String,
    status: u8,
}

impl Failure {
    pub fn new(problem: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { problem: problem.into(), advice: advice.into(), status: FAILED }
    }

    pub fn misuse(problem: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { status: CANNOT_BE_ASKED, ..Self::new(problem, advice) }
    }

    /// For a client that shows it in its own way.
    pub fn in_one_line(self) -> String {
        format!("{}; {}", self.problem, self.advice)
    }

    pub fn report(self) -> ExitCode {
        let mut page = Page::default();
        page.put(style::ERROR, "error: ").put(style::STRONG, &self.problem).end_line();
        page.put(style::FRAME, " help: ").plain(&self.advice).end_line();
        anstream::stderr().write_all(page.text().as_bytes()).ok();
        ExitCode::from(self.status)
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::misuse(refusal.problem, refusal.advice)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        let status = if fault == Fault::Stopped { crate::interrupt::STATUS } else { FAILED };
        Self { status, ..Self::new(fault.to_string(), fault.advice()) }
    }
}

impl From<Unanswered> for Failure {
    fn from(unanswered: Unanswered) -> Self {
        match unanswered {
            Unanswered::Refused(refusal) => refusal.into(),
            Unanswered::ModelFailed(fault) => fault.into(),
        }
    }
}
