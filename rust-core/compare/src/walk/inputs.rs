//! What a differing value may have come from, in either run.

use super::{Reach, Walk};
use crate::changes::Edit;
use crate::control;
use crate::focus::Focus;
use crate::side::{Both, Side};
use recov_explain::OpenRead;
use recov_frameworks::Assertion;
use recov_inspect::naming;
use recov_provenance::{contents_of_arguments, may_be_open};
use recov_replay::Source;
use recov_run::{calls, exceptions, reads};
use recov_timeline::{EventId, StepId, What};

/// How many values that replay left open are looked into. Each takes a search.
const MOST_OPEN_VALUES: usize = 40;

impl Walk<'_, '_> {
    pub(super) fn look_into_value(
        &mut self,
        side: Side,
        event: EventId,
        causes: &mut Vec<Focus>,
    ) -> bool {
        let aligned = self.aligned;
        let pair =
            Both::seen_from(side, Some(event), aligned.alignment.events.partner(side, event));
        let (mut reads, mut is_unedited) = (Both::<Vec<EventId>>::default(), true);
        for side in Side::BOTH {
            let Some(event) = pair[side] else { continue };
            let (run, step) = (aligned.runs[side], aligned.runs[side].timeline.event(event).step);
            reads[side] = self.add_origins(side, event, causes);
            is_unedited &= step.is_none_or(|step| aligned.edit_at(side, step) == Edit::None);
            match (run.timeline.event(event).what, step) {
                (What::Parameter { frame, .. }, _) if pair[side.other()].is_none() => {
                    if aligned.alignment.frame(side, frame).is_none()
                        && let Some(call) = run.timeline.call_into(frame)
                    {
                        causes.push(Focus::Called(side, run.timeline.call(call).event));
                    }
                }
                (_, Some(step)) if pair[side.other()].is_none() => {
                    self.explain_absence(side, event, step, causes)
                }
                (What::Return(_) | What::Unwind(_), Some(step)) => {
                    causes.push(Focus::Ran(side, step))
                }
                _ => {}
            }
        }
        self.compare_inputs(reads, is_unedited, causes)
    }

    /// The other run made no such call, or its call led elsewhere.
    pub(super) fn look_into_call(&mut self, side: Side, call: EventId, causes: &mut Vec<Focus>) {
        causes.push(Focus::Value(side, call));
        let Some(pair) = self.aligned.pair_of(side, call) else { return };
        for side in Side::BOTH {
            let timeline = &self.aligned.runs[side].timeline;
            if let What::Call(call) = timeline.event(pair[side]).what
                && timeline.call(call).callee.is_none()
            {
                self.add_contents(side, pair[side], causes);
            }
        }
    }

    /// Follows those of each run's inputs that the other run did not have with the same value.
    pub(super) fn compare_inputs(
        &self,
        mut reads: Both<Vec<EventId>>,
        is_unedited: bool,
        causes: &mut Vec<Focus>,
    ) -> bool {
        let (runs, mut differs) = (self.aligned.runs, false);
        let is_same = |a, b| self.aligned.is_same(Both::new(a, b));
        let mut pairs = Vec::new();
        if is_unedited && reads.passing.len() == reads.failing.len() {
            pairs.extend(reads.passing.drain(..).zip(reads.failing.drain(..)));
        }
        for side in Side::BOTH {
            let behind = reads[side].iter().filter(|&&read| self.is_temporary(side, read));
            let behind: Vec<EventId> =
                behind.flat_map(|&read| reads::behind(runs[side], read)).collect();
            reads[side].extend(behind);
        }
        // By name first. What is left may have been renamed, or put in a variable of its own.
        let is_namesake =
            |a, b| naming::of_read(runs.passing, a) == naming::of_read(runs.failing, b);
        // Two library methods may give the same and mean the opposite.
        let is_library_result =
            |side: Side, read: EventId| match runs[side].timeline.event(read).what {
                What::Result(call) => calls::left_application(runs[side], call),
                _ => false,
            };
        let is_equal = |a, b| {
            is_same(a, b)
                && !(is_library_result(Side::Passing, a)
                    && is_library_result(Side::Failing, b)
                    && calls::called_name(runs.passing, a) != calls::called_name(runs.failing, b))
        };
        for fits in [&is_namesake as &dyn Fn(EventId, EventId) -> bool, &is_equal] {
            reads.passing.retain(|&a| {
                let position = reads.failing.iter().position(|&b| fits(a, b));
                pairs.extend(position.map(|index| (a, reads.failing.remove(index))));
                position.is_none()
            });
        }
        for (a, b) in pairs.into_iter().filter(|&(a, b)| !is_same(a, b)) {
            differs |= !self.aligned.is_swap(Both::new(a, b));
            causes.extend([Focus::Value(Side::Failing, b), Focus::Value(Side::Passing, a)]);
        }
        for side in Side::BOTH {
            causes.extend(reads[side].iter().map(|&read| Focus::Value(side, read)));
        }
        differs
    }

