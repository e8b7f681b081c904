//! The state of one evaluation. Its methods are in the neighbouring files, one for each kind of
//! expression, and call each other as expressions nest.

use recov_bytecode::{Class, ClassId, Kind};
use recov_memory::{Basis, Memory};
use recov_replay::{Operand, ShadowId, Source, Value, View};
use recov_run::Run;
use recov_run::scope::{self, Local};
use recov_timeline::StepId;

#[derive(Clone, Copy, Debug)]
pub struct Evaluated {
    pub operand: Operand,
    pub kind: Kind,
    /// The class that the compiler took it for, where that is known.
    pub declared: Option<ClassId>,
    pub basis: Basis,
    /// A slot on the way to it is in doubt, so it may be the slot of another object.
    pub is_path_in_doubt: bool,
}

/// Evaluates expressions as a step begins, on a scratch heap, so that a call changes nothing.
pub struct Evaluator<'s> {
    pub(super) memory: &'s Memory,
    pub(super) run: &'s Run,
    pub step: StepId,
    /// Whose names it sees: `step`, or a step that is in progress then.
    pub(super) scope: StepId,
    /// What `follow` was given, as one expression.
    pub text: String,
    /// The type of that expression.
    pub kind: Option<Kind>,
    pub view: View<'s>,
    pub(super) locals: Vec<Local>,
    /// The named objects that it has passed through, for spelling a path.
    pub roots: Vec<(String, ShadowId)>,
    /// The variables and slots that it has passed through.
    pub used: Vec<Source>,
    /// Why a value is unknown.
    pub obstacle: Option<String>,
    pub(super) sandbox: Option<Sandbox<'s>>,
}

/// A program that was never part of the run sees these names instead of a step's variables.
pub(super) struct Sandbox<'s> {
    pub variables: Vec<(String, Evaluated)>,
    pub imports: Vec<&'s Class>,
}

/// What a dotted name, or its start, stands for.
pub(super) enum Meaning<'s> {
    Value(Evaluated),
    Class(&'s Class),
    /// With slashes.
    Package(String),
}

impl Evaluated {
    pub fn computed(operand: Operand, kind: Kind) -> Self {
        Self { operand, kind, declared: None, basis: Basis::Computed, is_path_in_doubt: false }
    }

    pub fn unknown() -> Self {
        Self {
            basis: Basis::Unknown,
            ..Self::computed(Operand::plain(Value::Unknown), Kind::Reference)
        }
    }

    pub fn is_doubtful(&self) -> bool {
        self.is_path_in_doubt || self.operand.source.is_guess()
    }
}

impl<'s> Evaluator<'s> {
    pub fn new(memory: &'s Memory, step: StepId) -> Self {
        let view = memory.view(step, memory.run.timeline.step(step).begin);
        let locals = scope::locals_as_step_begins(&memory.run, step);
        Self { locals, ..Self::on(view, memory, step) }
    }

    /// At the time of `step`, with the names of `scope`, which waits further down the stack.
    pub fn in_scope(memory: &'s Memory, step: StepId, scope: StepId) -> Self {
        if scope == step {
            return Self::new(memory, step);
        }
        let timeline = &memory.run.timeline;
        let (time, waiting) = (timeline.step(step).begin, timeline.step(scope));
        let reached = timeline.events_of(scope).take_while(|&event| event < time).last();
        let pc = reached.map_or(waiting.pc, |event| timeline.event(event).pc);
        let locals = scope::locals(&memory.run, waiting.frame, pc.into(), time.min(waiting.end));
        Self { scope, locals, ..Self::on(memory.view(scope, time), memory, step) }
    }

    pub(super) fn on(view: View<'s>, memory: &'s Memory, step: StepId) -> Self {
        Self {
            memory,
            run: &memory.run,
            step,
            scope: step,
            text: String::new(),
            kind: None,
            view,
            locals: Vec::new(),
            roots: Vec::new(),
            used: Vec::new(),
            obstacle: None,
            sandbox: None,
        }
    }
}
