//! What a differing value may have come from, in either run.

use super::{Focus, Reach, Walk};
use crate::Session;
use crate::regress::Side;
use crate::regress::changes::Edit;
use crate::regress::side::Both;
use recov_replay::Source;
use recov_timeline::{EventId, StepId, What};

/// How many values that replay left open are looked into. Each takes a search.
const MOST_OPEN_VALUES: usize = 40;

impl Walk<'_> {
    pub(super) fn look_into_value(
        &mut self,
        side: Side,
        event: EventId,
        causes: &mut Vec<Focus>,
    ) -> bool {
        let comparison = self.comparison;
        let pair =
            Both::seen_from(side, Some(event), comparison.alignment.events.partner(side, event));
        let (mut reads, mut is_unedited) = (Both::<Vec<EventId>>::default(), true);
        for side in Side::BOTH {
            let Some(event) = pair[side] else { continue };
            let (run, step) = (&comparison.runs[side], comparison.runs[side].timeline[event].step);
            reads[side] = self.add_origins(side, event, causes);
            is_unedited &= step.is_none_or(|step| comparison.edit_at(side, step) == Edit::None);
            match (run.timeline[event].what, step) {
                (What::Parameter { frame, .. }, _) if pair[side.other()].is_none() => {
                    let call = run
                        .timeline
                        .call_into(frame)
                        .filter(|_| comparison.alignment.frame(side, frame).is_none());
                    causes.extend(call.map(|call| Focus::Called(side, run.timeline[call].event)));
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
        let Some(pair) = self.comparison.pair_of(side, call) else { return };
        for side in Side::BOTH {
            let timeline = &self.comparison.runs[side].timeline;
            if let What::Call(call) = timeline[pair[side]].what
                && timeline[call].callee.is_none()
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
        let (runs, mut differs) = (&self.comparison.runs, false);
        let is_same = |a, b| self.comparison.alignment.events.is_same(runs, Both::new(a, b));
        let mut pairs = Vec::new();
        if is_unedited && reads.passing.len() == reads.failing.len() {
            pairs.extend(reads.passing.drain(..).zip(reads.failing.drain(..)));
        }
        for side in Side::BOTH {
            let behind = reads[side].iter().filter(|&&read| self.is_temporary(side, read));
            let behind: Vec<EventId> =
                behind.flat_map(|&read| runs[side].reads_behind(read)).collect();
            reads[side].extend(behind);
        }
        // By name first. What is left may have been renamed, or put in a variable of its own.
        let is_namesake = |a, b| runs.passing.name_of_read(a) == runs.failing.name_of_read(b);
        // Two library methods may give the same and mean the opposite.
        let is_asked = |side: Side, read: EventId| matches!(runs[side].timeline[read].what, What::Result(call) if runs[side].timeline[call].callee.is_none());
        let is_equal = |a, b| {
            is_same(a, b)
                && !(is_asked(Side::Passing, a)
                    && is_asked(Side::Failing, b)
                    && runs.passing.called_name(a) != runs.failing.called_name(b))
        };
        for fits in [&is_namesake as &dyn Fn(EventId, EventId) -> bool, &is_equal] {
            reads.passing.retain(|&a| {
                let found = reads.failing.iter().position(|&b| fits(a, b));
                pairs.extend(found.map(|index| (a, reads.failing.remove(index))));
                found.is_none()
            });
        }
        for (a, b) in pairs.into_iter().filter(|&(a, b)| !is_same(a, b)) {
            differs |= !self.comparison.alignment.events.is_swap(runs, Both::new(a, b));
            causes.extend([Focus::Value(Side::Failing, b), Focus::Value(Side::Passing, a)]);
        }
        for side in Side::BOTH {
            causes.extend(reads[side].iter().map(|&read| Focus::Value(side, read)));
        }
        differs
    }

    /// A variable that an edit has put a part of a statement in.
    fn is_temporary(&self, side: Side, read: EventId) -> bool {
        let (comparison, event) = (self.comparison, self.comparison.runs[side].timeline[read]);
        matches!(event.what, What::Local { .. })
            && comparison.pair_of(side, read).is_none()
            && event.step.is_some_and(|step| comparison.edit_at(side, step) == Edit::Added)
    }

    /// Adds the writers, returns and arguments behind an event, and gives its named inputs.
    fn add_origins(&mut self, side: Side, event: EventId, causes: &mut Vec<Focus>) -> Vec<EventId> {
        let run = &self.comparison.runs[side];
        let timeline = &run.timeline;
        match timeline[event].what {
            What::Result(call) | What::Throw(Some(call)) if timeline[call].callee.is_none() => {
                causes.push(Focus::Value(side, timeline[call].event));
                if self.reach != Reach::Arguments {
                    self.add_dependences(side, Source::event(event), causes);
                    self.add_open_writers(side, event, causes);
                    // An assertion gives up at the first difference, or says nothing of what it read.
                    if run.asserted_by(call).is_some() || self.reach == Reach::Contents {
                        self.add_contents(side, timeline[call].event, causes);
                    }
                }
            }
            What::Call(call) => {
                causes.extend(timeline[call].arguments().map(|one| Focus::Value(side, one)))
            }
            What::Result(_) | What::Throw(Some(_)) | What::Unwind(_) | What::Parameter { .. } => {
                self.add_dependences(side, Source::event(event), causes);
            }
            What::Read(_) => {
                self.add_sources(side, vec![run.replay().link(event)], causes);
                self.add_open_writers(side, event, causes);
                return run.reads_behind(event);
            }
            What::Throw(None) => {
                let failed = run.failed_initialiser(event);
                causes.extend(failed.map(|unwind| Focus::Value(side, unwind)));
                return run.reads_behind(event);
            }
            _ => return run.reads_behind(event),
        }
        Vec::new()
    }

    /// Why the other run has no event like this one, which is of `step`.
    fn explain_absence(&self, side: Side, event: EventId, step: StepId, causes: &mut Vec<Focus>) {
        let (comparison, timeline) = (self.comparison, &self.comparison.runs[side].timeline);
        let Some(partner) = comparison.alignment.step(side, step) else {
            return causes.push(Focus::Ran(side, step));
        };
        causes.extend(comparison.throws_in(side.other(), partner));
        // In an edited statement, what comes before the last branch may be what the edit made it test.
        let is_chosen = comparison.edit_at(side, step) == Edit::None
            || comparison
                .branches(side, step)
                .last()
                .is_some_and(|last| timeline[event].control == Some(last));
        let went_another_way =
            || comparison.outcomes(side, step) != comparison.outcomes(side.other(), partner);
        causes.extend((is_chosen && went_another_way()).then_some(Focus::Decision(side, step)));
    }

    fn add_contents(&self, side: Side, call: EventId, causes: &mut Vec<Focus>) {
        let (run, mut sources) = (&self.comparison.runs[side], Vec::new());
        let (What::Call(id), true) = (run.timeline[call].what, self.reach != Reach::Arguments)
        else {
            return;
        };
        let given = run.timeline[id]
            .arguments()
            .filter_map(|one| run.heap().binding(run.timeline[one].value().object()?));
        self.graphs[side].contents(given.collect(), call, true, &mut sources);
        self.add_sources(side, sources, causes);
    }

    /// The model's choice of a writer that replay could not see, or else all that are possible.
    fn add_open_writers(&mut self, side: Side, read: EventId, causes: &mut Vec<Focus>) {
        let run = &self.comparison.runs[side];
        let is_wanted = self.reach != Reach::Arguments
            && self.open_values < MOST_OPEN_VALUES
            && run.may_be_open(read);
        let Some(step) = run.timeline[read].step.filter(|_| is_wanted) else { return };
        self.open_values += 1;
        let mut findings = run.findings(step, read, usize::MAX);
        let Some(target) = run.event_target(step, &findings) else { return };
        let is_settled =
            self.inquiries[side].can_ask() && self.inquiries[side].settle(&target, &mut findings);
        let inferred = findings[0].attribution.last_write.filter(|_| is_settled);
        self.inferred.extend(inferred.map(|writer| (side, writer)));
        let writers = inferred.map_or_else(|| run.possible_writers(&target), |writer| vec![writer]);
        causes.extend(writers.into_iter().map(|writer| Focus::Value(side, writer)));
    }
}

impl Session {
    /// The JVM throws an error of its own for a class initialiser that threw just before.
    fn failed_initialiser(&self, throw: EventId) -> Option<EventId> {
        let before = EventId::new(throw.index().checked_sub(1)?);
        let What::Unwind(frame) = self.timeline[before].what else { return None };
        self.classes[self.timeline[frame].method].is_class_initialiser().then_some(before)
    }
}
