//! One opened trace, and the step at which the client is looking.

use crate::breakpoints::Breakpoints;
use crate::inspect::Reference;
use crate::wire::{Event, Outcome, arguments};
use recov_query::Direction::{Backward, Forward};
use recov_query::{Question, Session, Stride};
use recov_render::Page;
use serde_json::{Value, json};

pub struct Debugger {
    pub session: Session,
    pub step: u32,
    pub last_step: u32,
    pub failure: Option<u32>,
    /// What is taken from a line's number for this client.
    pub line_shift: u32,
    pub breakpoints: Breakpoints,
    /// What each `variablesReference` of this stop means, from 1.
    pub references: Vec<Reference>,
    /// Likewise each `sourceReference`, for all stops.
    pub files: Vec<String>,
}

pub fn output(category: &str, text: String) -> Event {
    ("output", json!({"category": category, "output": text}))
}

impl Debugger {
    pub fn start(
        session: Session,
        at: Option<&str>,
        lines_start_at_1: bool,
        events: &mut Vec<Event>,
    ) -> Outcome<Self> {
        let outline = session.outline();
        let failure = outline.failure.map(|step| step.id);
        let step =
            session.step_at(at.unwrap_or(if failure.is_some() { "failure" } else { "@1" }))?.id;
        session.prepare();
        let mut notes = Page::default();
        notes.notes(&outline.notes);
        events.extend(
            (!outline.notes.is_empty()).then(|| output("important", notes.without_colour())),
        );
        Ok(Self {
            session,
            step,
            last_step: outline.steps as u32,
            failure,
            line_shift: u32::from(!lines_start_at_1),
            breakpoints: Breakpoints::default(),
            references: Vec::new(),
            files: outline.files.into_iter().map(|file| file.0).collect(),
        })
    }

    pub fn handle(&mut self, command: &str, given: &Value, events: &mut Vec<Event>) -> Outcome {
        self.session.forget_notes();
        match command {
            "configurationDone" => {
                if self.failure == Some(self.step) {
                    events.push(output("console", self.explanation(&Question::about_failure())?));
                }
                self.stop(self.step, "entry", None, events)
            }
            "setBreakpoints" => self.set_line_breakpoints(arguments(given)?),
            "setExceptionBreakpoints" => self.set_exception_breakpoints(arguments(given)?),
            "dataBreakpointInfo" => self.data_breakpoint_info(arguments(given)?),
            "setDataBreakpoints" => self.set_data_breakpoints(arguments(given)?),
            "continue" => self.run(Forward, events),
            "reverseContinue" => self.run(Backward, events),
            "next" => self.stride(arguments(given)?, Stride::Over, Forward, events),
            "stepIn" => self.stride(arguments(given)?, Stride::Into, Forward, events),
            "stepOut" => self.stride(arguments(given)?, Stride::Out, Forward, events),
            "stepBack" => self.stride(arguments(given)?, Stride::Over, Backward, events),
            "restartFrame" => self.restart_frame(arguments(given)?, events),
            "pause" => self.stop(self.step, "pause", None, events),
            "threads" => self.threads(),
            "stackTrace" => self.stack_trace(arguments(given)?),
            "scopes" => self.scopes(arguments(given)?),
            "variables" => self.variables(arguments(given)?),
            "evaluate" => self.evaluate(arguments(given)?, events),
            "source" => self.source(arguments(given)?),
            "exceptionInfo" => self.exception_info(),
            _ => Err(format!("a recorded run cannot do `{command}`").into()),
        }
    }

    pub fn explanation(&self, question: &Question) -> Outcome<String> {
        let mut page = Page::default();
        recov_render::why(&mut page, &self.session.why(question, true)?, question);
        Ok(page.without_colour())
    }

    fn exception_info(&self) -> Outcome {
        let (is_failure, thrown) = (
            self.failure == Some(self.step),
            self.session.moment(&format!("@{}", self.step))?.outcome,
        );
        let question = if is_failure { Question::about_failure() } else { Question::at(self.step) };
        Ok(json!({
            "exceptionId": thrown.as_deref().and_then(|text| text.strip_prefix("throws ")).unwrap_or("failure"),
            "breakMode": if is_failure { "unhandled" } else { "always" },
            "description": self.explanation(&question)?,
        }))
    }
}
