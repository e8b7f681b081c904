//! Each way to install works outside the checkout.

use crate::{all_of, assert_says};
use recov_tests::{Project, built, repository};
use std::fs;

/// `-o dist` leaves alone the files that other tests are using.
fn make(project: &Project, arguments: &[&str]) {
    project
        .run("make", &[&["-C", repository().to_str().unwrap(), "-o", "dist"], arguments].concat())
        .succeeded();
}

#[track_caller]
fn assert_records(project: &Project, program: &str) {
    let recov =
        |arguments: &[&str]| project.run(project.path(program), arguments).succeeded().stdout;
    let java = project.jdk.tool("java").display().to_string();
    recov(&["record", "-o", "run.recov", "--", &java, "-cp", "classes", "Notes"]);
    assert_says(
        &recov(&["why", "run.recov", "Notes.java:14", "--call", "charAt"]),
        &["replayed: defined at Notes.java:11"],
    );
}

#[test]
fn make_install_and_uninstall() {
    let project = Project::with_fixture("Notes");
    let prefix = format!("PREFIX={}", project.path("my tools").display());
    make(&project, &["install", &prefix]);
    assert_records(&project, "my tools/bin/recov");
    make(&project, &["uninstall", &prefix]);
    assert_eq!(project.run("find", &["my tools", "-type", "f"]).succeeded().stdout, "");
}

#[test]
fn the_release_archive() {
    let project = Project::with_fixture("Notes");
    let in_dist =
        fs::read_dir(repository().join("dist")).unwrap().map(|entry| entry.unwrap().path());
    let archive = in_dist.filter(|path| path.to_str().unwrap().ends_with(".tar.gz")).max().unwrap();
    project.run("tar", &["-xzf", archive.to_str().unwrap(), "--strip-components=1"]).succeeded();
    assert_records(&project, "bin/recov");
    let javadoc =
        project.run(project.jdk.tool("jar"), &["tf", "share/recov/recov-javadoc.jar"]).succeeded();
    assert_says(&javadoc.stdout, &["dev/recov/Recov.html"]);
}

#[test]
fn a_command_by_itself_finds_the_jar_in_the_local_maven_repository() {
    let mut project = Project::with_fixture("Notes");
    project.set("HOME", &project.path("home").display().to_string());
    fs::copy(built("bin/recov"), project.path("classes/recov")).unwrap();
    let refused = project.run(project.path("classes/recov"), &["record", "--", "java"]);
    assert_says(&all_of(&refused), &["make install-jar", "RECOV_JAR"]);

    let local = project.path("home/.m2/repository");
    make(&project, &["install-jar", &format!("MAVEN_REPOSITORY={}", local.display())]);
    assert_records(&project, "classes/recov");
}

#[test]
fn every_part_has_the_same_version() {
    let version = env!("CARGO_PKG_VERSION");
    for (file, spelling) in [
        ("java-agent/pom.xml", format!("<version>{version}</version>")),
        ("gradle/recov.gradle", format!("version = '{version}'")),
        ("examples/maven/pom.xml", format!("{version}/recov-{version}.jar")),
        ("docs/failures.md", format!("{version}/recov-{version}.jar")),
    ] {
        assert_says(&fs::read_to_string(repository().join(file)).unwrap(), &[&spelling]);
    }
}

mod needs_gradle {
    use super::*;
    use crate::builds::{example, gradle};

    #[test]
    fn the_installed_script_finds_the_installed_jar() {
        let project = Project::default();
        make(&project, &["install", &format!("PREFIX={}", project.path("my tools").display())]);
        let script = project.path("my tools/share/recov/recov.gradle");
        gradle(&example("gradle"), "", &["--init-script", script.to_str().unwrap()]);
    }
}
