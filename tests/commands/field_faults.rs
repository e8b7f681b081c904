//! What users of other agents have reported: odd classes, other agents, and the native library.

use crate::assert_says;
use recov_tests::{Jdk, Project, agent, built, eventually, repository};
use std::io::Read;
use std::process::{Command, Stdio};

const HELLO: [&str; 3] = ["-cp", "classes", "Hello"];

fn jar(name: &str) -> String {
    repository().join(format!("tests/target/jars/{name}.jar")).display().to_string()
}

fn on_each_jdk(main: &str, source: &str, jars: &[&str], check: impl Fn(&Project)) {
    for jdk in Jdk::all() {
        let mut project = Project::on(jdk);
        jars.iter().for_each(|name| project.use_jar(name));
        project.write(&format!("src/{main}.java"), source);
        project.compile(&[
            "-g",
            "-Xlint:-path,-classfile",
            "-cp",
            &project.class_path,
            &format!("src/{main}.java"),
        ]);
        check(&project);
    }
}

/// The best answer's evidence and place.
fn why(project: &Project, location: &str, variable: &str) -> String {
    let best = &project.json("why", &[location, variable, "--estimator", "replay"])["answers"][0];
    format!(
        "{} {}",
        best["evidence"].as_str().unwrap(),
        best["defined_at"]["at"].as_str().unwrap_or("")
    )
}

#[test]
fn every_class_of_real_jars_old_and_new_verifies_with_its_probes() {
    let folder = repository().join("tests/target/jars/verified");
    assert!(std::fs::read_dir(&folder).unwrap().count() >= 20);
    for jdk in Jdk::all() {
        let project = Project::on(jdk);
        project.compile(&[&project.add("tests/support/LinkAll.java")]);
        let run = |flags: &[&str]| {
            project
                .java(&[flags, &["-cp", "classes", "LinkAll", folder.to_str().unwrap()]].concat())
                .succeeded()
        };
        let (plain, probed) = (
            run(&[]),
            run(&[&agent(
                "out=run.recov,include=*,exclude=LinkAll,quiet=true,redact=*name*:buf*:sb",
            )]),
        );
        let changed: Vec<_> =
            plain.stdout.lines().zip(probed.stdout.lines()).filter(|(a, b)| a != b).collect();
        assert_eq!((changed, probed.stderr.as_str()), (vec![], ""));
        let (verified, info) =
            (probed.stdout.matches(" verified\n").count(), project.json("info", &[]));
        assert!(
            verified > 10_000 && info["classes"].as_u64().unwrap() >= verified as u64,
            "{verified}"
        );
        let gaps = info["gaps"].as_array().unwrap();
        println!("{verified} classes verified; left out: {gaps:#?}");
        let is_known =
            |gap: &str| gap.contains("64 KB") || gap.contains("handler starts with `new`");
        assert!(gaps.iter().all(|gap| is_known(gap.as_str().unwrap())), "{gaps:#?}");
    }
}

#[test]
fn a_full_constant_pool_and_a_class_from_the_future_each_give_one_message() {
    let constants: String = (0..21_828)
        .map(|index| format!("static final long c{index} = {index}000001L;\n"))
        .collect();
    let source = format!(
        "class Full {{ {constants} public static void main(String[] args) {{ System.out.println(args.length); }} }}"
    );
    on_each_jdk("Full", &source, &[], |project| {
        let outcome = project.record(&["-cp", "classes", "Full"]).succeeded();
        assert_eq!(outcome.stdout, "0\n");
        assert_says(&outcome.stderr, &["Full runs unrecorded"]);
        assert_says(&project.ask("info", &[]).stdout, &["Full was not recorded"]);
    });
    let project = Project::with_fixture("Hello");
    let mut class = project.read("classes/Hello.class");
    class[6..8].copy_from_slice(&200u16.to_be_bytes());
    project.write("classes/Hello.class", class);
    let said = project.record(&HELLO).stderr;
    assert_eq!(
        said.matches("Hello runs unrecorded (Unsupported class file major version 200)").count(),
        1,
        "{said}"
    );
}

#[test]
fn old_subroutines_and_kotlin_are_followed() {
    // JUnit 3.8's `runBare` has a `finally` compiled to JSR and RET. Kotlin's `first` is inlined.
    let source = "public class Mixed extends junit.framework.TestCase {\nint torn;\npublic void runTest() {}\npublic void tearDown() { torn = 7; }\npublic static void main(String[] args) throws Throwable {\nMixed test = new Mixed(); test.runBare();\nString trimmed = kotlin.text.StringsKt.trimIndent(\"  a\\n  b\");\nSystem.out.println(test.torn + trimmed);\n} }";
    on_each_jdk(
        "Mixed",
        source,
        &["verified/junit-3.8.1", "verified/kotlin-stdlib-2.0.21"],
        |project| {
            let flag = agent("out=run.recov,include=Mixed:junit.*:kotlin.*");
            assert_eq!(
                project.java(&[&flag, "-cp", &project.class_path, "Mixed"]).succeeded().stdout,
                "7a\nb\n"
            );
            assert_eq!(project.json("info", &[])["gaps"], serde_json::json!([]));
            assert_eq!(why(project, "Mixed.java:8", "test.torn"), "recorded Mixed.java:4");
            assert_says(
                &project.ask("slice", &["Mixed.java:8", "trimmed"]).succeeded().stdout,
                &["Indent.kt:"],
            );
        },
    );
}

