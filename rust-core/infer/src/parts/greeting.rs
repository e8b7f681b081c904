//! The smallest question, to see that a model loads and keeps to a schema.

use crate::schema::object;
use crate::{Lines, Question};
use serde::Deserialize;
use serde_json::{Value, json};

pub struct Greeting;

#[derive(Deserialize)]
pub struct Reply {
    ready: bool,
}

impl Question for Greeting {
    type Reply = Reply;
    type Answer = bool;
    const PART: &'static str = "greeting";
    const TEMPLATE: &'static str = include_str!("../../prompts/greeting.jinja");
    const CACHED: bool = false;

    fn sections(&self) -> Vec<(&'static str, Lines)> {
        Vec::new()
    }

    fn schema(&self) -> Value {
        object(json!({"ready": {"type": "boolean"}}))
    }

    fn validate(&self, reply: Reply) -> Result<bool, String> {
        Ok(reply.ready)
    }
}
