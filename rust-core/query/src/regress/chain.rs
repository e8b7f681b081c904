//! A walk's path as people read it: each difference, with both runs' values.

use super::side::Both;
use super::walk::{Focus, Reach, Walked};
use super::{Comparison, Difference, Half, Side};
use crate::{Direction, Evidence};
use recov_replay::{Leaf, Verdict};
use recov_timeline::{EventId, StepId, What};

/// Of a longer chain, this many are shown at each end.
const ENDS: usize = 7;
const LONGEST_PREVIEW: usize = 60;

impl Comparison {
    /// From this node to the seed that it was reached from.
    pub(super) fn chain(&self, walked: &Walked, from: usize) -> Vec<Difference> {
        let parent = |&index: &usize| {
            Some(walked.nodes[index].parent as usize).filter(|&parent| parent != index)
        };
        let path: Vec<Focus> = std::iter::successors(Some(from), parent)
            .map(|index| walked.nodes[index].focus)
            .collect();
        let mut kept: Vec<usize> = Vec::new();
        for (position, &focus) in path.iter().enumerate() {
            let is_end = position == 0 || position + 1 == path.len();
            // Of many steps in a row that only one run reached, the first and the last will do.
            let is_between = !is_end
                && path[position - 1..=position + 1]
                    .iter()
                    .all(|one| matches!(one, Focus::Ran(..) | Focus::Called(..)));
            if is_end || !is_between && self.is_worth_a_link(focus, path[position + 1]) {
                kept.push(position);
            }
        }
        let mut chain: Vec<Difference> = Vec::new();
        let cut = if kept.len() > 4 * ENDS { 2 * ENDS..kept.len() - 2 * ENDS } else { 0..0 };
        for (rank, &position) in kept.iter().enumerate() {
            let next = kept.get(rank + 1).copied().unwrap_or(position);
            let evidence = (position..next)
                .map(|at| self.evidence(walked, path[at], path[at + 1]))
                .max()
                .unwrap_or(Evidence::Recorded);
            let link = (!cut.contains(&rank)).then(|| self.difference(path[position])).flatten();
            match (chain.last_mut(), link) {
                (Some(last), link) if link.as_ref().is_none_or(|link| says_no_more(last, link)) => {
                    last.evidence = last.evidence.max(evidence);
                    last.omitted += usize::from(cut.contains(&rank));
                }
                (_, link) => chain.extend(link.map(|link| Difference { evidence, ..link })),
            }
        }
        if chain.len() > 2 * ENDS + 1 {
            for left_out in chain.drain(ENDS..chain.len() - ENDS).collect::<Vec<_>>() {
                let last = &mut chain[ENDS - 1];
                (last.omitted, last.evidence) =
                    (last.omitted + left_out.omitted + 1, last.evidence.max(left_out.evidence));
            }
        }
        chain
    }

    pub(super) fn first_divergence(&self) -> Option<Difference> {
        let time = |focus: &Focus| match *focus {
            Focus::Value(side, event) => Some(event).filter(|_| side == Side::Failing),
            Focus::Ran(Side::Failing, step) => Some(self.runs.failing.timeline[step].begin),
            Focus::Ran(Side::Passing, step) => self
                .last_shared(Side::Passing, step)
                .map(|shared| self.runs.failing.timeline[shared].end),
            _ => None,
        };
        let all = self
            .early_differences()
            .into_iter()
            .filter(|&focus| self.is_worth_a_link(focus, focus));
        self.difference(
            all.filter_map(|focus| Some((time(&focus)?, focus))).min_by_key(|one| one.0)?.1,
        )
    }

    fn is_worth_a_link(&self, focus: Focus, effect: Focus) -> bool {
        match focus {
            Focus::Heap(..) | Focus::Called(..) => false,
            Focus::Ran(..) | Focus::Decision(..) => true,
            _ if self.is_swap(focus) => false,
            Focus::Value(side, event) => match self.runs[side].timeline[event].what {
                What::Call(_) => matches!(effect, Focus::Heap(..)),
                What::Write(_) | What::Return(_) | What::Throw(None) => true,
                _ => self.runs[side].is_named_read(event) && self.runs[side].is_telling(event),
            },
        }
    }

    fn evidence(&self, walked: &Walked, cause: Focus, effect: Focus) -> Evidence {
        if matches!(cause, Focus::Value(side, event) if walked.inferred.contains(&(side, event))) {
            return Evidence::Inferred;
        }
        let side = if let Focus::Heap(side, _) = effect { side } else { cause.side() };
        let run = &self.runs[side];
        match effect {
            Focus::Heap(_, source) => match source.leaf() {
                Some(Leaf::Version(version)) => {
                    run.writer_of(run.heap(), version).evidence.min(Evidence::Possible)
                }
                _ => Evidence::Replayed,
            },
            Focus::Value(own, event) => {
                let Some(event) = Some(event)
                    .filter(|_| own == side)
                    .or(self.alignment.events.partner(own, event))
                else {
                    return Evidence::Recorded;
                };
                let is_operand = matches!(cause, Focus::Ran(..) | Focus::Decision(..))
                    || matches!(cause, Focus::Value(_, input) if self.is_operand(side, input, event));
                match run.timeline[event].what {
                    _ if is_operand => Evidence::Recorded,
                    What::Read(_) => run.attribute_read(event).evidence.min(Evidence::Possible),
                    What::Result(call) | What::Throw(Some(call))
                        if run.timeline[call].callee.is_none() =>
                    {
                        let is_exact = matches!(run.replay().verdict(call), Verdict::Exact { .. })
                            && run.replay().choice(call).is_none();
                        let is_loose =
                            walked.reach == Reach::Contents && matches!(cause, Focus::Heap(..));
                        if is_exact && !is_loose && !run.replay().link(event).is_guess() {
                            Evidence::Replayed
                        } else {
                            Evidence::Possible
                        }
                    }
                    _ => Evidence::Recorded,
                }
            }
            Focus::Called(..) if matches!(cause, Focus::Heap(..)) => Evidence::Possible,
            _ => Evidence::Recorded,
        }
    }

