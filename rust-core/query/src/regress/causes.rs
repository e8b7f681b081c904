//! Ranks the changes that a walk met. One that was given the same in both runs and gave something
//! different comes first, and one that only passed a difference on comes last.

use super::blame::Blame;
use super::changes::Edit;
use super::walk::{Focus, Walked};
use super::{Cause, Comparison, Side, Standing};
use crate::Evidence;
use recov_timeline::{EventId, StepId, What};
use rustc_hash::FxHashSet;

const MOST_CAUSES: usize = 5;
const MOST_EARLY_DIFFERENCES: usize = 200;

impl Comparison {
    /// `is_linked` if the walk began at the failure.
    pub(super) fn causes(&self, walked: &Walked, is_linked: bool) -> Vec<Cause> {
        let (was_given_difference, count) = (self.given_a_difference(walked), walked.nodes.len());
        let mut has_cause = vec![false; count];
        walked.edges.iter().for_each(|&(effect, _)| has_cause[effect as usize] = true);
        let carrying =
            walked.nodes.iter().zip(&was_given_difference).filter_map(|(node, &was_given)| {
                let is_fetched =
                    || self.is_proven(node.focus) && self.author_of(node.focus).is_none();
                (was_given || is_fetched()).then(|| self.steps_of(node.focus))
            });
        let carriers: FxHashSet<(Side, StepId)> = carrying
            .flatten()
            .filter(|&(side, step)| self.edit_at(side, step) != Edit::None)
            .collect();
        let mut suspects = Vec::new();
        for (index, node) in walked.nodes.iter().enumerate() {
            let Some((side, step)) = self.author_of(node.focus) else { continue };
            let is_proven = self.is_proven(node.focus) || self.kept_other_run_away(walked, index);
            let is_dead_end = is_proven && !has_cause[index] && !node.input_differs;
            if self.edit_at(side, step) != Edit::None || is_dead_end {
                suspects.push((
                    was_given_difference[index] || !is_proven && carriers.contains(&(side, step)),
                    self.edit_at(side, step) == Edit::None,
                    !is_proven || self.is_regrouped(node.focus),
                    index,
                    side,
                    step,
                ));
            }
        }
        suspects.sort_unstable_by_key(|one| (one.0, one.1, one.2, one.3));
        let (mut causes, mut statements, mut hunks) =
            (Vec::new(), FxHashSet::default(), Vec::new());
        for (is_carrier, _, _, index, side, step) in suspects {
            if causes.len() == MOST_CAUSES
                || is_carrier && !is_linked
                || !statements.insert(self.changes.of_step[side][step.index()])
            {
                continue;
            }
            let Some(blame) = self
                .blame(side, step)
                .filter(|blame| !hunks.contains(&(blame.file, blame.hunk.clone())))
            else {
                continue;
            };
            hunks.push((blame.file, blame.hunk.clone()));
            let standing = match (is_linked, is_carrier) {
                (false, _) => Standing::Unlinked,
                (true, false) => Standing::Origin,
                (true, true) => Standing::Carrier,
            };
            causes.push(self.cause(&blame, standing, walked, index));
        }
        causes
    }

    /// Where each run first does what the other did not, although its code is in both.
    pub(super) fn early_differences(&self) -> Vec<Focus> {
        let of_step = |side: Side, step: StepId| {
            let values = self.runs[side]
                .timeline
                .events_of(step)
                .filter(move |&event| side == Side::Failing && self.differs(event));
            let is_alone = self.alignment.step(side, step).is_none()
                && self.edit_at(side, step) != Edit::Added;
            let has_partner_frame =
                self.alignment.frame(side, self.runs[side].timeline[step].frame).is_some();
            (is_alone && has_partner_frame)
                .then_some(Focus::Ran(side, step))
                .into_iter()
                .chain(values.map(move |event| Focus::Value(side, event)))
        };
        let of_run = |side| {
            self.runs[side]
                .timeline
                .step_ids()
                .flat_map(move |step| of_step(side, step))
                .take(MOST_EARLY_DIFFERENCES)
        };
        Side::BOTH.into_iter().flat_map(of_run).collect()
    }

    fn differs(&self, event: EventId) -> bool {
        self.pair_of(Side::Failing, event)
            .is_some_and(|pair| !self.alignment.events.is_same(&self.runs, pair))
    }

