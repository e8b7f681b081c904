//! Keeps up with a thread's stack and builds no steps, so that following can begin in mid-run.
//!
//! Arguments and results are all in the record, so no frame needs anything of another.

mod bodies;
mod checkpoint;
mod compiled;
mod finished_calls;
mod instructions;
mod shapes;
mod sprint;

pub use checkpoint::Checkpointer;
pub(crate) use instructions::number;

use bodies::Bodies;
use finished_calls::FinishedCalls;
use instructions::Skimmed;
use recov_trace::{ApplicationClass, Held, Malformed, OpenFrame, Position, Record, Records, Stack};
use sprint::Sprinter;

/// In one thread's frames. A real stack of this many would take 128 MiB.
pub(crate) const MOST_LOCALS: usize = 1 << 24;
pub(crate) const TOO_DEEP: Malformed = Malformed("a thread's stack is impossibly deep");

/// The length of the array with this id.
pub(crate) type Lengths<'l> = &'l dyn Fn(u64) -> Option<u32>;

#[derive(Default)]
pub(crate) struct Skimmer {
    bodies: Bodies,
    sprinter: Sprinter,
    finished: FinishedCalls,
    /// Frames that were left, for their vectors.
    spare: Vec<OpenFrame>,
}

/// One thread's stack, while it is skimmed.
#[derive(Default)]
pub(crate) struct Track {
    pub stack: Stack,
    locals: usize,
}

impl Track {
    pub fn new(stack: Stack) -> Self {
        Self { locals: stack.frames.iter().map(|frame| frame.locals.len()).sum(), stack }
    }
}

impl Skimmer {
    pub fn add_class(&mut self, class: &ApplicationClass) {
        self.bodies.add(class);
    }

    /// Takes records up to the next tick, and gives `false` if they end first.
    pub fn skim_turn(
        &mut self,
        track: &mut Track,
        records: &mut Records<'_>,
        lengths: Lengths<'_>,
    ) -> Result<bool, Malformed> {
        self.finished.forget();
        while let Some(record) = records.read()? {
            match record {
                Record::Tick(tick) => {
                    track.stack.tick = tick;
                    return Ok(true);
                }
                Record::Mark | Record::Value(_) | Record::Initialised { .. } => {
                    self.complete(track, record, records, lengths);
                }
                Record::Gate(_) => {}
                _ => self.change_frames(track, &record, records, lengths)?,
            }
        }
        Ok(false)
    }

    #[inline]
    fn complete(
        &mut self,
        track: &mut Track,
        record: Record,
        later: &mut Records<'_>,
        lengths: Lengths<'_>,
    ) {
        while let Some(frame) = track.stack.frames.last_mut() {
            let Some(body) = self.bodies.get(frame.method) else { return };
            let mut top = Skimmed { frame, body, lengths };
            if !top.has_vanished(&record) {
                return top.accept(record, |top, pc| self.sprinter.run(top, pc, later));
            }
            self.leave(track);
        }
    }

    fn change_frames(
        &mut self,
        track: &mut Track,
        record: &Record,
        later: &mut Records<'_>,
        lengths: Lengths<'_>,
    ) -> Result<(), Malformed> {
        while let Some(frame) = track.stack.frames.last_mut()
            && let Some(body) = self.bodies.get(frame.method)
            && (Skimmed { frame, body, lengths }).has_vanished(record)
        {
            self.leave(track);
        }
        match *record {
            Record::Enter { method } => {
                // A constructor may end without a record of that.
                let arguments = |id| {
                    let body = self.bodies.get(id).filter(|body| !body.is_constructor)?;
                    Some(body.argument_kinds.len())
                };
                let Some(frames) = self.finished.skip(method, later, arguments) else {
                    return self.enter(track, method, lengths);
                };
                track.stack.frames_entered = track.stack.frames_entered.saturating_add(frames);
            }
            Record::Caught { age, exception, handler } => {
                if let Some(frame) = self.unwind_to(track, age)
                    && let Some(body) = self.bodies.get(frame.method)
                {
                    Skimmed { frame, body, lengths }.catch(exception, handler);
                }
            }
            Record::Lost { age, gone: false } => {
                self.unwind_to(track, age)
                    .into_iter()
                    .for_each(|top| top.position = Position::Lost);
            }
            Record::Unwound { age, .. } | Record::Lost { age, .. } => {
                if self.unwind_to(track, age).is_some() {
                    self.leave(track);
                }
            }
            _ => self.leave(track),
        }
        Ok(())
    }

    fn enter(
        &mut self,
        track: &mut Track,
        method: u32,
        lengths: Lengths<'_>,
    ) -> Result<(), Malformed> {
        let stack = &mut track.stack;
        stack.frames_entered = stack.frames_entered.saturating_add(1);
        let Some(body) = self.bodies.get(method) else {
            // Its records would be taken for its caller's.
            stack.frames.iter_mut().for_each(|frame| frame.position = Position::Lost);
            return Ok(());
        };
        track.locals += body.code.max_locals + 1;
        if track.locals > MOST_LOCALS {
            return Err(TOO_DEEP);
        }
        let mut frame = self.spare.pop().unwrap_or_default();
        (frame.method, frame.serial) = (method, stack.frames_entered);
        frame.locals.resize(body.code.max_locals, Held::Unknown);
        Skimmed { frame: &mut frame, body, lengths }.enter();
        stack.frames.push(frame);
        Ok(())
    }

    fn leave(&mut self, track: &mut Track) {
        let Some(mut frame) = track.stack.frames.pop() else { return };
        track.locals = track.locals.saturating_sub(frame.locals.len() + 1);
        frame.arguments.clear();
        frame.locals.clear();
        frame.operands.clear();
        self.spare.push(frame);
    }

    /// Leaves the frames above the one of this age, and gives that one if it is on the stack.
    fn unwind_to<'t>(&mut self, track: &'t mut Track, age: u64) -> Option<&'t mut OpenFrame> {
        let serial = track.stack.frames_entered.saturating_sub(age);
        while track.stack.frames.last().is_some_and(|top| top.serial > serial) {
            self.leave(track);
        }
        track.stack.frames.last_mut().filter(|top| top.serial == serial)
    }
}
