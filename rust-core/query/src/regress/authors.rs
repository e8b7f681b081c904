//! Whose doing a difference is, and how much it says.

use super::changes::Edit;
use super::walk::Focus;
use super::{Comparison, Side};
use recov_timeline::{EventId, Place, StepId, What};

impl Comparison {
    pub(super) fn is_swap(&self, focus: Focus) -> bool {
        matches!(focus, Focus::Value(side, event)
            if self.pair_of(side, event).is_some_and(|pair| self.alignment.events.is_swap(&self.runs, pair)))
    }

    pub(super) fn asks_another_way(&self, focus: Focus) -> Option<(Side, StepId)> {
        let Focus::Value(side, event) = focus else { return None };
        let edited =
            self.steps_of(focus).find(|&(side, step)| self.edit_at(side, step) != Edit::None)?;
        let pair = self
            .pair_of(side, event)
            .filter(|_| matches!(self.runs[side].timeline[event].what, What::Result(_)))?;
        (self.runs.passing.name_of_read(pair.passing)
            != self.runs.failing.name_of_read(pair.failing))
        .then_some(edited)
    }

    pub(super) fn only_declares(&self, side: Side, step: StepId) -> bool {
        self.changes.statement_at(side, step).place[side].clone().is_some_and(|(file, lines)| {
            let words = self.changes.files[file].text[side].words(lines);
            let is_name = |word: &str| word.starts_with(char::is_alphabetic);
            let head = words.split(|&word| word == "=").next().unwrap_or_default();
            head.len() < words.len() && !head.contains(&"(")
                && matches!(head, [.., kind, name] if is_name(name) && (is_name(kind) || [">", "]"].contains(kind)))
        })
    }

    /// The step whose own code makes this what it is. A paired read or result is only fetched.
    pub(super) fn author_of(&self, focus: Focus) -> Option<(Side, StepId)> {
        if let Focus::Value(side, event) = focus {
            match self.runs[side].timeline[event].what {
                What::Read(_) | What::Result(_) | What::Throw(Some(_))
                    if self.pair_of(side, event).is_some()
                        && !self.reads_another_kind_of_field(side, event) =>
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

    /// It is static in one version alone.
    fn reads_another_kind_of_field(&self, side: Side, read: EventId) -> bool {
        let is_static = |side: Side, event: EventId| {
            matches!(self.runs[side].timeline[event].what, What::Read(Place::Static(_)))
        };
        self.pair_of(side, read).is_some_and(|pair| {
            is_static(Side::Passing, pair.passing) != is_static(Side::Failing, pair.failing)
        })
    }

    pub(super) fn steps_of(&self, focus: Focus) -> impl Iterator<Item = (Side, StepId)> + use<> {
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
    pub(super) fn is_proven(&self, focus: Focus) -> bool {
        match focus {
            Focus::Value(side, event) => {
                self.alignment.events.partner(side, event).is_some() && !self.is_swap(focus)
            }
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
    pub(super) fn is_regrouped(&self, focus: Focus) -> bool {
        let calls = |(side, step): (Side, StepId)| {
            self.events_in(side, step)
                .filter(|&event| matches!(self.runs[side].timeline[event].what, What::Call(_)))
                .count()
        };
        let is_argument = matches!(focus, Focus::Value(side, event) if matches!(self.runs[side].timeline[event].what, What::Argument | What::Call(_)));
        is_argument
            && self.steps_of(focus).map(calls).min() != self.steps_of(focus).map(calls).max()
    }
}
