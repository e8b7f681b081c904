//! From the walks to the causes that are reported.

use crate::aligned::Aligned;
use crate::blame::{self, Blame};
use crate::focus::Focus;
use crate::report::{Cause, Difference, Standing};
use crate::side::{Both, Side};
use crate::suspects::{self, Rank, Sign, Suspect};
use crate::walk::{Reach, Walk, Walked};
use crate::{chain, control};
use recov_estimate::Fault;
use recov_inspect::Reporter;
use recov_provenance::Evidence;
use rustc_hash::FxHashSet;

const MOST_CAUSES: usize = 5;

/// The causes that one walk found, best first.
#[derive(Default)]
struct Ranking {
    causes: Vec<Cause>,
    best: Option<Rank>,
}

/// Walks back from `seed`, the failure, and casts a wider net while the best cause is a weak one.
pub fn find<'c>(
    aligned: &Aligned<'c>,
    reporters: &mut Both<Reporter<'c>>,
    seed: Focus,
    reach: Reach,
) -> Result<Vec<Cause>, Fault> {
    let mut walk_from = |seeds, reach, is_from_failure| {
        let walked = Walk::back_from(aligned, reporters, seeds, reach)?;
        Ok::<_, Fault>(Ranking::of(aligned, reporters, &walked, is_from_failure))
    };
    let mut ranking = walk_from(vec![seed], reach, true)?;
    if !ranking.is_strong() && reach == Reach::Data {
        let wider = walk_from(vec![seed], Reach::Contents, true)?;
        if wider.is_strong() {
            ranking = wider;
        }
    }
    // Changes that only pass a difference on say nothing of where it began.
    if ranking.best.is_none_or(|best| best.is_carrier) {
        ranking = walk_from(control::early_differences(aligned), reach, false)?;
    }
    Ok(ranking.causes)
}

impl Ranking {
    fn of(
        aligned: &Aligned<'_>,
        reporters: &mut Both<Reporter<'_>>,
        walked: &Walked,
        is_from_failure: bool,
    ) -> Self {
        let mut ranking = Self::default();
        let mut statements = FxHashSet::default();
        let mut hunks = Vec::new();
        for Suspect { rank, node, side, step } in suspects::ranked(aligned, walked) {
            if ranking.causes.len() == MOST_CAUSES {
                break;
            }
            let standing = match (is_from_failure, rank.is_carrier) {
                (true, false) => Standing::Origin,
                (true, true) => Standing::Carrier,
                (false, false) => Standing::Unlinked,
                (false, true) => continue,
            };
            if !statements.insert(aligned.changes.of_step[side][step.index()]) {
                continue;
            }
            let Some(blame) = blame::of_step(aligned, side, step) else { continue };
            let hunk = (blame.file, blame.hunk.clone());
            if hunks.contains(&hunk) {
                continue;
            }
            hunks.push(hunk);
            let chain = chain::from_node(aligned, reporters, walked, node);
            let weakest_link = chain.iter().map(|link| link.evidence).reduce(Evidence::weakest);
            let evidence = match standing {
                Standing::Unlinked => Evidence::Possible,
                _ => weakest_link
                    .unwrap_or_else(|| chain::occurrence(aligned, Focus::Ran(side, step))),
            };
            ranking.causes.push(cause(aligned, &blame, standing, evidence, chain));
            ranking.best.get_or_insert(rank);
        }
        ranking
    }

    fn is_strong(&self) -> bool {
        self.best.is_some_and(|rank| !rank.is_carrier && rank.sign <= Sign::Unmatched)
    }
}

fn cause(
    aligned: &Aligned<'_>,
    blame: &Blame,
    standing: Standing,
    evidence: Evidence,
    chain: Vec<Difference>,
) -> Cause {
    let file = &aligned.changes.files[blame.file];
    let was_removed = blame.side == Side::Passing;
    Cause {
        at: file.at(blame.line),
        side: blame.side,
        file: file.name.clone(),
        standing,
        evidence,
        missing_after: was_removed.then(|| file.at(blame.hunk.failing.start.saturating_sub(1))),
        hunk: file.show(&blame.hunk, blame.side, blame.line),
        chain,
    }
}
