//! The values that the interpreter works on, and the ways in which using one can fail.

use recov_doubt::Reason;
use recov_heap::{ShadowId, Source, Value};

/// A value in a local variable or on the operand stack, with where it came from.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub value: Value,
    pub source: Source,
}

// Nearly every instruction copies one.
const _: () = assert!(size_of::<Operand>() == 24);

/// Why an instruction or an intrinsic cannot simply finish.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// The JVM throws an exception of this class.
    Throw(&'static str),
    /// Replay cannot tell what the JVM did.
    GiveUp(Reason),
}

pub const UNKNOWN: Fault = Fault::GiveUp(Reason::UnknownValue);
pub(crate) const NULL_POINTER: Fault = Fault::Throw("java/lang/NullPointerException");

impl Operand {
    /// A value that came from nowhere in particular, such as a constant.
    #[inline]
    pub const fn plain(value: Value) -> Self {
        Self { value, source: Source::NONE }
    }

    #[inline]
    pub fn int(number: i32) -> Self {
        Self::plain(Value::Int(number))
    }

    #[inline]
    pub fn reference(object: ShadowId) -> Self {
        Self::plain(Value::Ref(object))
    }

    /// Another value that was computed from this one, such as an array's length.
    #[inline]
    pub fn derive(self, value: Value) -> Self {
        Self { value, source: self.source.computed() }
    }

    /// The object, which must be known and not null.
    #[inline]
    pub fn require_object(self) -> Result<ShadowId, Fault> {
        match self.value {
            Value::Ref(object) => Ok(object),
            Value::Null => Err(NULL_POINTER),
            _ => Err(UNKNOWN),
        }
    }

    /// The number, which must be known.
    #[inline]
    pub fn require_int(self) -> Result<i32, Fault> {
        self.value.int().ok_or(UNKNOWN)
    }
}

pub(crate) fn values_of(operands: &[Operand]) -> impl Iterator<Item = Value> + '_ {
    operands.iter().map(|operand| operand.value)
}
