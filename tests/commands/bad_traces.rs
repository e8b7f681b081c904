//! Files that are no trace, or not all of one.

use crate::{assert_error, assert_says};
use recov_tests::{Project, agent, eventually, repository};

#[test]
fn a_file_that_is_no_trace_is_said_to_be_none() {
    let project = Project::default();
    project.write("empty", "");
    project.write("Main.java", "class Main {}");
    project.write("future.recov", b"\x89RECOV\r\n\x09\0\0\0");
    for (file, phrases) in [
        ("empty", ["it is not a Recov trace", "recov record"]),
        ("Main.java", ["it is not a Recov trace", "recov record"]),
        ("absent.recov", ["cannot open absent.recov", "recov record"]),
        (".", ["cannot open .", "recov record"]),
        ("future.recov", ["format version 9", "a later one"]),
    ] {
        assert_error(&project.recov(&["info", file]), 1, &phrases);
    }
}

#[test]
fn a_trace_cut_or_damaged_anywhere_says_so() {
    let project = Project::recorded("Cart");
    let whole = project.read("run.recov");
    for at in (20..whole.len()).step_by(whole.len() / 15).chain([whole.len() - 1]) {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x10;
        for bytes in [&whole[..at], &damaged] {
            project.write("run.recov", bytes);
            let reply = project.ask("why", &["Cart.java:17", "total"]);
            let text = reply.stdout + &reply.stderr;
            assert!(text.contains("cut short") || text.contains("damaged"), "at {at}: {text}");
        }
    }
}

#[test]
fn a_killed_program_leaves_a_trace_that_answers() {
    let project = Project::with_fixture("Endless");
    let mut java = project.command(project.jdk.tool("java"));
    let mut program =
        java.args([&agent("out=run.recov"), "-cp", "classes", "Endless"]).spawn().unwrap();
    let has_looped = || project.ask("why", &["Endless.java:6#2"]).status == Some(0);
    let looped = eventually(has_looped);
    program.kill().unwrap();
    program.wait().unwrap();
    assert!(looped);
    assert_says(
        &project.ask("why", &["Endless.java:6", "answer"]).succeeded().stdout,
        &["defined at Endless.java:4", "cut short"],
    );
    assert_eq!(project.json("info", &[])["complete"], false);
}

/// Its JDK may be gone, so only what the record alone answers is asked.
#[test]
fn a_trace_of_every_format_still_opens() {
    (1..=2).for_each(check_trace_of_format);
}

/// Format 3 added the stacks. This trace begins while a constructor's argument is being worked out.
#[test]
fn a_trace_that_begins_with_stacks_still_opens() {
    let project = Project::default();
    project.write(
        "run.recov",
        std::fs::read(repository().join("tests/traces/format-3.recov")).unwrap(),
    );
    let best = |variable| project.json("why", &["failure", variable])["answers"][0].clone();
    for (variable, value) in [
        ("count", "3"),
        ("big", "1099511627776"),
        ("half", "0.5"),
        ("third", "0.25"),
        ("name", "Zoë"),
        ("label", "Zoë3"),
        ("boxed", "7"),
    ] {
        assert_eq!([&best(variable)["value"], &best(variable)["evidence"]], [value, "unknown"]);
    }
    let size = best("made.size");
    assert_eq!(
        [&size["value"], &size["evidence"], &size["defined_at"]["at"]],
        ["4", "recorded", "Paused.java:4"]
    );
}

fn check_trace_of_format(version: u32) {
    let project = Project::default();
    let trace = repository().join(format!("tests/traces/format-{version}.recov"));
    project.write("run.recov", std::fs::read(trace).unwrap());
    assert_eq!(project.json("info", &[])["complete"], true);
    for (variable, value, at) in [("total", "32", "Cart.java:12"), ("owner", "Zoë", "Cart.java:7")]
    {
        let answer = &project.json("why", &["failure", variable])["answers"][0];
        assert_eq!([&answer["value"], &answer["defined_at"]["at"]], [value, at]);
    }
}
