//! Classes without debug information, from old compilers, or too large for probes.

use crate::{assert_error, assert_says};
use recov_tests::Project;

fn recorded_cart(debug: &str) -> Project {
    let project = Project::default();
    project.compile(&[debug, &project.add("tests/fixtures/Cart.java")]);
    project.record(&["-cp", "classes", "Cart"]);
    project
}

#[test]
fn without_variable_names_it_answers_and_says_how_to_get_them() {
    let project = recorded_cart("-g:source,lines");
    assert_says(
        &project.ask("why", &["Cart.java:17"]).succeeded().stdout,
        &["local2 = 32", "javac -g"],
    );
    assert_eq!(
        project.json("why", &["Cart.java:17", "local2"])["answers"][0]["defined_at"]["at"],
        "Cart.java:12"
    );
    assert_eq!(
        project.json("why", &["Cart.java:17", "prices.size()"])["answers"][0]["defined_at"]["at"],
        "Cart.java:23"
    );
    assert_error(
        &project.ask("why", &["Cart.java:17", "total"]),
        2,
        &["no variable names", "javac -g"],
    );
}

#[test]
fn without_lines_it_answers_by_step() {
    let project = recorded_cart("-g:none");
    assert_says(
        &project.ask("why", &["failure"]).succeeded().stdout,
        &["ArithmeticException", "has no line numbers"],
    );
    assert_error(&project.ask("why", &["Cart.java:17"]), 2, &["no line numbers", "@STEP"]);
}

#[test]
fn a_class_file_without_stack_maps_is_recorded() {
    let project = Project::default();
    project.write("src/Old.java", "class Old { Old(int n) { super(); }\npublic static void main(String[] args) {\nint n = 0;\ntry { new Old(1 / n); }\ncatch (RuntimeException e) { n = 2; }\nfinally { System.out.println(n); } } }");
    project.compile(&["-g", "src/Old.java"]);
    let mut class = project.read("classes/Old.class");
    class[6..8].copy_from_slice(&49u16.to_be_bytes());
    project.write("classes/Old.class", class);
    assert_eq!(project.record(&["-cp", "classes", "Old"]).succeeded().stdout, "2\n");
    assert_eq!(
        project.json("why", &["Old.java:6", "n"])["answers"][0]["defined_at"]["at"],
        "Old.java:5"
    );
}

#[test]
fn a_method_too_large_for_probes_is_left_out_and_reported() {
    let project = Project::default();
    let cells = "1000,".repeat(7000);
    let main = "public static void main(String[] args) {\nint first = TABLE[0];\nSystem.out.println(first);\n}";
    project.write(
        "src/Big.java",
        format!("class Big {{\nstatic final int[] TABLE = {{{cells}}};\n{main} }}"),
    );
    project.compile(&["-g", "src/Big.java"]);
    assert_eq!(project.record(&["-cp", "classes", "Big"]).succeeded().stdout, "1000\n");
    assert_says(
        &project.ask("info", &[]).succeeded().stdout,
        &["Big.<clinit> was not recorded", "64 KB"],
    );
    assert_eq!(project.json("why", &["Big.java:5", "first"])["answers"][0]["evidence"], "recorded");
    assert_eq!(
        project.json("why", &["Big.java:4", "TABLE[0]"])["answers"][0]["evidence"],
        "unknown"
    );
    assert_error(
        &project.ask("why", &["Big.java:2"]),
        2,
        &["Big.<clinit>, which was not recorded"],
    );
}
