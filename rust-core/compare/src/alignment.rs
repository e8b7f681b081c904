//! Pairs the frames and steps of two runs, as trees of calls and rounds of loops.

mod items;
mod roots;

use crate::changes::{Changes, Edit};
use crate::events::{Events, Roles};
use crate::sequences::{Mark, pair_up};
use crate::side::{Both, Side};
use items::{Item, Itemiser, Stretch};
use recov_run::{Caller, Run};
use recov_timeline::{FrameId, StepId};

pub struct Alignment {
    steps: Both<Vec<Option<StepId>>>,
    frames: Both<Vec<Option<FrameId>>>,
    /// For each step: it goes on with the statement of its frame's step before.
    continues: Both<Vec<bool>>,
    pub events: Events,
}

struct Aligner<'s> {
    runs: Both<&'s Run>,
    changes: &'s Changes,
    itemiser: Itemiser<'s>,
    /// Paired, and not yet looked into.
    pending: Vec<Both<FrameId>>,
    alignment: Alignment,
}

/// Executions of changed statements, with no unchanged one between them.
#[derive(Default)]
struct Edited<'s> {
    all: Both<Vec<Stretch<'s>>>,
    pairs: Vec<Both<Stretch<'s>>>,
}

impl Alignment {
    /// `failure` is the failing run's step, whose test must find its partner.
    pub fn new(runs: Both<&Run>, changes: &Changes, failure: StepId) -> Self {
        let alignment = Self {
            steps: Both::from_fn(|side| vec![None; runs[side].timeline.step_count()]),
            frames: Both::from_fn(|side| vec![None; runs[side].timeline.frame_count()]),
            continues: Both::from_fn(|side| vec![false; runs[side].timeline.step_count()]),
            events: Events::new(runs),
        };
        let mut aligner = Aligner {
            runs,
            changes,
            itemiser: Itemiser::new(runs, changes),
            pending: Vec::new(),
            alignment,
        };
        aligner.pair_roots(failure);
        while let Some(frames) = aligner.pending.pop() {
            aligner.align(Both::from_fn(|side| Stretch {
                frame: frames[side],
                steps: runs[side].index().in_frame(frames[side]),
                inside: None,
            }));
        }
        aligner.alignment
    }

    pub fn step(&self, side: Side, step: StepId) -> Option<StepId> {
        self.steps[side][step.index()]
    }

    pub fn frame(&self, side: Side, frame: FrameId) -> Option<FrameId> {
        self.frames[side][frame.index()]
    }

    pub fn continues(&self, side: Side, step: StepId) -> bool {
        self.continues[side][step.index()]
    }
}

impl<'s> Aligner<'s> {
    fn align(&mut self, stretches: Both<Stretch<'s>>) {
        let items = self.itemiser.comparable_items(stretches);
        let marks = Both::from_fn(|side| items[side].iter().map(Item::mark).collect::<Vec<_>>());
        let (mut edited, mut next) = (Edited::default(), Both::new(0, 0));
        let end = (items.passing.len(), items.failing.len());
        for (a, b) in pair_up(&marks.passing, &marks.failing).into_iter().chain([end]) {
            let at = Both::new(a, b);
            for side in Side::BOTH {
                let alone = items[side][next[side]..at[side]].iter();
                let changed = alone.filter(|item| self.edit_of(item) != Edit::None);
                edited.all[side].extend(changed.map(|item| item.stretch));
                next[side] = at[side] + 1;
            }
            if (a, b) == end {
                break;
            }
            let pair = Both::from_fn(|side| items[side][at[side]].stretch);
            if items.failing[b].is_loop {
                self.align_rounds(pair);
                continue;
            }
            self.pair_steps(pair);
            if self.edit_of(&items.failing[b]) == Edit::None {
                self.pair_edited(std::mem::take(&mut edited));
                self.alignment.events.pair_steps(
                    self.runs,
                    Both::from_fn(|side| pair[side].steps),
                    Roles::Plain,
                );
                self.pair_frames(&Both::from_fn(|side| self.callees(side, pair[side]).collect()));
            } else {
                Side::BOTH.into_iter().for_each(|side| edited.all[side].push(pair[side]));
                edited.pairs.push(pair);
            }
        }
        self.pair_edited(edited);
    }

