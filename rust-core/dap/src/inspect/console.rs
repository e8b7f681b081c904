//! Expressions, and the debug console's commands: `why`, `back` and `goto`.

use crate::debugger::{Debugger, output};
use crate::wire::{Event, Outcome};
use recov_query::Question;
use serde::Deserialize;
use serde_json::json;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Typed {
    expression: String,
    frame_id: Option<u32>,
    context: Option<String>,
}

impl Debugger {
    pub fn evaluate(&mut self, typed: Typed, events: &mut Vec<Event>) -> Outcome {
        let about = |variable: &str| Question {
            variable: Some(variable.to_owned()),
            ..self.here(typed.frame_id)
        };
        let text = typed.expression.trim();
        let command = text.split_once(' ').filter(|_| typed.context.as_deref() == Some("repl"));
        let said = match command {
            Some(("why", variable)) => self.explanation(&about(variable))?,
            Some(("back", variable)) => {
                let question = about(variable);
                let best = self.session.why(&question, false)?.answers.into_iter().next();
                let said = self.explanation(&question)?;
                if let Some(defined) = best.and_then(|best| best.defined_at) {
                    self.stop(defined.id, "goto", None, events)?;
                }
                said
            }
            Some(("goto", location)) => {
                let step = self.session.step_at(location)?;
                self.stop(step.id, "goto", None, events)?;
                String::new()
            }
            _ => {
                let question = about(text);
                let member = self.session.evaluate(&question)?;
                let mut reply = self.variable(question, member);
                reply["result"] = reply["value"].clone();
                return Ok(reply);
            }
        };
        // As output, since a client shows a result on one line.
        events.splice(..0, (!said.is_empty()).then(|| output("console", said)));
        Ok(json!({"result": "", "variablesReference": 0}))
    }
}
