//! Which test, set-up or tear-down a step is part of. JUnit and TestNG name their annotations
//! alike, so one rule serves both.

use recov_bytecode::{Classes, Constant, Method};
use recov_run::Run;
use recov_timeline::{FrameId, StepId};

/// How many threads, each started by the one before, are followed back to a test.
const MOST_THREADS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Test,
    SetUp,
    TearDown,
}

/// One method that a test framework called.
#[derive(Clone, Copy, Debug)]
pub struct TestPart {
    pub frame: FrameId,
    pub phase: Phase,
}

impl Phase {
    pub fn of_method(classes: &Classes, method: &Method) -> Option<Self> {
        let attributes = classes.attributes_of(method);
        let annotations =
            attributes.map(|attributes| attributes.annotation_types()).unwrap_or_default();
        let by_annotation = annotations.into_iter().find_map(|index| {
            let Constant::Text(descriptor) = classes[method.class].pool_entry(index)? else {
                return None;
            };
            Self::of_annotation(descriptor.to_string().trim_end_matches(';').rsplit('/').next()?)
        });
        by_annotation.or(Self::of_junit3_method(&method.name))
    }

    fn of_annotation(simple_name: &str) -> Option<Self> {
        match simple_name {
            name if name.starts_with("Before") => Some(Self::SetUp),
            name if name.starts_with("After") => Some(Self::TearDown),
            "TestFactory" | "TestTemplate" => Some(Self::Test),
            name => name.ends_with("Test").then_some(Self::Test),
        }
    }

    fn of_junit3_method(name: &str) -> Option<Self> {
        match name {
            "setUp" | "<init>" => Some(Self::SetUp),
            "tearDown" => Some(Self::TearDown),
            _ => name.starts_with("test").then_some(Self::Test),
        }
    }
}

impl TestPart {
    /// The part that a step ran in, or that started the step's thread.
    pub fn around(run: &Run, step: StepId) -> Option<Self> {
        let timeline = &run.timeline;
        // A class is initialised once, by whichever test happens to need it first.
        if timeline.stack(step).any(|step| run.method_of(step).is_class_initialiser()) {
            return None;
        }
        let bottom_frame = |step| timeline.stack(step).last().map(|root| timeline.step(root).frame);
        let bottom_frames = std::iter::successors(bottom_frame(step), |&frame| {
            let started_by = timeline.event(timeline.frame(frame).entered).control?;
            bottom_frame(timeline.event(started_by).step?)
        });
        bottom_frames.take(MOST_THREADS).find_map(|frame| {
            Some(Self { frame, phase: Phase::of_method(&run.classes, run.method_of_frame(frame))? })
        })
    }
}
