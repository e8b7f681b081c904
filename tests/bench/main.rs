//! `make bench`: what recording and questions cost. It prints the tables of docs/performance.md.
//! Its arguments choose the rows whose names hold them.

mod cases;
mod timing;

use cases::Case;
use recov_tests::{built, repository};
use std::path::Path;
use std::process::Command;
use timing::{Spent, median, time};

const MEGABYTE: f64 = 1e6;
/// Programs, and sizes at which they take about a million and ten million steps.
const QUESTIONED: [(&str, u32); 2] = [("Change", 34), ("Seating", 140_000)];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|part| name.contains(part));
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    println!(
        "| Run | Plain | JaCoCo | `-Xint` | Recov | Peak memory, plain and Recov | Trace | A step |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for case in cases::prepare(folder).iter().filter(|case| is_wanted(&case.name)) {
        recording(case, folder);
    }
    if is_wanted("questions") {
        println!(
            "\n| Run | Steps | Loading | Replay | Bytecodes a second | `why` | Slowest `why` |"
        );
        println!("|---|--:|--:|--:|--:|--:|--:|");
        for (program, size) in QUESTIONED {
            questions(&Case::program(program, size, 1), folder);
            questions(&Case::program(program, size * 10, 1), folder);
        }
    }
}

fn recov(case: &Case) -> String {
    format!("-javaagent:{}={}", built("lib/recov.jar").display(), case.options)
}

fn recording(case: &Case, folder: &Path) {
    let jacoco = repository().join("tests/target/jars/jacoco.jar");
    let flags =
        [None, Some(format!("-javaagent:{}=append=false", jacoco.display())), Some(recov(case))];
    let mut runs: [Vec<Spent>; 3] = Default::default();
    // In turn, so that a slow spell of the machine falls on all alike.
    for _ in 0..case.rounds {
        for (flag, runs) in flags.iter().zip(&mut runs) {
            runs.push(time(flag.as_deref(), case, folder, None).unwrap());
        }
    }
    let [plain, jacoco, recorded] = runs.map(median);
    let ratio =
        |spent: &Spent| format!("{:.2} s, {:.1}×", spent.seconds, spent.seconds / plain.seconds);
    let interpreted = time(Some("-Xint"), case, folder, Some(timing::PATIENCE))
        .map_or(format!("over {} s", timing::PATIENCE), |spent| ratio(&spent));
    let bytes = std::fs::metadata(folder.join(cases::TRACE)).ok().map(|file| file.len() as f64);
    let per_step = case.counts_steps.then(|| bytes.unwrap() / steps(folder));
    println!(
        "| {} | {:.2} s | {} | {interpreted} | {} | {} and {} MB | {} | {} |",
        case.name,
        plain.seconds,
        ratio(&jacoco),
        ratio(&recorded),
        plain.megabytes,
        recorded.megabytes,
        bytes.map_or(String::new(), |bytes| format!("{:.1} MB", bytes / MEGABYTE)),
        per_step.map_or(String::new(), |bytes| format!("{bytes:.1} B")),
    );
    std::fs::remove_file(folder.join(cases::TRACE)).ok();
}

fn steps(folder: &Path) -> f64 {
    let mut info = Command::new(built("bin/recov"));
    let info = info.args(["info", "--json", "--max-memory", "1", cases::TRACE]).current_dir(folder);
    let info: serde_json::Value = serde_json::from_slice(&info.output().unwrap().stdout).unwrap();
    assert!(info["complete"] == true && info["gaps"] == serde_json::json!([]), "{info}");
    info["steps"].as_f64().unwrap()
}

fn questions(case: &Case, folder: &Path) {
    time(Some(&recov(case)), case, folder, None);
    let timer = std::env::var_os("RECOV_TIME_QUESTIONS").expect("`make bench` names the program");
    let timed = Command::new(timer).arg(folder.join(cases::TRACE)).output().unwrap();
    assert!(timed.status.success(), "{}", String::from_utf8_lossy(&timed.stderr));
    println!("| {} | {} |", case.name, String::from_utf8_lossy(&timed.stdout));
}
