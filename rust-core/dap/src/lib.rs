//! A debug adapter over a trace. Nothing runs: a "stop" is a step of the recorded run.

mod breakpoints;
mod debugger;
mod inspect;
mod motion;
mod wire;

use debugger::Debugger;
use recov_query::{Crashed, Session};
use serde::Deserialize;
use serde_json::{Value, json};
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use wire::{Event, Outcome, Wire, arguments};

/// Opens a trace with these further source folders, or says why it cannot.
pub type Opener<'o> = &'o dyn Fn(&Path, &[PathBuf]) -> Result<Session, String>;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Launch {
    trace: Option<PathBuf>,
    sources: Vec<PathBuf>,
    /// The location of the first stop.
    at: Option<String>,
}

struct Adapter<'o> {
    open: Opener<'o>,
    default_trace: Option<&'o Path>,
    lines_start_at_1: bool,
    debugger: Option<Debugger>,
}

/// Answers requests until the client disconnects.
pub fn serve(
    input: impl BufRead,
    output: impl Write,
    open: Opener<'_>,
    default_trace: Option<&Path>,
) -> io::Result<()> {
    let mut wire = Wire::new(input, output);
    let mut adapter = Adapter { open, default_trace, lines_start_at_1: true, debugger: None };
    while let Some(request) = wire.receive()? {
        let mut events = Vec::new();
        let handle = || adapter.handle(&request.command, &request.arguments, &mut events);
        let outcome =
            catch_unwind(AssertUnwindSafe(handle)).unwrap_or_else(|_| Err(Crashed.into()));
        wire.respond(&request, outcome)?;
        events.into_iter().try_for_each(|event| wire.announce(event))?;
        if request.command == "disconnect" {
            break;
        }
    }
    Ok(())
}

impl Adapter<'_> {
    fn handle(&mut self, command: &str, given: &Value, events: &mut Vec<Event>) -> Outcome {
        match (command, &mut self.debugger) {
            ("initialize", _) => {
                self.lines_start_at_1 = given["linesStartAt1"] != false;
                Ok(capabilities())
            }
            ("launch" | "attach", _) => {
                let launch: Launch = arguments(given)?;
                let trace = launch.trace.as_deref().or(self.default_trace);
                let session = (self.open)(
                    trace.ok_or("give the .recov file as \"trace\" in the launch configuration")?,
                    &launch.sources,
                )?;
                self.debugger = Some(Debugger::start(
                    session,
                    launch.at.as_deref(),
                    self.lines_start_at_1,
                    events,
                )?);
                // Only now, since a breakpoint cannot be checked without the trace.
                events.push(("initialized", json!({})));
                Ok(json!({}))
            }
            ("disconnect", _) => Ok(json!({})),
            (_, Some(debugger)) => debugger.handle(command, given, events),
            (_, None) => Err(format!("`{command}` needs a trace; launch one first").into()),
        }
    }
}

fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsStepBack": true,
        "supportsDataBreakpoints": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsEvaluateForHovers": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsRestartFrame": true,
        "exceptionBreakpointFilters": [{"filter": "thrown", "label": "Thrown exceptions"}],
    })
}
