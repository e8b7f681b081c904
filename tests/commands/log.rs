//! `RECOV_LOG`, the log of where a question's time goes.

use crate::{assert_error, assert_says};
use recov_tests::{Project, agent};

/// The innermost phase of each line, with those around it.
fn phases(log: &str) -> Vec<&str> {
    let timed = log.lines().filter(|line| line.contains("time.busy="));
    timed.filter_map(|line| line.split_whitespace().nth(1)?.split('{').next()).collect()
}

#[test]
fn the_log_times_each_phase_and_changes_no_answer() {
    let mut project = Project::recorded("Cart");
    let question = ["Cart.java:17", "--call", "size", "--estimator", "replay"];
    let quiet = project.ask("why", &question).succeeded();
    assert_eq!(quiet.stderr, "");

    let logged = project.set("RECOV_LOG", "stderr").ask("why", &question).succeeded();
    assert_eq!(logged.stdout, quiet.stdout);
    assert_eq!(
        phases(&logged.stderr),
        [
            "read_file:",
            "timeline",
            "why:locate:",
            "why:attribute:replay",
            "why:attribute:",
            "why:chain:",
            "why:"
        ]
    );
    assert!(!logged.stderr.contains("Cart"), "{}", logged.stderr);
}

#[test]
fn a_question_in_process_is_logged_to_a_file_that_commands_append_to() {
    let mut project = Project::with_fixture("Cart");
    let helper = project.add("tests/support/AskInProcess.java");
    project.compile(&[&helper]);
    let agent = agent("out=run.recov,quiet=true,estimator=replay,exclude=AskInProcess");
    project.set("RECOV_LOG", "phases.log");
    project.ask_in_process(&[&agent], "Cart", &[["slice", "Cart.java:17", "total", ""]]);
    assert_eq!(project.ask("info", &[]).succeeded().stderr, "");

    let log = String::from_utf8(project.read("phases.log")).unwrap();
    let questions: Vec<_> =
        phases(&log).into_iter().filter(|phase| ["slice:", "info:"].contains(phase)).collect();
    assert_eq!(questions, ["slice:", "info:"]);
}

#[test]
fn a_log_that_cannot_be_written_stops_a_command_but_not_a_recording() {
    let mut project = Project::with_fixture("Cart");
    project.set("RECOV_LOG", "missing/phases.log");
    let message = ["cannot write the log to missing/phases.log", "set RECOV_LOG to a file"];
    let recording = project.java(&[&agent("out=run.recov"), "-cp", "classes", "Cart"]);
    assert_says(&recording.stderr, &message);
    assert_error(&project.ask("info", &[]), 2, &message);

    assert_eq!(project.set("RECOV_LOG", "").json("info", &[])["complete"], true);
}
