//! Explains a failed test, or an uncaught exception.

mod assertions;
mod characters;
mod contents;
mod leads;
mod origin;
mod phases;
mod skipped;
mod trail;

use crate::estimate::Inquiry;
use crate::{Condition, Explanation, Role, Session, Unanswered};
use leads::{Clue, Lead};
pub use origin::{Cause, Origin};
pub use phases::Phase;
use recov_bytecode::Op;
use recov_timeline::{EventId, What};
use serde::Serialize;
use trail::Trail;

#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    /// `CartTest.addsItem`.
    pub test: Option<String>,
    pub exception: Option<String>,
    /// Given if the answers are about a condition, and not about the failing step itself.
    #[serde(skip)]
    pub condition: Option<Condition>,
    /// The first answer is the value that an assertion rejected.
    #[serde(skip)]
    pub is_assertion: bool,
}

impl Session {
    pub(crate) fn explain_failure(&self) -> Result<Explanation, Unanswered> {
        let origin = self.failure()?;
        self.note_missing_names(origin.step);
        let decider = self.decider_of(origin);
        let mut clues = match origin.cause {
            Cause::Throw(throw) if decider.is_none_or(|one| one.1 != Role::SkippedThrow) => {
                self.clues_at_throw(throw)
            }
            Cause::Stuck => self.clues_at_step(origin.step),
            _ => Vec::new(),
        };
        // A `fail()` or a `throw` has no value of its own: the condition that led there is all.
        let (decider, guard) = if clues.is_empty() { (decider, None) } else { (None, decider) };
        clues.extend(
            guard
                .map(|(event, role)| Clue {
                    lead: Lead::Condition(event, role),
                    cost: leads::CONDITION,
                })
                .filter(|_| !self.is_assertion(origin)),
        );
        clues.extend(decider.into_iter().flat_map(|(event, _)| self.clues_of_condition(event)));
        let mut inquiry = Inquiry::begin(self)?;
        let (answers, conditions) = Trail::new(self, origin).follow(clues, &mut inquiry);
        inquiry.finish()?;
        let condition = decider.and_then(|(event, role)| {
            let step = self.report_event(Some(event))?;
            Some(Condition { step, role, causes: Vec::new(), conditions: Vec::new() })
        });
        let (test, exception) = (self.failed_test(), self.exception_name(origin));
        Ok(Explanation {
            step: self.report_step(origin.step),
            answers,
            conditions,
            threw: exception.clone(),
            failure: Some(Failure {
                test,
                exception,
                condition,
                is_assertion: self.is_assertion(origin),
            }),
            notes: self.take_notes(),
        })
    }

    fn is_assertion(&self, origin: Origin) -> bool {
        let Cause::Throw(throw) = origin.cause else { return false };
        matches!(self.timeline[throw].what, What::Throw(Some(call)) if self.asserted_by(call).is_some())
    }

    /// The condition that led to a throw, or that kept one that the test expected from happening.
    fn decider_of(&self, origin: Origin) -> Option<(EventId, Role)> {
        let skipped = |span| self.skipped_throw(span).map(|branch| (branch, Role::SkippedThrow));
        let throw = match origin.cause {
            Cause::Throw(throw) => throw,
            Cause::Return(left) => {
                return skipped(self.timeline[self.timeline[origin.step].frame].entered..left);
            }
            Cause::Stuck => return None,
        };
        let expected = self.span_expected_to_throw(throw).and_then(skipped);
        expected.or_else(|| self.governor_of(throw))
    }

    /// What the throwing instruction or call objected to.
    fn clues_at_throw(&self, throw: EventId) -> Vec<Clue> {
        let What::Throw(Some(call)) = self.timeline[throw].what else {
            let is_by_hand = matches!(self.timeline.op_of(&self.classes, throw), Some(Op::Throw));
            let reads = self.reads_behind(throw).into_iter().filter(|_| !is_by_hand);
            return reads.map(|read| self.operand_clue(read)).collect();
        };
        let Some(arguments) = self.asserted_by(call) else {
            let is_null =
                |&one: &EventId| self.timeline[one].value() == recov_timeline::Value::Null;
            let mut arguments = self.timeline[call].arguments();
            // The JVM itself refuses a null receiver, whatever the other arguments are.
            if let Some(receiver) =
                arguments.next().filter(|one| is_null(one) && self.has_receiver(call))
            {
                return self
                    .reads_behind(receiver)
                    .into_iter()
                    .map(|read| self.operand_clue(read))
                    .collect();
            }
            let given = self.reads_behind(self.timeline[call].event).into_iter();
            return given
                .map(|read| self.operand_clue(read))
                .chain(self.deciding_slots(call, throw))
                .collect();
        };
        let mut clues = Vec::new();
        for (rank, &argument) in (0..).zip(&arguments) {
            let cost = rank * leads::EXPECTED_VALUE;
            let is_mutable =
                self.timeline[argument].value().object().is_some_and(|one| self.is_mutable(one));
            let reads = self.reads_behind(argument).into_iter();
            clues.extend(reads.map(|read| Clue {
                lead: Lead::Value(read),
                cost: cost + if is_mutable { leads::OPERAND } else { 0 },
            }));
            if is_mutable && rank == 0 {
                clues.extend(self.rejected_contents(call, throw, argument));
            }
        }
        let difference = arguments.first().zip(arguments.get(1)).and_then(|(&own, &wanted)| {
            self.first_difference(own, wanted, self.called_name(throw) == Some("contains"))
        });
        if difference.is_some() {
            // The whole string mostly leads to where it was last handed on, so it is only named.
            clues.retain(|clue| clue.cost == 0);
            for clue in &mut clues {
                if let Lead::Value(read) = clue.lead {
                    clue.lead = Lead::Mention(read);
                }
            }
            clues.extend(difference);
        }
        clues
    }
}
