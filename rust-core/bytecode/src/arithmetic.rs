//! The JVM's arithmetic. An unknown operand gives an unknown result.

use crate::{Kind, Value};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    /// `lcmp`, `fcmpl` and their like: -1, 0 or 1.
    Compare {
        if_nan: i8,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    GreaterOrEqual,
    Greater,
    LessOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DivisionByZero;

macro_rules! integer_operation {
    ($operation:expr, $a:expr, $b:expr, $variant:path, $unsigned:ty) => {{
        let (a, b) = ($a, $b);
        $variant(match $operation {
            Binary::Divide | Binary::Remainder if b == 0 => return Err(DivisionByZero),
            Binary::Add => a.wrapping_add(b),
            Binary::Subtract => a.wrapping_sub(b),
            Binary::Multiply => a.wrapping_mul(b),
            Binary::Divide => a.wrapping_div(b),
            Binary::Remainder => a.wrapping_rem(b),
            Binary::And => a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::ShiftLeft => a.wrapping_shl(b as u32),
            Binary::ShiftRight => a.wrapping_shr(b as u32),
            Binary::ShiftRightUnsigned => (a as $unsigned).wrapping_shr(b as u32) as _,
            Binary::Compare { .. } => return Ok(Value::Int(a.cmp(&b) as i32)),
        })
    }};
}

macro_rules! float_operation {
    ($operation:expr, $a:expr, $b:expr, $variant:path) => {
        match $operation {
            Binary::Add => $variant($a + $b),
            Binary::Subtract => $variant($a - $b),
            Binary::Multiply => $variant($a * $b),
            Binary::Divide => $variant($a / $b),
            Binary::Remainder => $variant($a % $b),
            Binary::Compare { if_nan } => {
                Value::Int($a.partial_cmp(&$b).map_or(if_nan.into(), |order| order as i32))
            }
            _ => Value::Unknown,
        }
    };
}

impl Binary {
    #[inline(always)]
    pub fn apply<R: Copy + PartialEq>(
        self,
        left: Value<R>,
        right: Value<R>,
    ) -> Result<Value<R>, DivisionByZero> {
        Ok(match (left, right) {
            (Value::Int(a), Value::Int(b)) => integer_operation!(self, a, b, Value::Int, u32),
            (Value::Long(a), Value::Long(b)) => integer_operation!(self, a, b, Value::Long, u64),
            (Value::Long(a), Value::Int(b)) => {
                integer_operation!(self, a, i64::from(b), Value::Long, u64)
            }
            (Value::Float(a), Value::Float(b)) => float_operation!(self, a, b, Value::Float),
            (Value::Double(a), Value::Double(b)) => float_operation!(self, a, b, Value::Double),
            _ if left.is_wide() && !matches!(self, Self::Compare { .. }) => Value::UnknownWide,
            _ => Value::Unknown,
        })
    }
}

impl Comparison {
    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
            Self::LessOrEqual => order.is_le(),
        }
    }
}

impl<R: Copy + PartialEq> Value<R> {
    pub fn negated(self) -> Self {
        match self {
            Self::Int(number) => Self::Int(number.wrapping_neg()),
            Self::Long(number) => Self::Long(number.wrapping_neg()),
            Self::Float(number) => Self::Float(-number),
            Self::Double(number) => Self::Double(-number),
            other if other.is_wide() => Self::UnknownWide,
            _ => Self::Unknown,
        }
    }

    /// A Java cast between primitive types. Rust's casts saturate and round as Java's do.
    pub fn converted(self, to: Kind) -> Self {
        match self {
            Self::Int(number) => Self::Long(number.into()).converted(to),
            Self::Float(number) => Self::Double(number.into()).converted(to),
            Self::Long(number) => match to {
                Kind::Float => Self::Float(number as f32),
                Kind::Double => Self::Double(number as f64),
                _ => Self::from_bits(to, number),
            },
            Self::Double(number) => match to {
                Kind::Float => Self::Float(number as f32),
                Kind::Double => self,
                Kind::Long => Self::Long(number as i64),
                _ => Self::from_bits(to, (number as i32).into()),
            },
            _ => Self::unknown(to),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Value::{Double, Float, Int, Long, Unknown, UnknownWide};

    fn apply(operation: Binary, left: Value<()>, right: Value<()>) -> Value<()> {
        operation.apply(left, right).unwrap()
    }

    #[test]
    fn integers_wrap_and_shifts_take_their_distance_modulo_the_width() {
        assert_eq!(apply(Binary::Divide, Int(i32::MIN), Int(-1)), Int(i32::MIN));
        assert_eq!(apply(Binary::ShiftLeft, Int(1), Int(33)), Int(2));
        assert_eq!(apply(Binary::ShiftRightUnsigned, Long(-1), Int(-1)), Long(1));
        assert_eq!(Binary::Remainder.apply::<()>(Long(1), Long(0)), Err(DivisionByZero));
    }

    #[test]
    fn casts_saturate_and_nan_compares_as_told() {
        assert_eq!(Double::<()>(1e30).converted(Kind::Int), Int(i32::MAX));
        assert_eq!(Float::<()>(f32::NAN).converted(Kind::Long), Long(0));
        assert_eq!(Int::<()>(-1).converted(Kind::Char), Int(0xffff));
        assert_eq!(apply(Binary::Compare { if_nan: -1 }, Float(f32::NAN), Float(0.0)), Int(-1));
    }

    #[test]
    fn an_unknown_result_has_the_width_of_a_known_one() {
        assert_eq!(apply(Binary::ShiftLeft, Long(1), Unknown), UnknownWide);
        assert_eq!(apply(Binary::Compare { if_nan: 0 }, UnknownWide, Long(1)), Unknown);
    }
}
