//! A step, as the page shows it.

use recov_session::{Question, StepReport, printable};
use serde::Serialize;

const LONGEST_CODE: usize = 200;

#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub id: u32,
    pub at: String,
    pub file: String,
    pub line: u32,
    pub method: String,
    pub thread: Option<String>,
    /// Its line without the indentation, or else its method.
    pub code: String,
    pub phase: Option<String>,
}

impl From<StepReport> for Place {
    fn from(step: StepReport) -> Self {
        let StepReport { id, at, file, line, method, thread, source, phase } = step;
        let code = source.as_deref().unwrap_or(&method).trim().replace('\t', " ");
        let code = printable(&code.chars().take(LONGEST_CODE).collect::<String>());
        Self { id, at, file, line, method, thread, code, phase }
    }
}

/// The end of the address at which the page opens with this question. `address.js` reads it.
pub fn fragment(step: u32, question: &Question) -> String {
    let mut fields = url::form_urlencoded::Serializer::new(String::new());
    let at = if question.is_about_failure() { "failure".to_owned() } else { format!("@{step}") };
    fields.append_pair("step", &step.to_string()).append_pair("at", &at);
    fields.extend_pairs(question.variable.iter().map(|variable| ("variable", variable)));
    format!("#{}", fields.finish())
}
