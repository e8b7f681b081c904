//! How a value was obtained. `inspect` says so when it evaluates an expression, and `provenance`
//! goes on from there to the writer.

use recov_replay::{ShadowId, VersionId};
use recov_timeline::{EventId, StepId};

/// When a slot was looked at, and whether the program itself saw its value.
#[derive(Clone, Copy, Debug)]
pub enum Look {
    /// The program did not read it then: this is what it held as the step began.
    AsStepBegins(StepId),
    /// Likewise as this `Call` event began.
    BeforeCall(EventId),
    /// This `Read` event, or this `Parameter` of a callback, saw its value.
    Read(EventId),
    /// Replay read it inside this call. `is_guess` if unseen code may have changed it before.
    Call { call: EventId, end: EventId, is_guess: bool },
}

/// Where an expression's value was taken from.
#[derive(Clone, Copy, Debug)]
pub enum Basis {
    /// The local variable that this event set.
    Local(EventId),
    Slot(VersionId, Look),
    /// The length of this array.
    Length(ShadowId),
    /// A call's result, a literal, or arithmetic.
    Computed,
    /// An object on the way to it is not known.
    Unknown,
}
