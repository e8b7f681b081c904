//! What is sent, where to, and what is kept.

use super::{ENTRY, believing, served, verdict};
use crate::{assert_error, assert_says};
use recov_tests::{Project, Reply, ScriptedServer};
use serde_json::json;

const KEY: &str = "a/key";

#[test]
fn every_request_is_deterministic_and_has_a_schema() {
    let server = ScriptedServer::with_models(&["llama3:8b", "gemma3:1b"], believing("write("));
    let proxy = ScriptedServer::start(believing(""));
    let mut project = served("Diary", &server);
    project
        .set("HTTP_PROXY", &format!("http://{}", proxy.address()))
        .set("NO_PROXY", "")
        .set("no_proxy", "");
    assert_eq!(verdict(&project.json("why", &ENTRY)).0, "inferred");
    for request in server.take_requests() {
        assert_eq!(
            (request.route.as_str(), &request.body["model"]),
            ("/api/chat", &json!("gemma3:1b"))
        );
        assert_eq!(
            request.body["options"],
            json!({"num_ctx": 8192, "temperature": 0.0, "seed": 1, "num_predict": 768})
        );
        assert_eq!(
            (&request.body["stream"], &request.schema()["type"]),
            (&json!(false), &json!("object"))
        );
    }
    assert_eq!(proxy.take_requests().len(), 0);
}

#[test]
fn replies_are_kept_by_model_and_prompt() {
    let server = ScriptedServer::with_models(&["gemma3:4b", "phi:3b"], believing("write("));
    let mut project = served("Diary", &server);
    let first = project.json("why", &ENTRY);
    let questions = server.take_requests().len();
    assert_eq!((project.json("why", &ENTRY), server.take_requests().len()), (first.clone(), 0));

    for entry in std::fs::read_dir(project.path("cache/recov/replies")).unwrap() {
        std::fs::write(entry.unwrap().path(), "{damaged").unwrap();
    }
    assert_eq!((project.json("why", &ENTRY), server.take_requests().len()), (first, questions));

    project.set("RECOV_MODEL", "phi:3b").json("why", &ENTRY);
    assert_eq!(server.take_requests().len(), questions);
}

#[test]
fn explain_shows_each_prompt_and_reply() {
    let server = ScriptedServer::start(believing("write("));
    let project = served("Diary", &server);
    let question = [&ENTRY[..], &["--explain"]].concat();
    let outcome = project.ask("why", &question).succeeded();
    let requests = server.take_requests();
    assert_eq!(outcome.stdout, project.ask("why", &ENTRY).stdout);
    assert_eq!(outcome.stderr.matches("── reply").count(), requests.len());
    assert_says(&outcome.stderr, &[requests[0].prompt(), r#""writes":true"#]);

    let exchanges = project.json("why", &question)["exchanges"].as_array().unwrap().clone();
    assert_eq!(exchanges.len(), requests.len());
    for (exchange, request) in exchanges.iter().zip(&requests) {
        assert_eq!(
            [&exchange["part"], &exchange["prompt"], &exchange["cached"]],
            [&json!(request.part()), &json!(request.prompt()), &json!(true)]
        );
    }
}

#[test]
fn an_openai_endpoint_is_used_only_when_named() {
    let server = ScriptedServer::start(believing("write("));
    let url = format!("http://{}/v1", server.address());
    let mut project = Project::recorded("Diary");
    project
        .set("OPENAI_BASE_URL", &url)
        .set("OPENAI_API_KEY", "another")
        .set("RECOV_OPENAI_KEY", KEY);
    assert_eq!(
        (verdict(&project.json("why", &ENTRY)).0, server.take_requests().len()),
        ("possible", 0)
    );

    let opted_in = [&ENTRY[..], &["--openai-url", &url]].concat();
    assert_says(
        &project.json("why", &opted_in)["notes"].to_string(),
        &["needs the name of a model"],
    );
    let reply = project.json("why", &[&opted_in[..], &["--model", "big"]].concat());
    assert_eq!(verdict(&reply), ("inferred", "Diary.java:14"));
    for request in server.take_requests() {
        assert_eq!(
            (request.route.as_str(), &request.authorization),
            ("/v1/chat/completions", &Some(format!("Bearer {KEY}")))
        );
        assert_eq!(
            [&request.body["temperature"], &request.body["seed"], &request.schema()["type"]],
            [&json!(0), &json!(1), &json!("object")]
        );
    }
}

#[test]
fn the_key_is_never_shown() {
    let server = ScriptedServer::start(|_| {
        let body = json!({"error": {"message": format!("{KEY} is wrong")}}).to_string();
        Reply::Status(401, body.replace('/', "\\/"))
    });
    let mut project = Project::recorded("Diary");
    project.set("RECOV_OPENAI_URL", &format!("http://{}/v1", server.address()));
    project.set("RECOV_OPENAI_KEY", KEY).set("RECOV_MODEL", "big");
    let outcome =
        project.ask("why", &[&ENTRY[..], &["--estimator", "model", "--explain"]].concat());
    assert_error(&outcome, 1, &["refused the key: [the key] is wrong", "RECOV_OPENAI_KEY"]);
    assert!(!outcome.stderr.contains(KEY) && !project.recov(&["doctor"]).stdout.contains(KEY));
}
