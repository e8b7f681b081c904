//! Finds the step at which a run's failure arose.

use crate::refusal::{Refusal, Result};
use crate::{Session, why_nothing_was_recorded};
use recov_replay::Cell;
use recov_timeline::{CallId, Entry, EventId, Frame, ObjectId, Shortfall, StepId, What};
use recov_trace::TestFailure;

const NONE_IN_THIS_PART: &str = "no failure arose in the part of the run that is here";

/// How many libraries' wrappers are looked through.
const MOST_WRAPPERS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub step: StepId,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Throw(EventId),
    /// The test ended with this `Return`, and its framework failed it all the same.
    Return(EventId),
    /// The test was still running, as when its time ran out.
    Stuck,
}

impl Session {
    /// The last failure of a test. Or else the last exception that nothing caught, or failing
    /// that, the last to leave application code.
    pub(crate) fn failure(&self) -> Result<Origin> {
        if self.timeline.shortfall == Some(Shortfall::TooLong) {
            return Err(Refusal::new(
                "the run is too long to load as far as its failure",
                "load a later part with --skip",
            ));
        }
        let elsewhere = |refusal| match self.timeline.loaded_from {
            Some(_) => Refusal::new(NONE_IN_THIS_PART, "choose another part with --skip"),
            None => refusal,
        };
        self.last_failure().map_err(elsewhere)
    }

    fn last_failure(&self) -> Result<Origin> {
        if let Some(reported) = self.classes.trace().failures.last() {
            return self.origin_in_test(reported);
        }
        let escaped = |must_be_uncaught: bool| {
            let frames = self
                .unwound_roots()
                .filter(|(frame, _)| !must_be_uncaught || self.is_whole_thread(frame));
            frames.map(|(_, unwind)| unwind).max()
        };
        let uncaught = escaped(true);
        if uncaught.is_none() && self.ends_in_a_frame_left_out() {
            return Err(Refusal::new(
                "the exception arose in a method that began before the part of the run that was kept",
                "raise the agent option disk, or record less with include= or exclude=",
            ));
        }
        uncaught.or_else(|| escaped(false)).and_then(|unwind| self.origin_of(unwind)).ok_or_else(
            || {
                Refusal::new(
                    if self.timeline.lacks_its_start() {
                        NONE_IN_THIS_PART
                    } else {
                        "no exception left the application's code in this run"
                    },
                    "name a line instead, as File.java:LINE",
                )
            },
        )
    }

    /// Whether an exception ended the main thread, or one that the application made.
    pub fn has_uncaught_exception(&self) -> bool {
        self.unwound_roots().any(|(frame, _)| self.is_whole_thread(frame))
            || self.ends_in_a_frame_left_out()
    }

    fn ends_in_a_frame_left_out(&self) -> bool {
        self.timeline.threads.first().is_some_and(|main| main.ended_by.is_some())
    }

    pub(crate) fn exception_name(&self, origin: Origin) -> Option<String> {
        let Cause::Throw(throw) = origin.cause else { return None };
        Some(self.classes.short_name(self.timeline[self.timeline[throw].value().object()?].class))
    }

    pub(crate) fn failed_test(&self) -> Option<String> {
        let TestFailure { class, method, .. } = self.classes.trace().failures.last()?;
        let class = class.rsplit('.').next().unwrap_or(class).replace('$', ".");
        Some(if method.is_empty() { class } else { format!("{class}.{method}") })
    }

    /// Follows an exception back through the frames and `finally` blocks that passed it on.
    pub(crate) fn first_throw(&self, passed_on: EventId) -> EventId {
        let timeline = &self.timeline;
        let exception = timeline[passed_on].value();
        let carriers = std::iter::successors(Some(passed_on), |&event| {
            timeline.inputs(event).iter().copied().find(|&input| {
                let passed_on = matches!(timeline[input].what, What::Unwind(_) | What::Throw(_));
                passed_on || timeline[input].value() == exception && !exception.is_unknown()
            })
        });
        carriers
            .filter(|&event| matches!(timeline[event].what, What::Throw(_)))
            .last()
            .unwrap_or(passed_on)
    }

    fn origin_in_test(&self, reported: &TestFailure) -> Result<Origin> {
        let timeline = &self.timeline;
        let is_reported = |event: EventId| {
            let thrown = timeline[event].value().object().and_then(|one| timeline[one].recorded_id);
            thrown.map(u64::from) == Some(reported.exception)
        };
        let events = (0..timeline.events.len()).rev().map(EventId::new);
        let throw = events
            .filter(|&event| matches!(timeline[event].what, What::Throw(_)))
            .find(|&one| is_reported(one));
        throw
            .and_then(|throw| self.origin_of(throw))
            .or_else(|| self.end_of_test(reported))
            .ok_or_else(|| {
                let problem = "the failure arose in the test framework, outside the recorded code";
                match self.classes.trace().application_classes.is_empty() {
                    true => Refusal::new(
                        problem,
                        why_nothing_was_recorded(&self.classes.trace().header),
                    ),
                    false => Refusal::new(problem, "name a line instead, as File.java:LINE"),
                }
            })
    }

