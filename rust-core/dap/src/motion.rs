//! Works out where stepping or continuing stops, in either direction.

use crate::breakpoints::Breakpoints;
use crate::recorded_run::RecordedRun;
use crate::wire::{Event, Outcome};
use recov_session::{Direction, Stride, next_among};
use serde_json::json;

/// Where the debugger is to stop next, and what the client is told about it.
pub struct Stop {
    pub step: u32,
    reason: &'static str,
    description: Option<String>,
}

impl Stop {
    /// `reason` is one of the protocol's reasons for a `stopped` event.
    pub fn at(step: u32, reason: &'static str) -> Self {
        Self { step, reason, description: None }
    }

    /// The `stopped` event. A stop at the failure is an exception, unless a breakpoint caused it.
    pub fn event(&self, run: &RecordedRun) -> Outcome<Event> {
        let is_exception = run.fails_at(self.step) && !self.reason.ends_with("breakpoint");
        let mut body = json!({
            "reason": if is_exception { "exception" } else { self.reason },
            "threadId": run.session.thread_number(self.step)?,
            "allThreadsStopped": true,
        });
        if let Some(description) = &self.description {
            body["description"] = json!(description);
        }
        Ok(Event { name: "stopped", body })
    }

    fn described_as(self, description: &str) -> Self {
        Self { description: Some(description.to_owned()), ..self }
    }
}

/// A move through the run that begins at `current_step`.
pub struct Motion<'d> {
    pub run: &'d RecordedRun,
    pub breakpoints: &'d Breakpoints,
    pub current_step: u32,
    pub direction: Direction,
}

impl Motion<'_> {
    /// Goes to the next breakpoint or the failure, or else to the end of the run. The debugger
    /// stays open there, so that the user can go back.
    pub fn resume(&self) -> Stop {
        let failure =
            next_among(self.run.failure_step.as_slice(), self.current_step, self.direction);
        self.unless_breakpoint_comes_first(match (failure, self.direction) {
            (Some(failure), _) => Stop::at(failure, "step"),
            (None, Direction::Forward) => {
                Stop::at(self.run.last_step, "step").described_as("At the end of the run")
            }
            (None, Direction::Backward) => {
                Stop::at(1, "step").described_as("At the start of the run")
            }
        })
    }

    /// Steps one thread over, into or out of a call.
    pub fn step(&self, thread_id: usize, stride: Stride) -> Outcome<Stop> {
        let from = self.run.step_of_thread(thread_id, self.current_step)?;
        Ok(match self.run.session.step_from(from, stride, self.direction)? {
            Some(to) => self.unless_breakpoint_comes_first(Stop::at(to, "step")),
            None => Stop::at(from, "step").described_as("There is no step to go to that way"),
        })
    }

    /// A live program would stop at a breakpoint on the way, and so does this.
    fn unless_breakpoint_comes_first(&self, destination: Stop) -> Stop {
        let (from, to) = (self.current_step, destination.step);
        match self.breakpoints.next_hit(from, self.direction) {
            Some((step, breakpoint)) if (from.min(to)..=from.max(to)).contains(&step) => Stop {
                step,
                reason: breakpoint.reason,
                description: breakpoint.description.clone(),
            },
            _ => destination,
        }
    }
}
