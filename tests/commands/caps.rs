//! The caps on memory and disk, and a disk that is full.

use crate::assert_says;
use recov_tests::{Project, agent};

const MIB: u64 = 1 << 20;

fn churn(project: &Project, options: &str, rounds: &str) -> String {
    let outcome = project.java(&[&agent(options), "-cp", "classes", "Churn", rounds]);
    assert_says(&outcome.stderr, &["java.lang.ArithmeticException"]);
    outcome.stderr
}

#[test]
fn past_the_disk_cap_the_oldest_steps_go_and_the_failure_is_still_explained() {
    let project = Project::with_fixture("Churn");
    let said = churn(&project, "out=run.recov,disk=4", "6000");
    assert_says(&said, &["has only the last part of the run", "replayed at Churn.java:22"]);
    assert!(std::fs::metadata(project.path("run.recov")).unwrap().len() <= 4 * MIB);
    assert_says(
        &project.ask("info", &[]).succeeded().stdout,
        &["the start of this long run was left out", "complete yes"],
    );
    let old = &project.json("why", &["Churn.java:23", "old.length()"])["answers"][0];
    assert!(!["recorded", "replayed"].contains(&old["evidence"].as_str().unwrap()), "{old}");
    let upper = &project.json("why", &["failure", "\"i\".toUpperCase()"])["answers"][0];
    assert!(upper["value"].is_null(), "the locale was set in the part that has gone: {upper}");
    assert_says(&project.ask("show", &["failure"]).stdout, &["old = StringBuilder#"]);
}

#[test]
fn a_failure_in_a_method_whose_start_has_gone_is_not_taken_for_another() {
    let project = Project::with_fixture("Churn");
    let said = project
        .java(&[&agent("out=run.recov,disk=4"), "-cp", "classes", "Churn", "6000", "in main"])
        .stderr;
    assert_says(
        &said,
        &["NumberFormatException", "a method that began before the part of the run that was kept"],
    );
}

#[test]
fn what_memory_cannot_hold_is_read_back_for_a_question() {
    let project = Project::with_fixture("Churn");
    let said = churn(&project, "out=run.recov,memory=1", "1000");
    assert!(std::fs::metadata(project.path("run.recov")).unwrap().len() > 2 * MIB);
    assert_says(&said, &["replayed at Churn.java:22", "trace saved to"]);
    assert!(!said.contains("last part"), "{said}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_one_warning_and_costs_neither_the_program_nor_its_failure() {
    let said = churn(&Project::with_fixture("Churn"), "out=/dev/full,memory=1", "1000");
    assert_eq!(said.matches("cannot write /dev/full").count(), 1, "{said}");
    assert_says(&said, &["replayed at Churn.java:22"]);
}
