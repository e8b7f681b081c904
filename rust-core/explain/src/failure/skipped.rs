//! Conditions that kept something from happening. No dependence leads to them, yet a missing write
//! or a missing exception is often the whole fault.

use crate::answer::{Decision, Role};
use recov_bytecode::{ClassId, Classes, Code, FieldId, Op};
use recov_memory::{Memory, objects};
use recov_run::branches::{EVENTS_SEARCHED, UntakenSide, untaken_sides};
use recov_run::{Run, calls};
use recov_timeline::{CallId, EventId, FrameId, Place, What};
use std::ops::Range;

/// How many calls deep a skipped write is looked for.
const DEEPEST_CALL: usize = 2;

/// What the code that did not run might have changed.
#[derive(Clone, Copy)]
enum Variable<'r> {
    Local(u16),
    Field(FieldId),
    /// The library object in this field, which any call for effect may change.
    HeldIn(FieldId),
    /// Whatever a library method of this name changes.
    ChangedBy(&'r str),
}

/// The latest branch in the span whose other side could only have thrown.
pub fn throw(run: &Run, span: Range<EventId>) -> Option<Decision> {
    let side = untaken_sides(run, span).find(UntakenSide::can_only_throw)?;
    Some(Decision::skipping(Role::SkippedThrow, side.branch))
}

/// The latest branch since `defined` whose other side writes the variable that `read` read.
pub fn write(memory: &Memory, read: EventId, defined: Option<EventId>) -> Option<Decision> {
    let run = &memory.run;
    let variable = match run.timeline.event(read).what {
        What::Read(Place::Field(_, field) | Place::Static(field)) => Variable::Field(field),
        What::Result(call)
            if calls::left_application(run, call) && calls::has_receiver(run, call) =>
        {
            Variable::HeldIn(field_holding_receiver(memory, call)?)
        }
        _ => return write_to_local(run, read),
    };
    let since = defined.unwrap_or(EventId::new(0));
    first_writing(run, untaken_sides(run, since..read), variable)
}

/// The latest branch since `since` whose other side makes a call like this one, as to `append`.
pub fn call_like(run: &Run, call: EventId, since: EventId) -> Option<Decision> {
    let variable = Variable::ChangedBy(calls::called_name(run, call)?);
    let pc = usize::from(run.timeline.event(call).pc);
    // The first half of an `||` may go either way and still lead to the call.
    let sides = untaken_sides(run, since..call).filter(|side| {
        frame_of(run, side.branch) != frame_of(run, call) || !side.instructions.contains(&pc)
    });
    first_writing(run, sides, variable)
}

/// Between this store to a local variable and the next.
fn write_to_local(run: &Run, store: EventId) -> Option<Decision> {
    let timeline = &run.timeline;
    let (frame, slot) = timeline.local_set_by(store)?;
    let end =
        timeline.frame(frame).left.unwrap_or(timeline.now()).min(store.after(EVENTS_SEARCHED));
    let mut later = timeline.events_in(store.after(1)..end);
    let next_store = later.find(|&event| timeline.local_set_by(event) == Some((frame, slot)));
    let sides = untaken_sides(run, store..next_store.unwrap_or(end));
    let in_frame = sides.filter(|side| frame_of(run, side.branch) == Some(frame));
    first_writing(run, in_frame, Variable::Local(slot))
}

/// `items` for `items.size()`, if the object there can change.
fn field_holding_receiver(memory: &Memory, call: CallId) -> Option<FieldId> {
    let timeline = &memory.run.timeline;
    let receiver = timeline.call(call).arguments().next()?;
    let &[source] = timeline.inputs(receiver) else { return None };
    match timeline.event(source).what {
        What::Read(Place::Field(_, field) | Place::Static(field)) => {
            objects::holds_mutable(memory, receiver).then_some(field)
        }
        _ => None,
    }
}

fn frame_of(run: &Run, event: EventId) -> Option<FrameId> {
    Some(run.timeline.step(run.timeline.event(event).step?).frame)
}

fn first_writing<'r>(
    run: &Run,
    mut sides: impl Iterator<Item = UntakenSide<'r>>,
    variable: Variable<'_>,
) -> Option<Decision> {
    let side = sides.find(|side| {
        let instructions = side.instructions.clone();
        may_write(&run.classes, side.class, side.code, instructions, variable, DEEPEST_CALL)
    })?;
    Some(Decision::skipping(Role::SkippedWrite, side.branch))
}

/// Whether some instructions of a method of `class`, or the recorded methods that they call, write
/// the variable.
fn may_write(
    classes: &Classes,
    class: ClassId,
    code: &Code,
    instructions: Range<usize>,
    variable: Variable<'_>,
    depth: usize,
) -> bool {
    let mut has_read_holder = false;
    let ops = code.ops.get(instructions.clone()).unwrap_or_default();
    ops.iter().zip(instructions).any(|(op, pc)| match (op, variable) {
        (Op::Store(slot) | Op::Increment(slot, _), Variable::Local(wanted)) => *slot == wanted,
        (_, Variable::Local(_)) => false,
        (Op::PutField(named) | Op::PutStatic(named), Variable::Field(wanted)) => {
            classes.resolve_field(class, named).id == wanted
        }
        (Op::GetField(named) | Op::GetStatic(named), Variable::HeldIn(wanted)) => {
            has_read_holder |= classes.resolve_field(class, named).id == wanted;
            false
        }
        (Op::Invoke(_, named), _) => {
            let Some(callee) = classes.resolve_method(class, named) else { return false };
            match classes.code(callee.id) {
                Some(body) if callee.recorded => {
                    let whole = 0..body.ops.len();
                    depth > 0
                        && !callee.is_constructor()
                        && may_write(classes, callee.class, body, whole, variable, depth - 1)
                }
                _ => {
                    has_read_holder && calls::invokes_for_effect(code, pc)
                        || matches!(variable, Variable::ChangedBy(name) if name == named.name)
                }
            }
        }
        _ => false,
    })
}
