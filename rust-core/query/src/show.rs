//! `show`: a step's stack and variables.

use crate::refusal::Result;
use crate::subject::Subject;
use crate::{Question, Session, Shown, StepReport};
use recov_bytecode::Kind;
use recov_replay::{Cell, ShadowId, Value, View};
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

struct Expander<'s> {
    session: &'s Session,
    step: StepId,
    view: View<'s>,
    /// The objects between the variable and here, so that a cycle ends.
    open: Vec<ShadowId>,
    budget: usize,
}

impl Session {
    /// With a variable, shows that alone. `depth` is how many levels of members to list.
    pub fn show(&self, location: &str, variable: Option<&str>, depth: usize) -> Result<Snapshot> {
        let question = Question {
            location: location.to_owned(),
            variable: variable.map(str::to_owned),
            ..Question::default()
        };
        let (step, subject) = self.subject(&question)?;
        self.note_missing_names(step);
        let (timeline, name) = (&self.timeline, variable.unwrap_or_default().to_owned());
        let expander =
            |view| Expander { session: self, step, view, open: Vec::new(), budget: MOST_VARIABLES };
        let frame = |step, variables| {
            let report = self.report_step(step);
            StackFrame { method: report.method.clone(), step: report, variables }
        };
        let stack = match subject {
            Subject::Step => {
                let mut expander = expander(self.view(step, timeline[step].begin));
                let mut pc = timeline[step].pc;
                let frames = timeline.stack(step).take(MOST_FRAMES).map(|waiting| {
                    let variables =
                        expander.frame(waiting, pc, if waiting == step { depth } else { 0 });
                    pc = timeline[timeline[timeline[waiting].frame].entered].pc;
                    frame(waiting, variables)
                });
                frames.collect()
            }
            Subject::Event(local) => {
                // A variable that the line declares is shown as it is stored.
                let mut expander = expander(self.view(step, timeline[step].begin.max(local)));
                let value = expander.view.shadow(timeline[local].value());
                vec![frame(
                    step,
                    vec![expander.variable(name, value, self.local_kind(local), depth)],
                )]
            }
            Subject::Expression(evaluator, found) => {
                let shown = expander(evaluator.view).variable(
                    name,
                    found.operand.value,
                    Some(found.kind),
                    depth,
                );
                vec![frame(step, vec![Variable { uncertain: found.is_doubtful(), ..shown }])]
            }
        };
        let hidden = timeline.stack(step).skip(MOST_FRAMES).count();
        if hidden > 0 && variable.is_none() {
            self.note(format!("{hidden} outer frames are not shown"));
        }
        let thread = timeline[timeline[timeline[step].frame].thread].name.clone();
        Ok(Snapshot { step: self.report_step(step), thread, stack, notes: self.take_notes() })
    }
}

impl Expander<'_> {
    /// A frame's locals; for the innermost, its class's static fields too.
    fn frame(&mut self, step: StepId, pc: u16, depth: usize) -> Vec<Variable> {
        let (session, timeline) = (self.session, &self.session.timeline);
        let mut variables = Vec::new();
        for local in session.locals(timeline[step].frame, pc.into(), timeline[self.step].begin) {
            let value = self.view.shadow(timeline[local.set_by].value());
            variables.push(self.variable(
                local.name,
                value,
                session.local_kind(local.set_by),
                depth,
            ));
        }
        let class = session.class_of(step);
        for field in class
            .statics
            .iter()
            .map(|&field| &session.classes[field])
            .filter(|field| step == self.step && !field.name.contains('$'))
            .collect::<Vec<_>>()
        {
            let name = format!("{}.{}", session.classes.short_name(class.id), field.name);
            let cell = self.view.field_cell(None, field);
            variables.extend(cell.map(|cell| self.member(name, cell, depth)));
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
        let session = self.session;
        self.budget = self.budget.saturating_sub(1);
        let shown = session.show_shadow(&self.view, value, kind);
        let mut variable = Variable {
            name,
            value: shown,
            preview: None,
            uncertain: false,
            members: Vec::new(),
            omitted: 0,
        };
        let Some(object) = value.object().filter(|&object| session.has_members(&self.view, object))
        else {
            return variable;
        };
        variable.preview = session.preview(&mut self.view, value);
        if depth == 0 || self.budget == 0 || self.open.contains(&object) {
            return variable;
        }
        let is_array = self.view.class_of(object).element_kind.is_some();
        let (heap, length) = (self.view.heap(), self.view.heap()[object].length);
        let cell = |slot| Cell { object, slot };
        // A hash table is mostly empty, and its entries may be anywhere.
        let sparse = is_array
            && heap.kind_of(&session.classes, cell(0)) == Kind::Reference
            && heap[object].known_as.is_none();
        let all =
            (0..length).map(cell).filter(|&cell| !sparse || self.view.peek(cell) != Value::Null);
        let cells: Vec<Cell> =
            all.take(if is_array { MOST_ELEMENTS } else { usize::MAX }).collect();
        variable.omitted = length as usize - cells.len();
        self.open.push(object);
        for cell in cells {
            let name = session.slot_name(&self.view, cell);
            // An array inside a library object is part of that object to the reader.
            let holds_array = self
                .view
                .peek(cell)
                .object()
                .is_some_and(|held| self.view.class_of(held).element_kind.is_some());
            variable.members.push(self.member(
                name,
                cell,
                depth - usize::from(is_array || !holds_array),
            ));
        }
        self.open.pop();
        variable
    }

    fn member(&mut self, name: String, cell: Cell, depth: usize) -> Variable {
        let kind = self.view.heap().kind_of(&self.session.classes, cell);
        let value = self.view.peek(cell);
        let uncertain =
            !value.is_unknown() && (self.view.in_doubt(cell) || self.view.is_unsettled(cell));
        Variable { uncertain, ..self.variable(name, value, Some(kind), depth) }
    }
}
