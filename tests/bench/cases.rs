//! What the benchmark runs.

use recov_tests::repository;
use std::path::Path;
use std::process::Command;

pub const TRACE: &str = "run.recov";

/// Each program, its size, and a size at which its whole trace can be loaded to count its steps.
const PROGRAMS: [(&str, u32, u32); 4] = [
    ("Mailbox", 20_000, 20_000),
    ("Seating", 1_000_000, 1_000_000),
    ("Parcels", 1_000_000, 100_000),
    ("Change", 3000, 300),
];

pub struct Case {
    pub name: String,
    pub arguments: Vec<String>,
    /// The agent's.
    pub options: String,
    pub rounds: usize,
    pub counts_steps: bool,
}

impl Case {
    pub fn program(name: &str, size: u32, rounds: usize) -> Self {
        Self {
            name: format!("{name} {size}"),
            arguments: vec![name.to_owned(), size.to_string()],
            options: format!("out={TRACE},quiet=true"),
            rounds,
            counts_steps: false,
        }
    }
}

/// Compiles and unpacks what they need into `folder`.
pub fn prepare(folder: &Path) -> Vec<Case> {
    let sources = repository().join("tests/bench/programs");
    let files = PROGRAMS.map(|(name, ..)| sources.join(format!("{name}.java")));
    run(Command::new("javac").args(["-g", "-d"]).arg(folder).args(files));
    let mut cases = vec![Case::program("Change", 1, 15)];
    for (name, size, loadable) in PROGRAMS {
        let sizes = (loadable < size)
            .then_some((loadable, 5))
            .into_iter()
            .chain([(size, 5), (size * 10, 3)]);
        cases.extend(sizes.map(|(size, rounds)| Case {
            counts_steps: size == loadable,
            ..Case::program(name, size, rounds)
        }));
    }
    let capped = Case::program("Change", 30_000, 3);
    cases.push(Case {
        name: format!("{}, `disk=128`", capped.name),
        options: format!("{},disk=128", capped.options),
        ..capped
    });
    let jars = repository().join("tests/target/bench/jars");
    let suite = |name: &str, artifact: &str, package: &str, rounds| {
        let tests = jars.join(format!("{artifact}-tests.jar"));
        // The tests open their data by these paths.
        let resources = folder.join("src/test/resources");
        std::fs::create_dir_all(&resources).unwrap();
        run(Command::new("jar").arg("xf").arg(&tests).current_dir(resources));
        let (class_path, tests) =
            (jars.join("*").display().to_string(), tests.display().to_string());
        let arguments = [
            "-cp",
            &class_path,
            "org.junit.platform.console.ConsoleLauncher",
            "execute",
            "--details=none",
            "--fail-if-no-tests",
            "--scan-classpath",
            &tests,
            "-n",
            ".*Test",
            "-N",
            ".*\\.(Bulk|Abstract)\\w*",
        ];
        Case {
            name: name.to_owned(),
            arguments: arguments.map(str::to_owned).into(),
            options: format!("include=org.apache.commons.{package}"),
            rounds,
            counts_steps: false,
        }
    };
    cases.push(suite("Commons CLI 1.9.0", "commons-cli", "cli", 5));
    cases.push(suite("Commons Collections 4.4", "commons-collections4", "collections4", 3));
    cases
}

fn run(command: &mut Command) {
    let outcome = command.output().unwrap();
    assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
}
