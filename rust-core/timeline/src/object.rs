//! The objects that application code handled.

use crate::EventId;
use recov_bytecode::{ClassId, Value};
use recov_trace::Text;
use std::sync::Arc;

/// Boxes and short strings are recorded by value, so one of them may appear as several objects.
#[derive(Clone, Debug)]
pub struct Object {
    pub class: ClassId,
    /// The agent's id for it, if it has one.
    pub recorded_id: Option<u32>,
    pub identity_hash: Option<i32>,
    pub content: Content,
    /// When application code first held it.
    pub met: EventId,
    /// Its allocation was seen, so every field began as zero.
    pub created: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Plain,
    Array {
        length: u32,
    },
    Text(Arc<Text>),
    /// A string constant of the program, and so interned.
    Literal(Arc<Text>),
    /// The start of a string too long to record.
    LongText(Arc<Text>),
    /// A string that held a secret.
    Redacted,
    Boxed(Value<()>),
    Enum(Arc<Text>),
    Class(ClassId),
}

impl Content {
    /// The whole of a string.
    pub fn text(&self) -> Option<&Text> {
        match self {
            Self::Text(text) | Self::Literal(text) => Some(text),
            _ => None,
        }
    }
}
