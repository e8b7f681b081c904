//! The library's code and the program's text in prompts.

use super::decompiler::{once_decompiled, use_lasting_decompiler};
use super::{believing, served, verdict};
use crate::assert_says;
use recov_tests::{Jdk, Project, ScriptedServer, built};

const MAIN: &str = "class Main { public static void main(String[] args) {
    lib.Box box = new lib.Box();
    box.put(5);
    System.out.println(box.get()); } }";
const BOX: &str = "package lib;
public class Box {
  int held;
  public void put(long unused) {}
  public void put(int n) {
    keep(n); // a remark
  }
  private void keep(int n) { held = n; }
  public int get() { return held; }
}";

#[test]
fn a_callee_is_shown_as_source_or_decompiled_or_disassembled() {
    let server = ScriptedServer::start(believing(".put("));
    let mut project = Project::default();
    project.set("OLLAMA_HOST", &server.address());
    use_lasting_decompiler(&mut project);
    let pack = |arguments: &[&str]| project.run(project.jdk.tool("jar"), arguments).succeeded();
    project.write("library/lib/Box.java", BOX);
    project.compile_into("built", &["library/lib/Box.java"]);
    pack(&["cf", "lib.jar", "-C", "built", "."]);
    pack(&["cf", "lib-sources.jar", "-C", "library", "."]);
    project.write("src/Main.java", MAIN);
    project.compile(&["-g", "-cp", "lib.jar", "src/Main.java"]);
    project.record(&["-cp", "classes:lib.jar", "Main"]).succeeded();
    let code_shown_by = |recov: &std::path::Path, estimator| {
        let question = [
            "why",
            "run.recov",
            "Main.java:4",
            "--call",
            "get",
            "--json",
            "--estimator",
            estimator,
        ];
        let reply =
            serde_json::from_str(&project.run(recov, &question).succeeded().stdout).unwrap();
        assert_eq!(verdict(&reply), ("inferred", "Main.java:3"));
        server.take_requests().last().unwrap().section("The library's code").join("\n")
    };
    let recov = built("bin/recov");
    assert_eq!(
        code_shown_by(&recov, "model"),
        "// Box.put, source\npublic void put(int n) {\nkeep(n); // a remark\n}\n// Box.keep, source\nprivate void keep(int n) { held = n; }"
    );

    project.write("library/lib/Box.java", format!("{}{BOX}", "\n".repeat(20)));
    pack(&["cf", "lib-sources.jar", "-C", "library", "."]);
    assert_says(
        &once_decompiled(&project, || code_shown_by(&recov, "model")),
        &["// Box.put, decompiled\npublic void put(int ", "this.held = "],
    );

    // Away from its jar, the command has no decompiler.
    project.run("cp", &[recov.to_str().unwrap(), "alone"]).succeeded();
    assert_says(
        &code_shown_by(&project.path("alone"), "model"),
        &["// Box.put, disassembled", "putfield held"],
    );

    std::fs::remove_file(project.path("lib.jar")).unwrap();
    assert_says(&code_shown_by(&recov, "auto"), &["not available"]);
}

#[test]
fn the_jdk_is_shown_as_source_where_it_has_any() {
    for jdk in Jdk::all() {
        let server = ScriptedServer::start(believing("append('z')"));
        let mut project = Project::recorded_on(jdk, "Notes");
        project.set("OLLAMA_HOST", &server.address());
        use_lasting_decompiler(&mut project);
        let code = once_decompiled(&project, || {
            project.json("why", &["Notes.java:14", "--call", "charAt", "--estimator", "model"]);
            server.take_requests().last().unwrap().section("The library's code").join("\n")
        });
        let form = if jdk.has_sources() { "source" } else { "decompiled" };
        assert_says(
            &code,
            &[&format!("// AbstractStringBuilder.append, {form}"), "append(char c) {"],
        );
    }
}

#[test]
fn the_programs_text_stays_quoted() {
    let server = ScriptedServer::start(believing("setProperty"));
    served("Unseen", &server).json("why", &["Unseen.java:23", "--call", "getProperty"]);
    let requests = server.take_requests();
    let lines = requests.iter().flat_map(|request| request.prompt().lines());
    let mentions: Vec<&str> = lines.filter(|line| line.contains("Reply yes")).collect();
    assert!(!mentions.is_empty());
    assert!(mentions.iter().all(|line| line.starts_with("| ") && !line.contains("<end_of_turn>")));
}
