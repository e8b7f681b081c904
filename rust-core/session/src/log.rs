//! The log of where a question's time goes. It names phases and counts, never the program's data.

use recov_inspect::Refusal;
use std::fs::OpenOptions;
use std::path::Path;
use std::sync::Mutex;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::Uptime;
use tracing_subscriber::fmt::writer::BoxMakeWriter;
use tracing_subscriber::layer::SubscriberExt;

const SETTING: &str = "RECOV_LOG";

/// Starts the log if `RECOV_LOG` asks for it: `stderr`, or a file to append to. A file suits a test's
/// JVM and an editor, which keep standard error to themselves.
pub fn start_log() -> Result<(), Refusal> {
    let writer = match std::env::var_os(SETTING) {
        None => return Ok(()),
        Some(target) if target.is_empty() => return Ok(()),
        Some(target) if target == "stderr" => BoxMakeWriter::new(std::io::stderr),
        Some(path) => {
            let file =
                OpenOptions::new().create(true).append(true).open(&path).map_err(|error| {
                    let path = Path::new(&path).display();
                    Refusal::new(
                        format!("cannot write the log to {path}: {error}"),
                        format!("set {SETTING} to a file that you can write, or to stderr"),
                    )
                })?;
            BoxMakeWriter::new(Mutex::new(file))
        }
    };
    let subscriber = tracing_subscriber::fmt()
        .with_writer(writer)
        .with_timer(Uptime::default())
        .with_level(false)
        .with_target(false)
        .with_span_events(FmtSpan::CLOSE)
        .finish();
    // Libraries log too, and the MCP server's would quote requests.
    let only_ours = filter_fn(|metadata| metadata.target().starts_with("recov"));
    // It fails only if the log has been started already.
    tracing::subscriber::set_global_default(subscriber.with(only_ours)).ok();
    Ok(())
}
