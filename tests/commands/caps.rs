//! The caps on memory and disk, and a disk that is full.

use crate::{assert_error, assert_says};
use recov_tests::{Project, agent};
use recov_trace::{Chunk, ChunkReader, TraceWriter};
use std::fs::File;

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
fn a_method_whose_start_has_gone_is_followed_all_the_same() {
    let project = Project::with_fixture("Churn");
    for options in ["out=run.recov,disk=4", "out=run.recov,disk=4,redact=note"] {
        let said = project.java(&[&agent(options), "-cp", "classes", "Churn", "6000", "in main"]);
        assert_says(&said.stderr, &["why did Churn.java:41 throw NumberFormatException?"]);
        let best =
            |variable| project.json("why", &["Churn.java:39", variable])["answers"][0].clone();
        assert_eq!([&best("rounds")["value"], &best("rounds")["evidence"]], ["6000", "recorded"]);
        assert_eq!(best("note")["evidence"], "unknown");
        assert_eq!(best("note")["value"] == "in main!", !options.contains("redact"));
    }
    assert!(!project.read("run.recov").windows(8).any(|bytes| bytes == b"in main!"));

    // As format 2 had it, the failure is refused, and no other is taken for it.
    let (file, mut reader) =
        (File::open(project.path("run.recov")).unwrap(), ChunkReader::default());
    let mut chunks: Vec<_> = std::iter::from_fn(|| reader.next(&file).unwrap()).collect();
    chunks.retain(|chunk| !matches!(chunk, Chunk::Stacks(_)));
    TraceWriter::replace(&project.path("run.recov"), &chunks).unwrap();
    assert_error(&project.ask("why", &["failure"]), 2, &["a method that began before the part"]);
}

#[test]
fn a_run_is_loaded_from_where_it_is_asked_to_be() {
    let project = Project::with_fixture("Churn");
    churn(&project, "out=run.recov", "1000");
    let steps = |from| project.json("info", &["--skip", from])["steps"].as_u64().unwrap();
    assert!((1..steps("0") / 2).contains(&steps("75%")));
    assert_says(
        &project.ask("why", &["Churn.java:39", "rounds", "--skip", "75"]).succeeded().stdout,
        &["rounds = 1000", "recorded", "loaded from 75% on"],
    );
    let early = project.ask("why", &["Churn.java:27", "--skip", "75"]);
    assert_error(&early, 2, &["did not run in the part of the run that is here", "--skip"]);
    assert_says(&project.ask("info", &["--skip", "100"]).stderr, &["from 0 to below 100"]);
}

#[test]
fn what_a_library_kept_from_before_the_start_is_only_a_guess() {
    let project = Project::with_fixture("Tallies");
    let flag = agent("out=run.recov,exclude=Tallies$Lib");
    project.java(&[&flag, "-cp", "classes", "Tallies"]).succeeded();
    let best = |variable, skip| {
        project.json("why", &["Tallies.java:34", variable, "--skip", skip])["answers"][0].clone()
    };
    let whole = best("copied[0]", "0");
    assert_eq!([&whole["value"], &whole["evidence"]], ["2", "replayed"]);
    assert_eq!(best("copied[0]", "80")["evidence"], "possible");
    assert_eq!(best("counted[0]", "80")["evidence"], "replayed");
    for variable in ["Lib.CELL[0]", "System.getProperty(\"tally\")"] {
        assert_says(&best(variable, "80")["reason"].to_string(), &["the value is a guess"]);
    }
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
    let flag = agent("out=/dev/full,memory=1");
    let said =
        Project::with_fixture("Churn").java(&[&flag, "-cp", "classes", "Churn", "1000", "?"]);
    assert_says(&said.stderr, &["why did Churn.java:41 throw NumberFormatException?"]);
}
