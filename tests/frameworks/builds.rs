//! The examples, under Maven and Gradle. Each is copied into a folder with a space in its name.

use crate::{all_of, assert_says, files_in};
use recov_tests::{NO_TIME_LIMIT, Outcome, Project, built, repository};

const SALE: [&str; 3] = [
    "Recov: why did SaleTest.takesATenthOff fail?",
    "replayed at PriceList.java:15",
    "cents.get(item) / 10",
];
const TICKETS: [&str; 2] = [
    "Recov: why did TicketsTest.handsOutTheOnlyOne fail?",
    "the earlier test TicketsTest.handsOutTheOldest",
];

pub fn example(name: &str) -> Project {
    let mut project = Project::default();
    project.copy_folder(&format!("examples/{name}"));
    project.write("the agent/recov.jar", std::fs::read(built("lib/recov.jar")).unwrap());
    project.set("JAVA_HOME", &project.jdk.home.display().to_string());
    project
}

fn maven(project: &Project, arguments: &[&str]) -> Outcome {
    // The example's profile puts this property after `-javaagent:`, so it can carry an option too.
    let jar =
        format!("-Drecov.jar={}={NO_TIME_LIMIT}", project.path("the agent/recov.jar").display());
    let outcome = project.run("mvn", &[&["--batch-mode", jar.as_str()], arguments].concat());
    assert_eq!(outcome.status, Some(1), "{}", all_of(&outcome));
    assert!(
        !outcome.stdout.contains("Corrupted"),
        "something wrote to Surefire's channel:\n{}",
        outcome.stdout
    );
    outcome
}

fn text_of(project: &Project, file: &str) -> String {
    String::from_utf8(project.read(file)).unwrap()
}

#[test]
fn maven_keeps_the_projects_arg_line_and_jacoco_and_records_a_siblings_jar() {
    let project = example("maven");
    let said = maven(&project, &["-Precov", "package"]).stdout;
    assert_says(&said, &[&SALE[..], &["Tests run: 2, Failures: 1, Errors: 0"]].concat());
    assert!(!said.contains("$jacoco") && !said.contains("recov: "), "{said}");
    let report = text_of(&project, "shop/target/surefire-reports/TEST-com.acme.SaleTest.xml");
    assert_says(&report, &[&SALE[..], &["message=\"expected: &lt;360&gt; but was: &lt;40&gt;\" type=\"org.opentest4j.AssertionFailedError\""]].concat());
    assert!(
        project
            .read("shop/target/jacoco.exec")
            .windows(17)
            .any(|name| name == b"com/acme/SaleTest")
    );

    // The command in the report works as it stands.
    let command = said.lines().find_map(|line| line.strip_prefix("to ask more: ")).unwrap();
    let with_path =
        format!("PATH='{}':$PATH; {command}", built("bin/recov").parent().unwrap().display());
    assert_says(&project.run("sh", &["-c", &with_path]).succeeded().stdout, &SALE[1..]);
}

#[test]
fn four_forks_share_a_folder() {
    let project = example("maven");
    let test = text_of(&project, "shop/src/test/java/com/acme/SaleTest.java");
    for name in ["ATest", "BTest", "CTest"] {
        project.write(
            &format!("shop/src/test/java/com/acme/{name}.java"),
            test.replace("SaleTest", name),
        );
    }
    let said = maven(&project, &["-Precov", "test", "-DforkCount=4", "-DreuseForks=false"]).stdout;
    assert_says(
        &said,
        &["Tests run: 8, Failures: 4", "why did ATest", "why did BTest", "why did CTest"],
    );
    let traces = files_in(&project, "shop/target/recov");
    assert_eq!(traces.len(), 4);
    for trace in traces {
        assert_says(
            &project.recov(&["why", trace.to_str().unwrap(), "failure"]).stdout,
            &SALE[1..],
        );
    }
}

#[test]
fn java_tool_options_reach_javac_and_maven_itself_and_tests_that_are_not_forked() {
    let mut project = example("maven");
    let flag =
        format!("'-javaagent:{}={NO_TIME_LIMIT}'", project.path("the agent/recov.jar").display());
    project.set("JAVA_TOOL_OPTIONS", &flag);
    let before = files_in(&project, "");
    let outcome =
        maven(&project, &["test", "-DforkCount=0", "-Dmaven.compiler.fork", "-Dshop.currency=EUR"]);
    assert_says(&outcome.stdout, &[&SALE[..], &["Tests run: 2, Failures: 1"]].concat());
    assert!(!all_of(&outcome).contains("recov: "), "{}", all_of(&outcome));
    let javac = project.run(project.jdk.tool("javac"), &["-version"]).succeeded();
    assert!(!javac.stderr.contains("recov: "), "{}", javac.stderr);
    let left: Vec<_> = files_in(&project, "")
        .into_iter()
        .filter(|file| !before.contains(file) && file.is_file())
        .collect();
    assert_eq!((left, files_in(&project, "shop/target/recov").len()), (vec![], 1));
}

/// `RECOV_TEST_GRADLE` names another than the one on `PATH`.
pub fn gradle(project: &Project, agent_options: &str, arguments: &[&str]) {
    let program = std::env::var("RECOV_TEST_GRADLE").unwrap_or_else(|_| "gradle".to_owned());
    let options = format!("-PrecovOptions={NO_TIME_LIMIT},{agent_options}");
    let outcome = project
        .run(program, &[&["--no-daemon", "--console=plain", "test", &options], arguments].concat());
    assert_says(&all_of(&outcome), &["2 tests completed, 1 failed"]);
    assert_says(&outcome.stdout, &TICKETS);
}

mod needs_gradle {
    use super::*;

    #[test]
    fn gradle_takes_the_script_as_an_init_script() {
        let project = example("gradle");
        let script = repository().join("gradle/recov.gradle");
        gradle(
            &project,
            "",
            &["--init-script", script.to_str().unwrap(), "-PrecovJar=the agent/recov.jar"],
        );
        assert_says(
            &text_of(&project, "build/test-results/test/TEST-com.acme.TicketsTest.xml"),
            &TICKETS,
        );
        assert_eq!(files_in(&project, "build/recov").len(), 1);
    }

    #[test]
    fn gradle_applies_the_script_from_the_build() {
        let project = example("gradle");
        let script = repository().join("gradle/recov.gradle");
        project.write(
            "build.gradle",
            format!("apply from: '{}'\n{}", script.display(), text_of(&project, "build.gradle")),
        );
        gradle(&project, "failures=traces", &[]);
        assert_eq!(files_in(&project, "traces").len(), 1);
    }
}
