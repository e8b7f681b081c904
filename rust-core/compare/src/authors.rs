//! Which statement a difference is due to, and how much it says against that statement.

use crate::aligned::Aligned;
use crate::changes::Edit;
use crate::focus::Focus;
use crate::side::Side;
use recov_inspect::naming;
use recov_timeline::{EventId, Place, StepId, What};

pub fn is_swap(aligned: &Aligned<'_>, focus: Focus) -> bool {
    matches!(focus, Focus::Value(side, event)
            if aligned.pair_of(side, event).is_some_and(|pair| aligned.is_swap(pair)))
}

/// The edited step, if it gets a result by another call than the other version does.
pub fn asks_another_way(aligned: &Aligned<'_>, focus: Focus) -> Option<(Side, StepId)> {
    let Focus::Value(side, event) = focus else { return None };
    let edited =
        steps_of(aligned, focus).find(|&(side, step)| aligned.edit_at(side, step) != Edit::None)?;
    if !matches!(aligned.runs[side].timeline.event(event).what, What::Result(_)) {
        return None;
    }
    let pair = aligned.pair_of(side, event)?;
    (naming::of_read(aligned.runs.passing, pair.passing)
        != naming::of_read(aligned.runs.failing, pair.failing))
    .then_some(edited)
}

/// Whether a statement is like `int fee = …`.
pub fn only_declares(aligned: &Aligned<'_>, side: Side, step: StepId) -> bool {
    aligned.changes.statement_at(side, step).place[side].clone().is_some_and(|(file, lines)| {
            let words = aligned.changes.files[file].text[side].words(lines);
            let is_name = |word: &str| word.starts_with(char::is_alphabetic);
            let head = words.split(|&word| word == "=").next().unwrap_or_default();
            head.len() < words.len() && !head.contains(&"(")
                && matches!(head, [.., kind, name] if is_name(name) && (is_name(kind) || [">", "]"].contains(kind)))
        })
}

/// The step whose own code makes this what it is. A paired read or result is only fetched.
pub fn author_of(aligned: &Aligned<'_>, focus: Focus) -> Option<(Side, StepId)> {
    if let Focus::Value(side, event) = focus {
        match aligned.runs[side].timeline.event(event).what {
            What::Read(_) | What::Result(_) | What::Throw(Some(_))
                if aligned.pair_of(side, event).is_some()
                    && !reads_another_kind_of_field(aligned, side, event) =>
            {
                return None;
            }
            What::Parameter { .. } | What::Unwind(_) | What::Enter(_) => return None,
            _ => {}
        }
    }
    let is_own_doing = |&(side, step): &(Side, StepId)| {
        let frame = aligned.runs[side].timeline.step(step).frame;
        let is_called_alike = aligned.alignment.frame(side, frame).is_some();
        let is_new_method = || {
            !aligned.changes.methods[side]
                .get(&aligned.runs[side].timeline.frame(frame).method)
                .is_some_and(|number| aligned.changes.shared_methods.contains(number))
        };
        match (aligned.edit_at(side, step), focus) {
            (Edit::Added, _) => is_called_alike || is_new_method(),
            (Edit::None, Focus::Ran(..)) => is_called_alike,
            _ => aligned.alignment.step(side, step).is_some(),
        }
    };
    // Two returns may be from different statements.
    steps_of(aligned, focus)
        .filter(is_own_doing)
        .min_by_key(|&(side, step)| aligned.edit_at(side, step) == Edit::None)
}

/// It is static in one version alone.
fn reads_another_kind_of_field(aligned: &Aligned<'_>, side: Side, read: EventId) -> bool {
    let is_static = |side: Side, event: EventId| {
        matches!(aligned.runs[side].timeline.event(event).what, What::Read(Place::Static(_)))
    };
    aligned.pair_of(side, read).is_some_and(|pair| {
        is_static(Side::Passing, pair.passing) != is_static(Side::Failing, pair.failing)
    })
}

/// The steps that something is in: one for each run that has it.
pub fn steps_of(
    aligned: &Aligned<'_>,
    focus: Focus,
) -> impl Iterator<Item = (Side, StepId)> + use<> {
    let step = |side: Side, event: EventId| {
        aligned.runs[side].timeline.event(event).step.map(|step| (side, step))
    };
    let steps = match focus {
        Focus::Heap(..) | Focus::Called(..) => [None, None],
        Focus::Ran(side, step) | Focus::Decision(side, step) => [Some((side, step)), None],
        Focus::Value(side, event) => [
            step(side, event),
            aligned
                .alignment
                .events
                .partner(side, event)
                .and_then(|other| step(side.other(), other)),
        ],
    };
    steps.into_iter().flatten()
}

/// Both runs show that it differs. An edit alone gives events without partners, harmless or not.
pub fn is_proven(aligned: &Aligned<'_>, focus: Focus) -> bool {
    match focus {
        Focus::Value(side, event) => {
            aligned.alignment.events.partner(side, event).is_some() && !is_swap(aligned, focus)
        }
        // In a frame without a partner, no step has one, whatever the call was for.
        Focus::Ran(side, step) => {
            aligned.edit_at(side, step) != Edit::Added
                && aligned
                    .alignment
                    .frame(side, aligned.runs[side].timeline.step(step).frame)
                    .is_some()
        }
        Focus::Decision(..) => true,
        Focus::Heap(..) | Focus::Called(..) => false,
    }
}

/// An argument says little if the statement makes other calls too than it did, as when three
/// calls to `append` have become one.
pub fn is_regrouped(aligned: &Aligned<'_>, focus: Focus) -> bool {
    let calls = |(side, step): (Side, StepId)| {
        aligned
            .events_in(side, step)
            .filter(|&event| matches!(aligned.runs[side].timeline.event(event).what, What::Call(_)))
            .count()
    };
    let is_argument = matches!(focus, Focus::Value(side, event) if matches!(aligned.runs[side].timeline.event(event).what, What::Argument | What::Call(_)));
    is_argument
        && steps_of(aligned, focus).map(calls).min() != steps_of(aligned, focus).map(calls).max()
}
