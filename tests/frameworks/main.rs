//! A failing test explains itself: under each framework, under Maven and Gradle, and installed.

mod api;
mod builds;
mod injection;
mod installing;
mod limits;
mod saving;
mod suites;

use recov_tests::{Outcome, Project};
use std::path::PathBuf;

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    let missing: Vec<_> = phrases.iter().filter(|phrase| !text.contains(**phrase)).collect();
    assert!(missing.is_empty(), "{missing:?} are not in:\n{text}");
}

fn all_of(outcome: &Outcome) -> String {
    format!("{}{}", outcome.stdout, outcome.stderr)
}

/// The files in a folder, in order. None if there is no such folder.
fn files_in(project: &Project, folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(project.path(folder)).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}
