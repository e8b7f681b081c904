//! A packed trace opens without the JDK, the jars and the sources that it was recorded with.

use crate::libraries::{build_library, record_with_library};
use crate::{assert_error, assert_says};
use recov_tests::Project;
use std::fs;

#[test]
fn a_packed_trace_needs_no_jar_and_no_source() {
    let project = record_with_library();
    let why = || project.ask("why", &["Main.java:4", "--call", "get"]).succeeded().stdout;
    let before = why();
    assert_says(&before, &["replayed: defined at Main.java:3", "box.put(5);"]);
    assert_says(
        &project.ask("pack", &[]).succeeded().stdout,
        &["library classes", "into run.recov"],
    );

    build_library(&project, "n + 1");
    fs::remove_dir_all(project.path("src")).unwrap();
    assert_eq!(why(), before);
    fs::remove_file(project.path("lib.jar")).unwrap();
    project.ask("pack", &[]).succeeded();
    assert_eq!(why(), before);
}

#[test]
fn a_changed_jar_is_reported_and_never_packed() {
    let project = record_with_library();
    let original = project.read("run.recov");
    build_library(&project, "n + 1");
    assert_error(&project.ask("pack", &[]), 1, &["lib.jar is not the one that ran"]);
    assert_eq!(project.read("run.recov"), original);
    assert_says(&project.ask("info", &[]).succeeded().stdout, &["lib.jar is not the one that ran"]);
}

#[test]
fn packing_loses_nothing() {
    let project = Project::recorded("Cart");
    assert_error(&project.ask("pack", &["-o", "src/Cart.java"]), 1, &["not a trace"]);
    assert_says(&String::from_utf8(project.read("src/Cart.java")).unwrap(), &["class Cart"]);

    let whole = project.read("run.recov");
    project.write("run.recov", &whole[..whole.len() - 1]);
    assert_error(&project.ask("pack", &[]), 1, &["cut short", "-o"]);
    project.ask("pack", &["-o", "new/packed.recov"]).succeeded();
    assert_says(&project.recov(&["info", "new/packed.recov"]).succeeded().stdout, &["cut short"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_packed_trace_needs_no_jdk() {
    use std::path::Path;

    /// The JVM finds its home from where these files really are. The rest can be links.
    fn mirror(from: &Path, to: &Path) {
        fs::create_dir(to).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let (source, copy) = (entry.path(), to.join(entry.file_name()));
            match entry.file_name().to_str().unwrap() {
                "bin" | "lib" | "server" => mirror(&source, &copy),
                "java" | "libjli.so" | "libjvm.so" => drop(fs::copy(source, copy).unwrap()),
                _ => std::os::unix::fs::symlink(source, copy).unwrap(),
            }
        }
    }

    let project = Project::with_fixture("Notes");
    mirror(&project.jdk.home, &project.path("jdk"));
    project
        .recov(&["record", "-o", "run.recov", "--", "jdk/bin/java", "-cp", "classes", "Notes"])
        .succeeded();
    project.ask("pack", &["-o", "packed.recov"]).succeeded();
    let why = |trace| {
        // The program never made this call, or loaded its classes.
        let question =
            ["Notes.java:15", "notes.keySet().iterator().next()", "--estimator", "replay"];
        project.recov(&[&["why", trace], &question[..]].concat())
    };
    let before = why("run.recov").succeeded();
    assert_says(&before.stdout, &["replayed: defined at"]);

    fs::remove_dir_all(project.path("jdk")).unwrap();
    assert_eq!(why("packed.recov"), before);
    assert_says(&format!("{:?}", why("run.recov")), &["is gone"]);
}
