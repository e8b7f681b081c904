//! The parts that every kind of answer shares. Their serialised form is the JSON that users read.

use serde::{Serialize, Serializer};

/// In order of falling certainty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    Recorded,
    Replayed,
    Inferred,
    Possible,
    Unknown,
}

impl Evidence {
    pub fn is_certain(self) -> bool {
        self <= Self::Replayed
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

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct StepReport {
    pub id: u32,
    /// `Main.java:6`.
    pub at: String,
    /// With its package's folders.
    #[serde(skip)]
    pub file: String,
    #[serde(skip)]
    pub line: u32,
    #[serde(skip)]
    pub method: String,
    /// Given only if the run had several.
    #[serde(skip)]
    pub thread: Option<String>,
    /// The text of the line, if its file was found unchanged.
    #[serde(skip)]
    pub source: Option<String>,
    /// When a test's failure is explained: the set-up or the other test that the step is part of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phase: Option<String>,
}

/// A call that may have written a slot without replay seeing it.
#[derive(Clone, Debug, Serialize)]
pub struct Suspect {
    pub step: StepReport,
    pub reason: String,
}

/// A value, in the two ways that it is written. JSON has the plain one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shown {
    /// As `String.valueOf` gives a primitive, a box, a string or null; `None` if unknown.
    pub plain: Option<String>,
    /// As source code would: quoted and escaped.
    pub literal: String,
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.plain.serialize(out)
    }
}

/// The parts of an answer that only a model vouches for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Estimated {
    pub path: bool,
    pub value: bool,
}

impl Estimated {
    pub fn is_nothing(&self) -> bool {
        *self == Self::default()
    }
}

impl Serialize for Estimated {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let parts = [("path", self.path), ("value", self.value)];
        out.collect_seq(parts.into_iter().filter(|part| part.1).map(|part| part.0))
    }
}
