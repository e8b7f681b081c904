//! The error for bytes that no recorder would have written.

/// Holds what is wrong with them, in words for the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub &'static str);
