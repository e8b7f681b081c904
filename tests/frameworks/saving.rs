//! The option `save`, and the way from "it passed on that commit" to the guilty change.

use crate::builds::example;
use crate::suites::{CONSOLE, compiled};
use crate::{all_of, assert_says, files_in};
use recov_tests::{Jdk, Project, agent};

fn saved_passes(project: &Project, folder: &str) -> Vec<String> {
    let names = files_in(project, folder)
        .into_iter()
        .map(|file| file.file_name().unwrap().to_str().unwrap().to_owned());
    names.filter_map(|name| Some(name.split_once("-passed-")?.0.to_owned())).collect()
}

#[test]
fn a_chosen_test_is_saved_once_if_it_passes_under_each_framework() {
    let vintage = "Polluter#visits:Victims.polluted";
    let cases: [(_, &[_], &[_], _, _); 4] = [
        (
            "Vintage",
            &["junit", "hamcrest"],
            &["org.junit.runner.JUnitCore", "Vintage"],
            vintage,
            "Vintage_Polluter.visits",
        ),
        (
            "Vintage",
            &["junit-5"],
            &[CONSOLE, "execute", "-c", "Vintage"],
            vintage,
            "Vintage_Polluter.visits",
        ),
        (
            "Jupiter",
            &["junit-6", "assertj-core", "hamcrest"],
            &[CONSOLE, "execute", "-c", "Jupiter"],
            "Jupiter.passes:Jupiter.withParameters",
            "Jupiter.withParameters",
        ),
        (
            "NextGeneration",
            &["testng", "jcommander", "slf4j-api", "jquery"],
            &["org.testng.TestNG", "-testclass", "NextGeneration"],
            "NextGeneration",
            "NextGeneration.throwsAsExpected",
        ),
    ];
    for (suite, jars, launch, wanted, saved) in cases {
        let project = compiled(&Jdk::all()[0], suite, jars);
        let run = |wanted| {
            project
                .java(
                    &[
                        &[&agent(&format!("save={wanted},explain=0")), "-cp", &project.class_path],
                        launch,
                    ]
                    .concat(),
                )
                .stderr
        };
        let said = run(wanted);
        assert_eq!(saved_passes(&project, "target/recov"), [saved], "{said}");
        assert_says(&said, &["recov: trace saved to "]);
        if suite == "Jupiter" {
            assert_says(&run("piter.passes"), &["no test that ran here matches save=piter.passes"]);
        }
    }
}

#[test]
fn two_builds_in_one_folder_give_the_guilty_change() {
    let project = example("maven");
    let file = "pricing/src/main/java/com/acme/PriceList.java";
    let failing = String::from_utf8(project.read(file)).unwrap();
    let folder = project.path("traces").display().to_string().replace(',', "%2C");
    let flag = format!(
        "-Dmaven.surefire.debug=\"{}\" -ea",
        agent(&format!("save=SaleTest.takesATenthOff,failures={folder}"))
    );
    for (source, status) in
        [(failing.replace("cents.get(item) / 10", "cents.get(item) * 9 / 10"), 0), (failing, 1)]
    {
        project.write(file, source);
        let outcome = project.run("mvn", &["--batch-mode", "test", &flag]);
        assert_eq!(outcome.status, Some(status), "{}", all_of(&outcome));
    }
    // Each trace has its own version's sources.
    std::fs::remove_file(project.path(file)).unwrap();
    let traces = files_in(&project, "traces");
    let [failing, passing] = [0, 1].map(|index| traces[index].to_str().unwrap());
    assert_says(
        &project.recov(&["regress", passing, failing]).succeeded().stdout,
        &[
            "which change made SaleTest.takesATenthOff fail?",
            "1. PriceList.java:15",
            "* 9 / 10",
            "360",
        ],
    );
}
