//! What is worth following back from a step, and how far afield each thing leads.
//!
//! A wrong value is most often wrong where it was made, or because of the condition that chose it.
//! So passing a value on costs least, and the objects that only held it cost most.

use super::characters::Character;
use crate::why::Finding;
use crate::{Role, Session};
use recov_bytecode::Flags;
use recov_timeline::{EventId, Place, StepId, What};

pub const COPY: u32 = 1;
pub const OPERAND: u32 = 3;
pub const CONDITION: u32 = 3;
pub const SKIPPED: u32 = 4;
pub const EXPECTED_VALUE: u32 = 16;
const CALLERS_CONDITION: u32 = 6;
const HOLDER: u32 = 22;
/// How many callers and checks are passed in the search for a condition.
const MOST_CALLERS: usize = 6;
const MOST_CHOOSERS: usize = 2;

pub struct Clue {
    pub lead: Lead,
    pub cost: u32,
}

pub enum Lead {
    /// A variable, a slot or a call's result, by the event that holds its value.
    Value(EventId),
    /// The same, shown with nothing further back.
    Mention(EventId),
    Character(Character),
    /// A slot inside an object, which no step named.
    Inside(Box<Finding>),
    Condition(EventId, Role),
}

impl Session {
    pub(super) fn operand_clue(&self, read: EventId) -> Clue {
        let read = self.enum_behind(read).unwrap_or(read);
        Clue { lead: Lead::Value(read), cost: if self.is_holder(read) { HOLDER } else { OPERAND } }
    }

    /// An enum's constant is a literal to the reader.
    pub(super) fn is_worth_a_line(&self, read: EventId) -> bool {
        self.is_telling(read)
            && !matches!(self.timeline[read].what, What::Read(Place::Static(field)) if self.classes[field].flags.any(Flags::ENUM))
    }

    fn is_holder(&self, read: EventId) -> bool {
        self.timeline[read].value().object().is_some_and(|object| self.is_mutable(object))
    }

    /// A `switch` on an enum reads its ordinal, and maybe a table that the compiler made.
    fn enum_behind(&self, read: EventId) -> Option<EventId> {
        let is_table = |table: EventId| matches!(self.timeline[table].what, What::Read(Place::Static(field)) if self.classes[field].name.starts_with("$SwitchMap"));
        let ordinal = match self.reads_behind(read)[..] {
            [table, index] if is_table(table) => index,
            _ => read,
        };
        let is_ordinal = matches!(self.timeline[ordinal].what, What::Result(_))
            && self.called_name(ordinal) == Some("ordinal");
        is_ordinal.then(|| self.reads_behind(ordinal).pop())?
    }

    pub(super) fn clues_at_step(&self, step: StepId) -> Vec<Clue> {
        let reads = self.reads_of(step).into_iter().map(|read| self.operand_clue(read));
        let control =
            self.timeline[step].control.filter(|&one| self.timeline[one].what == What::Branch);
        reads
            .chain(
                control
                    .map(|one| Clue { lead: Lead::Condition(one, Role::Branch), cost: CONDITION }),
            )
            .collect()
    }

