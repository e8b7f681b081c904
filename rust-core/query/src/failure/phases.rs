//! Which test or set-up a step is part of.

use crate::Session;
use recov_bytecode::{Constant, Method};
use recov_timeline::{FrameId, StepId};

/// How many threads, each started by the one before, are followed back to a test.
const MOST_THREADS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Test,
    SetUp,
    TearDown,
}

impl Session {
    /// The frame that a framework called, and that a step is part of.
    pub(super) fn phase_of(&self, step: StepId) -> Option<(FrameId, Phase)> {
        let timeline = &self.timeline;
        let root_of = |step| timeline.stack(step).last().map(|root| timeline[root].frame);
        // A class is initialised once, by whichever test happens to need it first.
        if timeline.stack(step).any(|step| self.method_of(step).is_class_initialiser()) {
            return None;
        }
        let roots = std::iter::successors(root_of(step), |&root| {
            root_of(timeline[timeline[timeline[root].entered].control?].step?)
        });
        roots.take(MOST_THREADS).find_map(|root| {
            Some((root, self.phase_by_annotation(&self.classes[timeline[root].method])?))
        })
    }

    pub(crate) fn phase_by_annotation(&self, method: &Method) -> Option<Phase> {
        let class = &self.classes[method.class];
        let types = self
            .classes
            .attributes_of(method)
            .map(|own| own.annotation_types())
            .unwrap_or_default();
        let annotated = types.into_iter().find_map(|index| {
            let Constant::Text(descriptor) = class.pool_entry(index)? else { return None };
            let descriptor = descriptor.to_string();
            match descriptor.trim_end_matches(';').rsplit('/').next()? {
                name if name.starts_with("Before") => Some(Phase::SetUp),
                name if name.starts_with("After") => Some(Phase::TearDown),
                name => (name.ends_with("Test") || ["TestFactory", "TestTemplate"].contains(&name))
                    .then_some(Phase::Test),
            }
        });
        // JUnit 3 goes by names.
        annotated.or(match method.name.as_str() {
            "setUp" | "<init>" => Some(Phase::SetUp),
            "tearDown" => Some(Phase::TearDown),
            name => name.starts_with("test").then_some(Phase::Test),
        })
    }
}
