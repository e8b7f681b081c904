//! Java strings, which may hold lone surrogates that Rust's cannot.

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Write};

/// A Java string: Latin-1 if it fits, else little-endian UTF-16. Equal strings are equal values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Text {
    utf16: bool,
    bytes: Bytes,
}

impl Text {
    pub fn from_units(units: &[u16]) -> Self {
        let utf16 = units.iter().any(|&unit| unit > 0xff);
        let bytes = if utf16 {
            units.iter().flat_map(|unit| unit.to_le_bytes()).collect()
        } else {
            units.iter().map(|&unit| unit as u8).collect()
        };
        Self { utf16, bytes }
    }

    /// From the array and coder inside a `java.lang.String`.
    pub fn from_jvm(bytes: &[u8], utf16: bool) -> Self {
        let text = Self { utf16, bytes: Bytes::copy_from_slice(bytes) };
        if utf16 { Self::from_units(&text.units().collect::<Vec<_>>()) } else { text }
    }

    /// The array and coder inside a `java.lang.String`, in a JVM with or without compact strings.
    pub fn to_jvm(&self, compact: bool) -> (Bytes, bool) {
        if compact {
            (self.bytes.clone(), self.utf16)
        } else {
            (self.units().flat_map(u16::to_le_bytes).collect(), true)
        }
    }

    pub fn units(&self) -> impl ExactSizeIterator<Item = u16> + '_ {
        self.bytes
            .chunks_exact(if self.utf16 { 2 } else { 1 })
            .map(|unit| u16::from_le_bytes([unit[0], unit.get(1).copied().unwrap_or(0)]))
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self::from_units(&text.encode_utf16().collect::<Vec<_>>())
    }
}

/// A lone surrogate shows as the replacement character.
impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::decode_utf16(self.units())
            .try_for_each(|letter| out.write_char(letter.unwrap_or(char::REPLACEMENT_CHARACTER)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_is_the_same_whatever_its_coder() {
        assert_eq!(Text::from_jvm(b"h\0\xe9\0", true), Text::from_jvm(b"h\xe9", false));
    }

    #[test]
    fn lone_surrogates_are_kept_apart() {
        assert_ne!(Text::from_units(&[0xd800]), Text::from_units(&[0xd801]));
        assert_eq!(Text::from_units(&[0xd800, 0]).to_string(), "\u{fffd}\0");
    }
}
