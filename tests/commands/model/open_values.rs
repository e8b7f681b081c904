//! `auto`: the model is asked about what replay leaves open, and about nothing else.

use super::decompiler::{once_decompiled, use_lasting_decompiler};
use super::{ENTRY, believing, served, verdict};
use crate::assert_says;
use recov_tests::{Project, Request, ScriptedServer, agent};
use serde_json::json;

#[test]
fn what_is_certain_is_never_put_to_the_model() {
    let server = ScriptedServer::start(believing("append('z')"));
    let project = served("Notes", &server);
    assert_eq!(
        verdict(&project.json("why", &["Notes.java:14", "--call", "charAt"])),
        ("replayed", "Notes.java:11")
    );
    assert_eq!(
        verdict(&project.json("why", &["Notes.java:15", "second", "--estimator", "model"])),
        ("recorded", "Notes.java:14")
    );
    project.ask("slice", &["Notes.java:15", "second"]).succeeded();
    assert_eq!(server.take_requests().len(), 0);
}

#[test]
fn replay_asks_nobody() {
    let server = ScriptedServer::start(believing("write("));
    let reply =
        served("Diary", &server).json("why", &[&ENTRY[..], &["--estimator", "replay"]].concat());
    assert_eq!((verdict(&reply).0, reply.get("notes")), ("possible", None));
    assert_eq!(server.take_requests().len(), 0);
}

#[test]
fn a_value_is_followed_through_a_file() {
    let server = ScriptedServer::start(believing("write(\"rain\")"));
    let reply = served("Diary", &server).json("why", &ENTRY);
    assert_eq!(verdict(&reply), ("inferred", "Diary.java:14"));
    assert_eq!(
        (&reply["answers"][0]["value"], reply["answers"][0].get("estimated")),
        (&json!("rain"), None)
    );
    assert!(server.take_requests().iter().all(|one| !one.prompt().contains("other.txt")));
}

#[test]
fn a_loop_is_asked_about_once() {
    let server = ScriptedServer::start(believing("\"day 29\""));
    let project = served("Diary", &server);
    let reply = project.json("why", &["Diary.java:24", "--call", "readString"]);
    let chosen = project.json("why", &["Diary.java:22#29", "day"]);
    assert_eq!(reply["answers"][0]["defined_at"], chosen["step"]);
    let requests = server.take_requests();
    assert_eq!((requests.len(), requests[0].section("Its executions").len()), (1, 12));
    assert_says(
        &requests[0].section("Its executions").join("\n"),
        &["(run 1 of 30)", "(run 29 of 30)"],
    );
    assert_says(&reply["notes"].to_string(), &["shown only the likeliest"]);
}

#[test]
fn native_code_may_or_may_not_have_written_an_array() {
    let writes = ScriptedServer::start(believing(".read("));
    let mut project = served("Unseen", &writes);
    assert_eq!(
        verdict(&project.json("why", &["Unseen.java:20", "buffer[0]"])),
        ("inferred", "Unseen.java:19")
    );
    let spares = ScriptedServer::start(believing("no call"));
    project.set("OLLAMA_HOST", &spares.address());
    let reply = project.json("why", &["Unseen.java:21", "buffer[3]"]);
    assert_eq!(
        (verdict(&reply), &reply["answers"][0]["value"]),
        (("inferred", "Unseen.java:17"), &json!("9"))
    );
    let shows_it =
        |one: &Request| one.prompt().contains("was seen: Unseen.java:17: buffer[3] = 9;");
    assert!(spares.take_requests().iter().any(shows_it));
}

#[test]
fn an_object_older_than_the_recording_is_estimated() {
    let server = ScriptedServer::start(believing("setProperty"));
    let reply = served("Unseen", &server).json("why", &["Unseen.java:23", "--call", "getProperty"]);
    assert_eq!(verdict(&reply), ("inferred", "Unseen.java:22"));
}

