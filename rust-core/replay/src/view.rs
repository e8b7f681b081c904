//! A scratch copy of the heap at one moment, on which a user's expression can run.

use crate::recorded::Recorded;
use recov_bytecode::{Class, ClassId, Classes, Field, Kind, Method, MethodId};
use recov_doubt::{Heap, Reason};
use recov_heap::{Cell, ShadowId, Source, Value, VersionId, Writer};
use recov_interpreter::{Deciders, Libraries, Limits, Machine, Operand, State, Task, World};
use recov_timeline::{EventId, Place, StepId, Timeline};
use recov_trace::Text;

/// Instructions for one call in an expression.
const BUDGET: u64 = 20_000_000;
/// Instructions for a call that only serves to preview a value.
const GLANCE_BUDGET: u64 = 200_000;
/// The bytes that a view may add to the heap.
const MEMORY: usize = 512 << 20;

/// Why a call in an expression has no result.
#[derive(Clone, Copy, Debug)]
pub enum CallFailure {
    Threw(ClassId),
    GaveUp(Option<MethodId>, Reason),
}

/// A scratch heap with an interpreter. Nothing done here reaches the replay that it was forked
/// from.
pub struct View<'c> {
    recorded: Recorded<'c>,
    machine: Machine<'c>,
    calls: Vec<ScratchCall<'c>>,
}

/// A call that has returned on a scratch heap.
pub struct ScratchCall<'c> {
    pub method: &'c Method,
    /// The receiver comes first.
    pub arguments: Vec<Value>,
    pub result: Source,
    deciders: Vec<Source>,
    has_more_deciders: bool,
}

impl ScratchCall<'_> {
    pub fn deciders(&self) -> Deciders<'_> {
        Deciders { sources: &self.deciders, are_incomplete: self.has_more_deciders }
    }
}

impl<'c> View<'c> {
    /// Calls run on the thread of `step`, and as if its class made them.
    pub(crate) fn new(recorded: Recorded<'c>, world: World, step: StepId, time: EventId) -> Self {
        let frame = recorded.timeline.step(step).frame;
        let mut task =
            Task::new(Writer::Scratch, Some(recorded.timeline.frame(frame).thread), BUDGET);
        task.set_caller(Some(recorded.method_of(frame).class));
        let mut machine = recorded.new_machine(world);
        machine.set_now(time);
        machine.make_scratch(MEMORY);
        *machine.task_mut() = task;
        Self { recorded, machine, calls: Vec::new() }
    }

    /// An empty heap, for a program that was never part of the run. Until `end_set_up`, what it
    /// writes is history, which later calls name as their sources.
    pub fn blank(classes: &'c Classes, timeline: &'c Timeline, step: StepId) -> Self {
        let world = World::new(timeline.object_count(), Libraries::Interpreted, Limits::DEFAULT);
        let mut view = Self::new(Recorded::new(classes, timeline), world, step, EventId::new(0));
        view.machine.task_mut().doubt_mut().set_writer(Writer::Unseen(None));
        view
    }

    /// Whether the view was forked from a replay, as opposed to blank.
    pub fn is_of_the_run(&self) -> bool {
        self.heap().horizon().is_some()
    }

    pub fn end_set_up(&mut self) {
        self.machine.task_mut().doubt_mut().set_writer(Writer::Scratch);
    }

    /// Whether its bytecode proves that a method writes nothing.
    pub fn is_read_only(&mut self, method: &'c Method) -> bool {
        self.machine.is_read_only(method)
    }

    pub fn heap(&self) -> &Heap {
        self.machine.heap()
    }

    /// The heap's counterpart of a recorded value.
    pub fn shadow(&mut self, value: recov_timeline::Value) -> Value {
        self.recorded.shadow(&mut self.machine, value)
    }

