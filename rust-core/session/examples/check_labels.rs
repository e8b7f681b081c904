//! For `make check-labels`: checks the labels of some traces against their own records.

use recov_session::{Estimation, Estimator, Options, Session};
use recov_trace::Trace;
use std::path::PathBuf;
use std::process::ExitCode;

fn check(paths: Vec<PathBuf>) -> ExitCode {
    let (mut values, mut certain, mut wrong) = (0, 0, 0);
    for path in paths {
        let trace = match Trace::open(&path) {
            Ok(trace) => trace,
            Err(error) => {
                eprintln!("cannot open {}: {error}", path.display());
                return ExitCode::from(2);
            }
        };
        let options = Options::with(Estimation::by(Estimator::Replay));
        let report = Session::new(trace, options).check_labels();
        print_counts(&path.display().to_string(), report.values, report.certain, report.wrong);
        for example in &report.examples {
            println!("  {example}");
        }
        values += report.values;
        certain += report.certain;
        wrong += report.wrong;
    }
    print_counts("in all", values, certain, wrong);
    if wrong == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn print_counts(name: &str, values: usize, certain: usize, wrong: usize) {
    println!("{name}: {values} values, {certain} certain, {wrong} wrong");
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if paths.is_empty() {
        eprintln!("name the traces to check: make check-labels TRACES='one.recov two.recov'");
        return ExitCode::from(2);
    }
    recov_session::on_large_stack(move || check(paths)).unwrap_or(ExitCode::FAILURE)
}