#[test]
fn slices_follow_inferred_edges_both_ways() {
    let server = ScriptedServer::start(believing("write(\"rain\")"));
    let project = served("Diary", &server);
    let backward = project.json("slice", &["Diary.java:19", "entry"]);
    assert_eq!(
        backward["lines"],
        json!([12, 13, 14, 17, 18, 19].map(|line| format!("Diary.java:{line}")))
    );
    assert_eq!(
        (&backward["inferred"], &backward["model"]),
        (&json!(["Diary.java:14"]), &json!("gemma3:4b"))
    );
    assert_says(
        &project.ask("slice", &["Diary.java:19", "entry"]).stdout,
        &["out.write(weather);  (inferred by gemma3:4b)"],
    );

    let forward = |estimator| {
        project.json("slice", &["Diary.java:12", "weather", "--forward", "--estimator", estimator])
    };
    assert_says(&forward("auto")["lines"].to_string(), &["Diary.java:18", "Diary.java:19"]);
    assert_eq!(forward("replay")["possible"], json!(["Diary.java:18"]));
}

#[test]
fn a_slice_looks_into_each_file_that_one_line_read() {
    let project = Project::default();
    project.write(
        "src/Both.java",
        r#"import java.nio.file.*;
        class Both { public static void main(String[] args) throws Exception {
          Files.writeString(Path.of("1"), "one");
          Files.writeString(Path.of("2"), "two");
          String all = "";
          for (String name : new String[] {"1", "2"}) all += Files.readString(Path.of(name));
          System.out.println(all); } }"#,
    );
    project.compile(&["-g", "src/Both.java"]);
    project.record(&["-cp", "classes", "Both"]).succeeded();
    let slice = project.json("slice", &["Both.java:7", "all", "--estimator", "replay"]);
    assert_says(
        &format!("{}{}", slice["lines"], slice["possible"]),
        &["Both.java:3", "Both.java:4"],
    );
}

#[test]
fn the_cap_is_kept_and_named() {
    let server = ScriptedServer::start(believing("write(\"rain\")"));
    let reply =
        served("Diary", &server).json("why", &[&ENTRY[..], &["--max-questions", "2"]].concat());
    assert_eq!((verdict(&reply).0, server.take_requests().len()), ("possible", 2));
    assert_says(&reply["notes"].to_string(), &["cap of 2 questions", "--max-questions"]);
}

#[test]
fn the_running_jvm_asks_the_model_too() {
    let server =
        ScriptedServer::with_models(&["gemma3:4b", "phi:3b"], believing("write(\"rain\")"));
    let mut project = Project::with_fixture("Diary");
    project.compile(&[&project.add("tests/support/AskInProcess.java")]);
    project.set("OLLAMA_HOST", &server.address());
    use_lasting_decompiler(&mut project);
    let ask = |options: &str| {
        let questions =
            [["why", "Diary.java:18", "", "readLine"], ["slice", "Diary.java:19", "entry", ""]];
        project.ask_in_process(
            &[&agent(&format!("exclude=AskInProcess,{options}"))],
            "Diary",
            &questions,
        )
    };
    let replies = once_decompiled(&project, || ask("model=phi:3b"));
    assert_eq!(verdict(&replies[0]), ("inferred", "Diary.java:14"));
    assert_eq!(
        (&replies[1]["inferred"], &replies[1]["model"]),
        (&json!(["Diary.java:14"]), &json!("phi:3b"))
    );
    let shows_code = |one: &Request| {
        one.prompt().contains("// Writer.write, source")
            || one.prompt().contains("// Writer.write, decompiled")
    };
    assert!(server.take_requests().iter().any(shows_code));

    assert_eq!(verdict(&ask("estimator=replay")[0]).0, "possible");
    assert_says(
        &ask("estimator=model,model=absent")[0]["error"].to_string(),
        &["ollama pull absent"],
    );
}

#[test]
fn regress_follows_a_writer_that_the_model_chose() {
    let server = ScriptedServer::start(believing("writeString"));
    let mut project = recov_tests::Versions::recorded("ThroughAFile", &[]).project;
    project.set("OLLAMA_HOST", &server.address());
    let said = project.recov(&["regress", "passing.recov", "failing.recov"]).succeeded().stdout;
    assert_says(&said, &["1. ThroughAFile.java:7  inferred"]);
}
