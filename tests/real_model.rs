//! The pipeline against a real server and a real model. `make test-model` runs these.
//!
//! The model may be far too small to be right, so they assert the protocol and the invariants.

use recov_tests::Project;
use serde_json::Value;

const SECOND: [&str; 2] = ["Notes.java:14", r#"notes.get("ann").charAt(1)"#];

fn recorded(main: &str) -> Project {
    let mut project = Project::recorded(main);
    project.use_real_model();
    project
}

/// The parts that were asked. Every reply must have kept to its schema, unless it was cut.
#[track_caller]
fn check_exchanges(reply: &Value) -> Vec<&str> {
    let exchanges = reply["exchanges"].as_array().unwrap();
    for exchange in exchanges {
        let key = match exchange["part"].as_str().unwrap() {
            "recovery" => "way",
            "example" => "statements",
            "alias" => "aliases",
            _ => "writes",
        };
        match serde_json::from_str::<Value>(exchange["reply"].as_str().expect("a reply")) {
            Ok(json) => assert!(json.get(key).is_some(), "{exchange}"),
            Err(error) => assert!(error.is_eof(), "{exchange}"),
        }
    }
    exchanges.iter().map(|exchange| exchange["part"].as_str().unwrap()).collect()
}

/// It is not labelled certain, and any step that it names ran, no later than the question's.
#[track_caller]
fn check_answer(project: &Project, reply: &Value) {
    let best = &reply["answers"][0];
    assert!(["inferred", "possible", "unknown"].contains(&best["evidence"].as_str().unwrap()));
    assert_eq!(best["evidence"] == "inferred", best["model"].is_string(), "{best}");
    if let Some(id) = best["defined_at"]["id"].as_u64() {
        assert_eq!(project.json("show", &[&format!("@{id}")])["step"], best["defined_at"]);
        assert!(Some(id) <= reply["step"]["id"].as_u64());
    }
}

#[test]
#[ignore = "needs a real model: make test-model"]
fn the_model_alone_goes_through_every_part_and_the_cache_repeats_it() {
    let project = recorded("Notes");
    project.recov(&["doctor"]).succeeded();
    let question = [&SECOND[..], &["--estimator", "model", "--explain"]].concat();
    let reply = project.json("why", &question);
    let mut parts = check_exchanges(&reply);
    assert!(parts.len() <= 20);
    parts.dedup();
    assert_eq!(parts, ["recovery", "alias", "definition"]);
    assert!(reply["exchanges"][0]["prompt"].as_str().unwrap().contains("The right reply for it"));
    check_answer(&project, &reply);

    let again = project.json("why", &question);
    assert_eq!(again["answers"], reply["answers"]);
    assert_eq!(again["exchanges"].as_array().unwrap().last().unwrap()["cached"], true);

    let certain = project.json("why", &[&SECOND[..], &["--explain"]].concat());
    assert_eq!(
        (certain["answers"][0]["evidence"].as_str(), check_exchanges(&certain)),
        (Some("replayed"), vec![])
    );
}

#[test]
#[ignore = "needs a real model: make test-model"]
fn the_model_writes_an_example_where_the_trace_gives_none() {
    // The builder has no such character in any program derived from this run.
    let question = [
        "Notes.java:14",
        "mine.charAt(5)",
        "--estimator",
        "model",
        "--explain",
        "--max-questions",
        "1",
    ];
    let reply = recorded("Notes").json("why", &question);
    assert_eq!(check_exchanges(&reply), ["example"]);
    assert!(reply["notes"].to_string().contains("cap of 1 question"), "{reply}");
}

#[test]
#[ignore = "needs a real model: make test-model"]
fn auto_asks_about_a_file_in_both_protocols() {
    let mut project = recorded("Diary");
    let question = ["Diary.java:24", "--call", "readString", "--explain"];
    let check = |project: &Project, flags: &[&str]| {
        let reply = project.json("why", &[&question, flags].concat());
        assert_eq!(check_exchanges(&reply)[0], "definition");
        assert_eq!(
            (&reply["answers"][0]["value"], &reply["exchanges"][0]["cached"]),
            (&"day 30".into(), &false.into())
        );
        check_answer(project, &reply);
    };
    check(&project, &[]);

    let doctor: Value = serde_json::from_str(&project.recov(&["doctor", "--json"]).stdout).unwrap();
    let first_word = |index: usize| {
        doctor["checks"][index]["detail"].as_str().unwrap().split(' ').next().unwrap()
    };
    project.set("RECOV_MODEL", first_word(3));
    check(&project, &["--openai-url", &format!("{}/v1", first_word(2))]);

    let missing = project.ask(
        "why",
        &[&question[..], &["--estimator", "model", "--model", "no-such-model"]].concat(),
    );
    assert!(
        missing.status == Some(1) && missing.stderr.contains("ollama pull no-such-model"),
        "{missing:?}"
    );
}
