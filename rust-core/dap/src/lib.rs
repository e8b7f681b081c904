//! A debug adapter over a trace. Nothing runs: a "stop" is a step of the recorded run.
//!
//! Start reading at `Debugger::handle`, which passes each request to the module that answers it.

mod breakpoints;
mod console;
mod debugger;
mod motion;
mod recorded_run;
mod sources;
mod stack;
mod variables;
mod wire;

use debugger::Debugger;
use recov_session::{Crashed, Session};
use serde::Deserialize;
use serde_json::{Value, json};
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use wire::{Event, Outcome, Wire, parse_arguments};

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

/// Answers the requests that need no open trace, and passes the others to the debugger.
struct Adapter<'o> {
    open_trace: Opener<'o>,
    default_trace: Option<&'o Path>,
    lines_start_at_1: bool,
    /// `None` until the client has launched a trace.
    debugger: Option<Debugger>,
}

/// Answers requests until the client disconnects.
pub fn serve(
    input: impl BufRead,
    output: impl Write,
    open_trace: Opener<'_>,
    default_trace: Option<&Path>,
) -> io::Result<()> {
    let mut wire = Wire::new(input, output);
    let mut adapter = Adapter { open_trace, default_trace, lines_start_at_1: true, debugger: None };
    while let Some(request) = wire.receive()? {
        let mut events = Vec::new();
        let handle = || adapter.handle(&request.command, &request.arguments, &mut events);
        let outcome =
            catch_unwind(AssertUnwindSafe(handle)).unwrap_or_else(|_| Err(Crashed.into()));
        wire.respond(&request, outcome)?;
        for event in events {
            wire.announce(event)?;
        }
        if request.command == "disconnect" {
            break;
        }
    }
    Ok(())
}

impl Adapter<'_> {
    /// Returns the body of the response. The events in `events` are sent after that response.
    fn handle(&mut self, command: &str, arguments: &Value, events: &mut Vec<Event>) -> Outcome {
        match (command, &mut self.debugger) {
            ("initialize", _) => {
                self.lines_start_at_1 = arguments["linesStartAt1"] != false;
                Ok(capabilities())
            }
            ("launch" | "attach", _) => self.launch(&parse_arguments(arguments)?, events),
            ("disconnect", _) => Ok(json!({})),
            (_, Some(debugger)) => debugger.handle(command, arguments, events),
            (_, None) => Err(format!("`{command}` needs a trace; launch one first").into()),
        }
    }

    fn launch(&mut self, launch: &Launch, events: &mut Vec<Event>) -> Outcome {
        let Some(trace) = launch.trace.as_deref().or(self.default_trace) else {
            return Err("give the .recov file as \"trace\" in the launch configuration".into());
        };
        let session = (self.open_trace)(trace, &launch.sources)?;
        let first_stop = launch.at.as_deref();
        self.debugger = Some(Debugger::start(session, first_stop, self.lines_start_at_1, events)?);
        // This event makes the client send its breakpoints, which need the trace to be checked.
        events.push(Event { name: "initialized", body: json!({}) });
        Ok(json!({}))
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
