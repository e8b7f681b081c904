//! `recov regress`.

use crate::arguments::{Regress, Serving, Versions};
use crate::failure::Failure;
use crate::opening;
use crate::output::{print_json, print_page};
use crate::progress::Progress;
use recov_render::Page;
use recov_session::{Comparison, Options, spawn_on_large_stack};
use std::path::Path;
use std::process::ExitCode;

pub fn regress(arguments: &Regress) -> Result<ExitCode, Failure> {
    let (Regress { passing, failing, versions, serving, .. }, progress) =
        (arguments, Progress::new());
    let outcome = compare(passing, failing, versions, serving, &progress).and_then(|comparison| {
        let regression = comparison.regress(!arguments.no_library_dependences);
        // The process is about to end, and freeing two large runs takes a noticeable time.
        std::mem::forget(comparison);
        Ok(regression?)
    });
    progress.clear();
    if arguments.json {
        print_json(&serde_json::json!(outcome?))?;
    } else {
        let mut page = Page::default();
        recov_render::regress(&mut page, &outcome?);
        print_page(&page)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Reads and replays the two traces at the same time.
pub fn compare(
    passing: &Path,
    failing: &Path,
    versions: &Versions,
    serving: &Serving,
    progress: &Progress,
) -> Result<Comparison, Failure> {
    let prepared = |trace: &Path, options| {
        opening::session(trace, options).inspect(|session| session.prepare())
    };
    let (trace, options) =
        (passing.to_owned(), opening::serving(serving, &versions.passing_source));
    let passing = spawn_on_large_stack(move || prepared(&trace, options));
    let passing = passing.map_err(|error| {
        Failure::new(format!("cannot start a thread: {error}"), "free some memory")
    })?;
    let failing = prepared(
        failing,
        Options {
            progress: Some(progress.reporter()),
            ..opening::serving(serving, &versions.failing_source)
        },
    );
    let passing = passing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    Ok(Comparison::new(passing?, failing?)?)
}
