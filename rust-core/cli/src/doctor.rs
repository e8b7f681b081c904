//! `recov doctor`: tries each thing that Recov needs, and says what mends it.

use crate::arguments::ModelChoice;
use crate::failure::Failure;
use crate::output::{print_json, print_page};
use crate::record::find_jar;
use crate::render;
use recov_infer::{Fault, Greeting, Model, Server, Settings};
use recov_query::java_command;
use recov_trace::Trace;
use serde::Serialize;
use std::ffi::OsString;
use std::process::ExitCode;

const OLDEST_JAVA: u32 = 17;
const INSTALL_JAVA: &str = if cfg!(target_os = "macos") {
    "run `brew install openjdk`"
} else if cfg!(windows) {
    "run `winget install EclipseAdoptium.Temurin.21.JDK`"
} else {
    "run `sudo apt install default-jdk`, or its like on your system"
};

#[derive(Serialize)]
pub struct Check {
    pub name: &'static str,
    /// `None` if it could not be tried, since the one before failed.
    pub ok: Option<bool>,
    pub detail: String,
    pub mend: Option<String>,
}

/// What was found, or what is wrong.
type Finding = Result<String, Failure>;

pub fn doctor(choice: &ModelChoice, as_json: bool) -> Result<ExitCode, Failure> {
    let java = java();
    let agent = java.is_ok().then(agent);
    let (server, model) = server_and_model(choice);
    let findings = [("java", Some(java)), ("agent", agent), ("server", server), ("model", model)];
    let checks = findings.map(|(name, finding)| match finding {
        Some(Ok(detail)) => Check { name, ok: Some(true), detail, mend: None },
        Some(Err(failure)) => {
            Check { name, ok: Some(false), detail: failure.problem, mend: Some(failure.advice) }
        }
        None => Check { name, ok: None, detail: "not tried".to_owned(), mend: None },
    });
    if as_json {
        print_json(&serde_json::json!({ "checks": checks }))?;
    } else {
        print_page(&render::checks(&checks))?;
    }
    Ok(if checks.iter().all(|check| check.ok == Some(true)) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn java() -> Finding {
    let output = java_command().args(["-XshowSettings:properties", "-version"]).output();
    let output =
        output.map_err(|error| Failure::new(format!("cannot run java: {error}"), INSTALL_JAVA))?;
    let said = String::from_utf8_lossy(&output.stderr);
    let property = |name: &str| {
        said.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(" = "))
    };
    let (Some(version), Some(home)) = (property("java.version"), property("java.home")) else {
        return Err(Failure::new(
            format!("java does not start: {}", first_line(&said)),
            INSTALL_JAVA,
        ));
    };
    let release = version.split(['.', '-']).next().and_then(|number| number.parse().ok());
    if release < Some(OLDEST_JAVA) {
        return Err(Failure::new(
            format!("Java {version} in {home} is older than {OLDEST_JAVA}"),
            INSTALL_JAVA,
        ));
    }
    Ok(format!("Java {version} in {home}"))
}

/// Records a JVM that does nothing.
fn agent() -> Finding {
    let jar = find_jar()?;
    let folder = tempfile::tempdir().map_err(|error| {
        Failure::new(
            format!("cannot make a temporary folder: {error}"),
            "point TMPDIR at a writable one",
        )
    })?;
    let mut flag = OsString::from("-javaagent:");
    flag.push(&jar);
    flag.push("=out=doctor.recov,quiet=true");
    let output = java_command().current_dir(&folder).arg(flag).arg("-version").output();
    if Trace::open(&folder.path().join("doctor.recov")).is_ok() {
        return Ok(format!("{} loads its native library and records", jar.display()));
    }
    let said = output.map_or_else(
        |error| error.to_string(),
        |output| String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned(),
    );
    Err(Failure::new(
        format!("{} does not record: {}", jar.display(), first_line(&said)),
        "run `make dist` on this machine",
    ))
}

fn server_and_model(choice: &ModelChoice) -> (Option<Finding>, Option<Finding>) {
    let mut settings = Settings::from_environment();
    choice.apply(&mut settings);
    let server = match Server::new(&settings) {
        Ok(server) => server,
        Err(fault) => return (Some(Err(fault.into())), None),
    };
    let place = if server.is_local() { "this machine" } else { "another machine" };
    let answers = Ok(format!("{} answers, on {place}", server.address()));
    let greeted = Model::on(server).and_then(|model| {
        let (exchange, reply) = model.ask(&Greeting);
        reply.map(|_| {
            format!("{} keeps to a schema, and replied in {:.1} s", model.name(), exchange.seconds)
        })
    });
    match greeted {
        Err(fault @ Fault::NoModelNamed) => (None, Some(Err(fault.into()))),
        Err(fault) if !fault.is_the_models() => (Some(Err(fault.into())), None),
        outcome => (Some(answers), Some(outcome.map_err(Failure::from))),
    }
}

/// The agent's own line, if it printed one.
fn first_line(text: &str) -> &str {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let own = lines.clone().find_map(|line| line.strip_prefix("recov: "));
    own.or(lines.next()).unwrap_or("it printed nothing")
}