#[test]
fn jacoco_on_either_side_a_debugger_and_an_old_asm_change_no_answer() {
    let source = "public class Plain { public static void main(String[] args) {\njava.util.List<String> list = new java.util.ArrayList<>();\nlist.add(\"a\");\nSystem.out.println(list.get(0));\n} }";
    on_each_jdk("Plain", source, &["verified/asm-3.3.1"], |project| {
        let (recov, jacoco) = (agent("out=run.recov"), format!("-javaagent:{}", jar("jacoco")));
        let debugger =
            "-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,quiet=y,address=127.0.0.1:0";
        for flags in [[&recov, &jacoco], [&jacoco, &recov]]
            .map(|flags| flags.map(String::as_str))
            .into_iter()
            .chain([[debugger, &recov]])
        {
            let outcome = project
                .java(&[&flags[..], &["-cp", &project.class_path, "Plain"]].concat())
                .succeeded();
            assert_eq!(
                (outcome.stdout.as_str(), outcome.stderr.lines().count()),
                ("a\n", 1),
                "{}",
                outcome.stderr
            );
            assert_eq!(
                why(project, "Plain.java:4", "list.get(0)"),
                "replayed Plain.java:3",
                "{flags:?}"
            );
        }
    });
}

#[test]
fn a_spy_sees_only_the_programs_calls_and_is_not_replayed_as_the_real_class() {
    let source = "import static org.mockito.Mockito.*;\nimport java.util.*;\npublic class Spied {\nstatic class Clock { int hour() { return 1; } }\npublic static void main(String[] args) {\nList<String> list = spy(new ArrayList<>(List.of(\"real\")));\ndoReturn(\"stub\").when(list).get(0);\nClock clock = spy(new Clock());\nint hour = clock.hour();\nSystem.out.println(list.get(0) + hour + mockingDetails(list).getInvocations().size());\n} }";
    let jars =
        ["mockito-core-5.20.0", "byte-buddy-1.17.7", "byte-buddy-agent-1.17.7", "objenesis-3.3"]
            .map(|name| format!("verified/{name}"));
    on_each_jdk("Spied", source, &jars.each_ref().map(String::as_str), |project| {
        // Mockito redefines both classes.
        let flags = [
            &format!("-javaagent:{}", jar(&jars[0])),
            "-Xshare:off",
            "-cp",
            &project.class_path,
            "Spied",
        ];
        assert_eq!(project.record(&flags).succeeded().stdout, project.java(&flags).stdout);
        assert_eq!(why(project, "Spied.java:10", "hour"), "recorded Spied.java:9");
        let stubbed = &project
            .json("why", &["Spied.java:10", "--call", "get", "--estimator", "replay"])["answers"]
            [0];
        assert_eq!(
            [&stubbed["value"], &stubbed["evidence"], &stubbed["defined_at"]["at"]],
            ["stub", "possible", "Spied.java:7"]
        );
        assert_eq!(
            stubbed["reason"],
            "ArrayList.get was not replayed: another agent changed its class"
        );
    });
}

#[test]
fn a_log_manager_chosen_in_main_is_used_and_a_halt_leaves_a_cut_trace() {
    let source = "public class Late {\npublic static class Own extends java.util.logging.LogManager { public Own() {} }\npublic static void main(String[] args) throws Exception {\nSystem.setProperty(\"java.util.logging.manager\", \"Late$Own\");\nObject manager = java.util.logging.LogManager.getLogManager();\nSystem.out.println(manager.getClass());\nSystem.in.read();\nRuntime.getRuntime().halt(0);\n} }";
    on_each_jdk("Late", source, &[], |project| {
        let mut record = project.command(built("bin/recov"));
        record.args(["record", "--quiet", "-o", "run.recov", "--"]).arg(project.jdk.tool("java"));
        record.args(["-cp", "classes", "Late"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut program = record.spawn().unwrap();
        // The program halts when its input is closed. By then, its steps must have reached the file.
        let why = || project.ask("why", &["Late.java:6", "manager"]);
        eventually(|| why().status == Some(0) || program.try_wait().unwrap().is_some());
        let output = program.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), String::from_utf8_lossy(&output.stdout).as_ref()),
            (Some(0), "class Late$Own\n")
        );
        assert_says(&why().succeeded().stdout, &["defined at Late.java:5", "cut short"]);
    });
}

