//! `recov record`: runs `java` with the agent.

use crate::agent_jar::find_jar;
use crate::arguments::Record;
use crate::failure::Failure;
use recov_trace::TraceWriter;
use std::ffi::OsString;
use std::path::Path;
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
    run_in_our_place(command).map_err(|error| {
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
    // Always name the file. Without `out`, the agent saves only the failures of a run of tests.
    let out = record.out.as_ref().map(|out| out.replace('%', "%25").replace(',', "%2C"));
    options.push(format!("out={}", out.as_deref().unwrap_or("recov-%p.recov")));
    for (name, patterns) in [("include", &record.include), ("exclude", &record.exclude)] {
        options
            .extend(patterns.iter().map(|pattern| format!("{name}={}", pattern.replace(',', ":"))));
    }
    options.extend(record.option.iter().cloned());
    Ok(options.join(","))
}

/// Replaces this process with `java`, so that signals, the terminal and the exit status are
/// exactly what they would be without Recov.
#[cfg(unix)]
fn run_in_our_place(mut command: Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(&mut command))
}

#[cfg(not(unix))]
fn run_in_our_place(mut command: Command) -> std::io::Result<ExitCode> {
    std::process::exit(command.status()?.code().unwrap_or(1))
}
