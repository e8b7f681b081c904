//! One whole process, measured with GNU time.

use crate::cases::Case;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// In seconds, for the interpreter, which would take an hour over all the rows.
pub const PATIENCE: u32 = 20;
const TIMED_OUT: i32 = 124;

pub struct Spent {
    pub seconds: f64,
    pub megabytes: u64,
}

/// `None` if it took longer than `limit` seconds. It must succeed otherwise.
pub fn time(flag: Option<&str>, case: &Case, folder: &Path, limit: Option<u32>) -> Option<Spent> {
    let mut command = Command::new("time");
    command.args(["-f", "%M", "-o", "memory", "timeout", &limit.unwrap_or(0).to_string(), "java"]);
    command.args(flag).args(&case.arguments).current_dir(folder).stdout(Stdio::null());
    if flag.is_some_and(|flag| flag.contains("recov.jar")) {
        std::fs::remove_file(folder.join(crate::cases::TRACE)).ok();
    }
    let start = Instant::now();
    let outcome = command.output().expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();
    if outcome.status.code() == Some(TIMED_OUT) {
        return None;
    }
    assert!(
        outcome.status.success(),
        "{} failed: {}",
        case.name,
        String::from_utf8_lossy(&outcome.stderr)
    );
    let kilobytes: u64 =
        std::fs::read_to_string(folder.join("memory")).unwrap().trim().parse().unwrap();
    Some(Spent { seconds, megabytes: kilobytes / 1024 })
}

pub fn median(mut runs: Vec<Spent>) -> Spent {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}
