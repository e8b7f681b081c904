//! No library's bytecode can hang a query or exhaust its memory.

use crate::assert_says;
use recov_tests::{Project, agent};

const LAST_LINE: &str = "Greedy.java:39";

fn greedy() -> Project {
    let project = Project::with_fixture("Greedy");
    let agent = agent("out=run.recov,exclude=Greedy$Library");
    project.java(&[&agent, "-cp", "classes", "Greedy"]).succeeded();
    project
}

fn why(project: &Project, arguments: &[&str]) -> String {
    project
        .ask("why", &[&[LAST_LINE, "--estimator", "replay"], arguments].concat())
        .succeeded()
        .stdout
}

#[test]
fn a_call_past_a_limit_is_given_up_by_name_and_the_rest_is_replayed() {
    let project = greedy();
    assert_says(&why(&project, &["library.sum"]), &["replayed: defined at Greedy.java:36"]);
    assert_says(&why(&project, &["other.table[5]"]), &["replayed: defined at Greedy.java:38"]);

    let few = ["--max-instructions", "50000"];
    let answer = why(&project, &[&few[..], &["library.sum"]].concat());
    assert_says(
        &answer,
        &["possible", "Greedy.Library.count was not replayed", "--max-instructions"],
    );
    assert_says(
        &why(&project, &[&few[..], &["--call", "get"]].concat()),
        &["replayed: defined at Greedy.java:34"],
    );

    assert_says(
        &why(&project, &["other.table.length", "--max-memory", "2"]),
        &["note: Arrays.fill was not"],
    );
    let calls = &project.json("info", &["--max-memory", "2"])["library_calls"];
    assert!(calls["replayed"].as_u64() < calls["total"].as_u64(), "{calls}");
    assert_says(&calls["obstacles"].to_string(), &["Arrays.fill was not replayed", "--max-memory"]);
}

#[test]
fn an_expression_that_never_ends_is_given_up() {
    let project = greedy();
    for call in ["library.forever()", "library.deep(0)"] {
        assert_says(&why(&project, &[call]), &["unknown", "limit on instructions"]);
    }
}
