//! Pairs the frames that no paired step called: tests, their set-up, threads and class initialisers.

use super::Aligner;
use crate::side::{Both, Side};
use recov_timeline::{FrameId, StepId};
use std::collections::BTreeMap;

impl Aligner<'_> {
    pub(super) fn pair_roots(&mut self, failure: StepId) {
        let runs = self.runs;
        let is_initialiser = |side: Side, frame: FrameId| {
            runs[side].classes[runs[side].timeline.frame(frame).method].is_class_initialiser()
        };
        let roots = Both::from_fn(|side| {
            let all = runs[side].timeline.frame_ids();
            all.filter(|&frame| {
                runs[side].timeline.frame(frame).caller.is_none() || is_initialiser(side, frame)
            })
            .collect::<Vec<_>>()
        });
        // Each run may hold other tests. So the failing one pairs first, and then what came just before.
        let failing_test = runs
            .failing
            .timeline
            .stack(failure)
            .last()
            .map(|step| runs.failing.timeline.step(step).frame);
        let wanted = failing_test.map(|test| self.mark_of(Side::Failing, test));
        let namesakes = roots.passing.iter().copied().filter(|&frame| {
            wanted.is_some_and(|wanted| self.mark_of(Side::Passing, frame).code == wanted.code)
        });
        let passing_test =
            namesakes.max_by_key(|&frame| Some(self.mark_of(Side::Passing, frame)) == wanted);
        if let (Some(passing), Some(failing)) = (passing_test, failing_test) {
            let anchor = Both::new(passing, failing);
            self.pair_frames(&Both::from_fn(|side| vec![anchor[side]]));
            self.pair_frames(&Both::from_fn(|side| {
                let (timeline, earlier) = (&runs[side].timeline, roots[side].iter().rev().copied());
                let is_on_thread = |frame: FrameId| {
                    timeline.frame(frame).thread == timeline.frame(anchor[side]).thread
                };
                earlier
                    .filter(|&frame| {
                        frame < anchor[side] && is_on_thread(frame) && !is_initialiser(side, frame)
                    })
                    .collect()
            }));
        }
        // Which thread of a pool took a task is chance, so the rest pair by method alone.
        let mut by_method = BTreeMap::<u64, Both<Vec<FrameId>>>::new();
        for side in Side::BOTH {
            for &frame in
                roots[side].iter().filter(|&&frame| self.alignment.frame(side, frame).is_none())
            {
                by_method.entry(self.mark_of(side, frame).code).or_default()[side].push(frame);
            }
        }
        by_method.values().for_each(|frames| self.pair_frames(frames));
    }
}
