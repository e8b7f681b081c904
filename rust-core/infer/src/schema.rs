//! Builds the JSON schemas that replies must follow.

use serde_json::{Value, json};

/// In characters. The most that a model may write to give the reason for its reply.
pub const LONGEST_REASON: usize = 200;

/// Every property is required and no other is allowed, as strict servers demand.
pub fn object(properties: Value) -> Value {
    let names: Vec<&String> =
        properties.as_object().into_iter().flat_map(|properties| properties.keys()).collect();
    json!({"type": "object", "properties": properties, "required": names, "additionalProperties": false})
}

/// A string of limited length. Small models ramble in a string that has no limit.
pub fn text(most_letters: usize) -> Value {
    json!({"type": "string", "maxLength": most_letters})
}
