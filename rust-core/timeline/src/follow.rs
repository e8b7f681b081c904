//! Follows every thread through its bytecode, in the order of the clock.

mod activation;
mod builder;
mod calls;
mod control;
mod derived;
mod entries;
mod exceptions;
mod gates;
mod lambdas;
mod objects;
mod recorded;
mod resume;
mod start;

use crate::skim::{MOST_LOCALS, TOO_DEEP};
use crate::{EventId, Progress, Shortfall, ThreadId, Timeline, What};
use activation::{Activation, Phase};
use builder::Builder;
use entries::Entering;
use recov_bytecode::Classes;
use recov_trace::{Declarations, Record};
use start::START_LEFT_OUT;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Between 25 and 60 million steps, and about 7 GB.
const MOST_EVENTS: usize = 100_000_000;
const RECORDS_BETWEEN_REPORTS: u32 = 1 << 16;

/// One thread's stack.
struct ThreadState<'c> {
    id: ThreadId,
    stack: Vec<Activation<'c>>,
    entering: Option<Entering<'c>>,
    frames_entered: u64,
    /// When it last gave way to another thread.
    paused_at: Option<EventId>,
}

/// Works on one thread, until the clock says that another comes next.
struct Follower<'a, 'c> {
    out: &'a mut Builder<'c>,
    thread: &'a mut ThreadState<'c>,
}

pub fn follow(classes: &Classes, from: Option<f64>, progress: Progress<'_>) -> Timeline {
    let last_part = start::start_of_last_part(classes.trace());
    let chosen = from.or_else(|| start::has_too_many_records(classes.trace()).then_some(last_part));
    let timeline = follow_from(classes, chosen.unwrap_or(0.0), progress);
    if chosen.is_some() || timeline.shortfall != Some(Shortfall::TooLong) {
        return timeline;
    }
    drop(timeline);
    follow_from(classes, last_part, progress)
}

fn follow_from(classes: &Classes, percent: f64, progress: Progress<'_>) -> Timeline {
    let trace = classes.trace();
    let declarations = match Declarations::read(&trace.declarations) {
        Ok(declarations) => declarations,
        Err(why) => {
            return Timeline { shortfall: Some(Shortfall::Malformed(why)), ..Timeline::default() };
        }
    };
    let (mut out, start) = (Builder::new(classes, declarations), trace.tick_at(percent));
    out.timeline.loaded_from = (start > trace.starts_at).then_some(percent);
    out.timeline.shortfall = follow_threads(&mut out, start, progress).err();
    out.timeline
}

fn follow_threads(
    out: &mut Builder<'_>,
    start: u64,
    progress: Progress<'_>,
) -> Result<(), Shortfall> {
    let (trace, mut count) = (out.classes.trace(), 0u32);
    let mut threads = start::begin_threads(out, start, progress).map_err(Shortfall::Malformed)?;
    let mut done: u64 = threads.iter().map(|thread| thread.1.bytes_read()).sum();
    let times = threads.iter().enumerate().map(|(index, thread)| Reverse((thread.2, index)));
    let mut queue: BinaryHeap<_> = times.filter(|next| next.0.0 < trace.complete_until).collect();
    while let Some(Reverse((_, index))) = queue.pop() {
        let (thread, records, _) = &mut threads[index];
        let read_before = records.bytes_read();
        out.interrupted_since = thread.paused_at.filter(|&then| then != out.timeline.now());
        let mut follower = Follower { out, thread };
        while let Some(record) = records.read().map_err(Shortfall::Malformed)? {
            if let Record::Tick(tick) = record {
                queue.extend((tick < trace.complete_until).then_some(Reverse((tick, index))));
                break;
            }
            follower.accept(record);
            follower.out.interrupted_since = None;
            if follower.thread.stack.last().is_some_and(|top| top.locals_so_far > MOST_LOCALS) {
                return Err(Shortfall::Malformed(TOO_DEEP));
            }
            count += 1;
            if count == RECORDS_BETWEEN_REPORTS {
                count = 0;
                progress(done + records.bytes_read() - read_before, trace.record_bytes());
                if follower.out.timeline.events.len() > MOST_EVENTS {
                    return Err(Shortfall::TooLong);
                }
            }
        }
        // A tick with no record after it does not narrow when the next access happened.
        thread.paused_at.get_or_insert(out.timeline.now());
        done += records.bytes_read() - read_before;
    }
    Ok(())
}

impl Follower<'_, '_> {
    fn accept(&mut self, record: Record) {
        self.thread.paused_at = None;
        if let Record::Gate(gate) = &record {
            return self.accept_gate(gate);
        }
        if self.thread.stack.is_empty() {
            let ended_by = match record {
                Record::Unwound { exception, .. } => self.out.reference(exception).object(),
                _ => None,
            };
            self.out.timeline.threads[self.thread.id.index()].ended_by = ended_by;
        }
        match (record, self.thread.entering.take()) {
            (Record::Value(datum), Some(entering)) => self.take_argument(entering, datum),
            (Record::Enter { method }, _) => self.begin_entering(method),
            (Record::Caught { age, exception, handler }, _) => self.caught(age, exception, handler),
            (Record::Unwound { age, exception }, _) => self.unwound(age, exception),
            (Record::Lost { age, gone }, _) => self.lost(age, gone),
            (record, _) => self.complete(&record),
        }
        if self.thread.entering.is_none() {
            self.advance();
        }
    }

    /// Runs the top frame up to the next instruction whose outcome is in the record.
    fn advance(&mut self) {
        if let Some(top) = self.thread.stack.last_mut()
            && top.phase == Phase::Running
            && top.run(self.out).is_none()
        {
            top.lose(self.out, "a method's bytecode could not be followed");
        }
    }

    fn complete(&mut self, record: &Record) {
        while self.super_call_failed_unseen(record) {
            self.abandon_top();
        }
        let Some(top) = self.thread.stack.last_mut() else {
            // It is of a frame that began in the part that was left out.
            let is_marked =
                self.out.timeline.events.last().is_some_and(|last| last.what == What::Gap);
            if self.out.classes.trace().starts_at > 0 && !is_marked {
                self.out.add_gap(None, START_LEFT_OUT);
            }
            return;
        };
        if *record == Record::Exit {
            self.leave();
        } else if top.phase != Phase::Lost && self.complete_instruction(record).is_none() {
            let Some(top) = self.thread.stack.last_mut() else { return };
            top.lose(self.out, "the record disagrees with the bytecode");
        }
    }
}
