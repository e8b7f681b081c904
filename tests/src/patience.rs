//! Waiting without depending on the machine's speed.

use std::time::{Duration, Instant};

const POLLING_PERIOD: Duration = Duration::from_millis(100);

/// How long a test waits for something that should take a moment. It only ends a test that hangs,
/// so it is far more than a slow machine needs. `RECOV_TEST_HANG_SECONDS` changes it.
pub fn hang_limit() -> Duration {
    let chosen = std::env::var("RECOV_TEST_HANG_SECONDS");
    Duration::from_secs(chosen.map_or(600, |seconds| seconds.parse().expect("a number of seconds")))
}

/// Tries the condition until it holds. `false` if the hang limit passes first.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let started = Instant::now();
    while !condition() {
        if started.elapsed() > hang_limit() {
            return false;
        }
        std::thread::sleep(POLLING_PERIOD);
    }
    true
}
