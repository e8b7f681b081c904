//! `show`: a step's stack and variables.

use recov_bytecode::Kind;
use recov_explain::subject::{self, Subject};
use recov_explain::{Analysis, Question};
use recov_inspect::{Refusal, Shown, StepReport, paths, preview, values};
use recov_replay::{Cell, ShadowId, Value, View};
use recov_run::{Run, scope};
use recov_timeline::StepId;
use serde::Serialize;

const MOST_ELEMENTS: usize = 20;
const MOST_FRAMES: usize = 50;
const MOST_VARIABLES: usize = 5_000;

#[derive(Clone, Debug, Serialize)]
pub struct Snapshot {
    pub step: StepReport,
    pub thread: String,
    /// Innermost first.
    pub stack: Vec<StackFrame>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct StackFrame {
    pub method: String,
    pub step: StepReport,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Variable {
    pub name: String,
    pub value: Shown,
    /// A library object as its `toString` would give it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preview: Option<String>,
    /// Unseen code may have changed it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub uncertain: bool,
    /// Its fields or elements.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Variable>,
    /// How many elements are not listed.
    #[serde(skip)]
    pub omitted: usize,
}

/// With a variable, shows that alone. `depth` is how many levels of members to list.
pub fn show(
    analysis: Analysis<'_>,
    location: &str,
    variable: Option<&str>,
    depth: usize,
) -> Result<Snapshot, Refusal> {
    let (memory, run) = (analysis.memory(), analysis.run());
    let timeline = &run.timeline;
    let mut reporter = analysis.reporter();
    let question = Question {
        location: location.to_owned(),
        variable: variable.map(str::to_owned),
        ..Question::default()
    };
    let (step, subject) = subject::resolve(analysis.provenance, &question)?;
    reporter.note_missing_names(step);
    let (name, begin) = (variable.unwrap_or_default().to_owned(), timeline.step(step).begin);
    let frames = match subject {
        Subject::Step => Expander::new(run, memory.view(step, begin)).stack(step, depth),
        Subject::Event(store) => {
            // A variable that the line declares is shown as it is stored.
            let mut expander = Expander::new(run, memory.view(step, begin.max(store)));
            let value = expander.view.shadow(timeline.event(store).value());
            vec![(step, vec![expander.variable(name, value, scope::local_kind(run, store), depth)])]
        }
        Subject::Expression(evaluator, evaluated) => {
            let mut expander = Expander::new(run, evaluator.view);
            let shown =
                expander.variable(name, evaluated.operand.value, Some(evaluated.kind), depth);
            vec![(step, vec![Variable { uncertain: evaluated.is_doubtful(), ..shown }])]
        }
    };
    let frame = |(step, variables)| {
        let step = reporter.step(step);
        StackFrame { method: step.method.clone(), step, variables }
    };
    let stack = frames.into_iter().map(frame).collect();
    let hidden = timeline.stack(step).skip(MOST_FRAMES).count();
    if hidden > 0 && variable.is_none() {
        reporter.note(format!("{hidden} outer frames are not shown"));
    }
    let thread = timeline.thread(run.thread_of(step)).name.clone();
    Ok(Snapshot { step: reporter.step(step), thread, stack, notes: reporter.into_notes() })
}

/// Lists values with their members, within a budget.
struct Expander<'r> {
    run: &'r Run,
    view: View<'r>,
    /// The objects between the variable and here, so that a cycle ends.
    open: Vec<ShadowId>,
    variables_left: usize,
}

impl<'r> Expander<'r> {
    fn new(run: &'r Run, view: View<'r>) -> Self {
        Self { run, view, open: Vec::new(), variables_left: MOST_VARIABLES }
    }