    pub fn class_of(&self, object: ShadowId) -> &'c Class {
        self.machine.class_of(object)
    }

    pub fn cell_at(&mut self, place: Place) -> Option<Cell> {
        self.recorded.cell_at(&mut self.machine, place)
    }

    /// `holder` is ignored for a static field.
    pub fn field_cell(&mut self, holder: Option<ShadowId>, field: &Field) -> Option<Cell> {
        if field.flags.is_static() {
            self.machine.static_cell(field)
        } else {
            self.machine.field_cell(holder?, field)
        }
    }

    /// The slot's present version, which is made now if the slot has never been written.
    pub fn present_version(&mut self, cell: Cell) -> VersionId {
        self.machine.heap_mut().present_version(self.recorded.classes, cell)
    }

    pub fn peek(&self, cell: Cell) -> Value {
        self.heap().peek(self.machine.classes, cell)
    }

    /// Whether the slot's value is only a guess.
    pub fn is_in_doubt(&self, cell: Cell) -> bool {
        let (heap, head) = (self.heap(), self.heap().head(cell));
        heap.is_in_doubt(self.machine.classes, cell, head)
            || head.is_some_and(|head| heap.version(head).source.is_guess())
    }

    /// Whether the slot's value rests on something that replay chose.
    pub fn is_unsettled(&self, cell: Cell) -> bool {
        let (classes, now) = (self.recorded.classes, self.machine.now());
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
        self.machine.heap_mut().join(a, b)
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
        let values = arguments.iter().map(|argument| argument.value).collect();
        let given: Vec<Source> = arguments.iter().map(|it| it.source.without_flags()).collect();
        let result = self.run(method, arguments, BUDGET)?;
        let deciders = self.machine.task().deciders();
        // Where an argument came from is the caller's business.
        let own = deciders.sources.iter().filter(|source| !given.contains(source));
        self.calls.push(ScratchCall {
            method,
            arguments: values,
            result: result.source,
            deciders: own.copied().collect(),
            has_more_deciders: deciders.are_incomplete,
        });
        Ok(result)
    }

    /// Each `call` that has returned.
    pub fn calls(&self) -> &[ScratchCall<'c>] {
        &self.calls
    }

    /// The string that a method without parameters returns, if that is certain and quick to find.
    /// What the method writes is discarded.
    pub fn glance(&mut self, method: &'c Method, receiver: Value) -> Option<Text> {
        self.call_and_undo(method, receiver, |view, result| {
            if result.source.is_guess() {
                return None;
            }
            let (heap, string) = (view.heap(), result.value.object()?);
            let text = view.text(string)?;
            // Each character has a source of its own.
            let arrays = heap.written_cells(string).filter_map(|cell| view.peek(cell).object());
            let mut cells = arrays.chain([string]).flat_map(|part| heap.written_cells(part));
            if cells.any(|cell| view.is_in_doubt(cell)) { None } else { Some(text) }
        })
    }

    /// Like `glance`, for a method such as `size`. Also returns whether the number is only a guess.
    pub fn glance_at_count(
        &mut self,
        method: &'c Method,
        receiver: Value,
    ) -> Option<(usize, bool)> {
        self.call_and_undo(method, receiver, |_, result| {
            Some((usize::try_from(result.value.int()?).ok()?, result.source.is_guess()))
        })
    }

    /// Calls a method, lets `read` look at the result, and then puts the heap back as it was.
    fn call_and_undo<T>(
        &mut self,
        method: &'c Method,
        receiver: Value,
        read: impl FnOnce(&Self, Operand) -> Option<T>,
    ) -> Option<T> {
        let untouched = self.machine.world().clone();
        let result = self.run(method, vec![Operand::plain(receiver)], GLANCE_BUDGET).ok();
        let read = result.and_then(|result| read(self, result));
        *self.machine.world_mut() = untouched;
        read
    }

    fn run(
        &mut self,
        method: &'c Method,
        arguments: Vec<Operand>,
        budget: u64,
    ) -> Result<Operand, CallFailure> {
        let previous = self.machine.task();
        let mut task = Task::new(previous.writer(), previous.thread().id(), budget);
        task.set_caller(previous.caller());
        for argument in arguments {
            task.push(argument);
        }
        *self.machine.task_mut() = task;
        self.machine.call(method);
        self.machine.run();
        self.outcome_of(method)
    }

    /// How the machine's task ended, which called this method.
    fn outcome_of(&mut self, method: &Method) -> Result<Operand, CallFailure> {
        let task = self.machine.task();
        let trouble = task.doubt().first_trouble();
        // No record confirms what an expression gives, so a choice makes it a guess.
        let rests_on_choice = task.doubt().chooser() == Some(Writer::Scratch);
        let mut reason = Reason::Blocked;
        match *task.state() {
            State::Returned(None) => {
                let source = Source::NONE.guess_if(trouble.is_some() || rests_on_choice);
                return Ok(Operand { value: Value::Unknown, source });
            }
            State::Returned(Some(result)) => {
                let source = self.machine.explain_result(result, &method.signature);
                if trouble.is_none() || !result.value.is_unknown() {
                    return Ok(Operand { source: source.guess_if(rests_on_choice), ..result });
                }
            }
            State::Threw(exception, source) if !source.is_guess() && !rests_on_choice => {
                return Err(CallFailure::Threw(self.class_of(exception).id));
            }
            State::Threw(..) => reason = Reason::Guess,
            _ => {}
        }
        let (method, reason) = trouble.unwrap_or((Some(method.id), reason));
        Err(CallFailure::GaveUp(method, reason))
    }
}
