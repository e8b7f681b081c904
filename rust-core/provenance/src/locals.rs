//! Local variables, parameters, and what lambdas capture.

use crate::attribution::Attribution;
use crate::caveat::Caveat;
use crate::choices;
use crate::evidence::Evidence;
use crate::provenance::Provenance;
use crate::versions::likeliest_writer;
use recov_memory::{Look, Memory};
use recov_replay::{Leaf, VersionId};
use recov_timeline::{Entry, EventId, What};

/// The `Argument` with which a lambda captured one of its parameters.
pub struct CapturedBy {
    pub argument: EventId,
    pub is_certain: bool,
}

/// For a `Local` or `Parameter` event.
pub fn attribute_local(provenance: &Provenance, store: EventId) -> Attribution {
    let run = provenance.run();
    let timeline = &run.timeline;
    let recorded = Attribution::by(store, Evidence::Recorded);
    let What::Parameter { frame: frame_id, .. } = timeline.event(store).what else {
        return recorded;
    };
    if timeline.is_stand_in(store) {
        return Attribution::unknown(Caveat::SetBeforeLoadedPart);
    }
    let frame = timeline.frame(frame_id);
    match (frame.entry, timeline.inputs(store).first()) {
        (Entry::Direct(_), Some(&argument)) => {
            // A bridge method only passes its own parameter on, and has no line worth naming.
            let is_from_relay = frame.caller.is_some_and(|step| run.method_of(step).is_relay());
            match *timeline.inputs(argument) {
                [passed_on] if is_from_relay => attribute_local(provenance, passed_on),
                _ => recorded,
            }
        }
        (Entry::Direct(_), None) => recorded,
        (_, Some(&captured)) => attribute_capture(provenance, store, captured),
        (Entry::Callback(_), None) => {
            if let Some(slot) = attribute_slot_passed(provenance, store)
                && slot.evidence.is_certain()
            {
                return Attribution {
                    defined: slot.defined,
                    evidence: Evidence::Replayed,
                    ..recorded
                };
            }
            let may_be_captured = timeline.lacks_its_start()
                && frame.capture.is_none()
                && run.method_of_frame(frame_id).is_lambda_body();
            if may_be_captured {
                Attribution::unknown(Caveat::LambdaMadeBeforeLoadedPart)
            } else {
                recorded
            }
        }
        (Entry::Spontaneous, None) => attribute_slot_passed(provenance, store)
            .unwrap_or_else(|| Attribution::unknown(Caveat::PassedInFromOutside)),
    }
}

/// `by_value` is the capture that the timeline found by comparing values.
pub fn capture_of(memory: &Memory, parameter: EventId, by_value: EventId) -> CapturedBy {
    let timeline = &memory.run.timeline;
    let is_ambiguous = match timeline.event(parameter).what {
        What::Parameter { frame, .. } => {
            timeline.frame(frame).capture.is_some_and(|capture| !capture.certain)
        }
        _ => false,
    };
    // Several lambdas captured equal values. Replay may know which one this is.
    if is_ambiguous
        && let Some(field) = slot_passed(memory, parameter)
        && let Some(Leaf::Event(argument)) = memory.heap().version(field).source.copy_of()
    {
        return CapturedBy { argument, is_certain: true };
    }
    CapturedBy { argument: by_value, is_certain: !is_ambiguous }
}

/// The slot from which a library took a callback's parameter, if replay is sure of it.
fn slot_passed(memory: &Memory, parameter: EventId) -> Option<VersionId> {
    let source = memory.replay().source_of(parameter);
    match source.copy_of() {
        Some(Leaf::Version(version)) if !source.is_guess() => Some(version),
        _ => None,
    }
}

fn attribute_slot_passed(provenance: &Provenance, parameter: EventId) -> Option<Attribution> {
    let version = slot_passed(&provenance.memory, parameter)?;
    let heap = provenance.memory.heap();
    let mut attribution = likeliest_writer(provenance.run(), heap, version);
    choices::weigh(provenance, heap, version, Look::Read(parameter), &mut attribution);
    attribution.defined.is_some().then_some(attribution)
}

/// To the reader, a captured variable is the enclosing method's own.
fn attribute_capture(
    provenance: &Provenance,
    parameter: EventId,
    by_value: EventId,
) -> Attribution {
    let timeline = &provenance.run().timeline;
    let CapturedBy { argument, is_certain } = capture_of(&provenance.memory, parameter, by_value);
    let mut attribution = match *timeline.inputs(argument) {
        [outer] if timeline.local_set_by(outer).is_some() => attribute_local(provenance, outer),
        _ => Attribution::by(argument, Evidence::Recorded),
    };
    if !is_certain {
        attribution.is_beyond_model = true;
        attribution.doubt(Caveat::SeveralLambdasCapturedIt);
    }
    attribution
}
