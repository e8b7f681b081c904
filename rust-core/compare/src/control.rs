//! Where the runs go different ways, and why only one of them reached a step.

use crate::aligned::Aligned;
use crate::changes::Edit;
use crate::focus::Focus;
use crate::side::Side;
use recov_run::Direction;
use recov_timeline::{EventId, StepId, What};

/// How far into what the other run did instead a guard is looked for.
const EARLY_STEPS: usize = 8;
const MOST_EARLY_DIFFERENCES: usize = 200;

/// For a step without a partner.
pub fn reasons_for(aligned: &Aligned<'_>, side: Side, step: StepId) -> Vec<Focus> {
    let (timeline, mut reasons) = (&aligned.runs[side].timeline, Vec::new());
    let is_added = aligned.edit_at(side, step) == Edit::Added;
    if is_added {
        reasons.extend(aligned.tested_by(side, step).map(|read| Focus::Value(side, read)));
    }
    let Some(control) = timeline.step(step).control else { return reasons };
    let is_explained = match (timeline.event(control).what, timeline.event(control).step) {
        (What::Enter(frame), caller) if aligned.alignment.frame(side, frame).is_none() => {
            reasons.extend(
                timeline
                    .call_into(frame)
                    .map(|call| Focus::Called(side, timeline.call(call).event))
                    .or(caller.map(|step| Focus::Ran(side, step))),
            );
            true
        }
        (What::Throw(_), _) => {
            reasons.push(Focus::Value(side, control));
            false
        }
        (What::Branch, Some(parent)) if aligned.alignment.step(side, parent).is_none() => {
            reasons.push(Focus::Ran(side, parent));
            aligned.edit_at(side, parent) != Edit::Added
        }
        (What::Branch, Some(parent)) if parts_ways(aligned, side, parent) => {
            reasons.push(Focus::Decision(side, parent));
            true
        }
        _ => false,
    };
    if !is_explained && is_added {
        // The other run may have gone its own way just before.
        let before = aligned.neighbour(side, aligned.execution(side, step)[0], Direction::Backward);
        reasons.extend(before.map(|before| Focus::Ran(side, before)));
        let shared = before.and_then(|before| aligned.alignment.step(side, before));
        reasons
            .extend(shared.into_iter().flat_map(|shared| throws_in(aligned, side.other(), shared)));
    } else if !is_explained {
        reasons.extend(diversions(aligned, side, step));
        // An extra round of a loop comes from what the loop went through.
        reasons.extend(aligned.tested_by(side, step).map(|read| Focus::Value(side, read)));
    }
    reasons
}

/// What the other run did instead, after the last step that the frames share.
fn diversions(aligned: &Aligned<'_>, side: Side, step: StepId) -> Vec<Focus> {
    let other = side.other();
    let mut earlier = std::iter::successors(Some(step), |&step| {
        aligned.neighbour(side, step, Direction::Backward)
    });
    let shared = earlier.find_map(|step| aligned.alignment.step(side, step));
    let first = match shared {
        Some(shared) => aligned
            .execution(other, shared)
            .last()
            .and_then(|&last| aligned.neighbour(other, last, Direction::Forward)),
        None => aligned
            .alignment
            .frame(side, aligned.runs[side].timeline.step(step).frame)
            .and_then(|frame| aligned.runs[other].index().in_frame(frame).first().copied()),
    };
    let later =
        std::iter::successors(first, |&step| aligned.neighbour(other, step, Direction::Forward));
    let mut alone = later.take_while(|&step| aligned.alignment.step(other, step).is_none());
    let early: Vec<StepId> = alone.by_ref().take(EARLY_STEPS).collect();
    let last = alone.last().or(early.last().copied());
    let places = shared.iter().chain(&early).chain(&last);
    let mut reasons: Vec<Focus> =
        places.flat_map(|&step| throws_in(aligned, other, step)).collect();
    reasons.extend(
        shared
            .filter(|&shared| parts_ways(aligned, other, shared))
            .map(|shared| Focus::Decision(other, shared)),
    );
    // A guard that only the other version has comes first, and a `return` comes last.
    let guards = early.into_iter().filter(|&step| {
        aligned.edit_at(other, step) == Edit::Added
            && aligned.branches(other, step).next().is_some()
    });
    reasons.extend(guards.chain(last).map(|step| Focus::Ran(other, step)));
    reasons
}

