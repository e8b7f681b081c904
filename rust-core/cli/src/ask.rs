//! Opens a trace, asks one question, and prints the answer.

use crate::arguments::{Input, Target};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::render::Page;
use recov_query::{Options, Question, Refusal, Session};
use recov_trace::{OpenError, Trace};
use serde::Serialize;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

const HOW_TO_RECORD: &str = "make one with `recov record -o run.recov -- java …`";

pub fn question(target: &Target) -> Question {
    Question {
        location: target.location.clone(),
        variable: target.variable.clone(),
        call: target.call.clone(),
    }
}

pub fn ask<A: Serialize>(
    input: &Input,
    answer: impl FnOnce(&Session) -> Result<A, Refusal>,
    render: impl FnOnce(&mut Page, &A),
) -> Result<ExitCode, Failure> {
    if let Some(folder) = input.sources.iter().find(|folder| !folder.exists()) {
        return Err(Failure::misuse(
            format!("--source {} does not exist", folder.display()),
            "give the folder that holds your sources",
        ));
    }
    let trace = open(input)?;
    let progress = Progress::new();
    let reporter = progress.clone();
    let options = Options {
        source_folders: input.sources.clone(),
        progress: Some(Box::new(move |work, done, total| reporter.report(work, done, total))),
    };
    let session = Session::new(trace, options);
    let answer = answer(&session);
    // The process is about to end, and freeing a large run takes a noticeable time.
    std::mem::forget(session);
    progress.clear();
    let answer = answer?;
    let written = if input.json {
        writeln!(std::io::stdout(), "{}", json(&answer))
    } else {
        let mut page = Page::default();
        render(&mut page, &answer);
        anstream::stdout().write_all(page.text().as_bytes())
    };
    match written {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::new(
            format!("cannot write the answer: {error}"),
            "check where the output goes",
        )),
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// JSON leaves some control characters raw. Escaped, they read the same and cannot drive a terminal.
fn json(answer: &impl Serialize) -> String {
    recov_query::printable(&serde_json::json!(answer).to_string())
}

fn open(input: &Input) -> Result<Trace, Failure> {
    Trace::open(&input.trace).map_err(|error| {
        let advice = match &error {
            OpenError::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                "a trace is readable only by the user who recorded it"
            }
            OpenError::Newer(_) => "open it with the Recov that recorded it, or a later one",
            OpenError::NoHeader => "record the program again",
            OpenError::Io(_) | OpenError::NotATrace => HOW_TO_RECORD,
        };
        Failure::new(format!("cannot open {}: {error}", input.trace.display()), advice)
    })
}
