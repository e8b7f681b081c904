//! `recov record`: runs `java` with the agent.

use crate::arguments::Record;
use crate::failure::Failure;
use recov_trace::TraceWriter;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// Probes can push a method past the 8,000 bytes at which the JIT would leave it interpreted.
const COMPILE_HUGE_METHODS: &str = "-XX:-DontCompileHugeMethods";

pub fn record(record: &Record) -> Result<ExitCode, Failure> {
    let (java, arguments) = (Path::new(&record.command[0]), &record.command[1..]);
    let jar = find_jar()?;
    if !java.file_stem().is_some_and(|name| name == "java" || name == "javaw") {
        return Err(Failure::misuse(
            format!("the command must start with `java`, not `{}`", java.display()),
            format!(
                "for another launcher, add -javaagent:{} to the options of the JVM that it starts",
                jar.display()
            ),
        ));
    }
    let mut agent = OsString::from("-javaagent:");
    agent.push(jar);
    agent.push(format!("={}", agent_options(record)?));
    let mut command = Command::new(java);
    command.arg(agent).arg(COMPILE_HUGE_METHODS).args(arguments);
    become_or_run(command).map_err(|error| {
        Failure::new(
            format!("cannot run {}: {error}", java.display()),
            "install a JDK, 17 or later, or give the full path of its `java`",
        )
    })
}

fn agent_options(record: &Record) -> Result<String, Failure> {
    let mut options = vec![format!("quiet={}", record.quiet)];
    if let Some(out) = &record.out {
        TraceWriter::check_replaceable(Path::new(out)).map_err(|error| {
            Failure::new(
                format!("cannot save a trace as {out}: {error}"),
                "choose another name with -o",
            )
        })?;
    }
    // Named even by default, since the agent by itself saves a run of tests only where one fails.
    let out = record.out.as_ref().map(|out| out.replace('%', "%25").replace(',', "%2C"));
    options.push(format!("out={}", out.as_deref().unwrap_or("recov-%p.recov")));
    for (name, patterns) in [("include", &record.include), ("exclude", &record.exclude)] {
        options
            .extend(patterns.iter().map(|pattern| format!("{name}={}", pattern.replace(',', ":"))));
    }
    options.extend(record.option.iter().cloned());
    Ok(options.join(","))
}

/// Where `RECOV_JAR` says; or in `lib`, beside the folder of this program; or else in the local
/// Maven repository, for a program that Cargo installed by itself.
pub fn find_jar() -> Result<PathBuf, Failure> {
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    if let Some(chosen) =
        std::env::var_os("RECOV_JAR").filter(|path| !path.is_empty()).map(PathBuf::from)
    {
        let problem = format!("RECOV_JAR names {}, which is no file", chosen.display());
        return chosen
            .is_file()
            .then_some(chosen)
            .ok_or_else(|| Failure::new(problem, "point it at recov.jar, or unset it"));
    }
    let program = std::env::current_exe().and_then(|path| path.canonicalize()).unwrap_or_default();
    let beside = program.ancestors().nth(2).unwrap_or(Path::new("")).join("lib").join("recov.jar");
    let in_maven = dirs::home_dir().map(|home| {
        home.join(format!(".m2/repository/dev/recov/recov/{VERSION}/recov-{VERSION}.jar"))
    });
    [beside.clone()].into_iter().chain(in_maven).find(|jar| jar.is_file()).ok_or_else(|| {
        Failure::new(
            format!("the agent is not at {}, or in the local Maven repository", beside.display()),
            "run `make install` or `make install-jar` in Recov's sources, or set RECOV_JAR to the path of recov.jar",
        )
    })
}

/// Becoming the program leaves its signals, terminal and exit status exactly as they were.
#[cfg(unix)]
fn become_or_run(mut command: Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(&mut command))
}

#[cfg(not(unix))]
fn become_or_run(mut command: Command) -> std::io::Result<ExitCode> {
    std::process::exit(command.status()?.code().unwrap_or(1))
}
