//! Estimating with a model, against a scripted server.

mod decompiler;
mod doctor;
mod faults;
mod open_values;
mod parts;
mod prompts;
mod protocol;

use recov_tests::{Jdk, Project, Reply, Request, ScriptedServer};
use serde_json::{Value, json};

const SECOND: [&str; 4] =
    ["Notes.java:14", r#"notes.get("ann").charAt(1)"#, "--estimator", "model"];
const ENTRY: [&str; 3] = ["Diary.java:18", "--call", "readLine"];

fn served(main: &str, server: &ScriptedServer) -> Project {
    // Without the JDK's sources, most of the time would go to the decompiler.
    let jdk = Jdk::all().iter().max_by_key(|jdk| jdk.has_sources()).unwrap();
    let mut project = Project::recorded_on(jdk, main);
    project.set("OLLAMA_HOST", &server.address());
    project
}

/// A model that takes every object for a wrapper, and the last execution with this text for the write.
fn believing(write: &'static str) -> impl Fn(&Request) -> Reply {
    move |request| {
        Reply::from(match request.part() {
            "recovery" => json!({"way": [], "value": "?"}),
            "example" => json!({"statements": ["nothing()"]}),
            "alias" => aliases(request, |_| "wrapper"),
            "definition" => {
                let found =
                    request.section("Its executions").iter().rposition(|one| one.contains(write));
                json!({"reason": "It stores that.", "writes": found.is_some(), "execution": found.unwrap_or(0) + 1})
            }
            _ => json!({"ready": true}),
        })
    }
}

fn aliases(request: &Request, place_of: impl Fn(&str) -> &'static str) -> Value {
    let objects = request.section("The objects").into_iter().zip(1..);
    let aliases = objects.map(|(object, number)| json!({"object": number, "is": place_of(object)}));
    json!({"reason": "", "aliases": aliases.collect::<Vec<_>>()})
}

fn parts_of(requests: &[Request]) -> Vec<&'static str> {
    requests.iter().map(Request::part).collect()
}

/// The best answer's evidence and place.
fn verdict(reply: &Value) -> (&str, &str) {
    let best = &reply["answers"][0];
    (best["evidence"].as_str().unwrap(), best["defined_at"]["at"].as_str().unwrap_or(""))
}
