//! A scratch copy of the heap at one moment, on which a user's expression can run.

use crate::machine::{Machine, State, Task, World};
use crate::{Cell, Heap, Operand, Reason, ShadowId, Source, Value, VersionId, Writer};
use recov_bytecode::{Class, ClassId, Classes, Field, Kind, Method, MethodId};
use recov_timeline::{EventId, Place, StepId, Timeline};
use recov_trace::Text;

const BUDGET: u64 = 20_000_000;
const MEMORY: usize = 512 << 20;
const GLANCE_BUDGET: u64 = 200_000;

#[derive(Clone, Copy, Debug)]
pub enum CallFailure {
    Threw(ClassId),
    GaveUp(Option<MethodId>, Reason),
}

/// Nothing done here reaches the replay that it was forked from.
pub struct View<'c> {
    machine: Machine<'c>,
}

impl<'c> View<'c> {
    pub(crate) fn new(mut machine: Machine<'c>, step: StepId, time: EventId) -> Self {
        let frame = machine.timeline[machine.timeline[step].frame];
        machine.now = time;
        machine.scratch = true;
        machine.world.limits.memory = machine.world.heap.size() + MEMORY;
        machine.task = Task::new(Writer::Scratch, Some(frame.thread), BUDGET);
        machine.task.caller = Some(machine.classes[frame.method].class);
        Self { machine }
    }

    /// An empty heap, for a program that was never part of the run. Until `end_set_up`, what it
    /// writes is history, which later calls name as their sources.
    pub fn blank(classes: &'c Classes, timeline: &'c Timeline, step: StepId) -> Self {
        let world = World { heap: Heap::new(timeline.objects.len()), ..World::default() };
        let mut view = Self::new(Machine::new(classes, timeline, world), step, EventId::new(0));
        view.machine.task.writer = Writer::Unseen(None);
        view
    }

    /// As opposed to blank.
    pub fn is_of_the_run(&self) -> bool {
        self.heap().is_a_fork()
    }

    pub fn end_set_up(&mut self) {
        self.machine.task.writer = Writer::Scratch;
    }

    /// Whether its bytecode proves that a method writes nothing.
    pub fn is_read_only(&mut self, method: &'c Method) -> bool {
        self.machine.is_read_only(method)
    }

    pub fn heap(&self) -> &Heap {
        &self.machine.world.heap
    }

    pub fn shadow(&mut self, value: recov_timeline::Value) -> Value {
        self.machine.shadow(value)
    }

