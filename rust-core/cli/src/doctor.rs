//! `recov doctor`: tries each thing that Recov needs, and says what mends it.

use crate::agent_jar::find_jar;
use crate::arguments::ModelChoice;
use crate::failure::Failure;
use crate::output::{print_json, print_page};
use recov_infer::{Fault, Greeting, Model, Server, Settings};
use recov_render::{Page, style};
use recov_session::java_command;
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
struct Check {
    name: &'static str,
    /// `None` if it could not be tried, since the one before failed.
    ok: Option<bool>,
    detail: String,
    mend: Option<String>,
}

/// A description of what works, or what is wrong and how to mend it.
type Finding = Result<String, Failure>;

pub fn doctor(choice: &ModelChoice, as_json: bool) -> Result<ExitCode, Failure> {
    let java = check_java();
    let agent = if java.is_ok() { Some(check_agent()) } else { None };
    let (server, model) = check_server_and_model(choice);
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
        print_page(&render_checks(&checks))?;
    }
    Ok(if checks.iter().all(|check| check.ok == Some(true)) {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn render_checks(checks: &[Check]) -> Page {
    let mut page = Page::default();
    for check in checks {
        let (style, mark) = match check.ok {
            Some(true) => (style::CERTAIN, "ok"),
            Some(false) => (style::ERROR, "fails"),
            None => (style::FAINT, "-"),
        };
        page.put(style::STRONG, &format!("{:8}", check.name)).put(style, &format!("{mark:7}"));
        page.plain(&check.detail).end_line();
        if let Some(mend) = &check.mend {
            page.put(style::FRAME, &format!("{:8}{:7}", "", "mend:")).plain(mend).end_line();
        }
    }
    let has_passed = |check: &Check| check.ok == Some(true);
    let is_optional = |check: &Check| ["server", "model"].contains(&check.name);
    if !checks.iter().all(has_passed)
        && checks.iter().all(|check| has_passed(check) || is_optional(check))
    {
        page.notes(&[
            "Recov works without a model; one only narrows down what replay cannot see".to_owned()
        ]);
    }
    page
}

fn check_java() -> Finding {
    let output = java_command().args(["-XshowSettings:properties", "-version"]).output();
    let output =
        output.map_err(|error| Failure::new(format!("cannot run java: {error}"), INSTALL_JAVA))?;
    let printed = String::from_utf8_lossy(&output.stderr);
    let property = |name: &str| {
        printed.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(" = "))
    };
    let (Some(version), Some(home)) = (property("java.version"), property("java.home")) else {
        return Err(Failure::new(
            format!("java does not start: {}", first_line(&printed)),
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
fn check_agent() -> Finding {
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
    let printed = output.map_or_else(
        |error| error.to_string(),
        |output| String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned(),
    );
    Err(Failure::new(
        format!("{} does not record: {}", jar.display(), first_line(&printed)),
        "run `make dist` on this machine",
    ))
}

fn check_server_and_model(choice: &ModelChoice) -> (Option<Finding>, Option<Finding>) {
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

/// The first message from the agent, or else the first line that is not blank.
fn first_line(text: &str) -> &str {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let agent_message = lines.clone().find_map(|line| line.strip_prefix("recov: "));
    agent_message.or(lines.next()).unwrap_or("it printed nothing")
}
