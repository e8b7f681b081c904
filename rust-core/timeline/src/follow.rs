//! Follows every thread through its bytecode, in the order of the clock.

mod activation;
mod builder;
mod calls;
mod control;
mod derived;
mod entries;
mod exceptions;
mod lambdas;
mod objects;
mod recorded;

use crate::{EventId, Progress, Shortfall, Thread, ThreadId, Timeline, What};
use activation::{Activation, Phase};
use builder::Builder;
use entries::Entering;
use recov_bytecode::Classes;
use recov_trace::{Declarations, Record, Records, ThreadTrace};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Between 25 and 60 million steps, and about 7 GB.
const MOST_EVENTS: usize = 100_000_000;
const START_LEFT_OUT: &str = "the start of this long run was left out";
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

pub fn follow(classes: &Classes, progress: Progress<'_>) -> Timeline {
    let declarations = match Declarations::read(&classes.trace().declarations) {
        Ok(declarations) => declarations,
        Err(why) => {
            return Timeline { shortfall: Some(Shortfall::Malformed(why)), ..Timeline::default() };
        }
    };
    let mut out = Builder::new(classes, declarations);
    out.timeline.shortfall = follow_threads(&mut out, progress).err();
    out.timeline
}

fn follow_threads(out: &mut Builder<'_>, progress: Progress<'_>) -> Result<(), Shortfall> {
    let trace = out.classes.trace();
    let batches = trace.threads.iter().flat_map(|thread| &thread.batches);
    let total: u64 = batches.map(|batch| batch.record_bytes()).sum();
    let mut threads: Vec<_> = trace.threads.iter().map(|thread| begin(out, thread)).collect();
    let mut queue: BinaryHeap<_> = (0..threads.len()).map(|index| Reverse((0, index))).collect();
    let (mut done, mut count) = (0, 0u32);
    if trace.starts_at > 0 {
        out.add_gap(None, START_LEFT_OUT);
    }
    while let Some(Reverse((time, index))) = queue.pop() {
        let (thread, records) = &mut threads[index];
        let read_before = records.bytes_read();
        out.interrupted_since = thread.paused_at.filter(|&then| then != out.timeline.now());
        let mut follower = Follower { out, thread };
        while let Some(record) = records.read().map_err(Shortfall::Malformed)? {
            if let Record::Tick(tick) = record {
                queue.extend((tick < trace.complete_until).then_some(Reverse((tick, index))));
                break;
            }
            if time < trace.starts_at {
                continue;
            }
            follower.accept(record);
            follower.out.interrupted_since = None;
            count += 1;
            if count == RECORDS_BETWEEN_REPORTS {
                count = 0;
                progress(done + records.bytes_read() - read_before, total);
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

fn begin<'c>(out: &mut Builder<'c>, trace: &'c ThreadTrace) -> (ThreadState<'c>, Records<'c>) {
    let id = ThreadId::new(out.timeline.threads.len());
    // Virtual threads have no names.
    let name = Some(trace.thread.name.clone()).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| format!("unnamed-{}", id.index()));
    out.timeline.threads.push(Thread { name, object: None, ended_by: None });
    let state =
        ThreadState { id, stack: Vec::new(), entering: None, frames_entered: 0, paused_at: None };
    (state, Records::new(&trace.batches))
}

impl Follower<'_, '_> {
    fn accept(&mut self, record: Record) {
        self.thread.paused_at = None;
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
