//! Stepping and continuing, in either direction.

use crate::breakpoints::Breakpoint;
use crate::debugger::Debugger;
use crate::wire::{Event, Outcome};
use recov_query::{Direction, Stride, next_among};
use serde::Deserialize;
use serde_json::json;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct OnThread {
    thread_id: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct InFrame {
    /// A frame's id is the number of the step that it is in.
    pub frame_id: u32,
}

impl Debugger {
    /// To the next breakpoint or the failure, or else to the end. The session stays open there.
    pub fn run(&mut self, direction: Direction, events: &mut Vec<Event>) -> Outcome {
        let (end, words) = match direction {
            Direction::Forward => (self.last_step, "At the end of the run"),
            Direction::Backward => (1, "At the start of the run"),
        };
        match next_among(self.failure.as_slice(), self.step, direction) {
            Some(failure) => self.travel(failure, direction, None, events),
            None => self.travel(end, direction, Some(words), events),
        }?;
        Ok(json!({"allThreadsContinued": true}))
    }

    pub fn stride(
        &mut self,
        on: OnThread,
        stride: Stride,
        direction: Direction,
        events: &mut Vec<Event>,
    ) -> Outcome {
        let from = self.step_of_thread(on.thread_id)?;
        match self.session.step_from(from, stride, direction)? {
            Some(to) => self.travel(to, direction, None, events),
            None => self.stop(
                from,
                "step",
                Some("There is no step to go to that way".to_owned()),
                events,
            ),
        }
    }

    pub fn restart_frame(&mut self, frame: InFrame, events: &mut Vec<Event>) -> Outcome {
        self.stop(self.session.start_of_frame(frame.frame_id)?, "restart", None, events)
    }

    pub fn stop(
        &mut self,
        step: u32,
        reason: &str,
        description: Option<String>,
        events: &mut Vec<Event>,
    ) -> Outcome {
        self.step = step;
        self.references.clear();
        let is_failure = self.failure == Some(step) && !reason.ends_with("breakpoint");
        let mut body = json!({
            "reason": if is_failure { "exception" } else { reason },
            "threadId": self.session.thread_number(step)?,
            "allThreadsStopped": true,
        });
        if let Some(description) = description {
            body["description"] = json!(description);
        }
        events.push(("stopped", body));
        Ok(json!({}))
    }

    pub fn step_of_thread(&self, number: usize) -> Outcome<u32> {
        let thread =
            self.session.threads_at(self.step)?.into_iter().find(|thread| thread.number == number);
        Ok(thread
            .ok_or_else(|| format!("thread {number} is not in recorded code at this step"))?
            .step)
    }

    /// As a live program would, it stops at a breakpoint on the way.
    fn travel(
        &mut self,
        to: u32,
        direction: Direction,
        words: Option<&str>,
        events: &mut Vec<Event>,
    ) -> Outcome {
        let is_on_the_way = |step: u32| (self.step.min(to)..=self.step.max(to)).contains(&step);
        match self.breakpoints.next(self.step, direction).filter(|hit| is_on_the_way(hit.0)) {
            Some((step, &Breakpoint { reason, ref description, .. })) => {
                self.stop(step, reason, description.clone(), events)
            }
            None => self.stop(to, "step", words.map(str::to_owned), events),
        }
    }
}
