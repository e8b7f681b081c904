//! A walk's path as people read it: each difference, with both runs' values.

use crate::aligned::Aligned;
use crate::difference::describe;
use crate::focus::Focus;
use crate::report::Difference;
use crate::side::{Both, Side};
use crate::walk::{Reach, Walked};
use crate::{authors, control};
use recov_inspect::Reporter;
use recov_provenance::{Evidence, evidence_of_input, evidence_of_occurrence, evidence_of_source};
use recov_run::{calls, reads};
use recov_timeline::What;

/// Of a longer chain, this many are shown at each end.
const ENDS: usize = 7;

/// From this node to the seed that it was reached from.
pub fn from_node(
    aligned: &Aligned<'_>,
    reporters: &mut Both<Reporter<'_>>,
    walked: &Walked,
    from: usize,
) -> Vec<Difference> {
    let parent = |&index: &usize| {
        Some(walked.nodes[index].parent as usize).filter(|&parent| parent != index)
    };
    let nodes = std::iter::successors(Some(from), parent);
    let path: Vec<Focus> = nodes.map(|index| walked.nodes[index].focus).collect();
    let kept: Vec<usize> =
        (0..path.len()).filter(|&position| is_kept(aligned, &path, position)).collect();
    // Describing a link is slow, so most of a very long chain is never described.
    let undescribed = if kept.len() > 4 * ENDS { 2 * ENDS..kept.len() - 2 * ENDS } else { 0..0 };
    let mut chain: Vec<Difference> = Vec::new();
    for (rank, &position) in kept.iter().enumerate() {
        let next = kept.get(rank + 1).copied().unwrap_or(position);
        let edges =
            (position..next).map(|at| evidence_of_edge(aligned, walked, path[at], path[at + 1]));
        // The last link leads nowhere, and claims only that it happened.
        let evidence =
            edges.reduce(Evidence::weakest).unwrap_or_else(|| occurrence(aligned, path[position]));
        let is_omitted = undescribed.contains(&rank);
        let link =
            if is_omitted { None } else { describe(aligned, reporters, path[position], evidence) };
        match (chain.last_mut(), link) {
            (Some(last), link) if link.as_ref().is_none_or(|link| says_no_more(last, link)) => {
                last.evidence = last.evidence.weakest(evidence);
                last.omitted += usize::from(is_omitted);
            }
            (_, link) => chain.extend(link),
        }
    }
    keep_ends(chain)
}

/// The earliest thing worth showing in which the runs differ, whether it leads to the failure or not.
pub fn first_divergence(
    aligned: &Aligned<'_>,
    reporters: &mut Both<Reporter<'_>>,
) -> Option<Difference> {
    let failing = &aligned.runs.failing.timeline;
    let time_in_failing_run = |focus| match focus {
        Focus::Value(Side::Failing, event) => Some(event),
        Focus::Ran(Side::Failing, step) => Some(failing.step(step).begin),
        Focus::Ran(Side::Passing, step) => {
            Some(failing.step(aligned.last_shared(Side::Passing, step)?).end)
        }
        _ => None,
    };
    let mut differences = control::early_differences(aligned);
    differences.retain(|&focus| is_worth_a_link(aligned, focus, focus));
    let timed =
        differences.into_iter().filter_map(|focus| Some((time_in_failing_run(focus)?, focus)));
    let (_, first) = timed.min_by_key(|&(time, _)| time)?;
    describe(aligned, reporters, first, occurrence(aligned, first))
}

/// That a run had this at all.
pub fn occurrence(aligned: &Aligned<'_>, focus: Focus) -> Evidence {
    let run = aligned.runs[focus.side()];
    match focus {
        Focus::Value(_, event) | Focus::Called(_, event) => evidence_of_occurrence(run, event),
        Focus::Ran(_, step) | Focus::Decision(_, step) => {
            evidence_of_occurrence(run, run.timeline.step(step).begin)
        }
        Focus::Heap(side, source) => evidence_of_source(aligned.analyses[side].memory(), source),
    }
}

