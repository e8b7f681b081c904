//! The commands that a user may type in the debug console: `why`, `back` and `goto`.

use crate::motion::Stop;
use crate::recorded_run::RecordedRun;
use crate::wire::Outcome;
use recov_session::Question;

pub enum ConsoleCommand<'t> {
    /// Explains a variable's value.
    Why {
        variable: &'t str,
    },
    /// Explains it, and moves to the step that defined it.
    Back {
        variable: &'t str,
    },
    Goto {
        location: &'t str,
    },
}

/// What a command prints in the console, and where it moves the debugger.
pub struct ConsoleReply {
    pub text: String,
    pub stop: Option<Stop>,
}

impl<'t> ConsoleCommand<'t> {
    /// `None` if the text is no command, and so is to be evaluated as an expression.
    pub fn parse(text: &'t str) -> Option<Self> {
        match text.split_once(' ')? {
            ("why", variable) => Some(Self::Why { variable }),
            ("back", variable) => Some(Self::Back { variable }),
            ("goto", location) => Some(Self::Goto { location }),
            _ => None,
        }
    }

    /// `frame` says at which step and in which frame a variable is looked up.
    pub fn execute(self, run: &RecordedRun, frame: Question) -> Outcome<ConsoleReply> {
        let about = |variable: &str| Question { variable: Some(variable.to_owned()), ..frame };
        Ok(match self {
            Self::Why { variable } => {
                ConsoleReply { text: run.explain(&about(variable))?, stop: None }
            }
            Self::Back { variable } => {
                let question = about(variable);
                let best_answer = run.session.why(&question, false)?.answers.into_iter().next();
                let definition = best_answer.and_then(|answer| answer.defined_at);
                let stop = definition.map(|step| Stop::at(step.id, "goto"));
                ConsoleReply { text: run.explain(&question)?, stop }
            }
            Self::Goto { location } => {
                let stop = Stop::at(run.session.step_at(location)?.id, "goto");
                ConsoleReply { text: String::new(), stop: Some(stop) }
            }
        })
    }
}
