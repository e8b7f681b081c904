//! The agent's options and messages, and `recov record`.

use crate::{assert_error, assert_says};
use recov_tests::{Jdk, Project, agent, agent_without_options, repository};

const HELLO: [&str; 3] = ["-cp", "classes", "Hello"];

fn hello_with(project: &Project, flags: &[&str]) -> String {
    let outcome = project.java(&[flags, &HELLO].concat()).succeeded();
    assert_eq!(outcome.stdout, "hello\n");
    outcome.stderr
}

#[test]
fn with_no_options_it_says_in_one_line_where_the_trace_is() {
    for jdk in Jdk::all() {
        let project = Project::on(jdk);
        project.compile(&["-g", &project.add("tests/fixtures/Hello.java")]);
        let said = hello_with(&project, &[&agent_without_options(), "-Xverify:all"]);
        let path =
            said.strip_prefix("recov: trace saved to ").and_then(|rest| rest.strip_suffix('\n'));
        assert_says(
            &project.recov(&["steps", path.expect(&said)]).succeeded().stdout,
            &["greeting = \"hello\""],
        );
    }
}

#[test]
fn when_it_cannot_record_it_says_why_and_the_program_runs() {
    let project = Project::with_fixture("Hello");
    for (options, cause) in [
        ("ouput=x", "unknown agent option 'ouput'; use out, include, exclude, quiet, explain,"),
        ("estimator=guess", "'estimator' must be auto, replay or model"),
        ("memory=0", "a whole number from 1"),
        ("out", "needs a value, as in out=FILE"),
        ("quiet=maybe", "quiet=true or quiet=false"),
        ("out=src/Hello.java", "a file that is not a trace is already there"),
        ("out=src/Hello.java/run.recov", "choose another with out=FILE"),
    ] {
        let said = hello_with(&project, &[&agent(options)]);
        assert_says(&said, &[cause, "The program runs unrecorded."]);
        assert_eq!(said.lines().count(), 1, "{said}");
    }
    assert!(project.read("src/Hello.java").starts_with(b"/** The least"));
}

#[test]
fn a_filter_that_matches_nothing_is_explained() {
    let project = Project::with_fixture("Hello");
    let cause = "include=com.acme.* matches no class";
    assert_says(
        &hello_with(&project, &[&agent("out=run.recov,include=com.acme.*,quiet=true")]),
        &[cause],
    );
    assert_error(&project.ask("why", &["Hello.java:5"]), 2, &["the trace has no steps", cause]);
    assert_says(&project.ask("info", &[]).succeeded().stdout, &[cause]);
}

#[test]
fn a_renamed_jar_given_twice_records_once_and_leaves_no_files() {
    let project = Project::with_fixture("Hello");
    project.write(
        "tmp/other name.jar",
        std::fs::read(repository().join("dist/lib/recov.jar")).unwrap(),
    );
    let renamed = "-javaagent:tmp/other name.jar=out=run.recov,quiet=true";
    assert_says(
        &hello_with(&project, &["-Djava.io.tmpdir=tmp", renamed, &agent("")]),
        &["given more than once"],
    );
    assert_eq!(project.json("info", &[])["steps"], 3);
    assert_eq!(std::fs::read_dir(project.path("tmp")).unwrap().count(), 1);
}

#[test]
fn a_missing_temp_folder_does_not_stop_it() {
    let project = Project::with_fixture("Hello");
    hello_with(
        &project,
        &["-Djava.io.tmpdir=absent", "-Duser.home=absent", &agent("out=run.recov")],
    );
    assert_eq!(project.json("info", &[])["steps"], 3);
}

#[test]
fn record_exits_with_the_programs_status() {
    let project = Project::with_fixture("Hello");
    let java = project.jdk.tool("java").display().to_string();
    let outcome = project.recov(
        &[&["record", "-o", "new/a, 100%p.recov", "--", &java], &HELLO[..], &["7"]].concat(),
    );
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(7), "hello\n"));
    assert_says(&project.recov(&["info", "new/a, 100%p.recov"]).succeeded().stdout, &["Hello 7"]);
}