    /// Each frame's step and locals. Only the innermost has members, and its class's static fields.
    fn stack(&mut self, step: StepId, depth: usize) -> Vec<(StepId, Vec<Variable>)> {
        let (run, timeline) = (self.run, &self.run.timeline);
        let mut pc = timeline.step(step).pc;
        let mut frames = Vec::new();
        for waiting in timeline.stack(step).take(MOST_FRAMES) {
            let frame = timeline.step(waiting).frame;
            let depth = if waiting == step { depth } else { 0 };
            let mut variables = Vec::new();
            for local in scope::locals(run, frame, pc.into(), timeline.step(step).begin) {
                let value = self.view.shadow(timeline.event(local.set_by).value());
                let kind = scope::local_kind(run, local.set_by);
                variables.push(self.variable(local.name, value, kind, depth));
            }
            if waiting == step {
                variables.extend(self.static_fields(step, depth));
            }
            frames.push((waiting, variables));
            // The caller waits at the instruction that entered this frame.
            pc = timeline.event(timeline.frame(frame).entered).pc;
        }
        frames
    }

    fn static_fields(&mut self, step: StepId, depth: usize) -> Vec<Variable> {
        let (classes, class) = (&self.run.classes, self.run.class_of(step));
        let fields = class.statics.iter().map(|&field| &classes[field]);
        let mut variables = Vec::new();
        for field in fields.filter(|field| !field.name.contains('$')) {
            let Some(cell) = self.view.field_cell(None, field) else { continue };
            let name = format!("{}.{}", classes.short_name(class.id), field.name);
            variables.push(self.member(name, cell, depth));
        }
        variables
    }

    fn variable(
        &mut self,
        name: String,
        value: Value,
        kind: Option<Kind>,
        depth: usize,
    ) -> Variable {
        let classes = &self.run.classes;
        self.variables_left = self.variables_left.saturating_sub(1);
        let mut variable = Variable {
            name,
            value: values::replayed(self.run, &self.view, value, kind),
            preview: None,
            uncertain: false,
            members: Vec::new(),
            omitted: 0,
        };
        let object =
            value.object().filter(|&object| preview::has_members(classes, &self.view, object));
        let Some(object) = object else { return variable };
        variable.preview = preview::by_to_string(classes, &mut self.view, value);
        if depth == 0 || self.variables_left == 0 || self.open.contains(&object) {
            return variable;
        }
        let cells = self.slots_worth_listing(object);
        variable.omitted = self.view.heap().object(object).length as usize - cells.len();
        self.open.push(object);
        for cell in cells {
            // To the reader, an array in a field is part of its object, and no level of its own.
            let holds_array = self.view.peek(cell).object().is_some_and(|held| self.is_array(held));
            let depth = if holds_array && !self.is_array(object) { depth } else { depth - 1 };
            let name = paths::slot_name(classes, &self.view, cell);
            variable.members.push(self.member(name, cell, depth));
        }
        self.open.pop();
        variable
    }

    fn slots_worth_listing(&self, object: ShadowId) -> Vec<Cell> {
        let shadow = self.view.heap().object(object);
        let cells = (0..shadow.length).map(|slot| Cell { object, slot });
        let Some(element_kind) = self.view.class_of(object).element_kind else {
            return cells.collect();
        };
        // A library's hash table is mostly empty, and its entries may be anywhere.
        let is_sparse = element_kind == Kind::Reference && shadow.known_as.is_none();
        let cells = cells.filter(|&cell| !is_sparse || self.view.peek(cell) != Value::Null);
        cells.take(MOST_ELEMENTS).collect()
    }

    fn is_array(&self, object: ShadowId) -> bool {
        self.view.class_of(object).element_kind.is_some()
    }

    fn member(&mut self, name: String, cell: Cell, depth: usize) -> Variable {
        let kind = self.view.heap().kind_of(&self.run.classes, cell);
        let value = self.view.peek(cell);
        let uncertain =
            !value.is_unknown() && (self.view.is_in_doubt(cell) || self.view.is_unsettled(cell));
        Variable { uncertain, ..self.variable(name, value, Some(kind), depth) }
    }
}
