//! The label that says how sure an answer is.

use serde::Serialize;

/// In order of falling certainty.
///
/// Any crate can make an uncertain label, and can lower one with `weakest`:
///
/// ```
/// use recov_provenance::Evidence;
/// assert_eq!(Evidence::Inferred.weakest(Evidence::Possible), Evidence::Possible);
/// ```
///
/// Only this crate can make a certain one, since those variants are `non_exhaustive`. Elsewhere they
/// can be matched, as `Evidence::Recorded { .. }`, but neither of these compiles:
///
/// ```compile_fail,E0603
/// let forged = recov_provenance::Evidence::Recorded;
/// ```
///
/// ```compile_fail,E0603
/// let forged = recov_provenance::Evidence::Replayed;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    /// The trace shows the write.
    #[non_exhaustive]
    Recorded,
    /// Replaying a library's bytecode shows the write.
    #[non_exhaustive]
    Replayed,
    /// A model's judgement.
    Inferred,
    /// The likeliest writer, though another cannot be ruled out.
    Possible,
    Unknown,
}

impl Evidence {
    pub fn is_certain(self) -> bool {
        matches!(self, Self::Recorded | Self::Replayed)
    }

    pub fn is_recorded(self) -> bool {
        self == Self::Recorded
    }

    /// Whether nobody, not even a model, vouches for a writer.
    pub fn is_doubtful(self) -> bool {
        matches!(self, Self::Possible | Self::Unknown)
    }

    /// The label of a chain with these two links.
    #[must_use]
    pub fn weakest(self, other: Self) -> Self {
        self.max(other)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Recorded => "recorded",
            Self::Replayed => "replayed",
            Self::Inferred => "inferred",
            Self::Possible => "possible",
            Self::Unknown => "unknown",
        }
    }
}
