//! Measures the model that the environment names, alone, with and without the adaptive example.
//! `docs/model.md` describes the questions and the figures.

mod cases;
mod tally;

use cases::Case;
use recov_tests::Project;
use serde_json::Value;
use std::process::ExitCode;
use std::time::Instant;
use tally::Tally;

fn main() -> ExitCode {
    measure().map_or_else(
        |why| {
            eprintln!("error: {why}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn measure() -> Result<(), String> {
    let doctor = with_model().recov(&["doctor"]);
    if doctor.status != Some(0) {
        return Err(format!("there is no model to measure\n{}", doctor.stdout));
    }
    print!("{}", doctor.stdout);
    let (cases, _traces) = match std::env::args().nth(1) {
        Some(file) => (cases::read(&file)?, Vec::new()),
        None => cases::built_in(),
    };
    let mut tallies = [Tally::default(), Tally::default()];
    for case in &cases {
        let replayed = ask(case, &["--estimator", "replay"])?;
        let Some(truth) = case.truth(&replayed["answers"][0]) else {
            eprintln!("{case}: skipped, since replay is not certain and it has no label");
            continue;
        };
        for (tally, flags) in tallies.iter_mut().zip([&[][..], &["--no-example"]]) {
            let started = Instant::now();
            let reply = ask(case, &[&["--estimator", "model", "--explain"], flags].concat());
            let reply = reply.inspect_err(|why| eprintln!("{why}")).unwrap_or_default();
            let best = &reply["answers"][0];
            eprintln!(
                "{case} {flags:?}: {} at {}, for {truth:?}",
                best["evidence"], best["defined_at"]["at"]
            );
            tally.add(&reply, &truth, &replayed["answers"][0], started.elapsed());
        }
    }
    println!("\n{:34}{:>16}{:>16}", "", "with example", "without");
    for ((name, with), (_, without)) in tallies[0].rows().into_iter().zip(tallies[1].rows()) {
        println!("{name:34}{with:>16}{without:>16}");
    }
    Ok(())
}

/// Each has an empty cache, so times are those of a first question.
fn with_model() -> Project {
    let mut project = Project::default();
    project.use_real_model();
    project
}

fn ask(case: &Case, flags: &[&str]) -> Result<Value, String> {
    let words = case.arguments.iter().map(String::as_str);
    let arguments: Vec<&str> =
        ["why", "--json"].into_iter().chain(words).chain(flags.iter().copied()).collect();
    let outcome = with_model().recov(&arguments);
    let failure =
        outcome.stderr.lines().find(|line| line.starts_with("error:")).unwrap_or_default();
    serde_json::from_str(&outcome.stdout).map_err(|_| format!("{case}: {failure}"))
}