    pub fn class_of(&self, object: ShadowId) -> &'c Class {
        self.machine.class_of(object)
    }

    pub fn cell_at(&mut self, place: Place) -> Option<Cell> {
        self.machine.cell_at(place)
    }

    /// `holder` is ignored for a static field.
    pub fn field_cell(&mut self, holder: Option<ShadowId>, field: &Field) -> Option<Cell> {
        if field.flags.is_static() {
            self.machine.static_cell(field)
        } else {
            self.machine.field_cell(holder?, field)
        }
    }

    pub fn version(&mut self, cell: Cell) -> VersionId {
        self.machine.world.heap.present(self.machine.classes, cell)
    }

    pub fn peek(&self, cell: Cell) -> Value {
        self.heap().peek(self.machine.classes, cell)
    }

    /// Whether the slot's value is only a guess.
    pub fn in_doubt(&self, cell: Cell) -> bool {
        let (heap, head) = (self.heap(), self.heap().head(cell));
        heap.in_doubt(self.machine.classes, cell, head)
            || head.is_some_and(|head| heap[head].source.is_guess())
    }

    /// Whether the slot's value rests on something that replay chose.
    pub fn is_unsettled(&self, cell: Cell) -> bool {
        let Machine { classes, now, .. } = self.machine;
        self.heap().choice_behind(classes, cell, self.heap().head(cell), now).is_some()
    }

    pub fn text(&self, string: ShadowId) -> Option<Text> {
        self.machine.text(string)
    }

    pub fn unboxed(&self, object: ShadowId) -> Option<(Kind, Value)> {
        self.machine.unboxed(object)
    }

    pub fn literal(&mut self, text: &Text) -> Value {
        Value::Ref(self.machine.intern(text))
    }

    pub fn boxed(&mut self, kind: Kind, value: Value) -> Value {
        let class = self.machine.classes.named(kind.box_class());
        Value::Ref(self.machine.new_box(class, value, Writer::Scratch))
    }

    /// A source for a value computed from two others.
    pub fn join(&mut self, a: Source, b: Source) -> Source {
        self.machine.world.heap.join(a, b)
    }

    pub fn new_object(&mut self, class: &Class) -> Value {
        Value::Ref(self.machine.new_object(class))
    }

    /// Runs exactly this method. A void one gives an unknown.
    pub fn call(
        &mut self,
        method: &'c Method,
        arguments: Vec<Operand>,
    ) -> Result<Operand, CallFailure> {
        self.run(method, arguments, BUDGET)
    }

    /// The string that a method without parameters returns, if that is certain and quick to find.
    /// What the method writes is discarded.
    pub fn glance(&mut self, method: &'c Method, receiver: Value) -> Option<Text> {
        self.aside(method, receiver, |view, result| {
            let string = result.value.object().filter(|_| !result.source.is_guess())?;
            // Each character has a source of its own.
            let arrays =
                view.heap().written_cells(string).filter_map(|cell| view.peek(cell).object());
            let mut cells = arrays.chain([string]).flat_map(|part| view.heap().written_cells(part));
            view.text(string).filter(|_| !cells.any(|cell| view.in_doubt(cell)))
        })
    }

    /// Likewise for a method such as `size`, with whether the number is only a guess.
    pub fn glance_at_count(
        &mut self,
        method: &'c Method,
        receiver: Value,
    ) -> Option<(usize, bool)> {
        self.aside(method, receiver, |_, result| {
            Some((usize::try_from(result.value.int()?).ok()?, result.source.is_guess()))
        })
    }

    fn aside<T>(
        &mut self,
        method: &'c Method,
        receiver: Value,
        read: impl FnOnce(&Self, Operand) -> Option<T>,
    ) -> Option<T> {
        let untouched = self.machine.world.clone();
        let result = self.run(method, vec![Operand::plain(receiver)], GLANCE_BUDGET).ok();
        let read = result.and_then(|result| read(self, result));
        self.machine.world = untouched;
        read
    }

    fn run(
        &mut self,
        method: &'c Method,
        arguments: Vec<Operand>,
        budget: u64,
    ) -> Result<Operand, CallFailure> {
        let machine = &mut self.machine;
        let fresh = Task::new(machine.task.writer, machine.task.thread, budget);
        machine.task = Task { stack: arguments, caller: machine.task.caller, ..fresh };
        machine.call(method);
        machine.run();
        let is_chosen = machine.task.choice.is_some() && machine.task.writer == Writer::Scratch;
        if let State::Returned(Some(result)) = machine.task.state {
            let source = machine.explain(
                result,
                method.signature.result,
                !method.signature.parameters.is_empty(),
            );
            machine.task.state =
                State::Returned(Some(Operand { source: source.guess_if(is_chosen), ..result }));
        }
        match (&machine.task.state, machine.task.trouble) {
            (State::Returned(None), trouble) => Ok(Operand {
                value: Value::Unknown,
                source: Source::NONE.guess_if(trouble.is_some() || is_chosen),
            }),
            (State::Returned(Some(result)), trouble)
                if trouble.is_none() || !result.value.is_unknown() =>
            {
                Ok(*result)
            }
            (State::Threw(exception, source), _) if !source.is_guess() && !is_chosen => {
                Err(CallFailure::Threw(machine.class_of(*exception).id))
            }
            (_, Some((method, reason))) => Err(CallFailure::GaveUp(method, reason)),
            (State::Threw(..), None) => Err(CallFailure::GaveUp(Some(method.id), Reason::Guess)),
            (_, None) => Err(CallFailure::GaveUp(Some(method.id), Reason::Blocked)),
        }
    }
}
