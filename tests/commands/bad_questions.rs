//! Questions that cannot be asked.

use crate::assert_error;
use recov_tests::Project;

#[test]
fn a_bad_question_is_told_its_cause_and_the_next_step() {
    let project = Project::recorded("Cart");
    let cases: [(&[&str], &[&str]); 18] = [
        (&["Cart.java:15"], &["Cart.java:15 never ran", "Cart.java:14 and Cart.java:17"]),
        (&["Cart.java:999"], &["never ran", "the nearest line that did is Cart.java:25"]),
        (&["Cart.java:12#3"], &["no execution #3", "it ran 2 times"]),
        (
            &["Crat.java:12"],
            &["no recorded class comes from Crat.java", "did you mean `Cart.java`"],
        ),
        (&["Cart.java"], &["is not a location", "File.java:LINE"]),
        (&["@0"], &["there is no step @0", "@1 to"]),
        (
            &["Cart.java:17", "totl"],
            &["no variable `totl`", "did you mean `total`", "this, discount, total, prices, owner"],
        ),
        (&["Cart.java:17", "price"], &["no variable `price` is in scope at Cart.java:17"]),
        (
            &["Cart.java:17", "prices.sise"],
            &["ArrayList has no field `sise`", "did you mean `size`"],
        ),
        (
            &["Cart.java:17", "prices.gte(0)"],
            &["ArrayList has no method `gte`", "did you mean `get`"],
        ),
        (&["Cart.java:17", "prices.get(\"a\")"], &["takes those arguments", "get(int)"]),
        (&["Cart.java:17", "prices.get(7)"], &["throws IndexOutOfBoundsException"]),
        (&["Cart.java:17", "prices[0]"], &["is not an array", ".get(0)"]),
        (&["Cart.java:22", "cart.prices.elementData[5]"], &["no element [5]", "has length 0"]),
        (&["Cart.java:17", "prices.get("], &["cannot read `prices.get(`"]),
        (&["Cart.java:17", "--call", "sizes"], &["made no call to `sizes`", "it called: size"]),
        (&["Cart.java:17", "total", "--call", "size"], &["cannot be used with"]),
        (&["Cart.java:17", "--jsno"], &["unexpected argument '--jsno'", "--json"]),
    ];
    for (arguments, phrases) in cases {
        for command in ["why", "slice"] {
            assert_error(&project.ask(command, arguments), 2, phrases);
        }
    }
    assert_error(
        &project.ask("why", &["@1", "--source", "nowhere"]),
        2,
        &["--source nowhere does not exist"],
    );
}

#[test]
fn two_files_of_one_name_must_be_told_apart() {
    let project = Project::default();
    for package in ["a", "b"] {
        let source = format!(
            "package {package};\npublic class Util {{\n public static String name() {{\n String own = \"{package}\";\n return own; }} }}"
        );
        project.write(&format!("src/{package}/Util.java"), source);
    }
    project.write(
        "src/Main.java",
        "class Main { public static void main(String[] args) { a.Util.name(); b.Util.name(); } }",
    );
    project.compile(&["-g", "src/Main.java", "src/a/Util.java", "src/b/Util.java"]);
    project.record(&["-cp", "classes", "Main"]).succeeded();
    assert_error(
        &project.ask("why", &["Util.java:5", "own"]),
        2,
        &["2 files are named Util.java", "a/Util.java, b/Util.java"],
    );
    for (location, value) in
        [("a/Util.java:5", "a"), ("src/b/Util.java:5", "b"), ("b.Util.name(Util.java:5)", "b")]
    {
        assert_eq!(project.json("why", &[location, "own"])["answers"][0]["value"], value);
    }
}

#[test]
fn a_run_without_an_exception_has_no_failure() {
    assert_error(
        &Project::recorded("Hello").ask("why", &["failure"]),
        2,
        &["no exception left", "name a line"],
    );
}
