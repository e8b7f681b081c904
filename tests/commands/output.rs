//! The answers as people and programs read them.

use crate::assert_says;
use recov_tests::{Project, repository};
use serde_json::json;

#[track_caller]
fn assert_prints(name: &str, text: &str) {
    // Object numbers and the JDK's own fields differ between releases.
    insta::with_settings!({filters => vec![(r"#\d+", "#N"), (r"(?m)^java .*", "java     …")]}, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn each_command_reads_well() {
    let project = Project::recorded("Cart");
    let commands: [(&str, &str, &[&str]); 8] = [
        ("why", "why", &["Cart.java:17", "total"]),
        ("why_call", "why", &["Cart.java:17", "--call", "size"]),
        ("why_failure", "why", &["failure"]),
        ("slice", "slice", &["Cart.java:17", "total"]),
        ("history", "history", &["Cart.java:17", "total"]),
        ("show", "show", &["Cart.java:12#2"]),
        ("steps", "steps", &["--limit", "12"]),
        ("info", "info", &[]),
    ];
    for (name, command, arguments) in commands {
        assert_prints(name, &project.ask(command, arguments).succeeded().stdout);
    }
}

#[test]
fn the_demo_finds_the_write_through_the_alias_as_the_readme_shows() {
    let project = Project::default();
    project.compile(&["-g", &project.add("examples/guest-list/GuestList.java")]);
    project.record(&["-cp", "classes", "GuestList"]).succeeded();
    let answer =
        project.ask("why", &["GuestList.java:22", "cards.get(1).charAt(0)"]).succeeded().stdout;
    assert_says(
        &answer,
        &["replayed: defined at GuestList.java:15", "the condition at GuestList.java:14"],
    );
    let readme = std::fs::read_to_string(repository().join("README.md")).unwrap();
    assert_says(&readme, &[answer.split("further back").next().unwrap()]);
}

#[test]
fn json_has_the_promised_shape() {
    let project = Project::recorded("Cart");
    let add = json!({"id": 5, "at": "Cart.java:22"});
    let answer = json!({
        "variable": "prices.get(0)", "path": "this.prices.elementData[0]", "value": "30",
        "evidence": "replayed", "defined_at": add, "last_write": add,
    });
    let expected = json!({"step": {"id": 9, "at": "Cart.java:10"}, "answers": [answer]});
    assert_eq!(
        project.json("why", &["Cart.java:10", "prices.get(0)", "--estimator", "replay"]),
        expected
    );
    let unknown = &project.json("why", &["Cart.java:21", "args"])["answers"][0];
    assert_eq!(
        [&unknown["evidence"], &unknown["defined_at"], &unknown["last_write"]],
        [&json!("unknown"), &json!(null), &json!(null)]
    );
    assert_eq!(
        project.json("slice", &["Cart.java:11#1", "total", "--data-only"])["lines"],
        json!(["Cart.java:10", "Cart.java:11"])
    );
    assert_eq!(
        project.json("info", &[])["steps"],
        project.json("steps", &[])["steps"].as_array().unwrap().len()
    );
}

#[test]
fn every_spelling_of_a_location_finds_the_step() {
    let project = Project::recorded("Cart");
    let spellings = [
        "Cart.java:17",
        "Cart.java:17#1",
        "src/Cart.java:17",
        "\tat Cart.average(Cart.java:17)",
        "failure",
    ];
    let step = project.json("why", &[spellings[0]])["step"].clone();
    for spelling in spellings.into_iter().chain([format!("@{}", step["id"]).as_str()]) {
        assert_eq!(project.json("why", &[spelling])["step"], step, "{spelling}");
    }
}

#[test]
fn escapes_reach_the_output_only_as_colour_that_was_asked_for() {
    let project = Project::recorded("Cart");
    for flags in [&[][..], &["--json"]] {
        let text =
            project.ask("why", &[&["Cart.java:25", "hostile"], flags].concat()).succeeded().stdout;
        assert_says(&text, &[r"\u001b[2J\u009b"]);
        assert!(!text.contains(['\x1b', '\u{9b}']), "{text}");
    }
    let mut forced = project.command(repository().join("dist/bin/recov"));
    let coloured = forced
        .args(["why", "run.recov", "Cart.java:25", "hostile"])
        .env("CLICOLOR_FORCE", "1")
        .output()
        .unwrap();
    let coloured = String::from_utf8(coloured.stdout).unwrap();
    assert!(coloured.contains("\x1b[1m") && !coloured.contains("\x1b[2J"), "{coloured}");
}

#[test]
fn the_inside_of_a_literal_is_not_put_down_to_a_library() {
    let reply = Project::recorded("Hello").json("why", &["Hello.java:5", "greeting.value[1]"]);
    let reason = reply["answers"][0]["reason"].to_string();
    assert!(!reason.contains("library"), "{reply}");
    assert_eq!(reply["answers"][0]["value"], "101");
}
