//! Chooses where the timeline begins, and brings each thread there.

use super::builder::Builder;
use super::{Follower, ThreadState};
use crate::skim::{Skimmer, Track};
use crate::{Progress, Thread, ThreadId};
use recov_trace::{Malformed, Record, Records, ThreadTrace, Trace};

/// A run with more is unlikely to fit, and would take a minute to show it.
const MOST_RECORDS: usize = 40_000_000;
/// In bytes of records: about ten million steps.
const LAST_PART: u64 = 32 << 20;
pub const START_LEFT_OUT: &str = "the start of this long run was left out";

/// A thread, its records that are still to follow, and the time of the first.
pub type Begun<'c> = (ThreadState<'c>, Records<'c>, u64);

pub fn has_too_many_records(trace: &Trace) -> bool {
    let all = trace.threads.iter().flat_map(|thread| {
        let mut records = Records::new(&thread.batches);
        std::iter::from_fn(move || records.read().ok().flatten())
    });
    trace.record_bytes() > MOST_RECORDS as u64 && all.take(MOST_RECORDS).count() == MOST_RECORDS
}

/// As a percentage.
pub fn start_of_last_part(trace: &Trace) -> f64 {
    trace.percent_before_last(LAST_PART.min(trace.record_bytes() / 4))
}

pub fn begin_threads<'c>(
    out: &mut Builder<'c>,
    start: u64,
    progress: Progress<'_>,
) -> Result<Vec<Begun<'c>>, Malformed> {
    let (trace, mut skimmer, mut done) = (out.classes.trace(), Skimmer::default(), 0);
    trace.application_classes.iter().for_each(|class| skimmer.add_class(class));
    // What happened before touches the frames that are put back, and what they call.
    let mark_gap = |out: &mut Builder<'_>| (start > 0).then(|| out.add_gap(None, START_LEFT_OUT));
    mark_gap(out);
    let mut begun = Vec::new();
    for (index, thread) in trace.threads.iter().enumerate() {
        let saved = trace.stacks.as_ref().and_then(|stacks| stacks.threads.get(index));
        let mut track = Track::new(saved.cloned().unwrap_or_default());
        let mut records = Records::after(track.stack.tick, &thread.batches);
        if trace.stacks.is_none() {
            track.stack.tick = pass_over(&mut records, trace.starts_at)?;
        }
        let lengths = |id| out.declarations.get(id)?.array_length();
        let mut reported = 0;
        while track.stack.tick < start && skimmer.skim_turn(&mut track, &mut records, &lengths)? {
            if records.bytes_read() > reported {
                progress(done + records.bytes_read(), trace.record_bytes());
                reported = records.bytes_read() + (1 << 20);
            }
        }
        done += records.bytes_read();
        let mut thread = add_thread(out, thread);
        Follower { out, thread: &mut thread }.resume(&track.stack);
        begun.push((thread, records, track.stack.tick));
    }
    // The allocation of these objects was not seen, whatever entering a constructor suggests.
    out.timeline.objects.iter_mut().for_each(|object| object.created = false);
    mark_gap(out);
    out.timeline.resumed_before = out.timeline.events.len();
    Ok(begun)
}

/// Gives the time that it has reached.
fn pass_over(records: &mut Records<'_>, until: u64) -> Result<u64, Malformed> {
    let mut time = 0;
    while time < until
        && let Some(record) = records.read()?
    {
        if let Record::Tick(tick) = record {
            time = tick;
        }
    }
    Ok(time)
}

fn add_thread<'c>(out: &mut Builder<'c>, trace: &ThreadTrace) -> ThreadState<'c> {
    let id = ThreadId::new(out.timeline.threads.len());
    // Virtual threads have no names.
    let name = Some(trace.thread.name.clone()).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| format!("unnamed-{}", id.index()));
    out.timeline.threads.push(Thread { name, object: None, ended_by: None });
    ThreadState { id, stack: Vec::new(), entering: None, frames_entered: 0, paused_at: None }
}
