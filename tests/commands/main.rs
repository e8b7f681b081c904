//! What the agent and the commands print, and how they treat bad input.

mod agent;
mod bad_questions;
mod bad_traces;
mod caps;
mod field_faults;
mod labels;
mod libraries;
mod limits;
mod log;
mod manual;
mod model;
mod output;
mod pack;
mod redaction;
mod regress;
mod sources;
mod unusual_classes;

use recov_tests::Outcome;

/// The command ended with this status, printed no answer, and said all of these things.
#[track_caller]
fn assert_error(outcome: &Outcome, status: i32, phrases: &[&str]) {
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(status), ""), "{}", outcome.stderr);
    assert_says(&outcome.stderr, phrases);
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "`{phrase}` is not in:\n{text}");
    }
    assert!(!text.contains("panicked") && !text.contains("bug of its own"), "{text}");
}
