//! The first clues: what an assertion rejected, or what an exception objected to.

use super::clue::{CONDITION, Clue, EXPECTED_VALUE, Lead, OPERAND};
use super::{characters, clues, contents, skipped};
use crate::answer::{Decision, Role};
use crate::origin::{Ending, Origin};
use recov_bytecode::Op;
use recov_frameworks::{Assertion, span_expected_to_throw};
use recov_memory::objects;
use recov_provenance::{Guard, Provenance};
use recov_run::{Run, calls, reads};
use recov_timeline::{CallId, EventId, Value, What};

pub struct Symptom {
    pub clues: Vec<Clue>,
    /// Given if the clues are about a condition, and not about the failing step itself.
    pub decision: Option<Decision>,
    pub is_assertion: bool,
}

impl Symptom {
    pub fn at(provenance: &Provenance, origin: Origin) -> Self {
        let (memory, run) = (&provenance.memory, provenance.run());
        let decision = decision_behind(run, origin);
        let lacks_exception = decision.is_some_and(|decision| decision.role == Role::SkippedThrow);
        let mut clues = match origin.ending {
            Ending::Throw(throw) if !lacks_exception => clues_at_throw(provenance, throw),
            Ending::Stuck => clues::at_step(memory, origin.step),
            _ => Vec::new(),
        };
        let is_assertion = match origin.ending {
            Ending::Throw(throw) => Assertion::failed_at(run, throw).is_some(),
            _ => false,
        };
        // A `fail()` or a `throw` has no value of its own: the condition that led there is all.
        if clues.is_empty() {
            clues.extend(
                decision
                    .into_iter()
                    .flat_map(|decision| clues::of_condition(memory, decision.event)),
            );
            return Self { clues, decision, is_assertion };
        }
        if !is_assertion {
            clues.extend(decision.map(|decision| Clue::condition(decision, CONDITION)));
        }
        Self { clues, decision: None, is_assertion }
    }
}

/// The condition that led to a throw, or that kept one that the test expected from happening.
fn decision_behind(run: &Run, origin: Origin) -> Option<Decision> {
    match origin.ending {
        Ending::Throw(throw) => span_expected_to_throw(run, throw)
            .and_then(|span| skipped::throw(run, span))
            .or_else(|| Guard::nearest(run, throw).map(Decision::from)),
        Ending::Return(left) => {
            let test = run.timeline.frame(run.timeline.step(origin.step).frame);
            skipped::throw(run, test.entered..left)
        }
        Ending::Stuck => None,
    }
}

fn clues_at_throw(provenance: &Provenance, throw: EventId) -> Vec<Clue> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let What::Throw(Some(call)) = run.timeline.event(throw).what else {
        let is_throw_statement = matches!(run.op_of(throw), Some(Op::Throw));
        return if is_throw_statement { Vec::new() } else { clues::operands_of(memory, throw) };
    };
    if let Some(assertion) = Assertion::made_by(run, call) {
        return clues_of_assertion(provenance, assertion, call, throw);
    }
    // The JVM itself refuses a null receiver, whatever the other arguments are.
    if calls::has_receiver(run, call)
        && let Some(receiver) = run.timeline.call(call).arguments().next()
        && run.timeline.event(receiver).value() == Value::Null
    {
        return clues::operands_of(memory, receiver);
    }
    let mut clues = clues::operands_of(memory, run.timeline.call(call).event);
    clues.extend(contents::slot_behind_throw(provenance, call, throw));
    clues
}

fn clues_of_assertion(
    provenance: &Provenance,
    Assertion { actual, expected }: Assertion,
    call: CallId,
    throw: EventId,
) -> Vec<Clue> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let reads_behind = |argument, cost| {
        // What matters of a mutable object is its contents, more than where it came from.
        let cost = if objects::holds_mutable(memory, argument) { cost + OPERAND } else { cost };
        reads::behind(run, argument).into_iter().map(move |read| Clue::value(read, cost))
    };
    let Some(actual) = actual else { return Vec::new() };
    let mut clues: Vec<Clue> = reads_behind(actual, 0).collect();
    if objects::holds_mutable(memory, actual) {
        clues.extend(contents::rejected(provenance, call, throw, actual));
    }
    let Some(expected) = expected else { return clues };
    clues.extend(reads_behind(expected, EXPECTED_VALUE));
    let may_be_anywhere = calls::called_name(run, throw) == Some("contains");
    if let Some(difference) =
        characters::first_difference(memory, actual, expected, may_be_anywhere)
    {
        // The whole string mostly leads to where it was last handed on, so it is only named.
        clues.retain(|clue| clue.cost == 0);
        for clue in &mut clues {
            if let Lead::Value(read) = clue.lead {
                clue.lead = Lead::Mention(read);
            }
        }
        clues.push(difference);
    }
    clues
}
