//! Saves a test's trace, and explains its failure or an uncaught exception.

use crate::deadline::{self, Start};
use crate::recorder::Recorder;
use crate::sink::{expand, path_of_run};
use recov_query::{Question, Session, printable};
use recov_render::Page;
use recov_trace::{Chunk, TestFailure, Trace, TraceWriter};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const OUTPUT_FOLDERS: [&str; 3] = ["target", "build", "out"];
/// `build/classes/java/test` is three below its output folder.
const LEVELS_TO_OUTPUT: usize = 4;
/// In bytes. Most file systems allow 255 for the whole name.
const LONGEST_NAME: usize = 180;
/// In bytes of records: about a million steps, for what earlier tests left behind.
const KEPT_PART: u64 = 8 << 20;

/// Its class and its method.
type Test = (String, String);

/// The text that travels with the test's exception. `began` is the tick at which the test did.
pub fn explain_test(recorder: &Recorder, failure: TestFailure, began: u64) -> Option<String> {
    let test = (failure.class.clone(), failure.method.clone());
    recorder.add(Chunk::TestFailure(failure));
    // First, since the process may be killed while it waits for the answer.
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

/// `outcome` goes into this file alone.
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
    // The trace is to be compared with another version's, by when the files will have changed.
    if !trace.header.setting("save").is_empty() {
        chunks.extend(recov_query::application_sources(&trace).into_iter().map(Chunk::Packed));
    }
    let path = unused_path(&folder_for(&trace, &test.0), test, suffix);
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

/// Prints on stderr, if there was one.
pub fn explain_uncaught(recorder: &Recorder) {
    let Some(trace) = recorder.snapshot() else { return };
    let (start, outcome) = deadline::ask(trace, |session| {
        session.has_uncaught_exception().then(|| explain(session)).transpose()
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

/// `recov`, in the output folder of the build that compiled the test.
fn folder_for(trace: &Trace, class: &str) -> PathBuf {
    let working = Path::new(&trace.header.working_folder);
    let chosen = trace.header.setting("failures");
    if !chosen.is_empty() {
        return working.join(expand(chosen));
    }
    let name = class.replace('.', "/");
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
fn unused_path(folder: &Path, (class, method): &Test, suffix: &str) -> PathBuf {
    static USED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let test = format!("{class}.{method}");
    let is_safe = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '.' | '_');
    let safe: String = test
        .trim_matches('.')
        .chars()
        .map(|letter| if is_safe(letter) { letter } else { '_' })
        .collect();
    let stem = format!(
        "{}{suffix}-{}",
        &safe[safe.len().saturating_sub(LONGEST_NAME)..],
        std::process::id()
    );
    let mut used = USED.lock().unwrap_or_else(PoisonError::into_inner);
    let mut names =
        (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
    folder.join(names.find(|name| used.insert(name.clone())).unwrap_or_default() + ".recov")
}

/// With the same start, so that the steps have the same numbers.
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
