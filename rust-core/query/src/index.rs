//! Steps by thread, by frame and by line, so that moving about a long run takes no search.

use crate::Session;
use crate::sources::qualified_name;
use recov_bytecode::ClassId;
use recov_timeline::{FrameId, StepId, ThreadId};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct RunIndex {
    by_thread: Groups<StepId>,
    by_frame: Groups<StepId>,
    /// By the frame that called them. The groups after the last frame's are each thread's roots.
    pub callees: Groups<FrameId>,
    /// How many application frames are below each.
    pub depths: Vec<u32>,
    /// By qualified name.
    pub files: BTreeMap<String, FileSteps>,
}

pub struct FileSteps {
    pub class: ClassId,
    pub lines: BTreeMap<u32, Vec<StepId>>,
}

/// Many lists in one allocation, since a run has millions of frames.
pub struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    fn new(
        groups: usize,
        count: usize,
        item: fn(usize) -> T,
        group_of: impl Fn(T) -> usize,
    ) -> Self {
        let mut starts = vec![0; groups + 1];
        (0..count).for_each(|index| starts[group_of(item(index))] += 1);
        (1..=groups).for_each(|group| starts[group] += starts[group - 1]);
        let mut items = vec![item(0); count];
        for one in (0..count).rev().map(item) {
            let start = &mut starts[group_of(one)];
            *start -= 1;
            items[*start as usize] = one;
        }
        Self { starts, items }
    }

    /// Empty for a group that does not exist.
    pub fn of(&self, group: usize) -> &[T] {
        match self.starts.get(group..).unwrap_or_default() {
            [start, end, ..] => &self.items[*start as usize..*end as usize],
            _ => &[],
        }
    }
}

impl RunIndex {
    pub fn on_thread(&self, thread: ThreadId) -> &[StepId] {
        self.by_thread.of(thread.index())
    }

    pub fn in_frame(&self, frame: FrameId) -> &[StepId] {
        self.by_frame.of(frame.index())
    }
}

impl Session {
    pub(crate) fn index(&self) -> &RunIndex {
        self.index.get_or_init(|| {
            let timeline = &self.timeline;
            let (threads, frames, steps) =
                (timeline.threads.len(), timeline.frames.len(), timeline.steps.len());
            let caller =
                |frame: FrameId| timeline[frame].caller.map(|step| timeline[step].frame.index());
            let mut depths: Vec<u32> = Vec::with_capacity(frames);
            for frame in (0..frames).map(FrameId::new) {
                depths.push(caller(frame).map_or(0, |caller| depths[caller] + 1));
            }
            RunIndex {
                by_thread: Groups::new(threads, steps, StepId::new, |step| {
                    self.thread_of_step(step).index()
                }),
                by_frame: Groups::new(frames, steps, StepId::new, |step| {
                    timeline[step].frame.index()
                }),
                callees: Groups::new(frames + threads, frames, FrameId::new, |frame| {
                    caller(frame).unwrap_or(frames + timeline[frame].thread.index())
                }),
                depths,
                files: self.steps_by_file(),
            }
        })
    }

    pub(crate) fn thread_of_step(&self, step: StepId) -> ThreadId {
        self.timeline[self.timeline[step].frame].thread
    }

    /// The last step of a frame or of its callees.
    pub(crate) fn last_step_within(&self, frame: FrameId) -> Option<StepId> {
        let (timeline, frame) = (&self.timeline, self.timeline[frame]);
        let (steps, left) =
            (self.index().on_thread(frame.thread), frame.left.unwrap_or(timeline.now()));
        steps[..steps.partition_point(|&step| timeline[step].begin <= left)].last().copied()
    }

    fn steps_by_file(&self) -> BTreeMap<String, FileSteps> {
        let mut by_class = FxHashMap::<_, Vec<StepId>>::default();
        for step in self.timeline.step_ids() {
            by_class
                .entry((self.method_of(step).class, self.timeline[step].line))
                .or_default()
                .push(step);
        }
        let mut files = BTreeMap::new();
        for ((class, line), steps) in by_class {
            let file = files.entry(qualified_name(&self.classes[class]));
            let file = file.or_insert_with(|| FileSteps { class, lines: BTreeMap::new() });
            let all = file.lines.entry(line.into()).or_default();
            all.extend(steps);
            all.sort();
        }
        files
    }
}
