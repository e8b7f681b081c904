//! Asks a question that may take only so long, since a test is waiting for it.

use crate::questions::{OWN_BUG, options};
use crossbeam_channel::{RecvTimeoutError, bounded};
use recov_query::{Session, Work};
use recov_trace::Trace;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// The share of the time after which the model is stopped, so that there is still an answer.
const MODELS_SHARE: f32 = 0.8;

/// In bytes of records. A longer trace would not load and replay in the usual time.
const LONGEST_WHOLE: u64 = 32 << 20;
/// In bytes of records: about a million steps, which load and replay in a few seconds.
pub const QUICK_PART: u64 = 8 << 20;

/// The percentage of a long trace that is passed over.
pub fn start_in(trace: &Trace) -> Option<f64> {
    (trace.record_bytes() > LONGEST_WHOLE).then(|| trace.percent_before_last(QUICK_PART))
}

/// The error is worded for the user.
pub fn ask<T: Send + 'static>(
    trace: Trace,
    ask: impl FnOnce(&Session) -> T + Send + 'static,
) -> Result<T, String> {
    let seconds = trace.header.setting("explain-seconds").parse().unwrap_or(0);
    let (allowed, mut options) = (Duration::from_secs(seconds), options(&trace.header));
    let (end, stop_model) = (Instant::now() + allowed, options.estimation.settings.stop.clone());
    options.from = start_in(&trace);
    options.progress = Some(Box::new(move |work, _, _| {
        // Nobody waits any longer, so the work and its memory are dropped. This prints nothing.
        if work != Work::Asking && Instant::now() > end {
            std::panic::resume_unwind(Box::new(()));
        }
    }));
    let (reply, answer) = bounded(1);
    let work = move || reply.send(ask(&Session::new(trace, options))).ok();
    recov_query::spawn_on_large_stack(work)
        .map_err(|error| format!("no thread can be started: {error}"))?;
    let outcome = answer.recv_timeout(allowed.mul_f32(MODELS_SHARE)).or_else(|_| {
        stop_model.store(true, Ordering::SeqCst);
        answer.recv_deadline(end)
    });
    outcome.map_err(|error| match error {
        RecvTimeoutError::Disconnected if Instant::now() < end => OWN_BUG.to_owned(),
        _ => format!(
            "it takes more than {seconds} s; allow more with the agent option explain-seconds"
        ),
    })
}
