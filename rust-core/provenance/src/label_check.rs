//! Checks the labels against the record.
//!
//! Each recorded read and each result of a library call is a true value. For each, this asks what
//! Recov would have said a moment before, without that record. If it would have been certain of
//! another value, that is a contradiction, and a fault in the rules of doubt.
//!
//! It checks values. It cannot notice an unseen write of the value that a slot already held.

use crate::provenance::Provenance;
use crate::races;
use crate::versions::attribute_version;
use recov_memory::{Look, objects};
use recov_replay::{Forecast, Leaf, Value, VersionId, Writer};
use recov_run::calls;
use recov_timeline::{EventId, What};

#[derive(Clone, Debug, Default)]
pub struct LabelCheck {
    /// The reads and results in the record.
    pub values: usize,
    /// Those of which Recov would have been certain.
    pub certain: usize,
    /// The `Read`, or the end of the call, that shows each contradiction.
    pub contradictions: Vec<EventId>,
}

pub fn check_labels(provenance: &Provenance) -> LabelCheck {
    let run = provenance.run();
    let mut check = LabelCheck::default();
    for event in run.timeline.event_ids() {
        let forecast = match run.timeline.event(event).what {
            What::Read(_) => forecast_of_read(provenance, event),
            What::Result(call) | What::Throw(Some(call)) if calls::left_application(run, call) => {
                // A call that returns nothing has no value, but replay may still have gone astray.
                let forecast = provenance.memory.replay().forecast(call);
                if run.timeline.event(event).value().is_unknown() && forecast != Forecast::Wrong {
                    continue;
                }
                forecast
            }
            _ => continue,
        };
        check.values += 1;
        check.certain += usize::from(forecast != Forecast::InDoubt);
        if forecast == Forecast::Wrong {
            check.contradictions.push(event);
        }
    }
    check
}

fn forecast_of_read(provenance: &Provenance, read: EventId) -> Forecast {
    let memory = &provenance.memory;
    let heap = memory.heap();
    let Some(Leaf::Version(seen)) = memory.replay().source_of(read).leaf() else {
        return Forecast::InDoubt;
    };
    // Where a read disagrees with the heap, replay adds a version for it.
    if heap.version(seen).writer != Writer::Unseen(Some(read)) || heap.version(seen).is_initial {
        let is_certain = is_certain_before(provenance, seen, read);
        return if is_certain { Forecast::Right } else { Forecast::InDoubt };
    }
    let Some(expected) = heap.version(seen).previous else { return Forecast::InDoubt };
    let may_be_same_object = match (heap.version(expected).value, objects::shadow_of(memory, read))
    {
        (Value::Ref(expected), Some(found)) => heap.may_be_one_object(expected, found),
        _ => false,
    };
    let has_raced = races::later_write_seen(&memory.run.timeline, heap, seen, read).is_some();
    if !may_be_same_object && !has_raced && is_certain_before(provenance, expected, read) {
        Forecast::Wrong
    } else {
        Forecast::InDoubt
    }
}

/// Whether `why` would give the version a certain label. A version that no step wrote never has
/// one, so it counts if `show` would print its value with no mark of doubt.
fn is_certain_before(provenance: &Provenance, id: VersionId, read: EventId) -> bool {
    let (classes, heap) = (&provenance.run().classes, provenance.memory.heap());
    let version = heap.version(id);
    if version.value.is_unknown() {
        return false;
    }
    if version.writer.event().is_some() {
        return attribute_version(provenance, heap, id, Look::BeforeCall(read))
            .evidence
            .is_certain();
    }
    !version.source.is_guess()
        && !heap.may_be_overwritten(classes, id, read)
        && heap.choice_behind(classes, version.cell, Some(id), read).is_none()
}
