//! Runs `tests/suites` under old and new releases of each framework.
//!
//! `// NAME fails from VALUE, through LABEL…, saying TEXT` expects an explanation of that test
//! that starts at the value, names the labelled lines and holds the text. No other test has one.

use crate::{all_of, assert_says, files_in};
use recov_tests::{Jdk, Project, Script, agent, hang_limit};
use std::time::Instant;

const JUPITER_JARS: [&str; 2] = ["assertj-core", "hamcrest"];
pub const CONSOLE: &str = "org.junit.platform.console.ConsoleLauncher";
/// JUnit 5's summary leaves out all that follows an exception with no frame of the test's own.
const VERBOSE: &str = "--details=verbose";
const JUNIT_CORE: [&str; 2] = ["org.junit.runner.JUnitCore", "Vintage"];
const TEST_NG: [&str; 5] = ["org.testng.TestNG", "-verbose", "2", "-testclass", "NextGeneration"];

fn newest() -> &'static Jdk {
    Jdk::all().last().unwrap()
}

#[test]
fn junit_4() {
    check(&Jdk::all()[0], "Vintage", &["junit-4.8"], &JUNIT_CORE);
    check(newest(), "Vintage", &["junit", "hamcrest"], &JUNIT_CORE);
}

#[test]
fn junit_4_inside_junit_5() {
    check(newest(), "Vintage", &["junit-5"], &[CONSOLE, "execute", VERBOSE, "-c", "Vintage"]);
}

#[test]
fn junit_5() {
    let jars = |junit| [&[junit], &JUPITER_JARS[..]].concat();
    check(
        &Jdk::all()[0],
        "Jupiter",
        &jars("junit-5.3"),
        &[CONSOLE, VERBOSE, "-n", ".*", "-c", "Jupiter"],
    );
    check(
        &Jdk::all()[0],
        "Jupiter",
        &jars("junit-5"),
        &[CONSOLE, "execute", VERBOSE, "-c", "Jupiter"],
    );
}

#[test]
fn junit_6_in_parallel() {
    let parallel = [
        "enabled=true",
        "mode.default=concurrent",
        "config.strategy=fixed",
        "config.fixed.parallelism=4",
    ];
    let parallel =
        parallel.map(|setting| format!("--config=junit.jupiter.execution.parallel.{setting}"));
    let launch =
        [&[CONSOLE, "execute", "-c", "Jupiter"], &parallel.each_ref().map(String::as_str)[..]]
            .concat();
    check(newest(), "Jupiter", &[&["junit-6"], &JUPITER_JARS[..]].concat(), &launch);
}

#[test]
fn test_ng() {
    check(&Jdk::all()[0], "NextGeneration", &["testng-6", "jcommander"], &TEST_NG);
    check(newest(), "NextGeneration", &["testng", "jcommander", "slf4j-api", "jquery"], &TEST_NG);
}

pub fn compiled(jdk: &'static Jdk, suite: &str, jars: &[&str]) -> Project {
    let mut project = Project::on(jdk);
    project.class_path = "target/classes".to_owned();
    jars.iter().for_each(|jar| project.use_jar(jar));
    let sources = [suite, "Shelf"].map(|name| project.add(&format!("tests/suites/{name}.java")));
    let flags =
        ["-g", "-Xlint:-path,-classfile", "-cp", &project.class_path, &sources[0], &sources[1]];
    project.compile_into("target/classes", &flags);
    project
}

