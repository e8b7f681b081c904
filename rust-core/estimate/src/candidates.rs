//! The calls that may have written a value, pruned by the trace. This needs no model.

use crate::describe_call;
use crate::target::Target;
use recov_memory::Memory;
use recov_provenance::{
    Attribution, MOST_SUSPECTS, Neighbourhood, Provenance, Suspicion, likeness,
};
use recov_replay::Verdict;
use recov_run::{Run, calls};
use recov_timeline::{CallId, EventId};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// How many executions of one call a prompt lists.
const MOST_EXECUTIONS: usize = 12;

/// For each call in the source, its executions, oldest first. The one that ran last comes first.
pub fn candidates(
    memory: &Memory,
    target: &Target<'_>,
    neighbourhood: &Neighbourhood<'_>,
) -> Vec<Vec<CallId>> {
    let run = &memory.run;
    let since = target.slot.as_ref().and_then(|slot| slot.since);
    let mut view = memory.view(target.step, target.time);
    let all: BTreeSet<CallId> =
        neighbourhood.calls().iter().chain(&target.suspects).copied().collect();
    let mut by_site = FxHashMap::<_, Vec<CallId>>::default();
    for call in all {
        let event = run.timeline.call(call).event;
        let may_write = match memory.replay().verdict(call) {
            // A call that was replayed wrote no slot unseen, but it may have filled a file's buffer.
            Verdict::Exact { wrote } => wrote && target.slot.is_none(),
            _ => !calls::callee(run, call).is_some_and(|method| view.is_read_only(method)),
        };
        let ended = *run.timeline.interval(event).end();
        let is_too_early = since.is_some_and(|since| ended <= since || event == since);
        if may_write && !is_too_early && Some(call) != target.call {
            by_site.entry(run.site_of(event)).or_default().push(call);
        }
    }
    let mut sites: Vec<Vec<CallId>> = by_site.into_values().collect();
    sites.sort_by_key(|executions| Reverse(executions.last().copied()));
    sites
}

/// The latest execution of each call that may have written the value, likeliest first.
pub fn possible_writers(provenance: &Provenance, target: &Target<'_>) -> Vec<EventId> {
    let run = provenance.run();
    let mut neighbourhood = target.neighbourhood(provenance);
    neighbourhood.add_fresh_aliases();
    let sites = candidates(&provenance.memory, target, &neighbourhood);
    let mut latest: Vec<CallId> = sites.iter().filter_map(|site| site.last().copied()).collect();
    let value = target.call.and_then(|call| run.timeline.call(call).end);
    latest.sort_by_cached_key(|&call| Reverse(likeness(run, call, value, &neighbourhood)));
    latest.into_iter().map(|call| run.timeline.call(call).event).collect()
}

/// Gives an attribution that has no suspects the likeliest writers, one for each step.
pub fn add_suspects(provenance: &Provenance, target: &Target<'_>, attribution: &mut Attribution) {
    if !attribution.suspects.is_empty() {
        return;
    }
    let step_of = |event| provenance.run().timeline.event(event).step;
    let mut listed_steps = vec![attribution.defined().and_then(step_of)];
    for call in possible_writers(provenance, target) {
        if attribution.suspects.len() < MOST_SUSPECTS && !listed_steps.contains(&step_of(call)) {
            listed_steps.push(step_of(call));
            attribution.suspects.push((call, Suspicion::SharedHandle));
        }
    }
}

/// As many executions as one prompt can list, oldest first: those that were given one of the
/// target's own values, such as its key, then the first few, and then the latest.
pub fn worth_listing<T: Copy + Ord>(
    run: &Run,
    target: &Target<'_>,
    executions: &[T],
    call_of: impl Fn(T) -> CallId,
) -> Vec<T> {
    let values = values_of(run, target);
    let shares_a_value = |&&execution: &&T| {
        describe_call::arguments(run, call_of(execution)).iter().any(|given| values.contains(given))
    };
    let alike = executions.iter().rev().filter(shares_a_value).take(MOST_EXECUTIONS / 2);
    let first = executions.iter().take(MOST_EXECUTIONS / 3);
    let mut listed: BTreeSet<T> = alike.chain(first).copied().collect();
    for &latest in executions.iter().rev() {
        if listed.len() == MOST_EXECUTIONS {
            break;
        }
        listed.insert(latest);
    }
    listed.into_iter().collect()
}

/// The target's value, and the arguments with which it was fetched, as literals.
fn values_of(run: &Run, target: &Target<'_>) -> Vec<String> {
    let mut values =
        target.call.map(|call| describe_call::arguments(run, call)).unwrap_or_default();
    values.extend(target.recorded_value.clone());
    let accesses = target.root.iter().flat_map(|root| &root.accesses);
    let keys = accesses.filter_map(|access| access.split_once('(')?.1.strip_suffix(')'));
    values.extend(keys.map(str::to_owned));
    values
}
