//! What a local variable, an operand or a field holds.

use crate::{FieldId, Kind};

/// `R` names an object. The timeline and the shadow heap number theirs differently.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<R> {
    /// Also a boolean, byte, char or short.
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Null,
    Ref(R),
    /// Where a `jsr` returns to.
    Address(u32),
    /// A long that `Unsafe` takes for a field. Its number is the JVM's secret.
    FieldOffset(FieldId),
    Unknown,
    /// An unknown long or double.
    UnknownWide,
}

impl<R: Copy + PartialEq> Value<R> {
    pub fn zero(kind: Kind) -> Self {
        Self::from_bits(kind, 0)
    }

    pub fn unknown(kind: Kind) -> Self {
        if kind.is_wide() { Self::UnknownWide } else { Self::Unknown }
    }

    /// From an integer or the bits of a floating-point number, cut to the size of `kind`.
    #[inline]
    pub fn from_bits(kind: Kind, bits: i64) -> Self {
        match kind {
            Kind::Boolean => Self::Int(bits as i32 & 1),
            Kind::Byte => Self::Int((bits as i8).into()),
            Kind::Char => Self::Int((bits as u16).into()),
            Kind::Short => Self::Int((bits as i16).into()),
            Kind::Int => Self::Int(bits as i32),
            Kind::Long => Self::Long(bits),
            Kind::Float => Self::Float(f32::from_bits(bits as u32)),
            Kind::Double => Self::Double(f64::from_bits(bits as u64)),
            Kind::Reference | Kind::Void => Self::Null,
        }
    }

    pub fn bits(self) -> Option<i64> {
        match self {
            Self::Int(number) => Some(number.into()),
            Self::Long(number) => Some(number),
            Self::Float(number) => Some((number.to_bits() as i32).into()),
            Self::Double(number) => Some(number.to_bits() as i64),
            _ => None,
        }
    }

    /// As a slot of this kind would hold it.
    pub fn narrowed(self, kind: Kind) -> Self {
        match self {
            Self::Int(number) if kind != Kind::Reference => Self::from_bits(kind, number.into()),
            other => other,
        }
    }

    pub fn int(self) -> Option<i32> {
        if let Self::Int(number) = self { Some(number) } else { None }
    }

    pub fn object(self) -> Option<R> {
        if let Self::Ref(object) = self { Some(object) } else { None }
    }

    pub fn is_unknown(self) -> bool {
        matches!(self, Self::Unknown | Self::UnknownWide)
    }

    pub fn is_wide(self) -> bool {
        matches!(self, Self::Long(_) | Self::Double(_) | Self::FieldOffset(_) | Self::UnknownWide)
    }

    /// Equality as a reader would judge it: every NaN is the same, and the two zeros differ.
    pub fn same_as(self, other: Self) -> bool {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) if a.is_nan() => b.is_nan(),
            (Self::Double(a), Self::Double(b)) if a.is_nan() => b.is_nan(),
            _ => self == other && self.bits() == other.bits(),
        }
    }

    #[inline]
    pub fn map_object<S>(self, convert: impl FnOnce(R) -> Value<S>) -> Value<S> {
        match self {
            Self::Ref(object) => convert(object),
            Self::Int(number) => Value::Int(number),
            Self::Long(number) => Value::Long(number),
            Self::Float(number) => Value::Float(number),
            Self::Double(number) => Value::Double(number),
            Self::Null => Value::Null,
            Self::Address(pc) => Value::Address(pc),
            Self::FieldOffset(field) => Value::FieldOffset(field),
            Self::Unknown => Value::Unknown,
            Self::UnknownWide => Value::UnknownWide,
        }
    }
}
