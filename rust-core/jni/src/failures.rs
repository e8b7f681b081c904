//! Saves a test's trace, and explains its failure or an uncaught exception.

use crate::deadline::{self, Start};
use crate::recorder::Recorder;
use crate::trace_paths::{path_of_run, path_of_test};
use recov_render::Page;
use recov_session::{Question, Session, printable};
use recov_trace::{Chunk, TestFailure, Trace, TraceWriter};
use std::io::Write;
use std::path::{Path, PathBuf};

/// In bytes of records: about a million steps, for what earlier tests left behind.
const KEPT_PART: u64 = 8 << 20;

/// Its class and its method.
type Test = (String, String);

/// The text that travels with the test's exception. `began` is the tick at which the test did.
pub fn explain_test(recorder: &Recorder, failure: TestFailure, began: u64) -> Option<String> {
    let test = (failure.class.clone(), failure.method.clone());
    recorder.add(Chunk::TestFailure(failure));
    // Save before explaining, since the process may be killed while it waits for the answer.
    let (trace, saved) = save(recorder, &test, "", began, None)?;
    let (start, outcome) = deadline::ask(trace, explain);
    let text = outcome.and_then(|text| text).unwrap_or_else(not_explained);
    let ending = saved.map_or_else(|why| why, |path| command_for(&path, start));
    Some(text + &printable(&ending))
}

/// For a test that passed. Says where it was saved, or why not.
pub fn save_test(recorder: &Recorder, test: Test, began: u64) -> Option<String> {
    let outcome = Chunk::TestPassed(test.0.clone(), test.1.clone());
    let saved = save(recorder, &test, "-passed", began, Some(outcome))?.1;
    Some(printable(
        &saved.map_or_else(|why| why, |path| format!("trace saved to {}", path.display())),
    ))
}

/// Writes the test's part of the run to a file. `outcome` is added to that file, but not to the
/// recording of the whole run.
fn save(
    recorder: &Recorder,
    test: &Test,
    suffix: &str,
    began: u64,
    outcome: Option<Chunk>,
) -> Option<(Trace, Result<PathBuf, String>)> {
    let mut chunks = recorder.last_part(KEPT_PART, began)?;
    if let Some(passed) = outcome {
        // The failures of earlier tests are not this trace's.
        chunks.retain(|chunk| !matches!(chunk, Chunk::TestFailure(_)));
        chunks.push(passed);
    }
    let trace = Trace::from_iter(chunks.iter().cloned());
    // With `save`, the trace is meant for `recov regress`. By then the source files will have been
    // edited, so they are copied into the trace.
    if !trace.header.setting("save").is_empty() {
        chunks.extend(recov_session::application_sources(&trace).into_iter().map(Chunk::Packed));
    }
    let path = path_of_test(&trace, &test.0, &test.1, suffix);
    let saved = TraceWriter::create(&path).and_then(|mut file| {
        chunks.iter().chain([&Chunk::End]).try_for_each(|chunk| file.write(chunk))
    });
    let why = |error| {
        format!(
            "cannot save the trace as {} ({error}); choose a folder with the agent option failures",
            path.display()
        )
    };
    Some((trace, saved.map(|()| path.clone()).map_err(why)))
}

/// If a thread ended with an uncaught exception, prints its explanation on stderr.
pub fn explain_uncaught(recorder: &Recorder) {
    let Some(trace) = recorder.snapshot() else { return };
    let (start, outcome) = deadline::ask(trace, |session| {
        if session.has_uncaught_exception() { explain(session).map(Some) } else { Ok(None) }
    });
    let text = outcome.and_then(|text| text).unwrap_or_else(|why| Some(not_explained(why)));
    if let (Some(text), Some(path)) = (text, path_of_run(&recorder.header)) {
        writeln!(std::io::stderr(), "recov: {text}{}", printable(&command_for(&path, start))).ok();
    }
}

fn explain(session: &Session) -> Result<String, String> {
    let (question, mut page) = (Question::about_failure(), Page::default());
    recov_render::why(
        &mut page,
        &session.why(&question, true).map_err(|error| error.to_string())?,
        &question,
    );
    Ok(page.for_report())
}

fn not_explained(why: String) -> String {
    format!("the failure is not explained here: {}\n", printable(&why))
}

/// The command that asks the same question. It skips as much of the trace as the explanation did,
/// so that the steps have the same numbers.
fn command_for(path: &Path, start: Start) -> String {
    let path = path.display().to_string();
    let is_plain =
        path.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
    let quoted = match (is_plain, cfg!(windows)) {
        (true, _) => path,
        (false, true) => format!("\"{path}\""),
        (false, false) => format!("'{}'", path.replace('\'', r"'\''")),
    };
    let skip = start.map(|percent| format!(" --skip {percent}")).unwrap_or_default();
    format!("to ask more: recov why {quoted} failure{skip}")
}
