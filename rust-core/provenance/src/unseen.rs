//! Writes that nobody saw, and the calls that may have made them.

use crate::attribution::{Attribution, MOST_SUSPECTS};
use crate::caveat::{Caveat, Suspicion};
use crate::evidence::Evidence;
use recov_replay::{Heap, Role, VersionId, Writer};
use recov_run::Run;
use recov_timeline::{EventId, What};

/// How many of the latest suspects are searched for those that were handed the object itself.
const SUSPECTS_SEARCHED: usize = 1000;

/// For a version that is known only because the program read a value that replay did not expect.
pub fn attribute(run: &Run, heap: &Heap, id: VersionId) -> Attribution {
    let version = heap.version(id);
    let holder = heap.object(version.cell.object);
    let suspects = match version.previous {
        Some(previous) => suspects(run, heap, previous, version.at),
        None => Vec::new(),
    };
    let had_known_value =
        version.previous.is_some_and(|before| !heap.version(before).value.is_unknown());
    let likeliest = match suspects.first() {
        Some(&(call, _)) if had_known_value || was_given_holder(run, heap, call, id) => Some(call),
        _ if had_known_value => None,
        _ => call_that_handed_out(run, holder.maker),
    };
    let Some(call) = likeliest else {
        let is_default =
            holder.role == Role::Statics && version.is_initial && !version.value.is_unknown();
        return Attribution::unknown(if had_known_value {
            Caveat::ChangedByUnrecordedCode
        } else if is_default {
            Caveat::DefaultOfStatic
        } else {
            Caveat::SetOutsideRecording
        });
    };
    Attribution {
        caveat: Some(Caveat::NoWriteSeen),
        suspects,
        ..Attribution::by(call, Evidence::Possible)
    }
}

/// The calls before `time` that may have overwritten a version, likeliest first.
pub fn suspects(
    run: &Run,
    heap: &Heap,
    version: VersionId,
    time: EventId,
) -> Vec<(EventId, Suspicion)> {
    let first_escape =
        heap.loss_of_first_escape(heap.version(version).cell.object).filter(|loss| loss.at < time);
    let latest_first = heap.suspects(&run.classes, version, time).take(SUSPECTS_SEARCHED);
    let mut suspects: Vec<(EventId, Suspicion)> = Vec::new();
    for loss in latest_first.chain(first_escape) {
        let Some(call) = loss.call else { continue };
        let suspicion = Suspicion::NotReplayed(loss.method, loss.reason);
        match suspects.iter_mut().find(|(listed, _)| *listed == call) {
            // Of one call's losses, the earliest says why it was given up.
            Some((_, later)) => *later = suspicion,
            None => suspects.push((call, suspicion)),
        }
    }
    let escaped_in = first_escape.and_then(|loss| loss.call);
    suspects.sort_by_key(|&(call, _)| {
        (!was_given_holder(run, heap, call, version), Some(call) != escaped_in)
    });
    suspects.truncate(MOST_SUSPECTS);
    suspects
}

/// The event that made an object, or the call that first returned it.
fn call_that_handed_out(run: &Run, maker: Writer) -> Option<EventId> {
    let Writer::Unseen(Some(met)) = maker else { return maker.event() };
    match run.timeline.event(met).what {
        What::Result(call) => Some(run.timeline.call(call).event),
        _ => None,
    }
}

/// Whether the object with the version's slot was an argument of the call.
fn was_given_holder(run: &Run, heap: &Heap, call: EventId, version: VersionId) -> bool {
    let timeline = &run.timeline;
    let What::Call(call) = timeline.event(call).what else { return false };
    let Some(holder) = heap.object(heap.version(version).cell.object).known_as else {
        return false;
    };
    let mut arguments = timeline.call(call).arguments();
    arguments.any(|argument| timeline.event(argument).value().object() == Some(holder))
}
