//! Source files that are saved oddly, moved, changed or gone.

use crate::assert_says;
use recov_tests::Project;

const OWNER_LINE: &str = "7 | String owner = \"Zoë\";";

fn why_owner(project: &Project, flags: &[&str]) -> String {
    project.ask("why", &[&["Cart.java:17", "owner"], flags].concat()).succeeded().stdout
}

fn source(project: &Project) -> String {
    String::from_utf8(project.read("src/Cart.java")).unwrap()
}

#[test]
fn a_source_shows_the_same_however_it_is_saved() {
    let project = Project::recorded("Cart");
    let (text, expected) = (source(&project), why_owner(&project, &[]));
    assert_says(&expected, &[OWNER_LINE]);
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let saved: [Vec<u8>; 4] = [
        marked.clone().into(),
        text.chars().map(|letter| letter as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for bytes in saved {
        project.write("src/Cart.java", bytes);
        assert_eq!(why_owner(&project, &[]), expected);
    }
}

#[test]
fn a_missing_source_is_said_to_be_missing_and_can_be_given() {
    let project = Project::recorded("Cart");
    std::fs::rename(project.path("src"), project.path("elsewhere")).unwrap();
    assert_says(
        &why_owner(&project, &[]),
        &["defined at Cart.java:7", "the source of Cart.java was not found", "--source"],
    );
    assert_says(&why_owner(&project, &["--source", "elsewhere"]), &[OWNER_LINE]);
    project
        .run(project.jdk.tool("jar"), &["cf", "cart-sources.jar", "-C", "elsewhere", "."])
        .succeeded();
    assert_says(&why_owner(&project, &["--source", "cart-sources.jar"]), &[OWNER_LINE]);
}

#[test]
fn a_source_changed_after_the_run_is_not_shown() {
    let project = Project::recorded("Cart");
    project.write("src/Cart.java", source(&project).replace("Zoë", "Max"));
    project.write("copy/Cart.java", source(&project));
    for flags in [&[][..], &["--source", "src"], &["--source", "copy"]] {
        let answer = why_owner(&project, flags);
        assert_says(&answer, &["defined at Cart.java:7", "Cart.java has changed"]);
        assert!(!answer.contains("Max"), "{answer}");
    }
}

#[test]
fn a_source_changed_between_compiling_and_running_is_not_shown() {
    let project = Project::with_fixture("Cart");
    project.write("src/Cart.java", format!("// a new first line\n{}", source(&project)));
    project.record(&["-cp", "classes", "Cart"]);
    assert_says(&why_owner(&project, &[]), &["Cart.java has changed"]);
}

#[test]
fn sources_are_found_in_a_maven_project() {
    let project = Project::default();
    let main = "shop/src/main/java/com/acme/Till.java";
    project.write(main, "package com.acme;\nclass Till { public static void main(String[] args) {\nint cents = 5;\nSystem.exit(cents - 5); } }");
    project.compile_into("shop/target/classes", &["-g", main]);
    project.record(&["-cp", "shop/target/classes", "com.acme.Till"]).succeeded();
    assert_says(
        &project.ask("why", &["Till.java:4", "cents"]).succeeded().stdout,
        &["3 | int cents = 5;"],
    );
}
