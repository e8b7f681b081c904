//! The opened trace. Nothing here changes as the client moves through it.

use crate::wire::Outcome;
use recov_render::Page;
use recov_session::{Question, Session};
use serde_json::json;

pub struct RecordedRun {
    pub session: Session,
    pub last_step: u32,
    /// The step at which a test failed or an uncaught exception was thrown, if there is one.
    pub failure_step: Option<u32>,
}

impl RecordedRun {
    pub fn fails_at(&self, step: u32) -> bool {
        self.failure_step == Some(step)
    }

    /// What `recov why` would print for this question.
    pub fn explain(&self, question: &Question) -> Outcome<String> {
        let mut page = Page::default();
        recov_render::why(&mut page, &self.session.why(question, true)?, question);
        Ok(page.without_colour())
    }

    /// The step that a thread is in while the run as a whole is at `current_step`.
    pub fn step_of_thread(&self, thread_id: usize, current_step: u32) -> Outcome<u32> {
        let threads = self.session.threads_at(current_step)?;
        match threads.iter().find(|thread| thread.number == thread_id) {
            Some(thread) => Ok(thread.step),
            None => Err(format!("thread {thread_id} is not in recorded code at this step").into()),
        }
    }

    /// Answers `exceptionInfo`, with the explanation as the exception's description.
    pub fn exception_info(&self, step: u32) -> Outcome {
        let outcome = self.session.moment(&format!("@{step}"))?.outcome;
        let exception = outcome.as_deref().and_then(|text| text.strip_prefix("throws "));
        let (break_mode, question) = if self.fails_at(step) {
            ("unhandled", Question::about_failure())
        } else {
            ("always", Question::at(step))
        };
        Ok(json!({
            "exceptionId": exception.unwrap_or("failure"),
            "breakMode": break_mode,
            "description": self.explain(&question)?,
        }))
    }
}