    /// For the value of `read`, which `defined` gave it.
    pub(super) fn clues_of_value(
        &self,
        read: Option<EventId>,
        defined: Option<EventId>,
    ) -> Vec<Clue> {
        let timeline = &self.timeline;
        let is_same = |other: EventId| {
            read.is_some_and(|read| {
                timeline.same_value(timeline[other].value(), timeline[read].value())
            })
        };
        let clue = |other| {
            if is_same(other) {
                Clue { lead: Lead::Value(other), cost: COPY }
            } else {
                self.operand_clue(other)
            }
        };
        let mut clues: Vec<Clue> =
            defined.into_iter().flat_map(|event| self.reads_behind(event)).map(clue).collect();
        // A value that its reader made itself rests on no further condition.
        let is_elsewhere = |&event: &EventId| {
            read.is_none_or(|read| {
                !matches!(timeline[read].what, What::Result(_))
                    || timeline[read].step != timeline[event].step
            })
        };
        clues.extend(defined.filter(is_elsewhere).and_then(|event| self.condition_clue(event)));
        // The parts of a long `&&` or `?:` that stand on lines of their own.
        let choosers =
            defined.into_iter().flat_map(|event| self.choosers_of(event)).take(MOST_CHOOSERS);
        clues.extend(
            choosers.map(|branch| Clue { lead: Lead::Condition(branch, Role::Branch), cost: COPY }),
        );
        // A library's result also rests on what it was asked: the key, the index, the string.
        if let Some(What::Result(call)) = read.map(|read| timeline[read].what)
            && timeline[call].callee.is_none()
        {
            clues.extend(self.difference_found_by(call));
            clues.extend(
                self.reads_behind(timeline[call].event)
                    .into_iter()
                    .map(|other| self.operand_clue(other)),
            );
        }
        let skipped = read.and_then(|read| self.skipped_write(read, defined));
        clues.extend(skipped.map(|branch| Clue {
            lead: Lead::Condition(branch, Role::SkippedWrite),
            cost: SKIPPED,
        }));
        clues
    }

    /// What a condition tested, with the other parts of an `&&` or `||` on its line.
    pub(super) fn clues_of_condition(&self, condition: EventId) -> Vec<Clue> {
        let timeline = &self.timeline;
        let is_on_line = |&other: &EventId| {
            timeline[other].what == What::Branch && timeline[other].step == timeline[condition].step
        };
        let parts: Vec<EventId> = std::iter::successors(Some(condition), |&part| {
            timeline[part].control.filter(is_on_line)
        })
        .collect();
        let tested = (0..).zip(&parts).flat_map(|(rank, &part)| {
            self.reads_behind(part).into_iter().map(move |read| {
                let clue = self.operand_clue(read);
                Clue { cost: clue.cost - OPERAND + COPY + rank * OPERAND, ..clue }
            })
        });
        let outer = parts.last().and_then(|&first| self.condition_clue(first));
        tested.chain(outer.map(|clue| Clue { cost: clue.cost + CONDITION, ..clue })).collect()
    }

    /// The nearest branch or exception without which the event would not have happened.
    pub(super) fn governor_of(&self, event: EventId) -> Option<(EventId, Role)> {
        let causes = std::iter::successors(self.timeline[event].control, |&cause| {
            self.timeline[cause].control
        });
        // Whoever first needed a class is no reason for what its initialiser did.
        let is_inside = |&cause: &EventId| !matches!(self.timeline[cause].what, What::Enter(frame) if self.classes[self.timeline[frame].method].is_class_initialiser());
        causes.take(MOST_CALLERS).take_while(is_inside).find_map(|cause| {
            match self.timeline[cause].what {
                // A check that passed chose nothing.
                What::Branch => (!self.only_skips_a_throw(cause)).then_some((cause, Role::Branch)),
                What::Throw(_) => Some((self.first_throw(cause), Role::Exception)),
                _ => None,
            }
        })
    }

    /// The branches on other lines that chose an event's value, latest first.
    fn choosers_of(&self, event: EventId) -> Vec<EventId> {
        let timeline = &self.timeline;
        let (mut pending, mut branches) = (timeline.inputs(event).to_vec(), Vec::new());
        while let Some(input) = pending.pop() {
            match timeline[input].what {
                What::Partial => pending.extend(timeline.inputs(input)),
                What::Branch if timeline[input].step != timeline[event].step => {
                    branches.push(input)
                }
                _ => {}
            }
        }
        branches.sort_unstable_by(|a, b| b.cmp(a));
        branches.dedup_by_key(|branch| timeline[*branch].step);
        branches
    }

    fn condition_clue(&self, event: EventId) -> Option<Clue> {
        let (cause, role) = self.governor_of(event)?;
        let is_own = self.timeline[event].control == Some(cause) || role == Role::Exception;
        Some(Clue {
            lead: Lead::Condition(cause, role),
            cost: if is_own { CONDITION } else { CALLERS_CONDITION },
        })
    }
}
