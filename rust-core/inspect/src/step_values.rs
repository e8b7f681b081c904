//! The values that one step read, assigned and returned.

use crate::naming;
use crate::values::{self, Shown};
use recov_run::{Run, reads, scope};
use recov_timeline::{EventId, Place, StepId, What};
use rustc_hash::FxHashSet;

/// What a step read, the outermost expression first and its variables last. Of reads that look
/// alike, only the first is given.
pub fn reads_of(run: &Run, step: StepId) -> Vec<EventId> {
    let timeline = &run.timeline;
    let what = |event| timeline.event(event).what;
    let mut events: Vec<EventId> = timeline.events_of(step).collect();
    events.retain(|&event| !matches!(what(event), What::Parameter { .. } | What::Unwind(_)));
    let fetched = events.iter().rev().copied().filter(|&event| match what(event) {
        What::Read(_) | What::Throw(Some(_)) => true,
        What::Result(_) => reads::is_named(run, event),
        _ => false,
    });
    // Loading a local variable is no event, so those are found among the inputs of other events.
    let users = events.iter().filter(|&&event| {
        !matches!(what(event), What::Result(_) | What::Throw(Some(_)) | What::Enter(_))
    });
    let loaded = users.flat_map(|&event| reads::behind(run, event)).filter(|&read| {
        timeline.event(read).step != Some(step) || timeline.local_set_by(read).is_some()
    });
    let mut listed = FxHashSet::default();
    let is_worth_listing = |&read: &EventId| {
        !timeline.event(read).value().is_unknown()
            && reads::is_telling(run, read)
            && listed.insert((naming::of_event(run, read), values::of_event(run, read).literal))
    };
    fetched.chain(loaded).filter(is_worth_listing).collect()
}

/// The variables and slots that a step assigned, in order, with their new values.
pub fn assignments(run: &Run, step: StepId) -> impl Iterator<Item = (String, Shown)> {
    let timeline = &run.timeline;
    let writes = timeline.events_of(step).filter(move |&event| match timeline.event(event).what {
        What::Local { .. } => !scope::is_hidden_local(run, event),
        // The line itself spells out the elements of an array that it makes.
        What::Write(Place::Element(array, _)) => {
            let array = timeline.object(array);
            timeline.event(array.met).step != Some(step) || !array.created
        }
        what => matches!(what, What::Write(_)),
    });
    writes.map(|event| (naming::of_event(run, event), values::of_event(run, event)))
}

/// `returns 3` or `throws IOException#4`, for a `Return`, an `Unwind` or a `Throw`. `None` for a
/// return with no value.
pub fn outcome(run: &Run, end: EventId) -> Option<String> {
    let Shown { plain, literal } = values::of_event(run, end);
    match run.timeline.event(end).what {
        What::Return(_) if plain.is_none() => None,
        What::Return(_) => Some(format!("returns {literal}")),
        _ => Some(format!("throws {literal}")),
    }
}
