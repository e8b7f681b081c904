//! One test for each file in `programs/` on each JDK.
//!
//! Besides giving the answers in its comments, every program must behave the same with and without
//! the agent, leave no gap in its trace, and give those answers from inside the JVM too. It
//! is also loaded from the middle, as a long run would be, and no value in its record may contradict
//! a certain label.

mod later_start;

use libtest_mimic::{Arguments, Failed, Trial};
use recov_tests::{Expectation, Jdk, Project, Script, agent, repository};
use recov_trace::Trace;
use serde_json::{Value, json};
use std::fs;

fn main() -> std::process::ExitCode {
    let mut trials = Vec::new();
    for entry in fs::read_dir(repository().join("tests/programs")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let source = fs::read_to_string(&path).unwrap();
        let script = || Script::parse(&format!("{name}.java"), &source);
        let oldest_release: u32 =
            script().setting("since").first().map_or(0, |release| release.parse().unwrap());
        let jdks: Vec<&Jdk> =
            Jdk::all().iter().filter(|jdk| jdk.release >= oldest_release).collect();
        if jdks.is_empty() {
            // Under this name, `make test` skips it and says so.
            trials.push(Trial::test(format!("needs_jdk_{oldest_release}::{name}"), move || {
                Err(format!("it needs JDK {oldest_release} or later").into())
            }));
        }
        for jdk in jdks {
            let (name, script) = (name.clone(), script());
            trials.push(Trial::test(format!("{name}::jdk{}", jdk.release), move || {
                check(&name, &script, jdk)
            }));
        }
    }
    trials.sort_by(|a, b| a.name().cmp(b.name()));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn check(name: &str, script: &Script, jdk: &'static Jdk) -> Result<(), Failed> {
    assert!(!script.expectations.is_empty(), "the program expects nothing");
    let mut project = Project::on(jdk);
    script.setting("jars").iter().for_each(|jar| project.use_jar(jar));
    fs::create_dir(project.path("classes"))?;
    let sources = [
        project.add(&format!("tests/programs/{name}.java")),
        project.add("tests/support/AskInProcess.java"),
    ];
    project.compile(
        &[
            &["-g", "-cp", &project.class_path, &sources[0], &sources[1]],
            &script.setting("javac")[..],
        ]
        .concat(),
    );
    let java = |before: &[&str], main: &[&str]| {
        project
            .java(&[before, &script.setting("java"), &["-cp", &project.class_path], main].concat())
    };
    let agent = |out: &str| {
        agent(
            &[&[out, "quiet=true", "exclude=AskInProcess"], &script.setting("agent")[..]]
                .concat()
                .join(","),
        )
    };

    assert_eq!(
        java(&[&agent("out=run.recov")], &[name]),
        java(&[], &[name]),
        "the agent changed the program"
    );
    let info = project.json("info", &[]);
    assert_eq!(info["complete"], true);
    assert_eq!(info["gaps"] != json!([]), script.setting("gaps") == ["expected"], "{info}");

    let mut failures = Vec::new();
    let mut judge = |how: &str, expectation: &Expectation, reply: &Value| {
        failures.extend(
            expectation
                .check(script, reply)
                .err()
                .map(|why| format!("{} ({how})\n    {why}", expectation.comment)),
        );
    };
    for expectation in &script.expectations {
        judge(
            "from the file",
            expectation,
            &project.json(&expectation.command, &expectation.arguments()),
        );
    }

    let is_asked_inside = |one: &&Expectation| one.command != "history" && one.flags.is_empty();
    let inside: Vec<_> = script.expectations.iter().filter(is_asked_inside).collect();
    let questions: Vec<_> = inside
        .iter()
        .map(|one| {
            [
                &*one.command,
                &one.location,
                one.variable.as_deref().unwrap_or(""),
                one.call.as_deref().unwrap_or(""),
            ]
        })
        .collect();
    let agent = agent("out=live.recov");
    let flags = [&[agent.as_str()], &script.setting("java")[..]].concat();
    for (expectation, reply) in inside.iter().zip(project.ask_in_process(&flags, name, &questions))
    {
        judge("in process", expectation, &reply);
    }
    let trace = Trace::open(&project.path("run.recov"))?;
    failures.extend(project.contradictions("run.recov"));
    failures.extend(later_start::check(trace).err());
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}
