//! `recov doctor`.

use super::believing;
use crate::assert_says;
use recov_tests::{Project, Reply, ScriptedServer, built};
use serde_json::{Value, json};

#[track_caller]
fn check(project: &Project, recov: &std::path::Path, outcomes: Value, phrases: &[&str]) {
    let outcome = project.run(recov, &["doctor"]);
    assert_eq!(outcome.status, Some((outcomes != json!([true, true, true, true])).into()));
    assert_says(&outcome.stdout, phrases);
    let reply: Value =
        serde_json::from_str(&project.run(recov, &["doctor", "--json"]).stdout).unwrap();
    let checks = reply["checks"].as_array().unwrap().iter();
    assert_eq!(checks.map(|check| check["ok"].clone()).collect::<Value>(), outcomes);
}

#[test]
fn the_server_and_the_model_are_tried() {
    let (mut project, recov) = (Project::default(), built("bin/recov"));
    check(
        &project,
        &recov,
        json!([true, true, false, null]),
        &["ollama serve", "works without a model"],
    );
    for (server, is_well, phrase) in [
        (ScriptedServer::with_models(&[], believing("")), false, "run `ollama pull gemma3:4b`"),
        (ScriptedServer::start(|_| Reply::Says("Hello!".into())), false, "malformed"),
        (ScriptedServer::start(believing("")), true, "gemma3:4b keeps to a schema"),
    ] {
        project.set("OLLAMA_HOST", &server.address());
        check(&project, &recov, json!([true, true, true, is_well]), &[phrase]);
    }
}

#[test]
fn java_and_the_native_library_are_tried() {
    let mut project = Project::default();
    project
        .run(
            "cp",
            &["-R", built("bin/recov").ancestors().nth(2).unwrap().to_str().unwrap(), "copy"],
        )
        .succeeded();
    let recov = project.path("copy/bin/recov");
    let listed = project.run(project.jdk.tool("jar"), &["tf", "copy/lib/recov.jar"]).stdout;
    let library =
        format!("broken/{}", listed.lines().find(|name| name.contains("recov_jni")).unwrap());
    project.write(&library, "not a library");
    project
        .run(project.jdk.tool("jar"), &["uf", "copy/lib/recov.jar", "-C", "broken", "dev"])
        .succeeded();
    check(
        &project,
        &recov,
        json!([true, false, false, null]),
        &["native library could not be loaded", "`make dist`"],
    );

    project.set("JAVA_HOME", "").set("PATH", "/nowhere");
    check(&project, &recov, json!([false, null, false, null]), &["cannot run java", "install"]);
}
