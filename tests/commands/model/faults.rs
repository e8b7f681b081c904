//! A model that fails takes nothing from `auto`, and ends `model` with a clear message.

use super::{ENTRY, believing, served, verdict};
use crate::{assert_error, assert_says};
use recov_tests::{Project, Reply, ScriptedServer};
use serde_json::json;
use std::sync::atomic::{AtomicBool, Ordering};

#[track_caller]
fn check(project: &Project, flags: &[&str], phrases: &[&str]) {
    let reply = project.json("why", &[&ENTRY, flags].concat());
    assert_eq!(verdict(&reply), ("possible", "Diary.java:14"));
    assert_says(&reply["answers"][0]["suspects"].to_string(), &["Diary.java:15"]);
    let slice = project.json("slice", &[&ENTRY, flags].concat());
    assert_says(&slice["possible"].to_string(), &["Diary.java:14"]);
    for notes in [&reply["notes"], &slice["notes"]] {
        assert_eq!(notes.as_array().unwrap().len(), 1, "{notes}");
        assert_says(notes[0].as_str().unwrap(), phrases);
    }
    for command in ["why", "slice"] {
        assert_error(
            &project.ask(command, &[&ENTRY, flags, &["--estimator", "model"]].concat()),
            1,
            phrases,
        );
    }
}

#[track_caller]
fn check_reply(reply: impl Fn() -> Reply + Send + 'static, phrases: &[&str]) {
    let server = ScriptedServer::start(move |_| reply());
    check(&served("Diary", &server), &[], phrases);
}

#[test]
fn no_server() {
    let mut project = Project::recorded("Diary");
    check(&project, &[], &["no Ollama server answers at", "ollama serve", "ollama pull gemma3:4b"]);
    check(project.set("OLLAMA_HOST", "two words"), &[], &["OLLAMA_HOST is not an address"]);
}

#[test]
fn a_missing_model_is_not_downloaded() {
    let server = ScriptedServer::with_models(&["llama3:8b"], believing("write("));
    let project = served("Diary", &server);
    check(&project, &[], &["no Gemma model", "`ollama pull gemma3:4b`"]);
    check(&project, &["--model", "gemma3:12b"], &["`ollama pull gemma3:12b`"]);
    check(&project, &["--model", "x; y"], &["`ollama list`"]);
    assert_eq!(server.take_requests().len(), 0);
}

#[test]
fn a_model_removed_since_it_was_listed() {
    check_reply(
        || Reply::Status(404, r#"{"error": "model 'gemma3:4b' not found"}"#.into()),
        &["`ollama pull gemma3:4b`"],
    );
}

const BUSY: &str =
    r#"{"error": "server busy, please try again.  maximum pending requests exceeded"}"#;

#[test]
fn a_full_queue() {
    check_reply(|| Reply::Status(503, BUSY.into()), &["server is busy", "try again"]);
    check_reply(|| Reply::Status(503, String::new()), &["server is busy"]);
}

#[test]
fn a_queue_that_empties_is_no_fault() {
    let is_busy = AtomicBool::new(true);
    let server =
        ScriptedServer::start(move |request| match is_busy.swap(false, Ordering::Relaxed) {
            true => Reply::Status(503, BUSY.into()),
            false => believing("write(")(request),
        });
    assert_eq!(verdict(&served("Diary", &server).json("why", &ENTRY)).0, "inferred");
}

#[test]
fn a_failing_server_is_quoted_harmlessly() {
    let server = ScriptedServer::start(|_| {
        Reply::Status(500, json!({"error": "out of\nmemory \u{1b}[2J"}).to_string())
    });
    let outcome =
        served("Diary", &server).ask("why", &[&ENTRY[..], &["--estimator", "model"]].concat());
    assert_error(&outcome, 1, &[r"failed: out of memory \u001b[2J"]);
}

#[test]
fn a_time_out() {
    let server = ScriptedServer::start(|_| Reply::Silence);
    check(
        &served("Diary", &server),
        &["--model-timeout", "1"],
        &["no reply in 1 s", "--model-timeout"],
    );
}

#[test]
fn a_malformed_reply() {
    check_reply(|| Reply::Says("Certainly! It is line 14.".into()), &["malformed", "--explain"]);
    check_reply(|| json!({"writes": "yes"}).into(), &["malformed"]);
    check_reply(|| Reply::Status(200, "<html>".into()), &["malformed"]);
}

#[test]
fn a_cut_reply() {
    check_reply(|| Reply::Says(r#"{"reason": "It sto"#.into()), &["cut short"]);
}

#[test]
fn a_reply_cannot_name_a_step_that_did_not_run() {
    check_reply(
        || json!({"reason": "", "writes": true, "execution": 99}).into(),
        &["there is no execution 99"],
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_the_asking_and_keeps_the_answer() {
    use std::process::Stdio;
    for (estimator, says) in [("auto", "possible: "), ("model", "error: ")] {
        let (asked, waiting) = std::sync::mpsc::channel();
        let server = ScriptedServer::start(move |_| {
            asked.send(()).unwrap();
            Reply::Silence
        });
        let project = served("Diary", &server);
        let mut command = project.command(recov_tests::built("bin/recov"));
        command.args(["why", "run.recov", "--estimator", estimator]).args(ENTRY);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        waiting.recv_timeout(recov_tests::hang_limit()).unwrap();
        project.run("sh", &["-c", &format!("kill -INT {}", child.id())]).succeeded();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(130));
        assert_says(
            &String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
            &[says, "interrupted"],
        );
    }
}
