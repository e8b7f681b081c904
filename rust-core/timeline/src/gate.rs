//! What unrecorded code was seen to do at one of the JDK's gates, such as `Field.set`.

use crate::{CallId, ObjectId, Place};
use recov_bytecode::ClassId;

/// The details of a `What::Gate` event. The event's value is what was written or read.
#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub action: GateAction,
    /// The call into a library that the thread was in, if any.
    pub call: Option<CallId>,
    /// The class whose code used reflection.
    pub by: Option<ClassId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GateAction {
    Write(Place),
    /// Reflection took the value out of one of the application's fields.
    Read,
    /// It set or removed the system property with this string as its name.
    SetProperty(ObjectId),
    ChangeAnyProperty,
}
