//! Something worth following back from a failure, and how far afield it leads.
//!
//! A wrong value is most often wrong where it was made, or because of the condition that chose it.
//! So passing a value on costs least, and the objects that only held it cost most.

use crate::answer::Decision;
use crate::findings::Finding;
use recov_replay::ShadowId;
use recov_timeline::EventId;

/// The same value, one step earlier.
pub const COPY: u32 = 1;
/// A value that it was computed from.
pub const OPERAND: u32 = 3;
pub const CONDITION: u32 = 3;
/// A branch that kept a write from happening.
pub const SKIPPED: u32 = 4;
/// A condition in a caller, and not in the method itself.
pub const CALLERS_CONDITION: u32 = 6;
/// The value that an assertion compared with.
pub const EXPECTED_VALUE: u32 = 16;
/// An object that only held the value, such as a list.
pub const HOLDER: u32 = 22;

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
    Condition(Decision),
}

/// A character of a string that a library built.
#[derive(Clone, Copy)]
pub struct Character {
    pub string: ShadowId,
    pub index: usize,
}

impl Clue {
    pub fn value(read: EventId, cost: u32) -> Self {
        Self { lead: Lead::Value(read), cost }
    }

    pub fn condition(decision: impl Into<Decision>, cost: u32) -> Self {
        Self { lead: Lead::Condition(decision.into()), cost }
    }
}
