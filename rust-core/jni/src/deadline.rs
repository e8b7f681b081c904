//! Asks a question that may take only so long, since a test is waiting for it.

use crate::questions::{OWN_BUG, options};
use crossbeam_channel::{RecvTimeoutError, bounded};
use recov_session::{Session, Work};
use recov_trace::Trace;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The share of the time after which loading the whole trace gives way to loading its last part.
const TIME_SHARE_FOR_WHOLE_TRACE: f32 = 0.6;
/// The share of the time after which the model is stopped, so that there is still an answer.
const TIME_SHARE_FOR_MODEL: f32 = 0.8;

/// In bytes of records. A longer trace would not load and replay in the usual time.
const LONGEST_WHOLE: u64 = 32 << 20;
/// In bytes of records: a few hundred thousand steps, which load and replay in a second or two.
const LAST_PART: u64 = 2 << 20;

/// The percentage of the trace that is passed over.
pub type Start = Option<f64>;

/// Unwinds work that nobody waits for any longer, and so drops its memory. It prints nothing.
struct OutOfTime;

/// Gives where the trace was loaded from, or had best be. The error is worded for the user.
pub fn ask<T: Send + 'static>(
    trace: Trace,
    ask: impl Fn(&Session) -> T + Send + 'static,
) -> (Start, Result<T, String>) {
    let seconds = trace.header.setting("explain-seconds").parse().unwrap_or(0);
    let (began, allowed) = (Instant::now(), Duration::from_secs(seconds));
    let (attempts, stop_model) = (attempts(&trace), Arc::new(AtomicBool::new(false)));
    let (first_start, stop) = (attempts[0].0, stop_model.clone());
    let attempt = move |&(start, share): &(Start, f32)| {
        let (mut options, end) = (options(&trace.header), began + allowed.mul_f32(share));
        (options.from, options.estimation.settings.stop) = (start, stop.clone());
        options.progress = Some(Box::new(move |work, _, _| {
            if work != Work::Asking && Instant::now() > end {
                resume_unwind(Box::new(OutOfTime));
            }
        }));
        (start, Ok(ask(&Session::new(trace.clone(), options))))
    };
    let (reply, answer) = bounded(1);
    let work = move || first_in_time(&attempts, attempt).map(|outcome| reply.send(outcome).ok());
    if let Err(error) = recov_session::spawn_on_large_stack(work) {
        return (first_start, Err(format!("no thread can be started: {error}")));
    }
    let outcome =
        answer.recv_deadline(began + allowed.mul_f32(TIME_SHARE_FOR_MODEL)).or_else(|_| {
            stop_model.store(true, Ordering::SeqCst);
            answer.recv_deadline(began + allowed)
        });
    outcome.unwrap_or_else(|error| {
        let why = match error {
            RecvTimeoutError::Disconnected if began.elapsed() < allowed => OWN_BUG.to_owned(),
            _ => format!(
                "it takes more than {seconds} s; allow more with the agent option explain-seconds"
            ),
        };
        (first_start, Err(why))
    })
}

/// Where to start, each with the share of the time by which it must have been replayed. How long
/// that takes depends on the libraries, so the size alone does not tell.
fn attempts(trace: &Trace) -> Vec<(Start, f32)> {
    let last_part = (Some(trace.percent_before_last(LAST_PART)), 1.0);
    match trace.record_bytes() {
        bytes if bytes > LONGEST_WHOLE => vec![last_part],
        bytes if bytes > 2 * LAST_PART => vec![(None, TIME_SHARE_FOR_WHOLE_TRACE), last_part],
        _ => vec![(None, 1.0)],
    }
}

fn first_in_time<A, T>(attempts: &[A], make: impl Fn(&A) -> T) -> Option<T> {
    attempts.iter().find_map(|attempt| match catch_unwind(AssertUnwindSafe(|| make(attempt))) {
        Ok(made) => Some(made),
        Err(cause) if cause.is::<OutOfTime>() => None,
        Err(bug) => resume_unwind(bug),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start_taken(megabytes: u64, is_in_time: impl Fn(Start) -> bool) -> Option<Start> {
        let trace = Trace { milestones: vec![(megabytes << 20, 1)], ..Trace::default() };
        first_in_time(&attempts(&trace), |&(start, _)| {
            if is_in_time(start) { start } else { resume_unwind(Box::new(OutOfTime)) }
        })
    }

    #[test]
    fn the_last_part_is_tried_when_the_whole_is_too_long_or_too_slow() {
        assert_eq!(start_taken(20, |_| true), Some(None));
        assert_eq!(start_taken(20, |start| start.is_some()), Some(Some(90.0)));
        assert_eq!(start_taken(200, |_| true), Some(Some(99.0)));
        assert_eq!(start_taken(20, |_| false), None);
    }

    #[test]
    #[should_panic(expected = "a bug")]
    fn a_bug_is_not_taken_for_a_lack_of_time() {
        start_taken(20, |start| start.is_some() || panic!("a bug"));
    }
}