    /// The record itself shows that `user` was given it.
    fn is_operand(&self, side: Side, input: EventId, user: EventId) -> bool {
        let run = &self.runs[side];
        match run.timeline[user].what {
            What::Result(call) | What::Throw(Some(call)) => {
                input == run.timeline[call].event
                    || run.timeline[call].arguments().any(|one| one == input)
            }
            _ => run.reads_behind(user).contains(&input),
        }
    }

    fn difference(&self, focus: Focus) -> Option<Difference> {
        let half =
            |side: Side, step, value| Half { step: self.runs[side].report_step(step), value };
        let (what, halves) = match focus {
            Focus::Heap(..) | Focus::Called(..) => return None,
            Focus::Ran(side, step) => (
                "the line".to_owned(),
                Both::seen_from(side, Some(half(side, step, "ran".to_owned())), None),
            ),
            Focus::Decision(side, step) => {
                let steps = Both::seen_from(side, step, self.alignment.step(side, step)?);
                (
                    "the condition".to_owned(),
                    Both::from_fn(|side| {
                        Some(half(side, steps[side], self.way_taken(side, steps[side])))
                    }),
                )
            }
            Focus::Value(side, event) => {
                let events =
                    Both::seen_from(side, Some(event), self.alignment.events.partner(side, event));
                let halves = Both::from_fn(|side| {
                    Some(half(
                        side,
                        self.runs[side].timeline[events[side]?].step?,
                        self.value_in_words(side, events[side]?),
                    ))
                });
                (self.name_in_chain(side, event), halves)
            }
        };
        let Both { passing, failing } = halves;
        Some(Difference { what, passing, failing, evidence: Evidence::Recorded, omitted: 0 })
            .filter(|link| link.step().is_some())
    }

    fn way_taken(&self, side: Side, step: StepId) -> String {
        if self.throws_in(side, step).next().is_some() {
            return "led to a throw".to_owned();
        }
        let next = self
            .execution(side, step)
            .last()
            .and_then(|&last| self.neighbour(side, last, Direction::Forward));
        next.map_or_else(
            || "left the method".to_owned(),
            |next| format!("went to line {}", self.runs[side].timeline[next].line),
        )
    }

    fn name_in_chain(&self, side: Side, event: EventId) -> String {
        let run = &self.runs[side];
        match run.timeline[event].what {
            What::Return(frame) | What::Unwind(frame) => {
                match &run.classes[run.timeline[frame].method] {
                    method if method.is_lambda_body() => "the lambda".to_owned(),
                    method => format!("{}(…)", method.name),
                }
            }
            What::Argument => {
                let call = (event.index()..run.timeline.events.len())
                    .map(EventId::new)
                    .find(|&one| matches!(run.timeline[one].what, What::Call(_)));
                format!(
                    "an argument of {}",
                    call.and_then(|call| run.called_name(call))
                        .filter(|&name| name != "<init>")
                        .unwrap_or("the call")
                )
            }
            What::New => "the new object".to_owned(),
            What::Throw(Some(call)) if run.asserted_by(call).is_some() => {
                "the assertion".to_owned()
            }
            _ => run.name_of_read(event),
        }
    }

    fn value_in_words(&self, side: Side, event: EventId) -> String {
        let run = &self.runs[side];
        let shown = |event: EventId| {
            let (value, step) = (run.shown_value_of(event), run.timeline[event].step);
            let preview = step
                .and_then(|step| run.preview_of_read(step, event))
                .filter(|preview| preview.len() <= LONGEST_PREVIEW);
            preview.map_or(value.literal.clone(), |preview| format!("{} {preview}", value.literal))
        };
        match run.timeline[event].what {
            What::Throw(_) | What::Unwind(_) => match run.timeline[event].value().is_unknown() {
                true => "throws".to_owned(),
                false => format!("throws {}", run.shown_value_of(event).literal),
            },
            What::Call(call) => {
                let given = run.timeline[call].arguments().skip(run.has_receiver(call).into());
                format!(
                    "called with ({})",
                    given.map(|one| run.shown_value_of(one).literal).collect::<Vec<_>>().join(", ")
                )
            }
            What::Result(_) | What::Return(_) if run.timeline[event].value().is_unknown() => {
                "returns".to_owned()
            }
            _ => shown(event),
        }
    }
}

/// On the same line, a value that is only handed on, or word that the line ran.
fn says_no_more(last: &Difference, link: &Difference) -> bool {
    let parts = |one: &Difference| {
        [&one.passing, &one.failing]
            .map(|half| half.as_ref().map(|half| (half.step.id, half.value.clone())))
    };
    let (before, now) = (parts(last), parts(link));
    let is_same_step = before
        .iter()
        .zip(&now)
        .all(|(a, b)| a.as_ref().map(|one| one.0) == b.as_ref().map(|one| one.0));
    before == now || is_same_step && link.what == "the line"
}
