//! Code in jars, which is replayed only while it is what ran.

use crate::assert_says;
use recov_tests::Project;

const MAIN: &str = "class Main { public static void main(String[] args) {
    lib.Box box = new lib.Box();
    box.put(5);
    System.out.println(box.get()); } }";

fn build_library(project: &Project, stored: &str) {
    let source = format!(
        "package lib; public class Box {{ int held; public void put(int n) {{ held = {stored}; }} public int get() {{ return held; }} }}"
    );
    project.write("lib/Box.java", source);
    project.compile_into("built", &["lib/Box.java"]);
    project.run(project.jdk.tool("jar"), &["cf", "lib.jar", "-C", "built", "."]).succeeded();
}

#[test]
fn a_jar_is_replayed_until_it_changes_or_goes() {
    let project = Project::default();
    build_library(&project, "n");
    project.write("src/Main.java", MAIN);
    project.compile(&["-g", "-cp", "lib.jar", "src/Main.java"]);
    project.record(&["-cp", "classes:lib.jar", "Main"]).succeeded();
    let why =
        |what: &[&str]| project.ask("why", &[&["Main.java:4"], what].concat()).succeeded().stdout;
    assert_eq!(project.json("info", &[])["classes"], 1);
    assert_says(
        &why(&["--call", "get"]),
        &["replayed: defined at Main.java:3", "held in box.held"],
    );

    build_library(&project, "n * 1 + 0 * held");
    assert_says(&why(&["--call", "get"]), &["possible: defined at Main.java:3"]);
    assert_says(&why(&["box.get()"]), &["unknown", "lib.jar is not the one that ran"]);

    std::fs::remove_file(project.path("lib.jar")).unwrap();
    assert_says(&why(&["box.held"]), &["unknown", "lib.jar is gone"]);
}
