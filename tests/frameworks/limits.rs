//! When a failure is explained, and what that may cost.

use crate::suites::compiled;
use crate::{all_of, assert_says, files_in};
use recov_tests::{Jdk, Outcome, Project, Reply, ScriptedServer, agent};

fn junit(suite: &str) -> Project {
    compiled(&Jdk::all()[0], suite, &["junit", "hamcrest"])
}

fn run(project: &Project, options: &str, class: &str) -> Outcome {
    project.java(&[
        &agent(options),
        "-cp",
        &project.class_path,
        "org.junit.runner.JUnitCore",
        class,
    ])
}

#[test]
fn passing_tests_print_nothing_and_leave_nothing() {
    let project = junit("Vintage");
    let before = (files_in(&project, ""), files_in(&project, "target"));
    let outcome = run(&project, "", "Vintage$Polluter").succeeded();
    assert!(
        outcome.stderr.is_empty() && !outcome.stdout.to_lowercase().contains("recov"),
        "{outcome:?}"
    );
    assert_eq!((files_in(&project, ""), files_in(&project, "target")), before);
}

#[test]
fn only_so_many_failures_are_explained() {
    let project = junit("Vintage");
    let said = run(&project, "explain=2,failures=elsewhere", "Vintage").stdout;
    assert_eq!(
        (said.matches("Recov: why did").count(), files_in(&project, "elsewhere").len()),
        (2, 2)
    );
    assert_says(&said, &["not explained, since 2 were; allow more with the agent option explain"]);
    assert!(!run(&project, "explain=0", "Vintage").stdout.contains("Recov"));
}

#[test]
fn a_trace_that_cannot_be_saved_does_not_cost_the_explanation() {
    let said = run(&junit("Vintage"), "explain=1,failures=src/Shelf.java/traces", "Vintage").stdout;
    assert_says(
        &said,
        &["Recov: why did", "cannot save the trace as", "the agent option failures"],
    );
}

#[test]
fn a_long_test_runs_out_of_time_and_a_later_one_is_explained_from_the_last_part() {
    let project = junit("Lengthy");
    let said = run(&project, "explain-seconds=0", "Lengthy").stdout;
    assert_says(&said, &["it takes more than 0 s", "to ask more: recov why", "Failures: 2"]);
    let traces = files_in(&project, "target/recov");
    let sizes = [0, 1].map(|index| std::fs::metadata(&traces[index]).unwrap().len());
    assert!(sizes[1] * 4 < sizes[0], "{sizes:?}");

    let why = |arguments: &[&str]| {
        project
            .recov(&[&["why", traces[1].to_str().unwrap(), "failure"], arguments].concat())
            .succeeded()
            .stdout
    };
    assert_says(
        &why(&[]),
        &["why did Lengthy.second fail?", "recorded at Shelf.java:17", "only its last part"],
    );
    assert_says(&why(&["total"]), &["unknown"]);

    let command = said.lines().find_map(|line| line.split_once("to ask more: recov ")).unwrap().1;
    let skip = command.split_once(" failure --skip ").unwrap().1;
    let first = ["why", traces[0].to_str().unwrap(), "failure", "--skip", skip];
    assert_says(
        &project.recov(&first).succeeded().stdout,
        &["why did Lengthy.first fail?", "recorded at Lengthy.java:15", "round = 19999999"],
    );
}

#[test]
fn a_model_that_does_not_reply_is_not_waited_for() {
    let mut project = compiled(&Jdk::all()[0], "Shelf", &["junit", "hamcrest"]);
    project.write("src/Stored.java", "import java.nio.file.*; public class Stored { @org.junit.Test public void reads() throws Exception {
        Files.writeString(Path.of(\"note\"), \"a\");
        org.junit.Assert.assertEquals(\"b\", Files.readString(Path.of(\"note\"))); } }");
    project.compile_into(
        "target/classes",
        &["-g", "-Xlint:-classfile", "-cp", &project.class_path, "src/Stored.java"],
    );
    let server = ScriptedServer::start(|_| Reply::Silence);
    project.set("OLLAMA_HOST", &server.address());
    // The limit is what is tested here, so it cannot be lifted. A machine that is too slow for one
    // limit gets a longer one. All are below the 180 s after which the model would time out anyway.
    let mut said = String::new();
    for seconds in [10, 40, 160] {
        said = run(&project, &format!("explain-seconds={seconds}"), "Stored").stdout;
        if !said.contains(&format!("it takes more than {seconds} s")) {
            break;
        }
    }
    assert_says(
        &said,
        &["why did Stored.reads fail?", "possible at Stored.java:2", "a model could narrow down"],
    );
}

#[test]
fn an_uncaught_exception_is_explained_and_one_that_a_pool_caught_is_not() {
    let project = Project::with_fixture("Crashes");
    let crash =
        |options: &str, place| project.java(&[&agent(options), "-cp", "classes", "Crashes", place]);
    for (place, status) in [("main", 1), ("thread", 0)] {
        let outcome = crash("out=run.recov", place);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(status), ""));
        let explanation = [
            "why did Crashes.java:9 throw ArrayIndexOutOfBoundsException?",
            "last = 2  recorded at Crashes.java:8",
        ];
        assert_says(&outcome.stderr, &explanation);
        assert_says(&project.ask("why", &["failure"]).stdout, &explanation);
    }
    for (options, place) in [("out=run.recov", "pool"), ("out=run.recov,quiet=true", "main")] {
        let said = all_of(&crash(options, place));
        assert!(!said.contains("why did"), "{said}");
    }
}
