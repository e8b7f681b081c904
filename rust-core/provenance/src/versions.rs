//! Who wrote one version of a slot, and whether something else may have written the slot since.

use crate::attribution::Attribution;
use crate::caveat::{Caveat, Suspicion};
use crate::evidence::Evidence;
use crate::provenance::Provenance;
use crate::{choices, enum_constants, races, unseen};
use recov_memory::Look;
use recov_replay::{Heap, Leaf, Reason, Role, VersionId, Writer};
use recov_run::Run;
use recov_timeline::{EventId, Gate};

/// For a `Read` event.
pub fn attribute_read(provenance: &Provenance, read: EventId) -> Attribution {
    let memory = &provenance.memory;
    let attribution = match memory.replay().source_of(read).leaf() {
        Some(Leaf::Version(version)) => {
            attribute_version(provenance, memory.heap(), version, Look::Read(read))
        }
        _ => Attribution::unknown(Caveat::ClassUnavailable),
    };
    Attribution { about: Some(read), ..attribution }
}

/// The writer of what a slot held at `look`, with every doubt weighed. `heap` is the run's own, or
/// a scratch copy of it.
pub fn attribute_version(
    provenance: &Provenance,
    heap: &Heap,
    id: VersionId,
    look: Look,
) -> Attribution {
    let run = provenance.run();
    let id = match look {
        Look::Read(read) => races::later_write_seen(&run.timeline, heap, id, read).unwrap_or(id),
        _ => id,
    };
    let mut attribution = likeliest_writer(run, heap, id);
    attribution.version = Some(id);
    let writer = heap.version(id).writer;
    if writer.event().is_none() && !matches!(writer, Writer::Gate(_)) {
        return attribution;
    }
    match look {
        Look::AsStepBegins(step) => {
            weigh_unseen_writes(run, heap, id, run.timeline.step(step).begin, &mut attribution)
        }
        Look::Read(time)
        | Look::BeforeCall(time)
        | Look::Call { end: time, is_guess: true, .. } => {
            weigh_unseen_writes(run, heap, id, time, &mut attribution)
        }
        // Replay weighed them when it read the slot, and found none.
        Look::Call { is_guess: false, .. } => {}
    }
    if heap.version(id).source.is_guess() || matches!(look, Look::Call { is_guess: true, .. }) {
        attribution.doubt(Caveat::ReplayGuessed);
    }
    let is_confirmed = choices::weigh(provenance, heap, id, look, &mut attribution);
    if !is_confirmed {
        for rival in races::rival_writes(&run.timeline, heap, id, look) {
            attribution.doubt(Caveat::RacingWrite);
            attribution.is_beyond_model = true;
            attribution.suspects.push((rival, Suspicion::OtherThread));
        }
    }
    if let (Look::AsStepBegins(_), Some(next)) = (look, heap.version(id).next)
        && matches!(heap.version(next).writer, Writer::Unseen(_))
        && heap.suspects(&run.classes, id, heap.version(next).at).next().is_none()
    {
        attribution.doubt(Caveat::ChangedAtUnknownTime);
    }
    attribution
}

/// For a history: the writer of a version as it was made, whatever followed.
pub fn attribute_past_write(run: &Run, heap: &Heap, id: VersionId) -> Attribution {
    let mut attribution = likeliest_writer(run, heap, id);
    let version = heap.version(id);
    let choice = heap.choice_behind(&run.classes, version.cell, Some(id), version.at);
    if version.source.is_guess() || choice.is_some() && version.writer.is_replayed() {
        attribution.doubt(Caveat::ReplayGuessed);
    }
    attribution
}

/// Who made a version. It takes no account of guesses, or of what may have overwritten it.
pub fn likeliest_writer(run: &Run, heap: &Heap, id: VersionId) -> Attribution {
    let version = heap.version(id);
    let field = heap.field_of(&run.classes, version.cell);
    let is_in_immutable = heap.object(version.cell.object).role == Role::Immutable;
    let mut attribution = match version.writer {
        // Only replay shows that the library's constructor left its own field at zero.
        Writer::Application(event)
            if version.is_initial && field.is_some_and(|field| !field.in_application) =>
        {
            Attribution::by(event, Evidence::Replayed)
        }
        Writer::Application(event) => Attribution::by(event, Evidence::Recorded),
        Writer::Library(call) | Writer::Background(call) => {
            Attribution::by(call, Evidence::Replayed)
        }
        Writer::Initialiser if field.is_some_and(|field| field.constant.is_some()) => {
            Attribution::unknown(Caveat::Constant)
        }
        Writer::Initialiser if is_in_immutable => Attribution::unknown(Caveat::PartOfConstant),
        Writer::Initialiser => Attribution::unknown(Caveat::SetByLibraryInitialiser),
        Writer::Scratch => Attribution::unknown(Caveat::MadeByExpression),
        Writer::Gate(event) => match run.timeline.gate(event) {
            Some(Gate { call: Some(call), .. }) => {
                Attribution::by(run.timeline.call(call).event, Evidence::Recorded)
            }
            gate => Attribution::unknown(Caveat::SetAtGate(gate.and_then(|gate| gate.by))),
        },
        Writer::Unseen(_) => unseen::attribute(run, heap, id),
    };
    if let Some(original) = version.moved_from
        && !enum_constants::is_declaration(run, heap, original)
    {
        attribution.defined = heap.version(original).writer.event();
    }
    if version.is_initial && attribution.evidence.is_certain() && !is_in_immutable {
        attribution.caveat = Some(Caveat::UnwrittenSinceAllocation);
    }
    attribution
}

/// Lowers the label if code that nobody saw may have overwritten the version before `time`.
fn weigh_unseen_writes(
    run: &Run,
    heap: &Heap,
    id: VersionId,
    time: EventId,
    attribution: &mut Attribution,
) {
    if let Some(latest) = heap.suspects(&run.classes, id, time).next() {
        let is_gap = latest.reason == Reason::Gap;
        attribution.doubt(if is_gap {
            Caveat::GapSinceWrite
        } else {
            Caveat::UnreplayedCodeSinceWrite
        });
        attribution.suspects = unseen::suspects(run, heap, id, time);
        attribution.is_beyond_model = is_gap;
    }
    if let Some(write) = heap.latest_twin_write(id, time) {
        attribution.doubt(Caveat::WrittenThroughPossibleAlias);
        attribution.suspects.push((write, Suspicion::PossibleAlias));
    }
}
