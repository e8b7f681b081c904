//! Local variables, parameters, and what lambdas capture.

use super::{Attribution, Look};
use crate::{Evidence, Session};
use recov_replay::Leaf;
use recov_timeline::{Entry, EventId, What};

pub const BEFORE_THE_START: &str = "it was set before the part of the run that is here";

impl Session {
    /// For a `Local` or `Parameter` event.
    pub(crate) fn attribute_local(&self, event: EventId) -> Attribution {
        let timeline = &self.timeline;
        let What::Parameter { frame, .. } = timeline[event].what else {
            return Attribution::by(event, Evidence::Recorded);
        };
        if timeline.is_stand_in(event) {
            return Attribution::unknown(BEFORE_THE_START);
        }
        let may_be_captured = timeline.lacks_its_start()
            && timeline[frame].capture.is_none()
            && self.classes[timeline[frame].method].is_lambda_body();
        match (timeline[frame].entry, timeline.inputs(event).first()) {
            (Entry::Direct(_), Some(&argument)) => match *timeline.inputs(argument) {
                [passed_on]
                    if timeline[frame]
                        .caller
                        .is_some_and(|step| self.method_of(step).is_relay()) =>
                {
                    self.attribute_local(passed_on)
                }
                _ => Attribution::by(event, Evidence::Recorded),
            },
            (Entry::Direct(_), None) => Attribution::by(event, Evidence::Recorded),
            (_, Some(&captured)) => self.attribute_capture(event, captured),
            (Entry::Callback(_), None) => {
                let passed = Attribution::by(event, Evidence::Recorded);
                match self.slot_passed(event).filter(|found| found.evidence.is_certain()) {
                    Some(found) => Attribution {
                        defined: found.defined,
                        evidence: Evidence::Replayed,
                        ..passed
                    },
                    None if may_be_captured => Attribution::unknown(
                        "the lambda was made before the part of the run that is here, and may have captured it",
                    ),
                    None => passed,
                }
            }
            (Entry::Spontaneous, None) => self.slot_passed(event).unwrap_or_else(|| {
                Attribution::unknown(
                    "the JVM or a library passed it in, from outside any recorded step",
                )
            }),
        }
    }

    /// The writer of the slot from which a library took a callback's parameter.
    fn slot_passed(&self, parameter: EventId) -> Option<Attribution> {
        let link = self.replay().link(parameter);
        let Leaf::Version(version) = link.copy_of().filter(|_| !link.is_guess())? else {
            return None;
        };
        let mut found = self.writer_of(self.heap(), version);
        self.weigh_choices(self.heap(), version, Look::Read(parameter), &mut found);
        found.defined.map(|_| found)
    }

    /// The `Argument` with which a lambda captured this parameter, and whether that is certain.
    pub(crate) fn capture_of(&self, parameter: EventId, by_value: EventId) -> (EventId, bool) {
        let What::Parameter { frame, .. } = self.timeline[parameter].what else {
            return (by_value, true);
        };
        if self.timeline[frame].capture.is_none_or(|capture| capture.certain) {
            return (by_value, true);
        }
        // Several lambdas captured equal values. Replay may know which one this is.
        let link = self.replay().link(parameter);
        match link.copy_of().filter(|_| !link.is_guess()) {
            Some(Leaf::Version(field)) => match self.heap()[field].source.copy_of() {
                Some(Leaf::Event(argument)) => (argument, true),
                _ => (by_value, false),
            },
            _ => (by_value, false),
        }
    }

    /// To the reader, a captured variable is the enclosing method's own.
    fn attribute_capture(&self, parameter: EventId, by_value: EventId) -> Attribution {
        let (argument, certain) = self.capture_of(parameter, by_value);
        let mut attribution = match *self.timeline.inputs(argument) {
            [outer] if self.timeline.local_set_by(outer).is_some() => self.attribute_local(outer),
            _ => Attribution::by(argument, Evidence::Recorded),
        };
        if !certain {
            attribution.is_beyond_model = true;
            attribution.doubt(
                "several lambdas captured this same value, and any of them may be the one running",
            );
        }
        attribution
    }
}
