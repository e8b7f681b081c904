//! Holds the state of one debugging session, and passes each request to the part that answers it.

use crate::breakpoints::{self, Breakpoints};
use crate::console::ConsoleCommand;
use crate::motion::{Motion, Stop};
use crate::recorded_run::RecordedRun;
use crate::sources::Sources;
use crate::stack::{self, FrameArguments, question_in_frame};
use crate::variables::VariableTree;
use crate::wire::{Event, Outcome, parse_arguments};
use recov_render::Page;
use recov_session::Direction::{self, Backward, Forward};
use recov_session::{Question, Session, Stride};
use serde::Deserialize;
use serde_json::{Value, json};

pub struct Debugger {
    run: RecordedRun,
    sources: Sources,
    breakpoints: Breakpoints,
    /// The step that the client is looking at. Only `stop` changes it.
    current_step: u32,
    variables: VariableTree,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct StepArguments {
    thread_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct EvaluateArguments {
    expression: String,
    frame_id: Option<u32>,
    /// `repl` if the user typed it in the debug console.
    context: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DataBreakpointInfoArguments {
    /// A child of the node `variables_reference`, or else an expression in the frame.
    name: String,
    variables_reference: Option<usize>,
    frame_id: Option<u32>,
}

impl Debugger {
    /// Without a location for the first stop, it begins at the failure, or else at the first step.
    pub fn start(
        session: Session,
        first_stop: Option<&str>,
        lines_start_at_1: bool,
        events: &mut Vec<Event>,
    ) -> Outcome<Self> {
        let outline = session.outline();
        let failure_step = outline.failure.map(|step| step.id);
        let default_stop = if failure_step.is_some() { "failure" } else { "@1" };
        let current_step = session.step_at(first_stop.unwrap_or(default_stop))?.id;
        session.prepare();
        if !outline.notes.is_empty() {
            let mut page = Page::default();
            page.notes(&outline.notes);
            events.push(Event::output("important", page.without_colour()));
        }
        let file_names = outline.files.into_iter().map(|file| file.0).collect();
        Ok(Self {
            run: RecordedRun { session, last_step: outline.steps as u32, failure_step },
            sources: Sources::new(file_names, lines_start_at_1),
            breakpoints: Breakpoints::default(),
            current_step,
            variables: VariableTree::default(),
        })
    }

    /// Returns the body of the response. The events in `events` are sent after that response.
    pub fn handle(&mut self, command: &str, arguments: &Value, events: &mut Vec<Event>) -> Outcome {
        let (session, current_step) = (&self.run.session, self.current_step);
        match command {
            "configurationDone" => {
                if self.run.fails_at(current_step) {
                    let explanation = self.run.explain(&Question::about_failure())?;
                    events.push(Event::output("console", explanation));
                }
                self.stop(&Stop::at(current_step, "entry"), events)
            }
            "setBreakpoints" => {
                self.breakpoints.set_on_lines(session, &self.sources, &parse_arguments(arguments)?)
            }
            "setExceptionBreakpoints" => {
                self.breakpoints.set_on_exceptions(session, &parse_arguments(arguments)?)
            }
            "dataBreakpointInfo" => Ok(self.data_breakpoint_info(parse_arguments(arguments)?)),
            "setDataBreakpoints" => {
                self.breakpoints.set_on_data(session, &parse_arguments(arguments)?)
            }
            "continue" => self.resume(Forward, events),
            "reverseContinue" => self.resume(Backward, events),
            "next" => self.step(arguments, Stride::Over, Forward, events),
            "stepIn" => self.step(arguments, Stride::Into, Forward, events),
            "stepOut" => self.step(arguments, Stride::Out, Forward, events),
            "stepBack" => self.step(arguments, Stride::Over, Backward, events),
            "restartFrame" => {
                let FrameArguments { frame_id } = parse_arguments(arguments)?;
                self.stop(&Stop::at(session.start_of_frame(frame_id)?, "restart"), events)
            }
            "pause" => self.stop(&Stop::at(current_step, "pause"), events),
            "threads" => stack::threads(&self.run, current_step),
            "stackTrace" => {
                let arguments = parse_arguments(arguments)?;
                stack::stack_trace(&self.run, &self.sources, current_step, &arguments)
            }
            "scopes" => {
                let FrameArguments { frame_id } = parse_arguments(arguments)?;
                Ok(self.variables.scopes(question_in_frame(current_step, Some(frame_id))))
            }
            "variables" => self.variables.expand(session, &parse_arguments(arguments)?),
            "evaluate" => self.evaluate(&parse_arguments(arguments)?, events),
            "source" => self.sources.content(session, &parse_arguments(arguments)?),
            "exceptionInfo" => self.run.exception_info(current_step),
            _ => Err(format!("a recorded run cannot do `{command}`").into()),
        }
    }

    fn stop(&mut self, stop: &Stop, events: &mut Vec<Event>) -> Outcome {
        self.current_step = stop.step;
        self.variables = VariableTree::default();
        events.push(stop.event(&self.run)?);
        Ok(json!({}))
    }

    fn motion(&self, direction: Direction) -> Motion<'_> {
        let (run, breakpoints) = (&self.run, &self.breakpoints);
        Motion { run, breakpoints, current_step: self.current_step, direction }
    }

    fn resume(&mut self, direction: Direction, events: &mut Vec<Event>) -> Outcome {
        self.stop(&self.motion(direction).resume(), events)?;
        Ok(json!({"allThreadsContinued": true}))
    }

    fn step(
        &mut self,
        arguments: &Value,
        stride: Stride,
        direction: Direction,
        events: &mut Vec<Event>,
    ) -> Outcome {
        let StepArguments { thread_id } = parse_arguments(arguments)?;
        self.stop(&self.motion(direction).step(thread_id, stride)?, events)
    }

    fn data_breakpoint_info(&self, arguments: DataBreakpointInfoArguments) -> Value {
        let DataBreakpointInfoArguments { name, variables_reference, frame_id } = arguments;
        let listed_child = variables_reference
            .and_then(|parent| self.variables.question_about_child(parent, &name));
        let question = listed_child.unwrap_or_else(|| Question {
            variable: Some(name),
            ..question_in_frame(self.current_step, frame_id)
        });
        breakpoints::data_breakpoint_info(&self.run.session, &question)
    }

    fn evaluate(&mut self, arguments: &EvaluateArguments, events: &mut Vec<Event>) -> Outcome {
        let text = arguments.expression.trim();
        let frame = question_in_frame(self.current_step, arguments.frame_id);
        if arguments.context.as_deref() == Some("repl")
            && let Some(command) = ConsoleCommand::parse(text)
        {
            let reply = command.execute(&self.run, frame)?;
            if let Some(stop) = &reply.stop {
                self.stop(stop, events)?;
            }
            // A client shows a result on one line, so the text is sent as output instead.
            if !reply.text.is_empty() {
                events.insert(0, Event::output("console", reply.text));
            }
            return Ok(json!({"result": "", "variablesReference": 0}));
        }
        let question = Question { variable: Some(text.to_owned()), ..frame };
        self.variables.evaluate(&self.run.session, question)
    }
}
