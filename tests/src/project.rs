//! A scratch folder in which programs are compiled, recorded and asked about.

use crate::Jdk;
use crate::server::deaf_address;
use recov_session::{Estimation, Estimator, Options, Session, on_large_stack};
use recov_trace::Trace;
use serde_json::Value;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

const MODEL_SETTINGS: [&str; 4] =
    ["OLLAMA_HOST", "RECOV_MODEL", "RECOV_OPENAI_URL", "RECOV_OPENAI_KEY"];

/// The agent's option with which a slow machine explains a failure just as a fast one does.
pub const NO_TIME_LIMIT: &str = "explain-seconds=999999";

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are inside the repository")
}

/// The `-javaagent` flag, with these options. An explanation has no time limit, unless they set one.
pub fn agent(options: &str) -> String {
    let separator = if options.is_empty() { "" } else { "," };
    format!("{}={NO_TIME_LIMIT}{separator}{options}", agent_without_options())
}

/// Only for a program that does not fail, since an explanation would have only ten seconds.
pub fn agent_without_options() -> String {
    format!("-javaagent:{}", built("lib/recov.jar").display())
}

pub fn built(file: &str) -> PathBuf {
    let path = repository().join("dist").join(file);
    assert!(path.is_file(), "{} is missing; run the tests with `make test`", path.display());
    path
}

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self
    }
}

pub struct Project {
    folder: TempDir,
    pub jdk: &'static Jdk,
    pub class_path: String,
    environment: Vec<(String, String)>,
}

impl Default for Project {
    fn default() -> Self {
        Self::on(&Jdk::all()[0])
    }
}

impl Project {
    pub fn on(jdk: &'static Jdk) -> Self {
        // The space and the comma are there to break any careless handling of paths.
        let folder = tempfile::Builder::new().prefix("recov test,").tempdir();
        Self {
            folder: folder.expect("a temporary folder"),
            jdk,
            class_path: "classes".to_owned(),
            environment: Vec::new(),
        }
    }

    /// Sets a variable for every later command.
    pub fn set(&mut self, name: &str, value: &str) -> &mut Self {
        self.environment.push((name.to_owned(), value.to_owned()));
        self
    }

    /// Puts a library of `tests/pom.xml` on the class path.
    pub fn use_jar(&mut self, name: &str) {
        let jar = repository().join(format!("tests/target/jars/{name}.jar"));
        assert!(jar.is_file(), "{} is missing; run the tests with `make test`", jar.display());
        self.class_path += &format!(":{}", jar.display());
    }

    /// Lets commands reach the model that this process's environment names.
    pub fn use_real_model(&mut self) {
        self.set("OLLAMA_HOST", "");
        for (name, value) in std::env::vars().filter(|one| MODEL_SETTINGS.contains(&one.0.as_str()))
        {
            self.set(&name, &value);
        }
    }

    /// A project with this file of `tests/fixtures`, compiled and recorded as `run.recov`.
    pub fn recorded(main: &str) -> Self {
        Self::recorded_on(&Jdk::all()[0], main)
    }

    pub fn recorded_on(jdk: &'static Jdk, main: &str) -> Self {
        let project = Self::on(jdk).with_compiled(main);
        project.record(&["-cp", "classes", main]);
        project
    }

    pub fn with_fixture(main: &str) -> Self {
        Self::default().with_compiled(main)
    }

    fn with_compiled(self, main: &str) -> Self {
        self.compile(&["-g", &self.add(&format!("tests/fixtures/{main}.java"))]);
        self
    }

