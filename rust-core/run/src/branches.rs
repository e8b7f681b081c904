//! The code that a recorded branch passed over.

use crate::Run;
use recov_bytecode::{ClassId, Code, Op};
use recov_timeline::{EventId, What};
use std::ops::Range;

/// How far back a search for a branch goes.
pub const EVENTS_SEARCHED: usize = 50_000;

/// The side of an `if` that did not run.
pub struct UntakenSide<'r> {
    pub branch: EventId,
    pub class: ClassId,
    pub code: &'r Code,
    pub instructions: Range<usize>,
}

impl UntakenSide<'_> {
    /// Whether every way through it ends in a `throw`, as after `if (name == null)`.
    pub fn can_only_throw(&self) -> bool {
        self.code.flow().is_doomed(self.instructions.start)
    }
}

/// Those of the branches in a span of time, latest first.
pub fn untaken_sides(run: &Run, span: Range<EventId>) -> impl Iterator<Item = UntakenSide<'_>> {
    let events = run.timeline.events_in(span).rev().take(EVENTS_SEARCHED);
    events.filter_map(|event| untaken_side(run, event))
}

/// `None` for a `switch`, for a loop's own test, and for an event that is no branch.
pub fn untaken_side(run: &Run, branch: EventId) -> Option<UntakenSide<'_>> {
    let event = run.timeline.event(branch);
    if event.what != What::Branch {
        return None;
    }
    let (step, pc) = (event.step?, usize::from(event.pc));
    let code = run.code_of(step)?;
    let target = conditional_target(code.ops.get(pc)?)?;
    if target <= pc {
        return None;
    }
    // Leaving a loop after its last round skips nothing.
    if matches!(code.ops.get(target - 1), Some(&Op::Goto(back)) if back as usize <= pc) {
        return None;
    }
    let instructions = if has_jumped(run, branch) {
        pc + 1..target
    } else {
        let join = code.flow().join(pc).min(code.ops.len());
        target..join.max(target)
    };
    Some(UntakenSide { branch, class: run.class_of(step).id, code, instructions })
}

/// Where an instruction such as `ifeq` goes if its condition holds.
pub fn conditional_target(op: &Op) -> Option<usize> {
    if op.falls_through() { op.targets().next() } else { None }
}

pub fn has_jumped(run: &Run, branch: EventId) -> bool {
    let event = run.timeline.event(branch);
    event.what == What::Branch && event.value().int() == Some(1)
}
