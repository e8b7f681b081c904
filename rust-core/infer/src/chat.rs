//! What a chat with a model needs, whichever protocol carries it.

use serde_json::Value;

/// One prompt for one model.
pub struct ChatRequest<'r> {
    pub model: &'r str,
    pub prompt: &'r str,
    /// The JSON schema that the reply must follow.
    pub schema: &'r Value,
}

/// The model that a server will be asked to run.
pub struct ChosenModel {
    pub name: String,
    /// Tells it from another model of the same name, so that the two never share cached replies.
    pub edition: String,
}