fn check(jdk: &'static Jdk, suite: &str, jars: &[&str], launch: &[&str]) {
    let project = compiled(jdk, suite, jars);
    let run = |flags: &[&str]| {
        project.java(&[flags, &["-ea", "-cp", &project.class_path], launch].concat())
    };
    let plain = run(&[]);
    let mut explained = run(&[&agent("explain=20")]);
    let started = Instant::now();
    while timed_out_before_its_loop(&explained.stdout) && started.elapsed() < hang_limit() {
        std::fs::remove_dir_all(project.path("target/recov")).unwrap();
        explained = run(&[&agent("explain=20")]);
    }
    assert_eq!(explained.status, plain.status);
    assert_eq!(
        verdicts(&explained.stdout),
        verdicts(&plain.stdout),
        "the agent changed an outcome"
    );
    assert_eq!(
        explained.stderr.lines().count(),
        plain.stderr.lines().count(),
        "{}",
        explained.stderr
    );

    let source = |name: &str| String::from_utf8(project.read(&format!("src/{name}.java"))).unwrap();
    let scripts =
        [suite, "Shelf"].map(|name| Script::parse(&format!("{name}.java"), &source(name)));
    let (own, traces) = (source(suite), files_in(&project, "target/recov"));
    let expected: Vec<(&str, &str)> = own
        .lines()
        .filter_map(|line| line.trim().strip_prefix("// ")?.split_once(" fails"))
        .collect();
    assert_eq!(traces.len(), expected.len(), "{traces:#?}\n{}", all_of(&explained));
    let later: Vec<(String, String)> = traces
        .iter()
        .map(|trace| {
            let ask = |flags: &[&str]| {
                project
                    .recov(&[&["why", trace.to_str().unwrap(), "failure"], flags].concat())
                    .succeeded()
                    .stdout
            };
            (ask(&[]), ask(&["--json"]))
        })
        .collect();
    for (test, parts) in expected {
        let fits = |(text, json): &&(String, String)| {
            text.contains(&format!(".{test} fail?"))
                && parts.split(", ").all(|part| holds(part, text, json, &scripts))
        };
        let Some((text, _)) = later.iter().find(fits) else {
            let own = later.iter().filter(|(text, _)| text.contains(&format!(".{test} fail?")));
            panic!(
                "{test} fails{parts}\n{}",
                own.map(|(text, _)| text.as_str()).collect::<String>()
            );
        };
        // What the report shows is what the saved trace gives later.
        let in_ascii =
            text.replace("├─", "|-").replace("└─", "`-").replace('│', "|").replace('…', "...");
        let lines: Vec<&str> = in_ascii.lines().map(str::trim).collect();
        assert_says(&explained.stdout, &lines);
    }
    assert_says(&explained.stdout, &["to ask more: recov why '"]);
}

/// `Vintage.tooSlow` is meant to time out in its endless loop. On a busy machine its one second can
/// pass before its thread gets there. Such a run has none of the steps that are to be explained.
fn timed_out_before_its_loop(output: &str) -> bool {
    output.contains("test timed out after") && !output.contains("parkNanos(LockSupport.java:")
}

fn holds(part: &str, text: &str, json: &str, scripts: &[Script]) -> bool {
    let reply: serde_json::Value = serde_json::from_str(json).unwrap();
    match part.trim().split_once(' ') {
        Some(("from", value)) => reply["answers"][0]["variable"] == value,
        Some(("through", labels)) => labels.split(' ').all(|label| {
            let line = scripts.iter().find_map(|script| script.labelled(label)).unwrap();
            text.contains(&format!("{line} "))
        }),
        Some(("saying", words)) => text.contains(words),
        _ => part.is_empty(),
    }
}

/// The lines that count outcomes or begin an exception, in no particular order.
fn verdicts(output: &str) -> Vec<&str> {
    let is_verdict = |line: &&str| {
        let counts = line.starts_with('[') && line.contains(" tests ")
            || line.starts_with("Tests run")
            || line.starts_with("Total tests");
        counts
            || ["=> ", "java.lang.", "org.junit.runners."]
                .iter()
                .any(|start| line.starts_with(start))
    };
    let mut lines: Vec<&str> = output.lines().map(str::trim).filter(is_verdict).collect();
    assert!(!lines.is_empty(), "{output}");
    lines.sort_unstable();
    lines
}
