//! A frame's steps as executions of statements, and loops.

use crate::changes::Changes;
use crate::sequences::Mark;
use crate::side::{Both, Side};
use recov_bytecode::{Loop, MethodId};
use recov_run::Run;
use recov_timeline::{FrameId, StepId};
use rustc_hash::FxHashMap;

/// Some of a frame's own steps in a row.
#[derive(Clone, Copy)]
pub struct Stretch<'s> {
    pub frame: FrameId,
    pub steps: &'s [StepId],
    /// The index of the innermost loop that holds them all.
    pub inside: Option<usize>,
}

pub struct Item<'s> {
    /// For a loop, its first.
    pub statement: u32,
    pub is_loop: bool,
    pub stretch: Stretch<'s>,
}

impl Item<'_> {
    pub fn mark(&self) -> Mark {
        Mark { code: u64::from(self.statement) << 1 | u64::from(self.is_loop), values: 0 }
    }
}

/// Divides stretches into items.
pub struct Itemiser<'s> {
    runs: Both<&'s Run>,
    changes: &'s Changes,
    /// Those of each method that ran.
    loops: Both<FxHashMap<MethodId, Vec<Loop>>>,
}

impl<'s> Itemiser<'s> {
    pub fn new(runs: Both<&'s Run>, changes: &'s Changes) -> Self {
        let loops = Both::from_fn(|side| {
            let Run { classes, timeline, .. } = runs[side];
            let mut loops = FxHashMap::default();
            for method in timeline.frame_ids().map(|frame| timeline.frame(frame).method) {
                let of_method =
                    || classes.code(method).map(|code| code.loops()).unwrap_or_default();
                loops.entry(method).or_insert_with(of_method);
            }
            loops
        });
        Self { runs, changes, loops }
    }

    /// A loop that the other run lacks is spread out, as when an `if` has become a `while`.
    pub fn comparable_items(&self, stretches: Both<Stretch<'s>>) -> Both<Vec<Item<'s>>> {
        let mut items = Both::from_fn(|side| self.items(side, stretches[side]));
        for side in Side::BOTH {
            let loops = items[side.other()].iter().filter(|item| item.is_loop);
            let known: Vec<u32> = loops.map(|item| item.statement).collect();
            let is_alone = |item: &Item<'_>| item.is_loop && !known.contains(&item.statement);
            if items[side].iter().any(is_alone) {
                let spread = std::mem::take(&mut items[side]).into_iter().flat_map(|item| {
                    if !is_alone(&item) {
                        return vec![item];
                    }
                    let rounds = self.rounds(side, item.stretch).into_iter();
                    rounds.flat_map(|round| self.items(side, round)).collect()
                });
                items[side] = spread.collect();
            }
        }
        items
    }

    pub fn rounds(&self, side: Side, all: Stretch<'s>) -> Vec<Stretch<'s>> {
        let head = all.inside.map(|index| self.loops_of(side, all.frame)[index].head);
        let goes_on = |_: &StepId, step: &StepId| {
            Some(self.runs[side].timeline.step(*step).pc.into()) != head
        };
        all.steps.chunk_by(goes_on).map(|steps| Stretch { steps, ..all }).collect()
    }

    fn items(&self, side: Side, all: Stretch<'s>) -> Vec<Item<'s>> {
        let (timeline, loops) = (&self.runs[side].timeline, self.loops_of(side, all.frame));
        let statement = |step: &StepId| self.changes.of_step[side][step.index()];
        let inner = |step: &StepId| {
            loops.iter().position(|candidate| {
                candidate.outer == all.inside
                    && candidate.span.contains(&timeline.step(*step).pc.into())
            })
        };
        let is_same_item = |a: &StepId, b: &StepId| {
            inner(a) == inner(b) && (inner(a).is_some() || statement(a) == statement(b))
        };
        let item = |steps: &'s [StepId]| {
            let inner = inner(&steps[0]);
            Item {
                statement: statement(&steps[0]),
                is_loop: inner.is_some(),
                stretch: Stretch { steps, inside: inner.or(all.inside), ..all },
            }
        };
        all.steps.chunk_by(is_same_item).map(item).collect()
    }

    fn loops_of(&self, side: Side, frame: FrameId) -> &[Loop] {
        &self.loops[side][&self.runs[side].timeline.frame(frame).method]
    }
}
