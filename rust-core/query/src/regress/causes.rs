//! From the walks to the causes that are reported.

use super::blame::Blame;
use super::changes::Edit;
use super::suspects::{Rank, Sign, Suspect};
use super::walk::{Focus, Reach, Walk, Walked};
use super::{Cause, Comparison, Side, Standing};
use crate::Evidence;
use recov_infer::Fault;
use recov_timeline::{EventId, StepId};
use rustc_hash::FxHashSet;

const MOST_CAUSES: usize = 5;
const MOST_EARLY_DIFFERENCES: usize = 200;

impl Comparison {
    /// Casts a wider net each time that the best cause so far is a weak one.
    pub(super) fn causes(&self, reach: Reach) -> Result<Vec<Cause>, Fault> {
        let linked = |reach| {
            Walk::back_from(self, self.symptom_seeds(), reach)
                .map(|walked| self.causes_in(&walked, true))
        };
        let is_strong = |rank: Option<Rank>| {
            rank.is_some_and(|rank| !rank.is_carrier && rank.sign <= Sign::Unmatched)
        };
        let (mut causes, mut best) = linked(reach)?;
        if !is_strong(best) && reach == Reach::Data {
            let (wider, rank) = linked(Reach::Contents)?;
            if is_strong(rank) {
                (causes, best) = (wider, rank);
            }
        }
        // Changes that only pass a difference on say nothing of where it began.
        if best.is_none_or(|best| best.is_carrier) {
            causes =
                self.causes_in(&Walk::back_from(self, self.early_differences(), reach)?, false).0;
        }
        Ok(causes)
    }

    /// With the first one's rank. `is_linked` if the walk began at the failure.
    fn causes_in(&self, walked: &Walked, is_linked: bool) -> (Vec<Cause>, Option<Rank>) {
        let mut best = None;
        let (mut causes, mut statements, mut hunks) =
            (Vec::new(), FxHashSet::default(), Vec::new());
        for Suspect { rank, node, side, step } in self.suspects(walked) {
            if causes.len() == MOST_CAUSES
                || rank.is_carrier && !is_linked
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
            let standing = match (is_linked, rank.is_carrier) {
                (false, _) => Standing::Unlinked,
                (true, false) => Standing::Origin,
                (true, true) => Standing::Carrier,
            };
            causes.push(self.cause(&blame, standing, walked, node));
            best.get_or_insert(rank);
        }
        (causes, best)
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
