//! The ways in which assertion libraries take their arguments.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// `assertEquals(message, expected, actual)`.
    MessageFirst,
    /// `assertEquals(expected, actual, message)`.
    MessageLast,
    /// `assertEquals(actual, expected, message)`.
    ActualFirst,
    /// `assertThat(actual).isEqualTo(expected)`.
    Fluent,
}

/// The start of the names of some classes with assertions, and their style. The first that fits a
/// class counts.
pub type Styles = &'static [(&'static str, Style)];
