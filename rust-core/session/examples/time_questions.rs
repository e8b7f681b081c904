//! For `make bench`: times loading and replaying a trace, and `why` at steps spread over it.

use recov_session::{Estimation, Estimator, Options, Question, Session};
use recov_trace::Trace;
use std::path::PathBuf;
use std::time::Instant;

const QUESTIONS: usize = 101;

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn measure(path: PathBuf) {
    let options = Options::with(Estimation::by(Estimator::Replay));
    let (session, loading) = timed(|| Session::new(Trace::open(&path).unwrap(), options));
    let (instructions, replaying) = timed(|| session.replayed_instructions());
    let steps = session.info().steps;
    let ask = |index, offset| {
        let question = Question::at((offset + steps * index / QUESTIONS) as u32);
        timed(|| session.why(&question, true).unwrap()).1 * 1000.0
    };
    // Some indexes are built by the first question that needs them, so other steps are asked first.
    let (_, indexing) = timed(|| {
        session.prepare();
        (0..QUESTIONS).map(|index| ask(index, 100)).sum::<f64>()
    });
    let mut asking: Vec<f64> = (0..QUESTIONS).map(|index| ask(index, 1)).collect();
    asking.sort_by(f64::total_cmp);
    let rate = match instructions {
        0..1_000_000 => String::new(),
        many => format!("{:.0} million", many as f64 / replaying / 1e6),
    };
    print!(
        "{:.1} million | {:.1} s | {replaying:.1} s | {rate} | {:.2} ms | {:.2} ms",
        steps as f64 / 1e6,
        loading + indexing,
        asking[QUESTIONS / 2],
        asking[QUESTIONS - 1]
    );
}

fn main() {
    let path = std::env::args_os().nth(1).expect("the path of a trace");
    recov_session::on_large_stack(move || measure(path.into()))
        .expect("the questions are answered");
}
