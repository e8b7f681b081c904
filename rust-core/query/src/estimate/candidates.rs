//! The calls that may have written a value, pruned by the trace and grouped by their place in the
//! source.

use super::Target;
use crate::Session;
use crate::attribution::{Attribution, MOST_SUSPECTS};
use crate::handles::Neighbourhood;
use recov_replay::Verdict;
use recov_timeline::{CallId, EventId};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// How many executions of one call a question lists.
const MOST_EXECUTIONS: usize = 12;

impl Session {
    /// Each site's executions, oldest first. The site that ran last comes first.
    pub(super) fn candidates(
        &self,
        target: &Target<'_>,
        near: &Neighbourhood<'_>,
    ) -> Vec<Vec<CallId>> {
        let since = target.slot.as_ref().and_then(|slot| slot.since);
        let mut view = self.view(target.step, target.time);
        let calls: BTreeSet<CallId> = near.calls.iter().chain(&target.suspects).copied().collect();
        let mut sites = FxHashMap::<_, Vec<CallId>>::default();
        for call in calls {
            let event = self.timeline[call].event;
            // A call that was replayed wrote no slot unseen, but it may have filled a file's buffer.
            let may_write = match self.replay().verdict(call) {
                Verdict::Exact { wrote } => wrote && target.slot.is_none(),
                _ => !self.callee(call).is_some_and(|method| view.is_read_only(method)),
            };
            let ended = *self.timeline.interval(event).end();
            let is_over = since.is_some_and(|since| ended <= since || event == since);
            if may_write && !is_over && Some(call) != target.call {
                sites.entry(self.site_of(event)).or_default().push(call);
            }
        }
        let mut sites: Vec<Vec<CallId>> = sites.into_values().collect();
        sites.sort_by_key(|executions| Reverse(executions.last().copied()));
        sites
    }

    /// The latest execution of each call that may have written it, likeliest first, with no model
    /// to say which objects belong together.
    pub(crate) fn possible_writers(&self, target: &Target<'_>) -> Vec<EventId> {
        let mut near = target.neighbourhood(self);
        near.add_fresh_links();
        let sites = self.candidates(target, &near);
        let mut calls: Vec<CallId> = sites.iter().filter_map(|site| site.last().copied()).collect();
        let value = target.call.and_then(|call| self.timeline[call].end);
        calls.sort_by_cached_key(|&call| Reverse(self.likeness(call, value, &near)));
        calls.into_iter().map(|call| self.timeline[call].event).collect()
    }

    pub(super) fn list_suspects(&self, target: &Target<'_>, attribution: &mut Attribution) {
        if !attribution.suspects.is_empty() {
            return;
        }
        let step_of = |event: EventId| self.timeline[event].step;
        let mut listed = vec![attribution.defined.and_then(step_of)];
        for call in self.possible_writers(target) {
            if listed.len() <= MOST_SUSPECTS && !listed.contains(&step_of(call)) {
                listed.push(step_of(call));
                attribution
                    .suspects
                    .push((call, "a call there had the same object or name".to_owned()));
            }
        }
    }

    /// As many as one question can list, oldest first: those with the target's own values, such
    /// as its key, the first few, and the latest.
    pub(super) fn worth_listing<T: Copy + Ord>(
        &self,
        target: &Target<'_>,
        executions: &[T],
        call_of: impl Fn(T) -> CallId,
    ) -> Vec<T> {
        let mut own: Vec<String> =
            target.call.map(|call| self.shown_arguments(call)).unwrap_or_default();
        own.extend(target.value.clone());
        let accesses = target.root.iter().flat_map(|root| &root.accesses);
        let keys = accesses.filter_map(|access| access.split_once('(')?.1.strip_suffix(')'));
        own.extend(keys.map(str::to_owned));
        let shares_a_value =
            |&&one: &&T| self.shown_arguments(call_of(one)).iter().any(|value| own.contains(value));
        let alike = executions.iter().rev().filter(shares_a_value).take(MOST_EXECUTIONS / 2);
        let mut listed: BTreeSet<T> =
            alike.chain(executions.iter().take(MOST_EXECUTIONS / 3)).copied().collect();
        for &latest in executions.iter().rev() {
            if listed.len() == MOST_EXECUTIONS {
                break;
            }
            listed.insert(latest);
        }
        listed.into_iter().collect()
    }
}
