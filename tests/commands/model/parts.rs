//! The four parts of the method, with replay switched off.

use super::{SECOND, aliases, believing, parts_of, served, verdict};
use crate::assert_says;
use recov_tests::{Project, Reply, Request, ScriptedServer};
use serde_json::{Value, json};

fn way(hops: &[(&str, &str)], value: &str) -> Value {
    let hop = |&(slot, class): &(&str, &str)| json!({"slot": slot, "type": class, "value": ""});
    json!({"way": hops.iter().map(hop).collect::<Vec<_>>(), "value": value})
}

/// A model that is right about the builder in the map.
fn knowing(request: &Request) -> Reply {
    let hops = [
        (".table", "Node[]"),
        ("[0]", "Node"),
        (".value", "StringBuilder"),
        (".value", "byte[]"),
        ("[1]", "byte"),
    ];
    match request.part() {
        "recovery" => way(&hops, "y").into(),
        "alias" => {
            aliases(request, |one| if one.contains("1. StringBuilder") { "D" } else { "wrapper" })
                .into()
        }
        _ => believing("append('y')")(request),
    }
}

#[test]
fn a_write_through_an_alias_is_found_by_all_four_parts() {
    let server = ScriptedServer::start(knowing);
    let project = served("Notes", &server);
    let reply = project.json("why", &SECOND);
    assert_eq!(
        reply["answers"],
        json!([{
            "variable": SECOND[1], "path": "notes.table[0].value.value[1]", "value": "y",
            "evidence": "inferred",
            "defined_at": {"id": 5, "at": "Notes.java:11"}, "last_write": {"id": 5, "at": "Notes.java:11"},
            "reason": "It stores that.", "model": "gemma3:4b", "estimated": ["path", "value"],
        }])
    );
    let requests = server.take_requests();
    assert_eq!(parts_of(&requests)[..4], ["recovery", "alias", "alias", "definition"]);
    assert_says(
        &requests[0].section("Fields of").join("\n"),
        &["HashMap.Node[] table;", "Object value;"],
    );
    // The example is derived from the trace, and its reply comes from running it.
    assert_says(
        &requests[0].section("As an example").join("\n"),
        &["new HashMap()", r#"example.put("ann", part2)"#],
    );
    assert_says(
        &requests[0].section("The right reply").join("\n"),
        &[r#"{"slot":"[1]","type":"byte","value":"121"}"#],
    );
    assert_says(
        &requests[1].section("The places").join("\n"),
        &["D. notes.table[0].value (StringBuilder)"],
    );
    assert_says(requests[3].prompt(), &["is notes.table[0].value\n"]);
    // Latest first, and nothing after the first yes.
    let judged: Vec<&str> =
        requests[3..].iter().map(|one| one.section("The call to judge")[1]).collect();
    assert_eq!((judged[0], judged.len()), ("It calls StringBuilder.append(char)", 4));
    assert_says(requests[6].section("The call to judge")[0], &["mine.append('y');"]);
    let page = project.ask("why", &SECOND).succeeded().stdout;
    insta::with_settings!({filters => vec![(r"nanoTime\(\) = \d+", "nanoTime() = TIME")]}, {
        insta::assert_snapshot!("inferred", page);
    });
}

#[test]
fn without_the_alias_the_write_is_not_a_candidate() {
    let server = ScriptedServer::start(|request| match request.part() {
        "alias" => json!({"reason": "", "aliases": []}).into(),
        _ => knowing(request),
    });
    let reply = served("Notes", &server).json("why", &SECOND);
    assert_eq!(verdict(&reply), ("unknown", ""));
    assert_says(&reply["notes"].to_string(), &["gemma3:4b found no write of"]);
}

#[test]
fn the_example_can_be_turned_off() {
    let server = ScriptedServer::start(knowing);
    let reply = served("Notes", &server).json("why", &[&SECOND[..], &["--no-example"]].concat());
    assert_eq!(verdict(&reply), ("inferred", "Notes.java:11"));
    let recovery = &server.take_requests()[0];
    assert_eq!((recovery.part(), recovery.prompt().contains("example")), ("recovery", false));
}

#[test]
fn the_search_goes_on_when_recovery_fails() {
    let impossible =
        way(&[(".table", "Node[]"), ("[0]", "Node"), ("[1]", "Node")], "q").to_string();
    for recovered in
        ["{\"way\": [".to_owned(), way(&[(".nowhere", "int")], "q").to_string(), impossible]
    {
        let server = ScriptedServer::start(move |request| match request.part() {
            "recovery" => Reply::Says(recovered.clone()),
            _ => believing("append('y')")(request),
        });
        let reply = served("Notes", &server).json("why", &SECOND);
        assert_eq!(verdict(&reply), ("inferred", "Notes.java:11"));
        assert_eq!(
            [&reply["answers"][0]["path"], &reply["answers"][0]["value"]],
            [&Value::Null; 2]
        );
    }
}

#[test]
fn a_recorded_write_ends_the_search() {
    let server = ScriptedServer::start(|request| match request.part() {
        "alias" => aliases(request, |_| "B").into(),
        _ => believing(".add(")(request),
    });
    let question =
        ["Unseen.java:28", "points.get(0).across", "--estimator", "model", "--no-example"];
    let reply = served("Unseen", &server).json("why", &question);
    assert_eq!(verdict(&reply), ("inferred", "Unseen.java:27"));
    assert_eq!(reply["answers"][0]["value"], "5");
    assert_eq!(parts_of(&server.take_requests()), ["recovery", "alias"]);
}

/// No call of this program can be written down, so the model is asked for the example.
fn example_from(statements: impl Fn(&Project) -> Value) -> (Project, Vec<Request>) {
    let mut project = Project::default();
    project.write(
        "src/Main.java",
        "import java.util.*; class Main { public static void main(String[] args) {
            List<String> names = new ArrayList<>(Arrays.asList(args));
            names.add(\"b\");
            System.out.println(names.get(1)); } }",
    );
    project.compile(&["-g", "src/Main.java"]);
    project.record(&["-cp", "classes", "Main", "a"]).succeeded();
    let written = json!({"statements": statements(&project)});
    let server = ScriptedServer::start(move |request| match request.part() {
        "example" => written.clone().into(),
        _ => believing(".add(")(request),
    });
    project.set("OLLAMA_HOST", &server.address());
    let reply = project.json("why", &["Main.java:4", "--call", "get", "--estimator", "model"]);
    assert_eq!(verdict(&reply), ("inferred", "Main.java:3"));
    let requests = server.take_requests();
    assert_eq!(parts_of(&requests)[..2], ["example", "recovery"]);
    (project, requests)
}

#[test]
fn a_program_that_the_model_writes_is_observed_in_the_interpreter() {
    let (_, requests) = example_from(|_| {
        json!([
            "List<String> example = new ArrayList<>();",
            "example.add(\"x=1\");",
            "example.add(0, \"w\");"
        ])
    });
    assert_says(requests[0].prompt(), &["of class java.util.ArrayList", "boolean add(Object)"]);
    assert_eq!(requests[1].section("As an example").last(), Some(&"example.get(1)"));
    assert_eq!(
        requests[1].section("The right reply")[1..],
        [
            r#"{"slot":".elementData","type":"Object[]","value":""},"#,
            r#"{"slot":"[1]","type":"String","value":"x=1"}"#,
            r#"], "value": "x=1"}"#
        ]
    );
}

#[test]
fn a_program_that_the_model_writes_has_no_effects() {
    let (project, requests) = example_from(|project| {
        let file = json!(project.path("made"));
        json!([format!("new java.io.File({file}).mkdir();"), "var example = List.of(1, 2);"])
    });
    assert!(!project.path("made").exists());
    assert!(!requests[1].prompt().contains("As an example"));
}