#[test]
fn without_a_native_library_that_loads_there_is_one_warning() {
    let project = Project::with_fixture("Hello");
    let listed = project
        .run(project.jdk.tool("jar"), &["tf", built("lib/recov.jar").to_str().unwrap()])
        .stdout;
    let library = listed.lines().find(|entry| entry.contains("recov_jni")).unwrap();
    let mut start = std::fs::read(repository().join("dist/bin/recov")).unwrap();
    start.truncate(40);
    project.write(library, start);
    project.write("damaged.jar", std::fs::read(built("lib/recov.jar")).unwrap());
    project.run(project.jdk.tool("jar"), &["uf", "damaged.jar", library]).succeeded();
    for (flags, cause) in [
        (["-javaagent:damaged.jar", "-ea"], "could not be loaded"),
        ([&agent(""), "-Dos.arch=vax"], "no native library for"),
    ] {
        let outcome = project.java(&[&flags[..], &HELLO].concat()).succeeded();
        assert_eq!(
            (outcome.stdout.as_str(), outcome.stderr.matches("recov: ").count()),
            ("hello\n", 1)
        );
        assert_says(&outcome.stderr, &[cause, "runs unrecorded"]);
    }
}

#[test]
fn twelve_at_once_each_get_a_trace_and_leave_no_library_behind() {
    let project = Project::with_fixture("Hello");
    project.write("tmp/.keep", "");
    let flag = agent("out=traces/%p.recov,quiet=true");
    std::thread::scope(|scope| {
        for _ in 0..12 {
            scope.spawn(|| {
                assert_eq!(
                    project
                        .java(&[&[&flag, "-Djava.io.tmpdir=tmp"][..], &HELLO].concat())
                        .succeeded()
                        .stderr,
                    ""
                )
            });
        }
    });
    let count = |folder| std::fs::read_dir(project.path(folder)).unwrap().count();
    assert_eq!((count("traces"), count("tmp")), (12, 1));
}

#[test]
fn killed_jvms_leave_no_pile_of_libraries() {
    let project = Project::default();
    project.write("src/Waits.java", "class Waits { public static void main(String[] args) throws Exception { System.out.println(); System.in.read(); } }");
    project.compile(&["src/Waits.java"]);
    project.write("tmp/.keep", "");
    for _ in 0..50 {
        let mut java = Command::new(project.jdk.tool("java"));
        java.args([
            &agent("out=run.recov"),
            "-Djava.io.tmpdir=tmp",
            "-XX:-UsePerfData",
            "-cp",
            "classes",
            "Waits",
        ]);
        let mut java = java
            .current_dir(project.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        java.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        java.kill().and_then(|()| java.wait()).unwrap();
    }
    assert_eq!(std::fs::read_dir(project.path("tmp")).unwrap().count(), 1);
}

mod needs_jdk_21 {
    use super::*;

    #[test]
    fn many_virtual_threads_keep_their_own_steps_in_a_small_heap() {
        let project = Project::on(Jdk::all().last().unwrap());
        assert!(project.jdk.release >= 21, "virtual threads need JDK 21 or later");
        project.write("src/Many.java", "public class Many {\nstatic void work(int number) {\nint own = number;\n}\npublic static void main(String[] args) throws Exception {\nThread[] some = new Thread[1000];\nfor (int index = 0; index < 200_000; index++) { int number = index;\nif (index >= 1000) some[index % 1000].join();\nsome[index % 1000] = Thread.ofVirtual().name(\"v\" + index).start(() -> work(number)); }\nfor (Thread one : some) one.join(); } }");
        project.compile(&["-g", "src/Many.java"]);
        project.record(&["-Xmx48m", "-cp", "classes", "Many"]).succeeded();
        let shown = project.json("show", &["Many.java:3#150000", "--max-memory", "1"]);
        assert_eq!(
            shown["thread"],
            format!("v{}", shown["stack"][0]["variables"][0]["value"].as_str().unwrap())
        );
    }
}

#[cfg(target_os = "linux")]
mod needs_private_mount {
    use super::*;

    #[test]
    fn a_temp_folder_that_is_read_only_or_noexec_does_not_stop_it() {
        let project = Project::with_fixture("Hello");
        project.write("tmp/.keep", "");
        let (java, flag) = (project.jdk.tool("java").display().to_string(), agent("out=run.recov"));
        // The mount is seen only by the process that makes it.
        let with_mount = |options: &str, command: &[&str]| {
            let script = format!("mount -t tmpfs -o {options} none tmp && exec \"$@\"");
            project.run(
                "unshare",
                &[&["--map-root-user", "--mount", "sh", "-c", &script, "sh"], command].concat(),
            )
        };
        for options in ["ro", "noexec"] {
            let command =
                [&[&java, &flag, "-Djava.io.tmpdir=tmp", "-Duser.home=."][..], &HELLO].concat();
            let said = with_mount(options, &command).succeeded().stderr;
            assert!(said.starts_with("recov: trace saved to"), "{said}");
        }
    }
}
