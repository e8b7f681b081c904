//! The nodes of the dependence graph.

use crate::{CallId, EventId, FrameId, ObjectId, StepId, Value};
use recov_bytecode::{FieldId, Kind};

/// One thing that application code did. Its inputs are in `Timeline::inputs`.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub what: What,
    /// `None` for what a library did outside any step, such as calling `main`.
    pub step: Option<StepId>,
    /// The branch, throw or method entry that made it happen.
    pub control: Option<EventId>,
    /// The instruction, in the method of `step`.
    pub pc: u16,
    pub(crate) first_input: u32,
    /// Other threads ran between the probe before it and its own.
    pub(crate) interrupted: bool,
    // Split up, a value takes 9 bytes here instead of 16, and there are a great many events.
    pub(crate) value_tag: Kind,
    pub(crate) value_bits: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum What {
    /// A store to a local variable. Loads are no events: they name the store as an input.
    Local {
        slot: u16,
    },
    Read(Place),
    Write(Place),
    /// An allocation. An array's inputs are its lengths.
    New,
    /// A call's receiver or argument. They come right before its `Call`.
    Argument,
    Call(CallId),
    /// The call returned. A constructor's value is the object.
    Result(CallId),
    /// The frame's `Parameter` events come right after.
    Enter(FrameId),
    /// Or any variable of a frame that was already running where the timeline begins.
    Parameter {
        frame: FrameId,
        slot: u16,
    },
    Return(FrameId),
    /// An exception arose in a frame: from a `throw`, from the JVM, or out of this call.
    Throw(Option<CallId>),
    /// An exception left the frame.
    Unwind(FrameId),
    /// The value is 1 if it jumped, or for a switch, the key.
    Branch,
    /// A part of an expression: boxed, unboxed, or carried over to another line.
    Partial,
    /// Application code ran without being recorded, and may have written anything.
    Gap,
    /// Unrecorded code used reflection, or changed a global setting. See `Timeline::gate`.
    Gate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Field(ObjectId, FieldId),
    Static(FieldId),
    Element(ObjectId, u32),
}

impl Event {
    /// `Unknown` for an event without one.
    pub fn value(&self) -> Value {
        let [low, high] = self.value_bits;
        match self.value_tag {
            Kind::Void => Value::Unknown,
            Kind::Reference if high == 0 => Value::Null,
            Kind::Reference => Value::Ref(ObjectId::new(low as usize)),
            kind => Value::from_bits(kind, i64::from(high) << 32 | i64::from(low)),
        }
    }

    pub(crate) fn pack(value: Value) -> (Kind, [u32; 2]) {
        let tag = match value {
            Value::Int(_) => Kind::Int,
            Value::Long(_) => Kind::Long,
            Value::Float(_) => Kind::Float,
            Value::Double(_) => Kind::Double,
            Value::Null => Kind::Reference,
            Value::Ref(object) => return (Kind::Reference, [object.index() as u32, 1]),
            _ => Kind::Void,
        };
        let bits = value.bits().unwrap_or(0);
        (tag, [bits as u32, (bits >> 32) as u32])
    }
}

// A long run has a hundred million of these.
const _: () = assert!(size_of::<Event>() <= 40);
