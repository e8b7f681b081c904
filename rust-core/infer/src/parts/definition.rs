//! Definition inference: whether a call writes the variable.

use crate::fault::one_line;
use crate::prompt::numbered;
use crate::schema::{LONGEST_REASON, object, text};
use crate::{Lines, Question};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Default)]
pub struct DefinitionQuestion {
    pub subject: Lines,
    /// Other calls on the same objects, which show how they are related.
    pub calls: Lines,
    /// The line, and the method that it calls.
    pub call: Lines,
    /// With their runtime values, oldest first. A loop has several.
    pub executions: Vec<String>,
    pub source: Lines,
}

#[derive(Clone, Debug)]
pub struct Judgement {
    /// The index of the last execution that writes the variable, if one does.
    pub execution: Option<usize>,
    pub reason: String,
}

#[derive(Deserialize)]
pub struct Reply {
    reason: String,
    writes: bool,
    execution: usize,
}

impl Question for DefinitionQuestion {
    type Reply = Reply;
    type Answer = Judgement;
    const PART: &'static str = "definition";
    const TEMPLATE: &'static str = include_str!("../../prompts/definition.jinja");

    fn sections(&self) -> Vec<(&'static str, Lines)> {
        vec![
            ("subject", self.subject.clone()),
            ("calls", self.calls.clone()),
            ("call", self.call.clone()),
            ("executions", Lines::last(numbered(&self.executions))),
            ("source", self.source.clone()),
        ]
    }

    /// The reason comes first, so that the verdict can rest on it.
    fn schema(&self) -> Value {
        let numbers: Vec<usize> = (1..=self.executions.len()).collect();
        object(json!({
            "reason": text(LONGEST_REASON),
            "writes": {"type": "boolean"},
            "execution": {"type": "integer", "enum": numbers},
        }))
    }

    fn validate(&self, Reply { reason, writes, execution }: Reply) -> Result<Judgement, String> {
        if writes && !(1..=self.executions.len()).contains(&execution) {
            return Err(format!("there is no execution {execution}"));
        }
        let reason = one_line(&reason, LONGEST_REASON);
        Ok(Judgement { execution: writes.then(|| execution - 1), reason })
    }
}
