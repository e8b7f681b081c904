//! One account of who wrote a value.

use crate::caveat::{Caveat, Suspicion};
use crate::evidence::Evidence;
use recov_replay::VersionId;
use recov_timeline::EventId;

pub const MOST_SUSPECTS: usize = 5;

/// Other crates can read it, and can make an inferred one. They cannot change the writer or the
/// label of a certain one.
#[derive(Clone, Debug)]
pub struct Attribution {
    pub(crate) evidence: Evidence,
    pub(crate) defined: Option<EventId>,
    pub(crate) last_write: Option<EventId>,
    pub(crate) caveat: Option<Caveat>,
    pub(crate) version: Option<VersionId>,
    pub(crate) about: Option<EventId>,
    /// The doubt is about the order of threads or a gap in the record, which no model can settle.
    pub(crate) is_beyond_model: bool,
    /// The events that may have written it instead, likeliest first.
    pub suspects: Vec<(EventId, Suspicion)>,
}

impl Attribution {
    pub(crate) fn by(writer: EventId, evidence: Evidence) -> Self {
        Self {
            evidence,
            defined: Some(writer),
            last_write: Some(writer),
            caveat: None,
            version: None,
            about: None,
            is_beyond_model: false,
            suspects: Vec::new(),
        }
    }

    pub(crate) fn unknown(caveat: Caveat) -> Self {
        Self {
            evidence: Evidence::Unknown,
            defined: None,
            last_write: None,
            caveat: Some(caveat),
            version: None,
            about: None,
            is_beyond_model: false,
            suspects: Vec::new(),
        }
    }

    /// A model's judgement.
    pub fn inferred(defined: Option<EventId>, last_write: EventId, reason: String) -> Self {
        let caveat = Some(Caveat::ModelReason(reason));
        Self { defined, caveat, ..Self::by(last_write, Evidence::Inferred) }
    }

    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// The event that first stored the value, such as the `add` that put it into a list.
    pub fn defined(&self) -> Option<EventId> {
        self.defined
    }

    /// The event that put it into its present slot, such as the `add` that grew the list's array.
    pub fn last_write(&self) -> Option<EventId> {
        self.last_write
    }

    pub fn caveat(&self) -> Option<&Caveat> {
        self.caveat.as_ref()
    }

    /// The slot's version, if the value was in a slot.
    pub fn version(&self) -> Option<VersionId> {
        self.version
    }

    /// The `Read`, or the end of the library call, that it accounts for.
    pub fn about(&self) -> Option<EventId> {
        self.about
    }

    /// Whether code that was not replayed leaves the writer in doubt, so that a model may help.
    pub fn is_open(&self) -> bool {
        self.evidence.is_doubtful() && !self.is_beyond_model
    }

    /// Lowers the label to `possible` at best. Of several doubts, the first is the one reported.
    pub(crate) fn doubt(&mut self, caveat: Caveat) {
        if !self.evidence.is_doubtful() {
            self.evidence = Evidence::Possible;
            self.caveat = None;
        }
        self.caveat.get_or_insert(caveat);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubt_lowers_the_label_and_the_first_is_kept() {
        let mut attribution = Attribution::by(EventId::new(0), Evidence::Replayed);
        attribution.caveat = Some(Caveat::UnwrittenSinceAllocation);
        attribution.doubt(Caveat::RacingWrite);
        attribution.doubt(Caveat::ReplayGuessed);
        assert_eq!(attribution.evidence(), Evidence::Possible);
        assert_eq!(attribution.caveat(), Some(&Caveat::RacingWrite));
    }

    #[test]
    fn a_doubt_never_raises_the_label() {
        let mut attribution = Attribution::unknown(Caveat::Constant);
        attribution.doubt(Caveat::RacingWrite);
        assert_eq!(attribution.evidence(), Evidence::Unknown);
        assert_eq!(attribution.caveat(), Some(&Caveat::Constant));
    }
}
