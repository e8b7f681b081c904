//! Questions from inside the JVM, about the run so far. Each reply is one JSON object.

use crate::recorder::Recorder;
use recov_query::{Estimation, Estimator, Limits, Options, Session, Unanswered};
use recov_trace::Header;
use serde::Serialize;
use serde_json::json;

pub fn answer<A: Serialize>(
    ask: impl FnOnce(&Session) -> Result<A, Unanswered> + Send + 'static,
) -> String {
    let trace = Recorder::get().and_then(Recorder::snapshot).unwrap_or_default();
    let reply = recov_query::on_large_stack(move || {
        let estimation = estimation(&trace.header);
        let session = Session::new(
            trace,
            Options {
                source_folders: Vec::new(),
                progress: None,
                estimation,
                limits: Limits::DEFAULT,
            },
        );
        ask(&session)
            .map_or_else(|error| json!({ "error": error.to_string() }), |answer| json!(answer))
    });
    reply.unwrap_or_else(|| json!({ "error": "Recov met a bug of its own" })).to_string()
}

/// The header is this process's own, so the agent's options in it can be trusted.
fn estimation(header: &Header) -> Estimation {
    let option = |name| Some(header.setting(name).to_owned()).filter(|value| !value.is_empty());
    let mut estimation = Estimation::by(match header.setting("estimator") {
        "replay" => Estimator::Replay,
        "model" => Estimator::Model,
        _ => Estimator::Auto,
    });
    estimation.settings.model = option("model").or(estimation.settings.model);
    Estimation { agent_jar: option("agent.jar").map(Into::into), ..estimation }
}
