//! Lets a test see decompiled code however slow the machine is. Recov gives its decompiler 30
//! seconds, and then shows the model bytecode instead.

use recov_tests::{Project, eventually, repository};
use std::fs;

/// Holds a file for each run of the decompiler that Recov did not wait for.
const UNFINISHED: &str = "decompiler/unfinished";

/// From now on, a decompiler that Recov gives up on goes on, and its result is there next time.
pub fn use_lasting_decompiler(project: &mut Project) {
    for folder in [UNFINISHED, "decompiler/bin"] {
        fs::create_dir_all(project.path(folder)).unwrap();
    }
    let script = repository().join("tests/support/lasting-decompiler");
    std::os::unix::fs::symlink(script, project.path("decompiler/bin/java")).unwrap();
    project.set("JAVA_HOME", &project.path("decompiler").display().to_string());
    project.set("REAL_JAVA", &project.jdk.tool("java").display().to_string());
}

/// Repeats the question until Recov has had all that it asked the decompiler for.
pub fn once_decompiled<T>(project: &Project, ask: impl Fn() -> T) -> T {
    let mut answer = None;
    let was_in_time = eventually(|| {
        answer = Some(ask());
        let unfinished: Vec<_> = fs::read_dir(project.path(UNFINISHED)).unwrap().collect();
        if unfinished.is_empty() {
            return true;
        }
        for file in unfinished {
            fs::remove_file(file.unwrap().path()).unwrap();
        }
        // So that the next attempt sends every prompt again.
        fs::remove_dir_all(project.path("cache/recov/replies")).ok();
        false
    });
    assert!(was_in_time, "the decompiler hangs");
    answer.unwrap()
}