    /// An edit may move a part of one statement into the next, so they pair as a whole first.
    fn pair_edited(&mut self, Edited { all, pairs }: Edited<'s>) {
        if all.passing.is_empty() || all.failing.is_empty() {
            return;
        }
        let steps = Both::from_fn(|side| {
            all[side].iter().flat_map(|stretch| stretch.steps).copied().collect::<Vec<_>>()
        });
        self.alignment.events.pair_steps(
            self.runs,
            Both::from_fn(|side| &steps[side][..]),
            Roles::WithNames,
        );
        for pair in pairs {
            self.alignment.events.pair_steps(
                self.runs,
                Both::from_fn(|side| pair[side].steps),
                Roles::Plain,
            );
        }
        self.pair_frames(&Both::from_fn(|side| {
            all[side].iter().flat_map(|&stretch| self.callees(side, stretch)).collect()
        }));
    }

    fn align_rounds(&mut self, loops: Both<Stretch<'s>>) {
        let rounds = Both::from_fn(|side| self.itemiser.rounds(side, loops[side]));
        let marks = Both::from_fn(|side| {
            let mark = |round: &Stretch<'_>| Mark {
                code: 0,
                values: self.alignment.events.digest_of_reads(self.runs[side], side, round.steps),
            };
            rounds[side].iter().map(mark).collect::<Vec<_>>()
        });
        for (a, b) in pair_up(&marks.passing, &marks.failing) {
            self.align(Both::new(rounds.passing[a], rounds.failing[b]));
        }
    }

    fn pair_steps(&mut self, pair: Both<Stretch<'s>>) {
        for side in Side::BOTH {
            let others = pair[side.other()].steps;
            for (index, step) in pair[side].steps.iter().enumerate() {
                self.alignment.steps[side][step.index()] =
                    others.get(index).or(others.last()).copied();
                self.alignment.continues[side][step.index()] = index > 0;
            }
        }
    }

    fn pair_frames(&mut self, frames: &Both<Vec<FrameId>>) {
        if frames.passing.is_empty() || frames.failing.is_empty() {
            return;
        }
        let marks = Both::from_fn(|side| {
            frames[side].iter().map(|&frame| self.mark_of(side, frame)).collect::<Vec<_>>()
        });
        for (a, b) in pair_up(&marks.passing, &marks.failing) {
            let pair = Both::new(frames.passing[a], frames.failing[b]);
            Side::BOTH.into_iter().for_each(|side| {
                self.alignment.frames[side][pair[side].index()] = Some(pair[side.other()])
            });
            self.alignment.events.pair_frames(self.runs, pair);
            self.pending.push(pair);
        }
    }

    fn mark_of(&self, side: Side, frame: FrameId) -> Mark {
        let timeline = &self.runs[side].timeline;
        let code = self.changes.methods[side]
            .get(&timeline.frame(frame).method)
            .map_or(u64::MAX, |&number| number.into());
        Mark {
            code,
            values: self.alignment.events.digest(self.runs[side], side, timeline.parameters(frame)),
        }
    }

    /// Without class initialisers, which run wherever a class is first needed.
    fn callees(&self, side: Side, stretch: Stretch<'s>) -> impl Iterator<Item = FrameId> + use<'s> {
        let run = self.runs[side];
        let all = run.index().callees(Caller::Frame(stretch.frame));
        let caller = |frame: &FrameId| run.timeline.frame(*frame).caller;
        let (first, last) = (stretch.steps.first().copied(), stretch.steps.last().copied());
        let in_stretch = &all[all.partition_point(|frame| caller(frame) < first)
            ..all.partition_point(|frame| caller(frame) <= last)];
        in_stretch.iter().copied().filter(move |&frame| {
            !run.classes[run.timeline.frame(frame).method].is_class_initialiser()
        })
    }

    fn edit_of(&self, item: &Item<'_>) -> Edit {
        self.changes.statements[item.statement as usize].edit
    }
}
