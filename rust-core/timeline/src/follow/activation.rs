//! A frame while it is being followed.

use super::builder::Builder;
use crate::{CallId, EventId, FrameId, ObjectId, Step, StepId, Value, What};
use recov_bytecode::{Code, Method};

/// The events that an operand was computed from. Longer lists are folded into a `Partial`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inputs([Option<EventId>; 4]);

impl Inputs {
    pub fn of(event: Option<EventId>) -> Self {
        Self([event, None, None, None])
    }

    pub fn iter(self) -> impl Iterator<Item = EventId> {
        self.0.into_iter().map_while(|event| event)
    }

    /// False if there is no room.
    fn insert(&mut self, event: EventId) -> bool {
        let place = self.0.iter_mut().find(|held| held.is_none_or(|held| held == event));
        place.map(|place| *place = Some(event)).is_some()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub value: Value,
    pub inputs: Inputs,
    /// Its one input is an event of the step that produced it.
    pub accounted_for: bool,
}

/// The instructions that run only because a branch or a throw went the way it did.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    /// The instruction where it ends.
    pub join: usize,
    /// The latest branch or throw that leads to `join`, and the first.
    pub cause: EventId,
    pub first_cause: EventId,
    /// The operand stack's height after the branch.
    pub height: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Running,
    /// The instruction at `pc` needs the next record.
    Waiting,
    Calling(CallId),
    /// A record is missing, so its position is unknown until it is left.
    Lost,
}

pub struct Activation<'c> {
    pub id: FrameId,
    /// How many frames the thread had entered, this one included.
    pub serial: u64,
    pub method: &'c Method,
    pub code: &'c Code,
    pub pc: usize,
    pub phase: Phase,
    /// Each value, and the event that stored it.
    pub locals: Vec<(Value, Option<EventId>)>,
    /// How many it and the frames below it have.
    pub locals_so_far: usize,
    pub stack: Vec<Operand>,
    pub step: Option<StepId>,
    pub jumped_back: bool,
    /// While set, instructions of this line belong to the present step.
    pub borrowed_line: Option<u32>,
    pub entered: EventId,
    pub regions: Vec<Region>,
    /// The object under construction, until the call to `super` returns.
    pub unfinished: Option<ObjectId>,
    /// The `Unwind` of the frame above, if that is how it ended.
    pub unwound_above: Option<EventId>,
}

impl Activation<'_> {
    pub fn emit(
        &self,
        out: &mut Builder<'_>,
        what: What,
        value: Value,
        inputs: impl IntoIterator<Item = EventId>,
    ) -> EventId {
        out.add_event(what, value, self.step, self.pc, Some(self.control()), inputs)
    }

    /// Emits an event that uses up the top `count` operands.
    pub fn consume(
        &mut self,
        out: &mut Builder<'_>,
        count: usize,
        what: What,
        value: Value,
    ) -> Option<EventId> {
        let first = self.stack.len().checked_sub(count)?;
        let inputs = self.stack[first..].iter().flat_map(|operand| operand.inputs.iter());
        let event = self.emit(out, what, value, inputs);
        self.stack.truncate(first);
        Some(event)
    }

    pub fn push(&mut self, value: Value, inputs: Inputs) {
        self.stack.push(Operand { value, inputs, accounted_for: false });
    }

    pub fn push_result(&mut self, value: Value, event: EventId) {
        self.stack.push(Operand { value, inputs: Inputs::of(Some(event)), accounted_for: true });
    }

    /// The operand `depth` below the top.
    pub fn peek(&self, depth: usize) -> Option<Value> {
        Some(self.stack[self.stack.len().checked_sub(depth + 1)?].value)
    }

    /// Replaces the top operand by `value`, computed from it and from `more`.
    pub fn derive_top(
        &mut self,
        out: &mut Builder<'_>,
        value: Value,
        more: impl IntoIterator<Item = EventId>,
    ) -> Option<()> {
        let mut inputs = self.stack.pop()?.inputs;
        for event in more {
            if !inputs.insert(event) {
                let all = inputs.iter().chain([event]);
                inputs = Inputs::of(Some(self.emit(out, What::Partial, Value::Unknown, all)));
            }
        }
        self.push(value, inputs);
        Some(())
    }

    /// Gives the operand at this index an event of its own, which holds its value.
    pub fn stand_for(&mut self, out: &mut Builder<'_>, index: usize) {
        let Operand { value, inputs, .. } = self.stack[index];
        let inputs = Inputs::of(Some(self.emit(out, What::Partial, value, inputs.iter())));
        self.stack[index] = Operand { value, inputs, accounted_for: true };
    }

    pub fn jump(&mut self, target: usize) {
        self.jumped_back = target <= self.pc;
        self.pc = target;
    }

    /// Starts a step if the instruction at `pc` belongs to a new one.
    pub fn begin_instruction(&mut self, out: &mut Builder<'_>) {
        self.close_regions(out);
        let line = self.code.line(self.pc);
        self.borrowed_line.take_if(|borrowed| *borrowed != line || self.jumped_back);
        if self.borrowed_line.is_some() {
            return;
        }
        let line = line as u16;
        if !self.jumped_back && self.step.is_some_and(|step| out.timeline.step(step).line == line) {
            return;
        }
        self.jumped_back = false;
        // A statement may span lines. What this line leaves for the next must name this line.
        for index in 0..self.stack.len() {
            if !self.stack[index].accounted_for {
                self.stand_for(out, index);
            }
        }
        let now = out.timeline.now();
        self.step = Some(StepId::new(out.timeline.steps.len()));
        out.timeline.steps.push(Step {
            frame: self.id,
            line,
            pc: self.pc as u16,
            begin: now,
            end: now,
            control: Some(self.control()),
        });
    }

    pub fn lose(&mut self, out: &mut Builder<'_>, why: &'static str) {
        self.phase = Phase::Lost;
        out.add_gap(self.step, why);
    }
}
