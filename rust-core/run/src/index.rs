//! Steps by thread, by frame and by line, so that moving about a long run takes no search.

use recov_bytecode::{ClassId, Classes};
use recov_sources::qualified_name;
use recov_timeline::{FrameId, Ids, StepId, ThreadId, Timeline};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub struct RunIndex {
    steps_by_thread: Groups<StepId>,
    steps_by_frame: Groups<StepId>,
    /// One group for each frame, and after those, one for each thread.
    callees: Groups<FrameId>,
    depths: Vec<u32>,
    files: BTreeMap<String, FileSteps>,
}

/// The steps in one source file.
pub struct FileSteps {
    /// One of the classes that were compiled from it.
    pub class: ClassId,
    lines: BTreeMap<u32, Vec<StepId>>,
}

/// What entered a frame: another frame, or a thread on which no application code was running.
#[derive(Clone, Copy, Debug)]
pub enum Caller {
    Frame(FrameId),
    Thread(ThreadId),
}

impl RunIndex {
    pub(crate) fn build(classes: &Classes, timeline: &Timeline) -> Self {
        let _phase = tracing::info_span!("index_steps").entered();
        let (threads, frames) = (timeline.thread_count(), timeline.frame_count());
        let frame_of = |step: StepId| timeline.step(step).frame;
        let caller_of = |frame: FrameId| timeline.frame(frame).caller.map(frame_of);
        let mut depths: Vec<u32> = Vec::with_capacity(frames);
        for frame in timeline.frame_ids() {
            depths.push(caller_of(frame).map_or(0, |caller| depths[caller.index()] + 1));
        }
        let thread_of = |step| timeline.frame(frame_of(step)).thread.index();
        let group_of_callee = |frame| match caller_of(frame) {
            Some(caller) => caller.index(),
            None => frames + timeline.frame(frame).thread.index(),
        };
        Self {
            steps_by_thread: Groups::new(threads, timeline.step_ids(), thread_of),
            steps_by_frame: Groups::new(frames, timeline.step_ids(), |step| frame_of(step).index()),
            callees: Groups::new(frames + threads, timeline.frame_ids(), group_of_callee),
            depths,
            files: steps_by_file(classes, timeline),
        }
    }

    pub fn on_thread(&self, thread: ThreadId) -> &[StepId] {
        self.steps_by_thread.get(thread.index())
    }

    /// The frame's own steps, without those of its callees.
    pub fn in_frame(&self, frame: FrameId) -> &[StepId] {
        self.steps_by_frame.get(frame.index())
    }

    /// In the order in which they were entered.
    pub fn callees(&self, caller: Caller) -> &[FrameId] {
        self.callee_group(self.group_number(caller))
    }

    /// One number for a caller of either kind, for a front end to hand back.
    pub fn group_number(&self, caller: Caller) -> usize {
        match caller {
            Caller::Frame(frame) => frame.index(),
            Caller::Thread(thread) => self.depths.len() + thread.index(),
        }
    }

    /// The callees of the caller with this number. A made-up number has none.
    pub fn callee_group(&self, number: usize) -> &[FrameId] {
        self.callees.get(number)
    }

    /// How many application frames are below this one.
    pub fn depth(&self, frame: FrameId) -> u32 {
        self.depths[frame.index()]
    }

    /// `name` has the package's folders. `None` if no step is in that file.
    pub fn file(&self, name: &str) -> Option<&FileSteps> {
        self.files.get(name)
    }

    /// In the order of their names.
    pub fn files(&self) -> impl Iterator<Item = (&str, &FileSteps)> {
        self.files.iter().map(|(name, file)| (name.as_str(), file))
    }
}

impl FileSteps {
    pub fn on_line(&self, line: u32) -> &[StepId] {
        self.lines.get(&line).map_or(&[], Vec::as_slice)
    }

    /// Each line that ran, with its steps.
    pub fn lines(&self) -> impl Iterator<Item = (u32, &[StepId])> {
        self.lines.iter().map(|(&line, steps)| (line, steps.as_slice()))
    }
}

fn steps_by_file(classes: &Classes, timeline: &Timeline) -> BTreeMap<String, FileSteps> {
    // Grouped by class first, since working out a file's name for every step would be slow.
    let mut by_class = FxHashMap::<_, Vec<StepId>>::default();
    for step in timeline.step_ids() {
        let key = (timeline.method_of(classes, step).class, timeline.step(step).line);
        by_class.entry(key).or_default().push(step);
    }
    let mut files = BTreeMap::new();
    for ((class, line), steps) in by_class {
        let file = files.entry(qualified_name(&classes[class]));
        let file = file.or_insert_with(|| FileSteps { class, lines: BTreeMap::new() });
        let on_line = file.lines.entry(line.into()).or_default();
        on_line.extend(steps);
        on_line.sort();
    }
    files
}

/// Many lists in one allocation, since a run has millions of frames.
struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// A counting sort, which keeps the items of each group in their order.
    fn new(groups: usize, all: impl Ids<T>, group_of: impl Fn(T) -> usize) -> Self {
        let mut starts = vec![0; groups + 1];
        for item in all.clone() {
            starts[group_of(item)] += 1;
        }
        for group in 1..=groups {
            starts[group] += starts[group - 1];
        }
        let mut items: Vec<T> = all.clone().collect();
        for item in all.rev() {
            let start = &mut starts[group_of(item)];
            *start -= 1;
            items[*start as usize] = item;
        }
        Self { starts, items }
    }

    /// Empty for a group that does not exist.
    fn get(&self, group: usize) -> &[T] {
        match self.starts.get(group..).unwrap_or_default() {
            [start, end, ..] => &self.items[*start as usize..*end as usize],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_keep_their_items_in_order() {
        let groups = Groups::new(4, 0..7usize, |item| item % 3);
        assert_eq!(groups.get(0), [0, 3, 6]);
        assert_eq!(groups.get(2), [2, 5]);
        assert!(groups.get(3).is_empty() && groups.get(99).is_empty());
    }
}
