//! What `why` answers. Its serialised form is the JSON that users read.

use recov_inspect::{Shown, StepReport};
use recov_provenance::{Evidence, Guard, GuardKind};
use recov_timeline::EventId;
use serde::{Serialize, Serializer};

#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub step: StepReport,
    /// Best first.
    pub answers: Vec<Answer>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The branch that made the step run, when the question is about the whole step.
    #[serde(skip)]
    pub conditions: Vec<Condition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// The class of the exception that the step threw.
    #[serde(skip)]
    pub threw: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Answer {
    pub variable: String,
    /// The slot that held the value, as fields and indices from a variable.
    pub path: Option<String>,
    pub value: Shown,
    pub evidence: Evidence,
    pub defined_at: Option<StepReport>,
    pub last_write: Option<StepReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The model that inferred it. `reason` is then in its words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    #[serde(skip_serializing_if = "Estimated::is_nothing")]
    pub estimated: Estimated,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub suspects: Vec<Suspect>,
    /// The library call that wrote it.
    #[serde(skip)]
    pub call: Option<String>,
    /// The value above was looked up with it, and not made from it.
    #[serde(skip)]
    pub is_key: bool,
    /// The values that it was made from.
    #[serde(skip)]
    pub causes: Vec<Answer>,
    #[serde(skip)]
    pub conditions: Vec<Condition>,
}

/// A branch or an exception that decided what ran.
#[derive(Clone, Debug)]
pub struct Condition {
    pub step: StepReport,
    pub role: Role,
    pub evidence: Evidence,
    pub causes: Vec<Answer>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Without it, the step would not have run.
    Branch,
    /// The step is in a `catch` block, and this is where the exception came from.
    Exception,
    /// Had it gone the other way, the variable might have changed.
    SkippedWrite,
    /// Had it gone the other way, the exception that the test expected might have come.
    SkippedThrow,
}

#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    /// `CartTest.addsItem`.
    pub test: Option<String>,
    pub exception: Option<String>,
    /// Given if the answers are about a condition, and not about the failing step itself.
    #[serde(skip)]
    pub condition: Option<Condition>,
    /// The first answer is the value that an assertion rejected.
    #[serde(skip)]
    pub is_assertion: bool,
}

/// A call that may have written a slot without replay seeing it.
#[derive(Clone, Debug, Serialize)]
pub struct Suspect {
    pub step: StepReport,
    pub reason: String,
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
        out.collect_seq(
            parts.into_iter().filter(|&(_, is_estimated)| is_estimated).map(|(name, _)| name),
        )
    }
}

/// A `Condition` before it is reported.
#[derive(Clone, Copy)]
pub(crate) struct Decision {
    pub event: EventId,
    pub role: Role,
    pub evidence: Evidence,
}

impl Decision {
    /// A branch that kept something from happening. That is a lead, and so never certain.
    pub fn skipping(role: Role, branch: EventId) -> Self {
        Self { event: branch, role, evidence: Evidence::Possible }
    }

    /// With nothing further back.
    pub fn at(self, step: StepReport) -> Condition {
        let Self { role, evidence, .. } = self;
        Condition { step, role, evidence, causes: Vec::new(), conditions: Vec::new() }
    }
}

impl From<Guard> for Decision {
    fn from(guard: Guard) -> Self {
        let role = match guard.kind() {
            GuardKind::Branch => Role::Branch,
            GuardKind::Exception => Role::Exception,
        };
        Self { event: guard.event(), role, evidence: guard.evidence() }
    }
}