    /// The step whose own code makes this what it is. A paired read or result is only fetched.
    fn author_of(&self, focus: Focus) -> Option<(Side, StepId)> {
        if let Focus::Value(side, event) = focus {
            match self.runs[side].timeline[event].what {
                What::Read(_) | What::Result(_) | What::Throw(Some(_))
                    if self.pair_of(side, event).is_some() =>
                {
                    return None;
                }
                What::Parameter { .. } | What::Unwind(_) | What::Enter(_) => return None,
                _ => {}
            }
        }
        let is_own_doing = |&(side, step): &(Side, StepId)| {
            let frame = self.runs[side].timeline[step].frame;
            let is_called_alike = self.alignment.frame(side, frame).is_some();
            let is_new_method = || {
                !self.changes.methods[side]
                    .get(&self.runs[side].timeline[frame].method)
                    .is_some_and(|number| self.changes.shared_methods.contains(number))
            };
            match (self.edit_at(side, step), focus) {
                (Edit::Added, _) => is_called_alike || is_new_method(),
                (Edit::None, Focus::Ran(..)) => is_called_alike,
                _ => self.alignment.step(side, step).is_some(),
            }
        };
        // Two returns may be from different statements.
        self.steps_of(focus)
            .filter(is_own_doing)
            .min_by_key(|&(side, step)| self.edit_at(side, step) == Edit::None)
    }

    fn steps_of(&self, focus: Focus) -> impl Iterator<Item = (Side, StepId)> + use<> {
        let step = |side: Side, event: EventId| {
            self.runs[side].timeline[event].step.map(|step| (side, step))
        };
        let steps = match focus {
            Focus::Heap(..) | Focus::Called(..) => [None, None],
            Focus::Ran(side, step) | Focus::Decision(side, step) => [Some((side, step)), None],
            Focus::Value(side, event) => [
                step(side, event),
                self.alignment
                    .events
                    .partner(side, event)
                    .and_then(|other| step(side.other(), other)),
            ],
        };
        steps.into_iter().flatten()
    }

    /// Both runs show that it differs. An edit alone gives events without partners, harmless or not.
    fn is_proven(&self, focus: Focus) -> bool {
        match focus {
            Focus::Value(side, event) => self.alignment.events.partner(side, event).is_some(),
            // In a frame without a partner, no step has one, whatever the call was for.
            Focus::Ran(side, step) => {
                self.edit_at(side, step) != Edit::Added
                    && self.alignment.frame(side, self.runs[side].timeline[step].frame).is_some()
            }
            Focus::Decision(..) => true,
            Focus::Heap(..) | Focus::Called(..) => false,
        }
    }

    /// An argument says little if the statement makes other calls too than it did, as when three
    /// calls to `append` have become one.
    fn is_regrouped(&self, focus: Focus) -> bool {
        let calls = |(side, step): (Side, StepId)| {
            self.events_in(side, step)
                .filter(|&event| matches!(self.runs[side].timeline[event].what, What::Call(_)))
                .count()
        };
        let is_argument = matches!(focus, Focus::Value(side, event) if matches!(self.runs[side].timeline[event].what, What::Argument | What::Call(_)));
        is_argument
            && self.steps_of(focus).map(calls).min() != self.steps_of(focus).map(calls).max()
    }

    /// It is added code that was reached because the other run went on to code that both have.
    fn kept_other_run_away(&self, walked: &Walked, index: usize) -> bool {
        let effect = walked.nodes[walked.nodes[index].parent as usize].focus;
        matches!(effect, Focus::Ran(..)) && self.is_proven(effect)
    }

    /// For each node, whether a proven difference from outside its own statement leads to it.
    fn given_a_difference(&self, walked: &Walked) -> Vec<bool> {
        let nodes = &walked.nodes;
        let mut effects = walked.edges.clone();
        effects.sort_unstable_by_key(|edge| edge.1);
        let statement = |index: usize| {
            self.author_of(nodes[index].focus)
                .map(|(side, step)| self.changes.of_step[side][step.index()])
        };
        let mut given: Vec<bool> = nodes.iter().map(|node| node.input_differs).collect();
        let mut is_different: Vec<bool> =
            nodes.iter().map(|node| node.input_differs || self.is_proven(node.focus)).collect();
        let mut pending: Vec<usize> =
            (0..nodes.len()).filter(|&index| is_different[index]).collect();
        while let Some(cause) = pending.pop() {
            let own = &effects[effects.partition_point(|edge| (edge.1 as usize) < cause)..];
            for effect in
                own.iter().take_while(|edge| edge.1 as usize == cause).map(|edge| edge.0 as usize)
            {
                if given[effect] {
                    continue;
                }
                given[effect] = given[cause]
                    || statement(cause).is_none()
                    || statement(cause) != statement(effect);
                if !std::mem::replace(&mut is_different[effect], true) || given[effect] {
                    pending.push(effect);
                }
            }
        }
        given
    }

    fn cause(&self, blame: &Blame, standing: Standing, walked: &Walked, index: usize) -> Cause {
        let (file, chain) = (&self.changes.files[blame.file], self.chain(walked, index));
        let weakest = chain.iter().map(|link| link.evidence).max().unwrap_or(Evidence::Recorded);
        Cause {
            at: file.at(blame.line),
            side: blame.side,
            file: file.name.clone(),
            standing,
            evidence: if standing == Standing::Unlinked { Evidence::Possible } else { weakest },
            missing_after: (blame.side == Side::Passing)
                .then(|| file.at(blame.hunk.failing.start.saturating_sub(1))),
            hunk: file.show(&blame.hunk, blame.side, blame.line),
            chain,
        }
    }
}
