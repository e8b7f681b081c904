//! Code in jars, which is replayed only while it is what ran.

use crate::assert_says;
use recov_tests::{Project, Reply, ScriptedServer};

const MAIN: &str = "class Main { public static void main(String[] args) {
    lib.Box box = new lib.Box();
    box.put(5);
    System.out.println(box.get()); } }";

pub fn build_library(project: &Project, stored: &str) {
    let source = format!(
        "package lib; public class Box {{ int held; public void put(int n) {{ held = {stored}; }} public int get() {{ return held; }} }}"
    );
    project.write("lib/Box.java", source);
    project.compile_into("built", &["lib/Box.java"]);
    project.run(project.jdk.tool("jar"), &["cf", "lib.jar", "-C", "built", "."]).succeeded();
}

pub fn record_with_library() -> Project {
    let project = Project::default();
    build_library(&project, "n");
    project.write("src/Main.java", MAIN);
    project.compile(&["-g", "-cp", "lib.jar", "src/Main.java"]);
    project.record(&["-cp", "classes:lib.jar", "Main"]).succeeded();
    project
}

#[test]
fn a_jar_is_replayed_until_it_changes_or_goes() {
    let project = record_with_library();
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

#[test]
fn what_lost_code_stored_is_within_reach_of_later_lost_code() {
    let mut project = Project::default();
    project.write("src/Main.java", "public class Main { public int level; public static void main(String[] args) {
        Main one = new Main();
        java.util.List<Main> all = new java.util.ArrayList<>();
        all.add(one);
        one.level = 1;
        Levels.raise(all.subList(0, 1));
        System.out.println(all.isEmpty()); } }
        final class Levels { static void raise(Iterable<Main> all) { for (Main one : all) one.level = 5; } }");
    project.compile(&["-g", "src/Main.java"]);
    project
        .run(project.jdk.tool("jar"), &["cf", "lib.jar", "-C", "classes", "Levels.class"])
        .succeeded();
    std::fs::remove_file(project.path("classes/Levels.class")).unwrap();
    project.record(&["-cp", "classes:lib.jar", "Main"]).succeeded();
    let server = ScriptedServer::start(|_| Reply::Says(String::new()));
    project.set("OLLAMA_HOST", &server.address());
    let level = |flags: &[&str]| {
        project.json("why", &[&["Main.java:7", "one.level"], flags].concat())["answers"][0].clone()
    };
    assert_eq!(level(&[])["value"], "5");
    assert_eq!(level(&["--estimator", "model", "--max-questions", "0"])["evidence"], "possible");
}
