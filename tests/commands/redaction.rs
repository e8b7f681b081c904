//! The option `redact`, and who may read a trace.

use crate::assert_says;
use recov_tests::{Project, agent};
use recov_trace::Trace;

const SECRETS: [(&str, &str); 5] = [
    ("FIRST", "hunter-two"),
    ("SECOND", "key-98765"),
    ("THIRD", "held-back"),
    ("FOURTH", "in-letters"),
    ("FIFTH", "filled-in"),
];

/// What the agent said, and which secrets are anywhere in the trace.
fn log_in(project: &Project, options: &str) -> (String, Vec<&'static str>) {
    let flag = agent(&format!("out=run.recov,memory=1{options}"));
    let mut java = std::process::Command::new(project.jdk.tool("java"));
    java.args([&flag, "-cp", "classes", "Login", SECRETS[0].1])
        .envs(SECRETS)
        .current_dir(project.path(""));
    let said = String::from_utf8(java.output().unwrap().stderr).unwrap();
    let trace = Trace::open(&project.path("run.recov")).unwrap();
    let batches =
        trace.threads.iter().flat_map(|thread| &thread.batches).chain(&trace.declarations);
    let bytes: Vec<u8> = batches
        .flat_map(|batch| batch.decompress().unwrap())
        .chain(project.read("run.recov"))
        .collect();
    let all = String::from_utf8_lossy(&bytes) + said.as_str();
    let found =
        SECRETS.into_iter().map(|secret| secret.1).filter(|secret| all.contains(secret)).collect();
    (said, found)
}

#[test]
fn a_secret_is_nowhere_even_before_it_reached_its_variable_or_inside_a_longer_text() {
    let project = Project::with_fixture("Login");
    assert_eq!(log_in(&project, "").1.len(), SECRETS.len());
    let (said, found) = log_in(&project, ",redact=*password*:apikey:Credentials");
    assert_eq!(found, [""; 0]);
    assert_says(&said, &["ArithmeticException", "[redacted]", "trace saved to"]);
    assert_eq!(project.json("info", &[])["gaps"], serde_json::json!([]));
    let shown = project.ask("show", &["failure"]).succeeded().stdout;
    assert_says(&shown, &["passwordDecoded = [redacted]"]);
    for (variable, value, at) in [
        ("sent.get(0)", "[redacted]", "Login.java:18"),
        ("sent.get(1)", "ann", "Login.java:28"),
        ("header", "[redacted]", "Login.java:26"),
    ] {
        let answer = &project.json("why", &["failure", variable])["answers"][0];
        assert_eq!([&answer["value"], &answer["defined_at"]["at"]], [value, at]);
    }
}

#[test]
#[cfg(unix)]
fn only_its_owner_can_read_a_trace_even_if_it_replaces_one_that_all_could() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::with_fixture("Hello");
    project.write("run.recov", "");
    std::fs::set_permissions(project.path("run.recov"), PermissionsExt::from_mode(0o644)).unwrap();
    project.record(&["-cp", "classes", "Hello"]).succeeded();
    assert_eq!(
        std::fs::metadata(project.path("run.recov")).unwrap().permissions().mode() & 0o777,
        0o600
    );
}