    /// Runs a compiled program with these flags, and then asks it from inside.
    /// A question is a command, a location, a variable and a call, of which the last two may be empty.
    pub fn ask_in_process(&self, java: &[&str], main: &str, questions: &[[&str; 4]]) -> Vec<Value> {
        self.write(
            "questions",
            questions.iter().map(|row| row.join("\t") + "\n").collect::<String>(),
        );
        self.java(&[java, &["-cp", &self.class_path, "AskInProcess", main]].concat());
        let replies = String::from_utf8(self.read("answers")).expect("UTF-8");
        assert_eq!(replies.lines().count(), questions.len());
        replies.lines().map(|reply| serde_json::from_str(reply).expect("JSON")).collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a folder")).expect("a new folder");
        fs::write(path, content).expect("a new file");
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Copies a file of the repository into `src`, and gives its name there.
    pub fn add(&self, file: &str) -> String {
        let name = format!("src/{}", file.rsplit('/').next().unwrap_or(file));
        self.write(
            &name,
            fs::read(repository().join(file)).unwrap_or_else(|error| panic!("{file}: {error}")),
        );
        name
    }

    /// Copies what a folder of the repository holds, without what a build has left in it.
    pub fn copy_folder(&self, folder: &str) {
        let root = repository().join(folder);
        let mut pending = vec![root.clone()];
        while let Some(path) = pending.pop() {
            if path.is_file() {
                let name = path.strip_prefix(&root).expect("inside").to_str().expect("UTF-8");
                self.write(name, fs::read(&path).expect("a file"));
            } else if !["target", "build", ".gradle"].iter().any(|built| path.ends_with(built)) {
                pending.extend(
                    fs::read_dir(path).expect("a folder").flatten().map(|entry| entry.path()),
                );
            }
        }
    }

    /// Compiles into `classes`.
    #[track_caller]
    pub fn compile(&self, arguments: &[&str]) {
        self.compile_into("classes", arguments);
    }

    #[track_caller]
    pub fn compile_into(&self, folder: &str, arguments: &[&str]) {
        // The quickest start-up, since each run is short.
        let common = [
            "-J-XX:TieredStopAtLevel=1",
            "-J-XX:+UseSerialGC",
            "-encoding",
            "UTF-8",
            "-Xlint:all",
            "-Werror",
            "-d",
            folder,
        ];
        self.run(self.jdk.tool("javac"), &[&common, arguments].concat()).succeeded();
    }

    pub fn java(&self, arguments: &[&str]) -> Outcome {
        self.run(self.jdk.tool("java"), arguments)
    }

    /// Runs `java` under `recov record`, saving `run.recov`.
    pub fn record(&self, arguments: &[&str]) -> Outcome {
        let java = self.jdk.tool("java").display().to_string();
        self.recov(&[&["record", "--quiet", "-o", "run.recov", "--", &java], arguments].concat())
    }

    pub fn recov(&self, arguments: &[&str]) -> Outcome {
        self.run(built("bin/recov"), arguments)
    }

    /// A command on `run.recov`.
    pub fn ask(&self, command: &str, arguments: &[&str]) -> Outcome {
        self.recov(&[&[command, "run.recov"], arguments].concat())
    }

    #[track_caller]
    pub fn json(&self, command: &str, arguments: &[&str]) -> Value {
        let reply = self.ask(command, &[arguments, &["--json"]].concat()).succeeded();
        serde_json::from_str(&reply.stdout).expect("one JSON object")
    }

    /// Where a trace's own record contradicts what Recov would have said with certainty.
    pub fn contradictions(&self, trace: &str) -> Vec<String> {
        let trace = Trace::open(&self.path(trace)).expect("a trace");
        let options = Options::with(Estimation::by(Estimator::Replay));
        let check = move || Session::new(trace, options).check_labels();
        let report = on_large_stack(check).expect("the check runs to its end");
        assert!(report.values > 0, "the trace holds no value to check");
        report
            .examples
            .iter()
            .map(|example| format!("a certain label is wrong: {example}"))
            .collect()
    }

    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Outcome {
        let output = self.command(&program).args(arguments).output();
        let output = output.unwrap_or_else(|error| {
            panic!(
                "cannot run {}: {error}; `make test` fetches or skips what is missing",
                program.as_ref().display()
            )
        });
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        for setting in [
            "JAVA_TOOL_OPTIONS",
            "JDK_JAVA_OPTIONS",
            "_JAVA_OPTIONS",
            "RECOV_JAR",
            "RECOV_LOG",
            "CLICOLOR_FORCE",
            "NO_COLOR",
        ] {
            command.env_remove(setting);
        }
        // No test may reach a model that the developer has running, or that model's cached replies.
        for setting in MODEL_SETTINGS {
            command.env_remove(setting);
        }
        command.env("OLLAMA_HOST", deaf_address()).env("XDG_CACHE_HOME", self.path("cache"));
        command.envs(self.environment.iter().cloned());
        command
    }
}
