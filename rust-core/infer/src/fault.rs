//! What can go wrong in asking, and what mends each.

pub const HIDDEN_KEY: &str = "[the key]";
pub const SUGGESTED_MODEL: &str = "gemma3:4b";
const LONGEST_QUOTE: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("{setting} is not an address: {why}")]
    BadAddress { setting: &'static str, why: String },
    #[error("OLLAMA_HOST names another machine ({0}), so nothing was sent to it")]
    NotLocal(String),
    #[error("the key would travel to {0} unencrypted")]
    ExposedKey(String),
    #[error("no Ollama server answers at {0}")]
    NoOllama(String),
    #[error("no server answers at {0}")]
    NoEndpoint(String),
    #[error("Ollama has no Gemma model")]
    NoGemma,
    #[error("Ollama does not have the model {0}")]
    NotInstalled(String),
    #[error("an OpenAI-compatible endpoint needs the name of a model")]
    NoModelNamed,
    #[error("the model's server is busy")]
    Busy,
    #[error("the model's server gave no reply in {0} s")]
    TimedOut(u64),
    #[error("the model's server refused the key: {0}")]
    Unauthorised(String),
    #[error("the model's server failed: {0}")]
    Failed(String),
    #[error("the model's reply was cut short")]
    Cut,
    #[error("the model's reply was malformed: {0}")]
    Malformed(String),
    #[error("asking the model was interrupted")]
    Stopped,
}

impl Fault {
    pub fn advice(&self) -> String {
        match self {
            Self::BadAddress { setting: "OLLAMA_HOST", .. } => {
                "write it as 127.0.0.1:11434, or run `unset OLLAMA_HOST`".into()
            }
            Self::BadAddress { .. } => "write it as http://127.0.0.1:8080/v1".into(),
            Self::NotLocal(_) => "to allow that, name a model with --model or RECOV_MODEL".into(),
            Self::ExposedKey(_) => "use https, or run `unset RECOV_OPENAI_KEY`".into(),
            Self::NoOllama(_) => format!(
                "start one with `ollama serve` (from ollama.com), and run `ollama pull {SUGGESTED_MODEL}`"
            ),
            Self::NoEndpoint(_) => "start it, or correct --openai-url or RECOV_OPENAI_URL".into(),
            Self::NoGemma => format!("run `ollama pull {SUGGESTED_MODEL}`"),
            Self::NotInstalled(model) if is_plain_word(model) => {
                format!("run `ollama pull {model}`")
            }
            Self::NotInstalled(_) => "choose one that `ollama list` shows".into(),
            Self::NoModelNamed => "give it with --model or RECOV_MODEL".into(),
            Self::Busy => "try again when it has less to do".into(),
            Self::TimedOut(_) => "raise --model-timeout, or choose a smaller model".into(),
            Self::Unauthorised(_) => "put the right one in RECOV_OPENAI_KEY".into(),
            Self::Failed(_) => "see the server's log, and run `recov doctor`".into(),
            Self::Cut | Self::Malformed(_) => {
                "read it with --explain, and choose another model with --model".into()
            }
            Self::Stopped => "ask again to go on from the replies so far".into(),
        }
    }

    pub(crate) fn of_json(error: &serde_json::Error) -> Self {
        if error.is_eof() {
            return Self::Cut;
        }
        Self::Malformed(one_line(&error.to_string(), LONGEST_QUOTE))
    }

    /// The server works, but lacks a model that does.
    pub fn is_the_models(&self) -> bool {
        self.is_bad_reply() || matches!(self, Self::NoGemma | Self::NotInstalled(_))
    }

    /// The server works, but this one reply is of no use.
    pub fn is_bad_reply(&self) -> bool {
        matches!(self, Self::Cut | Self::Malformed(_))
    }
}

/// The gist of an error's body, which is JSON in one of two shapes, or anything at all.
/// Some servers quote the key that they were given.
pub fn gist(body: &str, key: Option<&str>) -> String {
    let json: serde_json::Value = serde_json::from_str(body).unwrap_or_default();
    let error = &json["error"];
    // Written out again, JSON spells the key as it was sent.
    let whole = if json.is_null() { body.to_owned() } else { json.to_string() };
    let text = error.as_str().or(error["message"].as_str()).unwrap_or(&whole);
    match key.map_or_else(|| text.to_owned(), |key| text.replace(key, HIDDEN_KEY)).trim() {
        "" => "it gave no reason".to_owned(),
        text => one_line(text, LONGEST_QUOTE),
    }
}

pub fn one_line(text: &str, most_letters: usize) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(most_letters).collect()
}

/// Safe to paste into a shell.
fn is_plain_word(text: &str) -> bool {
    text.chars().all(|letter| letter.is_ascii_alphanumeric() || ":/._-".contains(letter))
}