/// That `effect` depends on `cause`.
fn evidence_of_edge(
    aligned: &Aligned<'_>,
    walked: &Walked,
    cause: Focus,
    effect: Focus,
) -> Evidence {
    let (side, user) = match (cause, effect) {
        (Focus::Value(side, writer), _) if walked.inferred.contains(&(side, writer)) => {
            return Evidence::Inferred;
        }
        // That some slot made a library call back is only a lead.
        (Focus::Heap(..), Focus::Called(..)) => return Evidence::Possible,
        // The record of which way each run went is all that these edges rest on.
        (Focus::Ran(..) | Focus::Decision(..), _) => return occurrence(aligned, effect),
        (_, Focus::Value(side, user)) => (side, user),
        _ => return occurrence(aligned, effect),
    };
    let user = if side == cause.side() {
        Some(user)
    } else {
        aligned.alignment.events.partner(side, user)
    };
    let Some(user) = user else { return occurrence(aligned, effect) };
    let provenance = aligned.analyses[cause.side()].provenance;
    let input = if let Focus::Value(_, input) = cause { Some(input) } else { None };
    let evidence = evidence_of_input(provenance, input, user);
    // The widest walk takes in all that a library call was given, whether it read that or not.
    let may_be_unread = walked.reach == Reach::Contents
        && matches!(cause, Focus::Heap(..))
        && matches!(provenance.run().timeline.event(user).what,
            What::Result(call) | What::Throw(Some(call)) if calls::left_application(provenance.run(), call));
    if may_be_unread { evidence.weakest(Evidence::Possible) } else { evidence }
}

fn is_kept(aligned: &Aligned<'_>, path: &[Focus], position: usize) -> bool {
    if position == 0 || position + 1 == path.len() {
        return true;
    }
    // Of many steps in a row that only one run reached, the first and the last will do.
    let is_reached_alone = |focus: &Focus| matches!(focus, Focus::Ran(..) | Focus::Called(..));
    !path[position - 1..=position + 1].iter().all(is_reached_alone)
        && is_worth_a_link(aligned, path[position], path[position + 1])
}

fn keep_ends(mut chain: Vec<Difference>) -> Vec<Difference> {
    if chain.len() > 2 * ENDS + 1 {
        for left_out in chain.drain(ENDS..chain.len() - ENDS).collect::<Vec<_>>() {
            let last = &mut chain[ENDS - 1];
            last.omitted += left_out.omitted + 1;
            last.evidence = last.evidence.weakest(left_out.evidence);
        }
    }
    chain
}

fn is_worth_a_link(aligned: &Aligned<'_>, focus: Focus, effect: Focus) -> bool {
    match focus {
        Focus::Heap(..) | Focus::Called(..) => false,
        Focus::Ran(..) | Focus::Decision(..) => true,
        _ if authors::is_swap(aligned, focus) => false,
        Focus::Value(side, event) => match aligned.runs[side].timeline.event(event).what {
            What::Call(_) => matches!(effect, Focus::Heap(..)),
            What::Write(_) | What::Return(_) | What::Throw(None) => true,
            _ => {
                reads::is_named(aligned.runs[side], event)
                    && reads::is_telling(aligned.runs[side], event)
            }
        },
    }
}

/// On the same line, a value that is only handed on, or word that the line ran.
fn says_no_more(last: &Difference, link: &Difference) -> bool {
    let parts = |difference: &Difference| {
        [&difference.passing, &difference.failing]
            .map(|half| half.as_ref().map(|half| (half.step.id, half.value.clone())))
    };
    let (before, now) = (parts(last), parts(link));
    let is_same_step = before
        .iter()
        .zip(&now)
        .all(|(a, b)| a.as_ref().map(|(step, _)| step) == b.as_ref().map(|(step, _)| step));
    before == now || is_same_step && link.what == "the line"
}