    /// A variable that an edit has put a part of a statement in.
    fn is_temporary(&self, side: Side, read: EventId) -> bool {
        let (aligned, event) = (self.aligned, self.aligned.runs[side].timeline.event(read));
        matches!(event.what, What::Local { .. })
            && aligned.pair_of(side, read).is_none()
            && event.step.is_some_and(|step| aligned.edit_at(side, step) == Edit::Added)
    }

    /// Adds the writers, returns and arguments behind an event, and gives its named inputs.
    fn add_origins(&mut self, side: Side, event: EventId, causes: &mut Vec<Focus>) -> Vec<EventId> {
        let run = self.aligned.runs[side];
        let timeline = &run.timeline;
        match timeline.event(event).what {
            What::Result(call) | What::Throw(Some(call))
                if timeline.call(call).callee.is_none() =>
            {
                causes.push(Focus::Value(side, timeline.call(call).event));
                if self.reach != Reach::Arguments {
                    self.add_dependences(side, Source::event(event), causes);
                    self.add_open_writers(side, event, causes);
                    // An assertion gives up at the first difference, or says nothing of what it read.
                    if Assertion::made_by(run, call).is_some() || self.reach == Reach::Contents {
                        self.add_contents(side, timeline.call(call).event, causes);
                    }
                }
            }
            What::Call(call) => causes.extend(
                timeline.call(call).arguments().map(|argument| Focus::Value(side, argument)),
            ),
            What::Result(_) | What::Throw(Some(_)) | What::Unwind(_) | What::Parameter { .. } => {
                self.add_dependences(side, Source::event(event), causes);
            }
            What::Read(_) => {
                self.add_sources(
                    side,
                    vec![self.aligned.analyses[side].memory().replay().source_of(event)],
                    causes,
                );
                self.add_open_writers(side, event, causes);
                return reads::behind(run, event);
            }
            What::Throw(None) => {
                let failed = exceptions::failed_initialiser(run, event);
                causes.extend(failed.map(|unwind| Focus::Value(side, unwind)));
                return reads::behind(run, event);
            }
            _ => return reads::behind(run, event),
        }
        Vec::new()
    }

    /// Why the other run has no event like this one, which is of `step`.
    fn explain_absence(&self, side: Side, event: EventId, step: StepId, causes: &mut Vec<Focus>) {
        let (aligned, timeline) = (self.aligned, &self.aligned.runs[side].timeline);
        let Some(partner) = aligned.alignment.step(side, step) else {
            return causes.push(Focus::Ran(side, step));
        };
        causes.extend(control::throws_in(aligned, side.other(), partner));
        // In an edited statement, what comes before the last branch may be what the edit made it test.
        let is_chosen = aligned.edit_at(side, step) == Edit::None
            || aligned
                .branches(side, step)
                .last()
                .is_some_and(|last| timeline.event(event).control == Some(last));
        let went_another_way =
            || aligned.outcomes(side, step) != aligned.outcomes(side.other(), partner);
        if is_chosen && went_another_way() {
            causes.push(Focus::Decision(side, step));
        }
    }

    /// All that a library call could reach from its arguments.
    fn add_contents(&self, side: Side, call: EventId, causes: &mut Vec<Focus>) {
        let memory = self.aligned.analyses[side].memory();
        if self.reach != Reach::Arguments
            && let What::Call(call) = memory.run.timeline.event(call).what
        {
            self.add_sources(side, contents_of_arguments(memory, call), causes);
        }
    }

    /// The model's choice of a writer that replay could not see, or else all that are possible.
    fn add_open_writers(&mut self, side: Side, read: EventId, causes: &mut Vec<Focus>) {
        let provenance = self.aligned.analyses[side].provenance;
        if self.reach == Reach::Arguments
            || self.open_values >= MOST_OPEN_VALUES
            || !may_be_open(&provenance.memory, read)
        {
            return;
        }
        let Some(step) = provenance.run().timeline.event(read).step else { return };
        self.open_values += 1;
        let Some(open) = OpenRead::of_event(provenance, step, read) else { return };
        let writers = match self.settlers[side].estimate(&open, &mut self.reporters[side]) {
            Some(estimate) => {
                self.inferred.insert((side, estimate.writer));
                vec![estimate.writer]
            }
            None => open.possible_writers(),
        };
        causes.extend(writers.into_iter().map(|writer| Focus::Value(side, writer)));
    }
}
