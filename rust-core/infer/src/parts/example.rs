//! The adaptive example, when the trace cannot supply one: the model writes its statements.

use crate::schema::{object, text};
use crate::{Lines, Question};
use serde::Deserialize;
use serde_json::{Value, json};

const LONGEST_STATEMENT: usize = 120;

pub struct ExampleRequest {
    /// The variable to make, its class, and the expression that will follow.
    pub subject: Lines,
    pub methods: Lines,
    pub most_lines: usize,
}

#[derive(Deserialize)]
pub struct Reply {
    statements: Vec<String>,
}

impl Question for ExampleRequest {
    type Reply = Reply;
    type Answer = Vec<String>;
    const PART: &'static str = "example";
    const TEMPLATE: &'static str = include_str!("../../prompts/example.jinja");

    fn sections(&self) -> Vec<(&'static str, Lines)> {
        vec![("subject", self.subject.clone()), ("methods", self.methods.clone())]
    }

    fn schema(&self) -> Value {
        let (statement, most) = (text(LONGEST_STATEMENT), self.most_lines);
        object(json!({
            "statements": {"type": "array", "items": statement, "minItems": 1, "maxItems": most},
        }))
    }

    fn validate(&self, Reply { statements }: Reply) -> Result<Vec<String>, String> {
        let is_short = |statement: &String| statement.chars().count() <= LONGEST_STATEMENT;
        if statements.len() <= self.most_lines && statements.iter().all(is_short) {
            return Ok(statements);
        }
        Err("its program is too long".to_owned())
    }
}
