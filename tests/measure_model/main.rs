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

/// With no questions, the answer is Recov's own guess, which a model must beat to be of use.
const WAYS: [(&str, &[&str]); 3] = [
    ("with example", &[]),
    ("without", &["--no-example"]),
    ("no questions", &["--max-questions=0"]),
];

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
    let mut tallies = WAYS.map(|_| Tally::default());
    for case in &cases {
        let replayed = ask(case, &["--estimator", "replay"])?;
        let Some(truth) = case.truth(&replayed["answers"][0]) else {
            eprintln!("{case}: skipped, since replay is not certain and it has no label");
            continue;
        };
        for (tally, (_, flags)) in tallies.iter_mut().zip(WAYS) {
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
    println!("\n{:34}{}", "", WAYS.map(|way| format!("{:>16}", way.0)).concat());
    let columns = tallies.map(|tally| tally.rows());
    for (row, (name, _)) in columns[0].iter().enumerate() {
        println!(
            "{name:34}{}",
            columns.each_ref().map(|one| format!("{:>16}", one[row].1)).concat()
        );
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
