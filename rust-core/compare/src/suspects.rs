//! Ranks the changes that a walk met. One that was given the same in both runs and gave something
//! different comes first, and one that only passed a difference on comes last.

use crate::aligned::Aligned;
use crate::authors;
use crate::changes::Edit;
use crate::focus::Focus;
use crate::side::Side;
use crate::walk::Walked;
use recov_timeline::StepId;
use rustc_hash::FxHashSet;

pub struct Suspect {
    pub rank: Rank,
    /// An index into the walk's nodes.
    pub node: usize,
    pub side: Side,
    pub step: StepId,
}

/// The least is the likeliest cause.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// What it was given already differed.
    pub is_carrier: bool,
    pub sign: Sign,
}

/// What speaks against a statement, strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    /// Both runs show that it gave something different.
    Proven,
    /// It did something that the other version did not.
    Unmatched,
    /// It makes a container of another class.
    Swap,
    /// It fills a new variable, which may only hold a part of another statement.
    Temporary,
    /// It fetches something different by another name, which may only be a new name for it.
    Reworded,
    /// It is not edited, but a difference begins at it.
    DeadEnd,
}

/// Likeliest first.
pub fn ranked(aligned: &Aligned<'_>, walked: &Walked) -> Vec<Suspect> {
    let (was_given_difference, count) = (given_a_difference(aligned, walked), walked.nodes.len());
    let mut has_cause = vec![false; count];
    walked.edges.iter().for_each(|&(effect, _)| has_cause[effect as usize] = true);
    let carrying =
        walked.nodes.iter().zip(&was_given_difference).filter_map(|(node, &was_given)| {
            let is_fetched = || {
                authors::is_proven(aligned, node.focus)
                    && authors::author_of(aligned, node.focus).is_none()
            };
            (was_given || is_fetched()).then(|| authors::steps_of(aligned, node.focus))
        });
    let carriers: FxHashSet<(Side, StepId)> = carrying
        .flatten()
        .filter(|&(side, step)| aligned.edit_at(side, step) != Edit::None)
        .collect();
    let mut suspects = Vec::new();
    for (index, node) in walked.nodes.iter().enumerate() {
        let Some((side, step)) = authors::author_of(aligned, node.focus) else {
            if !was_given_difference[index]
                && let Some((side, step)) = authors::asks_another_way(aligned, node.focus)
            {
                let rank = Rank { is_carrier: false, sign: Sign::Reworded };
                suspects.push(Suspect { rank, node: index, side, step });
            }
            continue;
        };
        let is_proven =
            authors::is_proven(aligned, node.focus) || kept_other_run_away(aligned, walked, index);
        let statement = aligned.changes.statement_at(side, step);
        let sign = match statement.edit {
            Edit::None if is_proven && !has_cause[index] && !node.input_differs => Sign::DeadEnd,
            Edit::None => continue,
            _ if authors::is_swap(aligned, node.focus) => Sign::Swap,
            _ if statement.declaration.is_some() => Sign::Proven,
            _ if is_proven && !authors::is_regrouped(aligned, node.focus) => Sign::Proven,
            Edit::Added if authors::only_declares(aligned, side, step) => Sign::Temporary,
            _ => Sign::Unmatched,
        };
        let is_carrier =
            was_given_difference[index] || !is_proven && carriers.contains(&(side, step));
        suspects.push(Suspect { rank: Rank { is_carrier, sign }, node: index, side, step });
    }
    // The nearest to the failure comes first. But an object passes on what it was filled with,
    // which no value shows, so of two swaps the further does.
    suspects.sort_by_key(|&Suspect { rank, node, .. }| {
        (rank, if rank.sign == Sign::Swap { count - node } else { node })
    });
    suspects
}

/// It is added code that was reached because the other run went on to code that both have.
fn kept_other_run_away(aligned: &Aligned<'_>, walked: &Walked, index: usize) -> bool {
    let effect = walked.nodes[walked.nodes[index].parent as usize].focus;
    matches!(effect, Focus::Ran(..)) && authors::is_proven(aligned, effect)
}

/// For each node, whether a proven difference from outside its own statement leads to it.
fn given_a_difference(aligned: &Aligned<'_>, walked: &Walked) -> Vec<bool> {
    let nodes = &walked.nodes;
    let mut effects = walked.edges.clone();
    effects.sort_unstable_by_key(|edge| edge.1);
    let statement = |index: usize| {
        authors::author_of(aligned, nodes[index].focus)
            .map(|(side, step)| aligned.changes.of_step[side][step.index()])
    };
    let mut given: Vec<bool> = nodes.iter().map(|node| node.input_differs).collect();
    let mut is_different: Vec<bool> = nodes
        .iter()
        .map(|node| node.input_differs || authors::is_proven(aligned, node.focus))
        .collect();
    let mut pending: Vec<usize> = (0..nodes.len()).filter(|&index| is_different[index]).collect();
    while let Some(cause) = pending.pop() {
        let from_cause = &effects[effects.partition_point(|edge| (edge.1 as usize) < cause)..];
        for effect in from_cause
            .iter()
            .take_while(|edge| edge.1 as usize == cause)
            .map(|edge| edge.0 as usize)
        {
            if given[effect] {
                continue;
            }
            given[effect] =
                given[cause] || statement(cause).is_none() || statement(cause) != statement(effect);
            if !std::mem::replace(&mut is_different[effect], true) || given[effect] {
                pending.push(effect);
            }
        }
    }
    given
}
