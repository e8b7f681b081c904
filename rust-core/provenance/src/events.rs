//! Who wrote a value that the program itself read.

use crate::attribution::Attribution;
use crate::call_results::attribute_result;
use crate::caveat::Caveat;
use crate::evidence::Evidence;
use crate::locals::attribute_local;
use crate::provenance::Provenance;
use crate::suppliers::was_given_up;
use crate::versions::attribute_read;
use recov_memory::Memory;
use recov_replay::{Leaf, Writer};
use recov_run::{calls, exceptions, reads};
use recov_timeline::{EventId, What};

/// The accounts of the value that an event holds, best first. Only a call's result has several.
pub fn attribute_event(provenance: &Provenance, event: EventId) -> Vec<Attribution> {
    let run = provenance.run();
    match run.timeline.event(event).what {
        What::Local { .. } | What::Parameter { .. } => vec![attribute_local(provenance, event)],
        What::Read(_) => vec![attribute_read(provenance, event)],
        What::Result(call) => attribute_result(provenance, call, event),
        What::Throw(Some(call)) if calls::left_application(run, call) => {
            attribute_result(provenance, call, event)
        }
        What::Throw(_) => {
            vec![Attribution::by(exceptions::first_throw(run, event), Evidence::Recorded)]
        }
        _ if run.timeline.is_stand_in(event) => {
            vec![Attribution::unknown(Caveat::SetBeforeLoadedPart)]
        }
        // Boxing a variable does not define a value. Boxing `i + 2` does.
        _ => match reads::behind(run, event)[..] {
            [read] if reads::holds_same_value(run, event, read) => {
                attribute_event(provenance, read)
            }
            _ => vec![Attribution::by(event, Evidence::Recorded)],
        },
    }
}

/// A quick test of whether an event's attribution can be open, since a slice has millions of events.
pub fn may_be_open(memory: &Memory, event: EventId) -> bool {
    let run = &memory.run;
    match run.timeline.event(event).what {
        What::Result(call) | What::Throw(Some(call)) if calls::left_application(run, call) => {
            (was_given_up(memory, call) || memory.replay().source_of(event).is_guess())
                && reads::is_named(run, event)
                && !run.timeline.event(event).value().is_unknown()
        }
        What::Read(_) => {
            let Some(Leaf::Version(version)) = memory.replay().source_of(event).leaf() else {
                return false;
            };
            matches!(memory.heap().version(version).writer, Writer::Unseen(_))
                || memory.heap().may_be_overwritten(&run.classes, version, event)
        }
        _ => false,
    }
}
