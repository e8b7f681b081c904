//! A frame's local variables.

mod stores;

pub use stores::LongFrames;

use crate::Session;
use recov_bytecode::{Code, Kind};
use recov_timeline::{EventId, FrameId, StepId, What};

/// A local variable, and the event that last set it.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub set_by: EventId,
}

impl Session {
    /// The variables of a frame at instruction `pc`, just before `time`, in the order of their slots.
    pub(crate) fn locals(&self, frame: FrameId, pc: usize, time: EventId) -> Vec<Local> {
        let timeline = &self.timeline;
        let Some(code) = self.classes.code(timeline[frame].method) else { return Vec::new() };
        let in_scope =
            |slot: usize| code.variables.is_empty() || code.variable(slot as u16, pc).is_some();
        let local = |(slot, set_by): (usize, Option<EventId>)| {
            let (set_by, named) = (set_by?, code.variable(slot as u16, pc));
            let name = named.map_or_else(|| self.local_name(set_by), |named| named.name.clone());
            Some(Local { name, set_by })
        };
        let wanted: Vec<bool> = (0..code.max_locals).map(in_scope).collect();
        self.last_stores(frame, &wanted, time).into_iter().enumerate().filter_map(local).collect()
    }

    pub(crate) fn locals_as_step_begins(&self, step: StepId) -> Vec<Local> {
        let step = self.timeline[step];
        self.locals(step.frame, step.pc.into(), step.begin)
    }

    /// The variables that a step sets, each with its last store.
    pub(crate) fn locals_set_in(&self, step: StepId) -> Vec<Local> {
        let stores = self
            .timeline
            .events_of(step)
            .filter(|&event| matches!(self.timeline[event].what, What::Local { .. }));
        let mut set: Vec<Local> = Vec::new();
        for set_by in stores {
            let name = self.local_name(set_by);
            set.retain(|earlier| earlier.name != name);
            set.push(Local { name, set_by });
        }
        set
    }

    /// Whether the step's method has a variable of this name that its line can see or sets.
    pub(crate) fn has_local(&self, step: StepId, name: &str) -> bool {
        let pc = usize::from(self.timeline[step].pc);
        self.timeline.code_of(&self.classes, step).is_some_and(|code| {
            code.variables
                .iter()
                .any(|variable| variable.name == name && variable.scope.contains(&pc))
                || code.variables.iter().any(|variable| variable.name == name)
                    && self.locals_set_in(step).iter().any(|local| local.name == name)
        })
    }

    /// The name of the variable that a `Local` or `Parameter` event sets. Without one in the class
    /// file it is `local` and the slot, as in the JVM's own messages.
    pub(crate) fn local_name(&self, event: EventId) -> String {
        let Some((frame, slot)) = self.timeline.local_set_by(event) else { return String::new() };
        let method = &self.classes[self.timeline[frame].method];
        match self.declaration(event) {
            Some(variable) => variable.name.clone(),
            None if slot == 0 && !method.flags.is_static() => "this".to_owned(),
            None => format!("local{slot}"),
        }
    }

    /// The declared type of that variable, if the class file has it.
    pub(crate) fn local_kind(&self, event: EventId) -> Option<Kind> {
        if let Some(variable) = self.declaration(event) {
            return Some(Kind::of(&variable.descriptor));
        }
        let What::Parameter { frame, .. } = self.timeline[event].what else { return None };
        let index = event.index() - self.timeline[frame].entered.index() - 1;
        self.classes[self.timeline[frame].method].argument_kinds().nth(index)
    }

    /// The compiler made it, as for a `for` over a collection.
    pub(crate) fn is_hidden_local(&self, event: EventId) -> bool {
        self.code_setting(event).is_some_and(|code| !code.variables.is_empty())
            && self.declaration(event).is_none()
    }

    pub(crate) fn lacks_names(&self, step: StepId) -> bool {
        let mut codes = self
            .classes
            .methods_of(self.class_of(step))
            .filter_map(|method| self.classes.code(method.id));
        codes.all(|code| code.variables.is_empty())
    }

    pub(crate) fn note_missing_names(&self, step: StepId) {
        if self.lacks_names(step) {
            self.note(format!("{} has no variable names, so they show as local1, local2 and so on; compile it with `javac -g`", self.class_of(step).java_name()));
        }
    }

    fn code_setting(&self, event: EventId) -> Option<&Code> {
        self.classes.code(self.timeline[self.timeline.local_set_by(event)?.0].method)
    }

    pub(crate) fn declaration(&self, event: EventId) -> Option<&recov_bytecode::Variable> {
        let (code, (_, slot)) = (self.code_setting(event)?, self.timeline.local_set_by(event)?);
        let pc = usize::from(self.timeline[event].pc);
        match self.timeline[event].what {
            What::Parameter { .. } if self.timeline[event].step.is_none() => {
                code.variable(slot, pc)
            }
            What::Parameter { .. } => code.variable(slot, 0),
            // A new variable's scope begins after the store that initialises it.
            _ => code.variable(slot, pc + 1).or_else(|| code.variable(slot, pc)),
        }
    }
}
