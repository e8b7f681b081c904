//! Questions from inside the JVM, about the run so far. Each reply is one JSON object.

use crate::recorder::Recorder;
use recov_render::Page;
use recov_session::{Estimation, Estimator, Options, Session, Unanswered};
use recov_trace::Header;
use serde::Serialize;
use serde_json::json;

pub const OWN_BUG: &str = "Recov met a bug of its own";

/// The reply also has the answer as `text`.
pub fn answer<A: Serialize>(
    ask: impl FnOnce(&Session) -> Result<A, Unanswered> + Send + 'static,
    render: impl FnOnce(&mut Page, &A) + Send + 'static,
) -> String {
    let trace = Recorder::get().and_then(Recorder::snapshot).unwrap_or_default();
    let reply = recov_session::on_large_stack(move || {
        let options = options(&trace.header);
        match ask(&Session::new(trace, options)) {
            Ok(answer) => {
                let (mut reply, mut page) = (json!(answer), Page::default());
                render(&mut page, &answer);
                reply["text"] = page.for_report().into();
                reply
            }
            Err(error) => json!({ "error": error.to_string() }),
        }
    });
    reply.unwrap_or_else(|| json!({ "error": OWN_BUG })).to_string()
}

pub fn options(header: &Header) -> Options {
    Options::with(estimation(header))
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
