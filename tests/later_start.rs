//! A run that is loaded from the middle must have the same steps and values from there on, and no
//! certain answer that differs from the whole run's.

use recov_session::{Answer, Estimation, Estimator, ListedStep, Options, Question, Session};
use recov_trace::{Batch, Record, Records, Trace};
use std::collections::BTreeSet;

const STEPS_ASKED_ABOUT: usize = 40;
/// Later than any real one.
const LATE_TICK: u64 = 1 << 40;
const TIME_TAG: u8 = 0xc8;

/// `RECOV_TEST_STARTS` tries more.
pub fn check(trace: Trace) -> Result<(), String> {
    let starts = std::env::var("RECOV_TEST_STARTS").map_or(2, |count| count.parse().unwrap());
    let work = move || {
        let whole = load(trace.clone(), 0.0);
        (1..=starts).try_for_each(|nth| {
            let share = f64::from(nth) / f64::from(starts + 1);
            compare(&whole, &load(starting_at(trace.clone(), share), 50.0))
                .map_err(|why| format!("loaded from {share:.3} of the way: {why}"))
        })
    };
    recov_session::on_large_stack(work).ok_or("it panicked")?
}

fn load(trace: Trace, percent: f64) -> Session {
    let options = Options::with(Estimation::by(Estimator::Replay));
    Session::new(trace, Options { from: Some(percent), ..options })
}

/// Puts the trace's only milestone there. One thread alone can be given a tick between any two records.
fn starting_at(mut trace: Trace, share: f64) -> Trace {
    let (mut ticks, mut ends) = (BTreeSet::new(), Vec::new());
    for thread in &trace.threads {
        let mut records = Records::new(&thread.batches);
        while let Some(record) = records.read().unwrap() {
            ends.push(records.bytes_read() as usize);
            ticks.extend(if let Record::Tick(tick) = record { Some(tick) } else { None });
        }
    }
    let nth = |count: usize| (count as f64 * share) as usize;
    let mut start = *ticks.iter().nth(nth(ticks.len())).unwrap();
    if let [only] = &mut trace.threads[..] {
        let mut offset = ends[nth(ends.len())];
        for batch in &mut only.batches {
            let mut bytes = batch.decompress().unwrap();
            if offset <= bytes.len() {
                bytes.splice(offset..offset, [TIME_TAG].into_iter().chain(LATE_TICK.to_le_bytes()));
                *batch = Batch::compress(&bytes);
                break;
            }
            offset -= bytes.len();
        }
        (start, trace.complete_until) = (LATE_TICK, u64::MAX);
    }
    trace.milestones = vec![(0, start), (trace.record_bytes(), trace.complete_until)];
    trace
}

fn compare(whole: &Session, part: &Session) -> Result<(), String> {
    let [all, later] = [whole, part].map(|run| run.steps(None, 1, usize::MAX).unwrap().steps);
    let is_same = |(a, b): &(&ListedStep, &ListedStep)| {
        let values = |step: &ListedStep| {
            step.writes.iter().map(|write| write.1.plain.clone()).collect::<Vec<_>>()
        };
        (&a.step.at, &a.thread, a.depth, values(a)) == (&b.step.at, &b.thread, b.depth, values(b))
    };
    let shared = all.iter().rev().zip(later.iter().rev()).take_while(is_same).count();
    // What is left must be the steps that were under way, one for each frame.
    let (resumed, followed) = later.split_at(later.len() - shared);
    let frames: BTreeSet<_> = resumed.iter().map(|step| (&step.thread, step.depth)).collect();
    if frames.len() < resumed.len() {
        return Err(format!("the steps differ at {:?}", resumed.last()));
    }
    let offset = (all.len() - later.len()) as u32;
    let under_way = later
        .iter()
        .scan(BTreeSet::new(), |seen, step| seen.insert((&step.thread, step.depth)).then_some(()))
        .count();
    let asked = followed.iter().filter(|step| step.step.id as usize > under_way);
    for step in asked.step_by(followed.len() / STEPS_ASKED_ABOUT + 1) {
        let ask = |run: &Session, id| run.why(&Question::at(id), true).unwrap().answers;
        let truths = ask(whole, step.step.id + offset);
        for answer in ask(part, step.step.id) {
            let mut same = truths.iter().filter(|truth| {
                (&truth.variable, &truth.value) == (&answer.variable, &answer.value)
            });
            if let Some(truth) =
                same.find(|truth| contradicts(&answer, truth, step.step.id, under_way))
            {
                return Err(format!(
                    "at {}: {} against {}",
                    step.step.at,
                    brief(&answer),
                    brief(truth)
                ));
            }
        }
    }
    Ok(())
}

fn contradicts(answer: &Answer, truth: &Answer, step: u32, under_way: usize) -> bool {
    let lines = |answer: &Answer| {
        [&answer.defined_at, &answer.last_write]
            .map(|step| step.as_ref().map(|step| step.at.clone()))
    };
    // With nothing known further back, a value is put down to the step that returned or passed it.
    let is_rethrow = |id| id as usize <= under_way && answer.evidence.is_recorded();
    let was_returned =
        answer.last_write.as_ref().is_some_and(|write| write.id > step || is_rethrow(write.id));
    let was_passed = answer.evidence.is_recorded() && lines(answer)[1] == lines(truth)[1];
    answer.evidence.is_certain()
        && truth.evidence.is_certain()
        && lines(answer) != lines(truth)
        && !was_returned
        && !was_passed
}

fn brief(answer: &Answer) -> String {
    let lines =
        [&answer.defined_at, &answer.last_write].map(|step| step.as_ref().map(|step| &step.at));
    format!("{} is {} at {lines:?}", answer.variable, answer.evidence.label())
}