    /// For an exception that the framework made: a time-out, or one that wraps the test's own.
    fn end_of_test(&self, reported: &TestFailure) -> Option<Origin> {
        let timeline = &self.timeline;
        let test = timeline.frames.iter().rfind(|frame| {
            let method = &self.classes[frame.method];
            let declarer = self.classes[method.class].java_name();
            let receiver = timeline
                .events
                .get(frame.entered.index() + 1)
                .and_then(|this| this.value().object());
            let is_in_class = declarer == reported.class
                || receiver.is_some_and(|this| {
                    self.classes[timeline[this].class].java_name() == reported.class
                });
            !matches!(frame.entry, Entry::Direct(_))
                && method.name == reported.method
                && is_in_class
        })?;
        match test.left {
            Some(left) if matches!(timeline[left].what, What::Unwind(_)) => self.origin_of(left),
            Some(left) => Some(Origin { step: timeline[left].step?, cause: Cause::Return(left) }),
            None => {
                let step = timeline
                    .step_ids()
                    .rfind(|&step| timeline[timeline[step].frame].thread == test.thread)?;
                Some(Origin { step, cause: Cause::Stuck })
            }
        }
    }

    /// Looks through library calls that passed an exception on, or wrapped it.
    pub(crate) fn origin_of(&self, passed_on: EventId) -> Option<Origin> {
        let mut throw = self.first_throw(passed_on);
        for _ in 0..MOST_WRAPPERS {
            let What::Throw(Some(call)) = self.timeline[throw].what else { break };
            let Some(inner) =
                self.unwound_inside(call, throw).or_else(|| self.unwound_elsewhere(throw))
            else {
                break;
            };
            throw = self.first_throw(inner);
        }
        Some(Origin { step: self.timeline[throw].step?, cause: Cause::Throw(throw) })
    }

    /// The first callback that failed, as one of `assertAll`'s does.
    fn unwound_inside(&self, call: CallId, throw: EventId) -> Option<EventId> {
        let timeline = &self.timeline;
        let first = timeline.frames.partition_point(|frame| frame.entered < timeline[call].event);
        let during = timeline.frames[first..].iter().take_while(|frame| frame.entered < throw);
        let ends = during
            .filter(|frame| frame.entry == Entry::Callback(call))
            .filter_map(|frame| frame.left);
        ends.into_iter().find(|&left| matches!(timeline[left].what, What::Unwind(_)))
    }

    /// A task on another thread that ended with this exception, or with its cause.
    fn unwound_elsewhere(&self, throw: EventId) -> Option<EventId> {
        let (timeline, exception) = (&self.timeline, self.timeline[throw].value().object()?);
        let mut others: Vec<EventId> = self.unwound_roots().map(|(_, unwind)| unwind).collect();
        others.retain(|&unwind| {
            unwind < throw && timeline.thread_of(unwind) != timeline.thread_of(throw)
        });
        let cause = others.first().and_then(|_| self.cause_of(exception));
        others.into_iter().rfind(|&unwind| {
            timeline[unwind]
                .value()
                .object()
                .is_some_and(|thrown| thrown == exception || Some(thrown) == cause)
        })
    }

    fn cause_of(&self, exception: ObjectId) -> Option<ObjectId> {
        let (heap, throwable) = (self.heap(), self.classes.named("java/lang/Throwable"));
        let cell = Cell {
            object: heap.binding(exception)?,
            slot: self.classes.find_field(throwable.id, "cause")?.slot?,
        };
        (cell.slot < heap[cell.object].length).then_some(())?;
        heap[heap[heap.latest(cell)?].value.object()?].known_as
    }

    /// The frames that no application code called, and that ended with an exception.
    fn unwound_roots(&self) -> impl Iterator<Item = (&Frame, EventId)> {
        let roots = self.timeline.frames.iter().filter(|frame| frame.caller.is_none());
        let ends = roots.filter_map(|frame| Some((frame, frame.left?)));
        ends.filter(|&(_, left)| matches!(self.timeline[left].what, What::Unwind(_)))
    }

    /// No library lay beneath the frame, to catch what it threw.
    fn is_whole_thread(&self, frame: &Frame) -> bool {
        let (timeline, method) = (&self.timeline, &self.classes[frame.method]);
        if frame.thread.index() == 0 {
            if let Some(last) = timeline[frame.thread].ended_by {
                return frame.left.and_then(|left| timeline[left].value().object()) == Some(last);
            }
            return method.name == "main" || method.is_class_initialiser();
        }
        let Some(thread) = timeline[frame.thread].object.filter(|&one| timeline[one].created)
        else {
            return false;
        };
        let is_own = |object: ObjectId| {
            let class = &self.classes[timeline[object].class];
            class.is_application() || class.is_lambda()
        };
        let made = self.calls_with(crate::handles::Handle::Object(thread), frame.entered).first();
        made.is_some_and(|&call| self.given_to(call).any(is_own))
    }
}
