//! `recov record`: runs `java` with the agent.

use crate::arguments::Record;
use crate::failure::Failure;
use recov_trace::TraceWriter;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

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
    command.arg(agent).args(arguments);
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
        options.push(format!("out={}", out.replace('%', "%25").replace(',', "%2C")));
    }
    for (name, patterns) in [("include", &record.include), ("exclude", &record.exclude)] {
        options
            .extend(patterns.iter().map(|pattern| format!("{name}={}", pattern.replace(',', ":"))));
    }
    Ok(options.join(","))
}

/// In `lib`, beside the folder of this program.
pub fn find_jar() -> Result<PathBuf, Failure> {
    let program = std::env::current_exe().and_then(|path| path.canonicalize()).unwrap_or_default();
    let jar = program.ancestors().nth(2).unwrap_or(Path::new("")).join("lib").join("recov.jar");
    if jar.is_file() {
        return Ok(jar);
    }
    Err(Failure::new(
        format!("the agent is not at {}", jar.display()),
        "run `make dist`, and keep its bin and lib folders together",
    ))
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