#[test]
fn record_refuses_what_it_cannot_do_before_running_anything() {
    let project = Project::default();
    project.write("notes.txt", "mine");
    assert_error(
        &project.recov(&["record", "--", "mvn", "test"]),
        2,
        &["must start with `java`", "-javaagent:"],
    );
    assert_error(
        &project.recov(&["record", "--", "/nowhere/java"]),
        1,
        &["cannot run /nowhere/java", "install a JDK"],
    );
    assert_error(
        &project.recov(&["record", "-o", "notes.txt", "--", "java"]),
        1,
        &["not a trace", "-o"],
    );
    assert_eq!(project.read("notes.txt"), b"mine");
}

#[test]
fn the_main_jar_a_module_and_a_launched_source_file_are_application_code() {
    for jdk in Jdk::all() {
        let project = Project::recorded_on(jdk, "Hello");
        project
            .run(project.jdk.tool("jar"), &["cfe", "app.jar", "Hello", "-C", "classes", "."])
            .succeeded();
        project.write("mod/module-info.java", "module app {}");
        project.write(
            "mod/p/Hello.java",
            [b"package p; ".as_slice(), &project.read("src/Hello.java")].concat(),
        );
        project.compile_into("built", &["mod/module-info.java", "mod/p/Hello.java"]);
        project.run(project.jdk.tool("jar"), &["cf", "module.jar", "-C", "built", "."]).succeeded();
        let launches: [&[&str]; 4] = [
            &["-jar", "app.jar"],
            &["-cp", "app.jar", "Hello"],
            &["-p", "module.jar", "-m", "app/p.Hello"],
            &["src/Hello.java"],
        ];
        for launch in launches {
            std::fs::remove_file(project.path("run.recov")).unwrap();
            assert_eq!(project.record(launch).succeeded().stderr, "");
            assert_eq!(
                project.json("why", &["Hello.java:5"])["answers"][0]["defined_at"]["at"],
                "Hello.java:4",
                "{launch:?}"
            );
        }
    }
}

#[test]
fn a_hot_method_with_monitors_is_still_compiled() {
    for jdk in Jdk::all() {
        let project = Project::on(jdk);
        project.compile(&["-g", &project.add("tests/fixtures/HotLocks.java")]);
        let flags = [
            "-Xbatch",
            "-XX:+PrintCompilation",
            "-Xlog:monitormismatch=info",
            "-cp",
            "classes",
            "HotLocks",
        ];
        let log = project.record(&flags).succeeded().stdout;
        let own: Vec<&str> = log.lines().filter(|line| line.contains("HotLocks::work")).collect();
        assert!(own.iter().any(|line| line.contains(" 4 ")), "{own:#?}");
        assert!(
            own.iter().all(|line| !line.contains("SKIPPED") && !line.contains("mismatch")),
            "{own:#?}"
        );
    }
}

#[test]
fn random_options_are_taken_or_refused_in_words() {
    let project = Project::default();
    project.compile(&["-encoding", "UTF-8", &project.add("tests/support/MangledOptions.java")]);
    let class_path = format!("classes:{}", recov_tests::built("lib/recov.jar").display());
    let refused: u32 = project
        .java(&["-cp", &class_path, "MangledOptions"])
        .succeeded()
        .stdout
        .trim()
        .parse()
        .unwrap();
    assert!((20_000..180_000).contains(&refused), "{refused}");
}

#[test]
fn record_lets_the_jit_compile_a_method_that_probes_made_huge() {
    let project = Project::default();
    let body = "cells[0] += cells[1];".repeat(600);
    project.write("src/Wide.java", format!("class Wide {{ static void add(int[] cells) {{ {body} }} public static void main(String[] args) {{ for (int round = 0; round < 500; round++) add(new int[2]); }} }}"));
    project.compile(&["-g", "src/Wide.java"]);
    let java = project.jdk.tool("java").display().to_string();
    let command = [
        "record",
        "--option",
        "explain=0",
        "--",
        &java,
        "-Xbatch",
        "-XX:+PrintCompilation",
        "-cp",
        "classes",
    ];
    let is_compiled = |flags: &[&str]| {
        project
            .recov(&[&command, flags, &["Wide"]].concat())
            .succeeded()
            .stdout
            .contains("Wide::add")
    };
    assert_eq!((is_compiled(&[]), is_compiled(&["-XX:+DontCompileHugeMethods"])), (true, false));
}
