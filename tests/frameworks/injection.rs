//! Frameworks write between the calls that they make into tests. `tests/suites/Injected.java` has the
//! tests.

use crate::suites::CONSOLE;
use crate::{assert_says, files_in};
use recov_tests::{Project, Script, agent};
use serde_json::Value;

const JARS: [&str; 14] = [
    "junit-5",
    "assertj-core",
    "verified/mockito-core-5.20.0",
    "verified/byte-buddy-1.17.7",
    "verified/byte-buddy-agent-1.17.7",
    "verified/objenesis-3.3",
    "mockito-junit-jupiter",
    "spring-test",
    "spring-context",
    "spring-beans",
    "spring-core",
    "spring-aop",
    "spring-expression",
    "spring-jcl",
];

/// Runs one class of tests, and leaves its failure's trace as `run.recov`.
fn failed(class: &str, options: &str) -> Project {
    let mut project = Project::default();
    JARS.iter().for_each(|jar| project.use_jar(jar));
    let source = project.add("tests/suites/Injected.java");
    project.compile(&["-g", "-Xlint:none", "-cp", &project.class_path, &source]);
    let jar = ["cf", "extension.jar", "-C", "classes", "Injected$Session.class"];
    project.run(project.jdk.tool("jar"), &jar).succeeded();
    std::fs::remove_file(project.path("classes/Injected$Session.class")).unwrap();

    let class_path = format!("{}:extension.jar", project.class_path);
    let agent = agent(&format!("failures=failures{options}"));
    project.java(&[
        &agent,
        "-cp",
        &class_path,
        CONSOLE,
        "execute",
        "-c",
        &format!("Injected${class}"),
    ]);
    let [trace] = &files_in(&project, "failures")[..] else { panic!("one test must fail") };
    std::fs::rename(trace, project.path("run.recov")).unwrap();
    assert_eq!(project.contradictions("run.recov"), [""; 0]);
    project
}

fn why(project: &Project, question: &[&str]) -> Value {
    project.json("why", &[&["failure", "--estimator", "replay"], question].concat())["answers"][0]
        .clone()
}

fn line_of(project: &Project, label: &str) -> String {
    let source = String::from_utf8(project.read("src/Injected.java")).unwrap();
    Script::parse("Injected.java", &source).labelled(label).unwrap().to_owned()
}

#[test]
fn a_field_that_spring_injects_has_its_value_and_names_spring() {
    let project = failed("BySpring", ",redact=password");
    let (percent, tax) = (why(&project, &["percent"]), why(&project, &["tax"]));
    assert_eq!([&percent["value"], &percent["evidence"]], ["2", "unknown"]);
    assert_says(tax["value"].as_str().unwrap(), &["Injected.Tax#"]);
    assert_says(
        tax["reason"].as_str().unwrap(),
        &["AutowiredAnnotationBeanPostProcessor", "set it by reflection"],
    );
    let shown = project.ask("show", &["failure"]).succeeded().stdout;
    assert_says(&shown, &["percent = 2\n", "tax = Injected.Tax#", "password = [redacted]"]);

    let own = why(&project, &["own.get(0)"]);
    assert_eq!(
        [&own["evidence"], &own["defined_at"]["at"]],
        ["replayed", &line_of(&project, "setUp")]
    );
}

#[test]
fn a_field_that_mockito_injects_is_not_said_to_be_null() {
    let project = failed("Mocked", "");
    assert_eq!(why(&project, &["task"])["evidence"], "possible");
    let shown = project.json("show", &["failure", "task"]);
    assert_eq!(shown["stack"][0]["variables"][0]["uncertain"], true);
}

#[test]
fn what_an_extension_may_have_reset_is_not_blamed_on_an_earlier_test() {
    let project = failed("ResetBetween", "");
    assert_eq!(why(&project, &[])["evidence"], "possible");
    let text = project.ask("why", &["failure", "--estimator", "replay"]).succeeded().stdout;
    assert!(!text.contains("order of the tests"), "{text}");
}

#[test]
fn the_polluter_of_a_static_map_is_still_certain() {
    let project = failed("Polluted", "");
    let best = why(&project, &[]);
    assert_eq!(
        [&best["evidence"], &best["defined_at"]["at"]],
        ["replayed", &line_of(&project, "polluter")]
    );
}
