//! The frames that were running where a trace begins, if its start was left out.
//! Part of the file format.

use crate::{Datum, Text};
use serde::{Deserialize, Serialize};

/// Where each thread stood after all the records that come before this chunk.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stacks {
    /// By the threads' numbers.
    pub threads: Vec<Stack>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Stack {
    /// The time of the thread's last record.
    pub tick: u64,
    pub frames_entered: u64,
    /// Outermost first.
    pub frames: Vec<OpenFrame>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct OpenFrame {
    /// As its `Enter` record names it.
    pub method: u32,
    /// How many frames the thread had entered, this one included.
    pub serial: u64,
    pub position: Position,
    /// As they were passed. A constructor's receiver has its id once `super` has returned.
    pub arguments: Vec<Held>,
    pub locals: Vec<Held>,
    /// With the arguments of the call that it waits for.
    pub operands: Vec<Held>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Position {
    /// Not all its arguments have been recorded.
    #[default]
    Entering,
    /// The instruction of this index needs the next record.
    Waiting(u32),
    Lost,
}

/// What a variable or an operand holds. With a narrower tag, copying one stalls the processor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[repr(C, u64)]
pub enum Held {
    Unknown,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    /// Where a `jsr` returns to.
    Address(u32),
    /// By its id, which is 0 for null.
    Object(u64),
    Text(Box<Text>),
    Redacted,
    Boxed {
        descriptor: u8,
        bits: i64,
    },
    /// The string constant that the method's instruction of this index pushes.
    Literal(u32),
    /// Made by the method's `new` of this index, and not yet constructed.
    Unborn(u32),
    /// A constructor's receiver, until `super` returns.
    UnbornThis,
}

impl Stacks {
    /// Every thread's records from this tick on come after the chunk.
    pub fn first_whole_tick(&self) -> u64 {
        self.threads.iter().map(|stack| stack.tick.saturating_add(1)).max().unwrap_or(0)
    }
}

impl Held {
    /// As a probe would write it; `None` for what no record can hold.
    pub fn datum(&self) -> Option<Datum> {
        Some(match *self {
            Self::Int(number) => Datum::Number(number.into()),
            Self::Long(number) => Datum::Number(number),
            Self::Float(number) => Datum::Number((number.to_bits() as i32).into()),
            Self::Double(number) => Datum::Number(number.to_bits() as i64),
            Self::Object(id) => Datum::Object(id),
            Self::Text(ref text) => Datum::Text((**text).clone()),
            Self::Redacted => Datum::Redacted,
            Self::Boxed { descriptor, bits } => Datum::Boxed { descriptor, bits },
            _ => return None,
        })
    }
}
