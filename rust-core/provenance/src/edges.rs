//! The label of one edge of the dependence graph, for a caller that walks the graph by itself.

use crate::evidence::Evidence;
use crate::provenance::Provenance;
use crate::versions::{attribute_read, likeliest_writer};
use recov_memory::Memory;
use recov_replay::{Leaf, Source, Verdict};
use recov_run::{Run, calls, reads};
use recov_timeline::{EventId, What};

/// That the run did this. It says nothing of where the event's value came from.
pub fn evidence_of_occurrence(run: &Run, event: EventId) -> Evidence {
    if run.timeline.is_stand_in(event) { Evidence::Possible } else { Evidence::Recorded }
}

/// That a slot's version, or a value that replay computed from several, depends on what `Graph`
/// says it does.
pub fn evidence_of_source(memory: &Memory, source: Source) -> Evidence {
    match source.leaf() {
        Some(Leaf::Version(version)) => {
            of_drawn_edge(likeliest_writer(&memory.run, memory.heap(), version).evidence)
        }
        _ => Evidence::Replayed,
    }
}

/// That `user` depends on a node that `Graph` gives for it. `input` is that node, if it is an event.
pub fn evidence_of_input(
    provenance: &Provenance,
    input: Option<EventId>,
    user: EventId,
) -> Evidence {
    let run = provenance.run();
    if input.is_some_and(|input| is_operand(run, input, user)) {
        return Evidence::Recorded;
    }
    match run.timeline.event(user).what {
        What::Read(_) => of_drawn_edge(attribute_read(provenance, user).evidence),
        What::Result(call) | What::Throw(Some(call)) if calls::left_application(run, call) => {
            let replay = provenance.memory.replay();
            let is_exact = matches!(replay.verdict(call), Verdict::Exact { .. })
                && replay.choice(call).is_none()
                && !replay.source_of(user).is_guess();
            if is_exact { Evidence::Replayed } else { Evidence::Possible }
        }
        _ => evidence_of_occurrence(run, user),
    }
}

/// An edge that was followed names a writer, so it is `possible` at worst.
fn of_drawn_edge(evidence: Evidence) -> Evidence {
    if evidence == Evidence::Unknown { Evidence::Possible } else { evidence }
}

/// Whether the record itself shows that `user` was given `input`.
fn is_operand(run: &Run, input: EventId, user: EventId) -> bool {
    match run.timeline.event(user).what {
        What::Result(call) | What::Throw(Some(call)) => {
            let call = run.timeline.call(call);
            input == call.event || call.arguments().any(|argument| argument == input)
        }
        _ => reads::behind(run, user).contains(&input),
    }
}
