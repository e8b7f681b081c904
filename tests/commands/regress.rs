//! `regress`, on the regressions in `tests/regressions`.

use crate::{assert_error, assert_says};
use recov_tests::{Outcome, Project, Versions, repository};
use serde_json::Value;

const TRACES: [&str; 2] = ["passing.recov", "failing.recov"];

fn regress(project: &Project, traces: [&str; 2], flags: &[&str]) -> Outcome {
    project.recov(&[&["regress", "--estimator", "replay"], &traces[..], flags].concat())
}

fn json(project: &Project, flags: &[&str]) -> Value {
    serde_json::from_str(
        &regress(project, TRACES, &[flags, &["--json"]].concat()).succeeded().stdout,
    )
    .unwrap()
}

#[test]
fn the_first_cause_is_the_guilty_line_and_its_chain_has_what_the_file_says() {
    let files = std::fs::read_dir(repository().join("tests/regressions"))
        .unwrap()
        .map(|file| file.unwrap().path());
    let with_cause =
        files.filter(|file| std::fs::read_to_string(file).unwrap().contains("// cause"));
    let names: Vec<String> =
        with_cause.map(|file| file.file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    assert!(names.len() > 10);
    let misses = names.iter().filter_map(|name| {
        let versions = Versions::recorded(name, &[]);
        let (first, text) = (
            &json(&versions.project, &[])["causes"][0],
            regress(&versions.project, TRACES, &[]).stdout,
        );
        let is_guilty =
            versions.causes().iter().any(|(side, at)| first["side"] == *side && first["at"] == *at);
        let word = versions.diff.lines().find_map(|line| line.strip_prefix(" // chain: ")).unwrap();
        let has_word = text.split_once(" failing\n").is_some_and(|(_, chain)| chain.contains(word));
        (!is_guilty || !has_word || first["standing"] != "origin").then_some(text)
    });
    let misses: String = misses.collect();
    assert!(misses.is_empty(), "{misses}");
}

#[test]
fn a_missing_write_is_shown_with_its_hunk_and_both_runs_values() {
    let project = Versions::recorded("MissingPut", &[]).project;
    insta::with_settings!({filters => vec![(r"#\d+", "#N")]}, {
        insta::assert_snapshot!(regress(&project, TRACES, &[]).succeeded().stdout);
    });
    let cause = &json(&project, &[])["causes"][0];
    assert_eq!(
        (&cause["missing_after"], &cause["evidence"]),
        (&"MissingPut.java:7".into(), &"replayed".into())
    );
    let without = json(&project, &["--no-library-dependences"]);
    assert_eq!(without["causes"].as_array().unwrap().len(), 0, "{without}");
}

#[test]
fn a_chain_through_a_file_is_only_possible() {
    assert_eq!(
        json(&Versions::recorded("ThroughAFile", &[]).project, &[])["causes"][0]["evidence"],
        "possible"
    );
}

#[test]
fn a_harmless_edit_is_not_blamed_for_another_input() {
    let versions = Versions::of("ByChance");
    versions.record("passing", "passing.recov", &[]);
    versions.record("failing", "failing.recov", &["x"]);
    let said = regress(&versions.project, TRACES, &[]).succeeded().stdout;
    assert_says(
        &said,
        &[
            "no change was found to lead to the failure",
            "the runs first differ here",
            "ByChance.java:4",
        ],
    );
    assert_eq!(json(&versions.project, &[])["causes"].as_array().unwrap().len(), 0);

    versions.record("passing", "same.recov", &["x"]);
    let identical = regress(&versions.project, ["passing.recov", "same.recov"], &[]);
    assert_error(
        &identical,
        2,
        &["sources of the two runs are identical", "first differ at ByChance.java:4"],
    );
    assert_error(
        &regress(&versions.project, ["same.recov", "failing.recov"], &[]),
        2,
        &["both runs fail"],
    );
}

#[test]
fn traces_that_cannot_be_compared_are_refused_by_name() {
    let project = Versions::recorded("Jump", &[]).project;
    project.write("other.recov", Versions::recorded("Constant", &[]).project.read("passing.recov"));
    for (traces, status, phrase) in [
        (["passing.recov", "passing.recov"], 2, "both runs pass"),
        (["failing.recov", "passing.recov"], 2, "the first run fails and the second passes"),
        (
            ["other.recov", "failing.recov"],
            2,
            "different tests: Jump.main fails, but the passing run is of Constant.main",
        ),
        (["absent.recov", "failing.recov"], 1, "cannot open absent.recov"),
    ] {
        assert_error(&regress(&project, traces, &[]), status, &[phrase]);
    }
}

#[test]
fn a_version_whose_sources_have_gone_needs_its_flag() {
    let project = Versions::recorded("Jump", &[]).project;
    std::fs::rename(project.path("passing/src"), project.path("old")).unwrap();
    assert_error(
        &regress(&project, TRACES, &[]),
        2,
        &["for the passing run, the source of Jump.java was not found", "--passing-source DIR"],
    );
    project.write("passing/src/Jump.java", project.read("failing/src/Jump.java"));
    assert_error(
        &regress(&project, TRACES, &[]),
        2,
        &["has changed since", "--passing-source DIR"],
    );
    assert_eq!(json(&project, &["--passing-source", "old"])["causes"][0]["at"], "Jump.java:7");
}

#[test]
fn a_packed_trace_brings_its_sources() {
    let project = Versions::recorded("Jump", &[]).project;
    project.recov(&["pack", "passing.recov"]).succeeded();
    project.write("passing/src/Jump.java", project.read("failing/src/Jump.java"));
    assert_eq!(json(&project, &[])["causes"][0]["at"], "Jump.java:7");
}
