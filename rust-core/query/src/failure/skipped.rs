//! Conditions that kept something from happening. No dependence leads to them, yet a missing write
//! or a missing exception is often the whole fault.

use crate::Session;
use recov_bytecode::{ClassId, Code, FieldId, Kind, Op};
use recov_timeline::{EventId, FrameId, Place, What};
use std::ops::Range;

const EVENTS_SEARCHED: usize = 50_000;
/// How many calls deep a skipped write is looked for.
const DEEPEST_CALL: usize = 2;

#[derive(Clone, Copy)]
enum Variable<'s> {
    Local(FrameId, u16),
    Field(FieldId),
    /// The library object in this field, which any call for effect may change.
    HeldIn(FieldId),
    /// Whatever a library method of this name changes.
    ChangedBy(&'s str),
}

impl Session {
    /// The latest branch in the span whose other side could only have thrown.
    pub(super) fn skipped_throw(&self, span: Range<EventId>) -> Option<EventId> {
        self.branches_in(span)
            .find(|(_, code, _, other)| code.flow().is_doomed(other.start))
            .map(|found| found.0)
    }

    pub(super) fn only_skips_a_throw(&self, branch: EventId) -> bool {
        self.skipped_throw(branch..branch.after(1)).is_some()
    }

    /// The latest branch since `defined` whose other side writes the variable that `read` read.
    pub(super) fn skipped_write(&self, read: EventId, defined: Option<EventId>) -> Option<EventId> {
        let timeline = &self.timeline;
        let (variable, until) = match timeline[read].what {
            What::Read(Place::Field(_, field) | Place::Static(field)) => {
                (Variable::Field(field), read)
            }
            What::Result(call) if timeline[call].callee.is_none() && self.has_receiver(call) => {
                let (receiver, holder) =
                    (self.receiver_of(call)?, timeline[call].arguments().next()?);
                let &[source] = timeline.inputs(holder) else { return None };
                let What::Read(Place::Field(_, field) | Place::Static(field)) =
                    timeline[source].what
                else {
                    return None;
                };
                self.is_mutable(receiver).then_some((Variable::HeldIn(field), read))?
            }
            _ => {
                let (frame, slot) = timeline.local_set_by(read)?;
                let is_next =
                    |&event: &EventId| timeline.local_set_by(event) == Some((frame, slot));
                let end = timeline[frame]
                    .left
                    .unwrap_or(timeline.now())
                    .index()
                    .min(read.index() + EVENTS_SEARCHED);
                let next = (read.index() + 1..end).map(EventId::new).find(is_next);
                (Variable::Local(frame, slot), next.unwrap_or(EventId::new(end)))
            }
        };
        let since = if matches!(variable, Variable::Local(..)) {
            read
        } else {
            defined.unwrap_or(EventId::new(0))
        };
        let mut branches = self.branches_in(since..until);
        let found = branches.find(|(branch, code, class, other)| {
            let frame = timeline[*branch].step.map(|step| timeline[step].frame);
            match variable {
                Variable::Local(own, _) if Some(own) != frame => false,
                _ => self.writes(code, other.clone(), *class, variable, DEEPEST_CALL),
            }
        });
        found.map(|found| found.0)
    }

    /// The latest branch since then whose other side makes a call like this one, as to `append`.
    pub(super) fn skipped_call_like(&self, call: EventId, since: EventId) -> Option<EventId> {
        let variable = Variable::ChangedBy(self.called_name(call)?);
        let (timeline, frame_of) = (&self.timeline, |event: EventId| {
            self.timeline[event].step.map(|step| self.timeline[step].frame)
        });
        // The first half of an `||` may go either way and still lead to the call.
        let mut branches = self.branches_in(since..call).filter(|(branch, _, _, other)| {
            frame_of(*branch) != frame_of(call) || !other.contains(&timeline[call].pc.into())
        });
        branches
            .find(|(_, code, class, other)| {
                self.writes(code, other.clone(), *class, variable, DEEPEST_CALL)
            })
            .map(|found| found.0)
    }

    /// Latest first, each with the instructions on the side that it did not take.
    fn branches_in(
        &self,
        span: Range<EventId>,
    ) -> impl Iterator<Item = (EventId, &Code, ClassId, Range<usize>)> {
        let (timeline, events) = (&self.timeline, span.start.index()..span.end.index());
        let branches = events
            .rev()
            .take(EVENTS_SEARCHED)
            .map(EventId::new)
            .filter(|&event| timeline[event].what == What::Branch);
        branches.filter_map(|branch| {
            let (step, pc) = (timeline[branch].step?, usize::from(timeline[branch].pc));
            let code = timeline.code_of(&self.classes, step)?;
            let target = code
                .ops
                .get(pc)
                .filter(|op| op.falls_through())?
                .targets()
                .next()
                .filter(|&to| to > pc)?;
            let (join, has_jumped) = (
                code.flow().join(pc).min(code.ops.len()),
                timeline[branch].value().int() == Some(1),
            );
            // Leaving a loop after its last round skips nothing.
            let ends_loop =
                matches!(code.ops.get(target - 1), Some(&Op::Goto(back)) if back as usize <= pc);
            let other = if has_jumped { pc + 1..target } else { target..join.max(target) };
            (!ends_loop).then_some((branch, code, self.class_of(step).id, other))
        })
    }

    fn writes(
        &self,
        code: &Code,
        span: Range<usize>,
        user: ClassId,
        variable: Variable<'_>,
        depth: usize,
    ) -> bool {
        let (classes, mut has_holder) = (&self.classes, false);
        let ops = code.ops.get(span.clone()).unwrap_or_default();
        ops.iter().zip(span).any(|(op, pc)| match (op, variable) {
            (Op::Store(slot) | Op::Increment(slot, _), Variable::Local(_, own)) => *slot == own,
            (Op::PutField(named) | Op::PutStatic(named), Variable::Field(own)) => {
                classes.resolve_field(user, named).id == own
            }
            (Op::GetField(named) | Op::GetStatic(named), Variable::HeldIn(own)) => {
                has_holder |= classes.resolve_field(user, named).id == own;
                false
            }
            (
                Op::Invoke(_, named),
                Variable::Field(_) | Variable::HeldIn(_) | Variable::ChangedBy(_),
            ) => {
                let Some(callee) = classes.resolve_method(user, named) else { return false };
                let is_for_effect = named.signature.result == Kind::Void
                    || matches!(
                        code.ops.get(pc + 1),
                        Some(Op::Shuffle(recov_bytecode::Shuffle::Pop { .. }))
                    );
                match classes.code(callee.id).filter(|_| callee.recorded) {
                    Some(inner) => {
                        depth > 0
                            && !callee.is_constructor()
                            && self.writes(
                                inner,
                                0..inner.ops.len(),
                                callee.class,
                                variable,
                                depth - 1,
                            )
                    }
                    None => {
                        has_holder && is_for_effect
                            || matches!(variable, Variable::ChangedBy(name) if name == named.name)
                    }
                }
            }
            _ => false,
        })
    }
}