pub fn throws_in(aligned: &Aligned<'_>, side: Side, step: StepId) -> impl Iterator<Item = Focus> {
    let run = aligned.runs[side];
    let throws = aligned
        .events_in(side, step)
        .filter(|&event| matches!(run.timeline.event(event).what, What::Throw(_)));
    throws.map(move |throw| Focus::Value(side, throw))
}

/// Whether a paired statement's conditions went different ways in the two runs.
pub fn parts_ways(aligned: &Aligned<'_>, side: Side, step: StepId) -> bool {
    let Some(partner) = aligned.alignment.step(side, step) else { return false };
    let pair = [(side, step), (side.other(), partner)];
    let [here, there] = pair.map(|(side, step)| aligned.outcomes(side, step));
    if aligned.edit_at(side, step) == Edit::None {
        return here != there;
    }
    let can_steer = !here.is_empty()
        || !there.is_empty()
        || pair.iter().any(|&(side, step)| aligned.changes.is_jump(side, step));
    if !can_steer
        || pair.iter().any(|&(side, step)| throws_in(aligned, side, step).next().is_some())
    {
        return false;
    }
    // An edit may turn a test round, so it is judged by what ran next.
    let next = pair.map(|(side, step)| {
        aligned
            .neighbour(side, *aligned.execution(side, step).last()?, Direction::Forward)
            .map(|next| (side, next))
    });
    if next.iter().flatten().any(|&(side, next)| aligned.edit_at(side, next) == Edit::Added) {
        return here.last() != there.last() && !guards_shared_code(aligned, side, step);
    }
    let [here, there] =
        next.map(|next| next.map(|(side, next)| aligned.changes.of_step[side][next.index()]));
    here != there
}

/// In both runs it let the next statement that both versions have run.
fn guards_shared_code(aligned: &Aligned<'_>, side: Side, step: StepId) -> bool {
    let is_guarded = |side: Side, guard: StepId, step: StepId| {
        aligned
            .branches(side, guard)
            .any(|branch| aligned.runs[side].timeline.step(step).control == Some(branch))
    };
    let later = std::iter::successors(aligned.execution(side, step).last().copied(), |&step| {
        aligned.neighbour(side, step, Direction::Forward)
    });
    let shared =
        later.skip(1).take(EARLY_STEPS).find(|&next| aligned.edit_at(side, next) != Edit::Added);
    let partner = |step| aligned.alignment.step(side, step);
    shared.is_some_and(|next| {
        is_guarded(side, step, next)
            && partner(step)
                .zip(partner(next))
                .is_some_and(|(guard, next)| is_guarded(side.other(), guard, next))
    })
}

/// Where each run first does what the other did not, although its code is in both.
pub fn early_differences(aligned: &Aligned<'_>) -> Vec<Focus> {
    let of_step = |side: Side, step: StepId| {
        let values = aligned.runs[side]
            .timeline
            .events_of(step)
            .filter(move |&event| side == Side::Failing && differs(aligned, event));
        let is_alone = aligned.alignment.step(side, step).is_none()
            && aligned.edit_at(side, step) != Edit::Added;
        let has_partner_frame =
            aligned.alignment.frame(side, aligned.runs[side].timeline.step(step).frame).is_some();
        let ran = (is_alone && has_partner_frame).then_some(Focus::Ran(side, step));
        ran.into_iter().chain(values.map(move |event| Focus::Value(side, event)))
    };
    let of_run = |side| {
        aligned.runs[side]
            .timeline
            .step_ids()
            .flat_map(move |step| of_step(side, step))
            .take(MOST_EARLY_DIFFERENCES)
    };
    Side::BOTH.into_iter().flat_map(of_run).collect()
}

fn differs(aligned: &Aligned<'_>, event: EventId) -> bool {
    aligned.pair_of(Side::Failing, event).is_some_and(|pair| !aligned.is_same(pair))
}
