//! Saves and explains a failed test, or an uncaught exception.

use crate::deadline;
use crate::recorder::Recorder;
use crate::sink::{expand, path_of_run};
use recov_query::{Question, Session, printable};
use recov_render::Page;
use recov_trace::{Chunk, TestFailure, Trace, TraceWriter};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// In bytes: about a million steps, which load and replay in a few seconds.
const RECORDS_KEPT: u64 = 8 << 20;
const OUTPUT_FOLDERS: [&str; 3] = ["target", "build", "out"];
/// `build/classes/java/test` is three below its output folder.
const LEVELS_TO_OUTPUT: usize = 4;
/// In bytes. Most file systems allow 255 for the whole name.
const LONGEST_NAME: usize = 180;

/// The text that travels with the test's exception. `began` is the tick at which the test did.
pub fn explain_test(recorder: &Recorder, failure: TestFailure, began: u64) -> Option<String> {
    recorder.add(Chunk::TestFailure(failure.clone()));
    let chunks = recov_trace::recent(&recorder.chunks()?, RECORDS_KEPT, began);
    let trace = Trace::from_iter(chunks.iter().cloned());
    let path = unused_path(&folder_for(&trace, &failure), &failure);
    // First, since the process may be killed while it waits for the answer.
    let saved = TraceWriter::create(&path).and_then(|mut file| {
        chunks.iter().chain([&Chunk::End]).try_for_each(|chunk| file.write(chunk))
    });
    let ending = match saved {
        Ok(()) => command_for(&path),
        Err(error) => format!(
            "cannot save the trace as {} ({error}); choose a folder with the agent option failures",
            path.display()
        ),
    };
    let text = deadline::ask(trace, explain).and_then(|text| text).unwrap_or_else(not_explained);
    Some(text + &printable(&ending))
}

/// Prints on stderr, if there was one.
pub fn explain_uncaught(recorder: &Recorder) {
    let Some(trace) = recorder.snapshot() else { return };
    let outcome = deadline::ask(trace, |session| {
        session.has_uncaught_exception().then(|| explain(session)).transpose()
    });
    let text = outcome.and_then(|text| text).unwrap_or_else(|why| Some(not_explained(why)));
    if let (Some(text), Some(path)) = (text, path_of_run(&recorder.header)) {
        writeln!(std::io::stderr(), "recov: {text}{}", printable(&command_for(&path))).ok();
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

/// `recov`, in the output folder of the build that compiled the test.
fn folder_for(trace: &Trace, failure: &TestFailure) -> PathBuf {
    let working = Path::new(&trace.header.working_folder);
    let chosen = trace.header.setting("failures");
    if !chosen.is_empty() {
        return working.join(expand(chosen));
    }
    let name = failure.class.replace('.', "/");
    let classes = &trace.application_classes;
    let origin = classes
        .iter()
        .rfind(|class| class.name == name)
        .or(classes.last())
        .map(|class| Path::new(&class.origin));
    let mut around =
        origin.into_iter().flat_map(|origin| origin.ancestors().take(LEVELS_TO_OUTPUT));
    let output = around.find(|folder| OUTPUT_FOLDERS.iter().any(|name| folder.ends_with(name)));
    output.unwrap_or(working).join("recov")
}

/// A test may fail several times, with different parameters.
fn unused_path(folder: &Path, failure: &TestFailure) -> PathBuf {
    static USED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let test = format!("{}.{}", failure.class, failure.method);
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '.' | '_');
    let safe: String = test
        .trim_matches('.')
        .chars()
        .map(|letter| if is_safe(letter) { letter } else { '_' })
        .collect();
    let stem =
        format!("{}-{}", &safe[safe.len().saturating_sub(LONGEST_NAME)..], std::process::id());
    let mut used = USED.lock().unwrap_or_else(PoisonError::into_inner);
    let mut names =
        (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
    folder.join(names.find(|name| used.insert(name.clone())).unwrap_or_default() + ".recov")
}

fn command_for(path: &Path) -> String {
    let path = path.display().to_string();
    let is_plain =
        path.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
    let quoted = match (is_plain, cfg!(windows)) {
        (true, _) => path,
        (false, true) => format!("\"{path}\""),
        (false, false) => format!("'{}'", path.replace('\'', r"'\''")),
    };
    format!("to ask more: recov why {quoted} failure")
}
