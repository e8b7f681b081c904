//! The source files of the recorded code, and the steps on each line.

use crate::index::FileSteps;
use crate::refusal::{Refusal, Result};
use crate::sources::qualified_name;
use crate::{Direction, Session, next_among};
use recov_timeline::StepId;
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// Or why they cannot be shown.
    pub lines: std::result::Result<Vec<String>, String>,
    /// How often each line ran, if it did.
    pub runs: BTreeMap<u32, usize>,
}

impl Session {
    /// Only a file that some step is in, by the name that its `StepReport` gives.
    pub fn source_file(&self, name: &str) -> Result<SourceFile> {
        let file = self.file_steps(name)?;
        let lines = self
            .sources
            .with(&self.classes, &self.classes[file.class], |source| source.lines.clone());
        Ok(SourceFile {
            lines,
            runs: file.lines.iter().map(|(&line, steps)| (line, steps.len())).collect(),
        })
    }

    /// `None` if it was found inside a jar or the trace, or not at all.
    pub fn source_path(&self, name: &str) -> Option<PathBuf> {
        let class = &self.classes[self.file_steps(name).ok()?.class];
        self.sources.with(&self.classes, class, |source| source.path.clone()).ok()?
    }

    /// The numbers of a line's steps, in order. `file` may be spelt as in a location.
    pub fn executions_of(&self, file: &str, line: u32) -> Result<Vec<u32>> {
        Ok(self.locate(&format!("{file}:{line}"))?.into_iter().map(StepId::number).collect())
    }

    /// A line's next execution after step `from`, or else its last.
    pub fn execution_near(&self, name: &str, line: u32, from: u32) -> Result<u32> {
        let never_ran =
            || Refusal::new(format!("{name}:{line} never ran"), "choose a line that did");
        let steps = self.file_steps(name)?.lines.get(&line).ok_or_else(never_ran)?;
        let next = next_among(steps, self.numbered(from)?, Direction::Forward);
        Ok(next.unwrap_or(steps[steps.len() - 1]).number())
    }

    /// All the steps on this one's line.
    pub(crate) fn executions_like(&self, step: StepId) -> &[StepId] {
        &self.index().files[&qualified_name(self.class_of(step))].lines
            [&self.timeline[step].line.into()]
    }

    fn file_steps(&self, name: &str) -> Result<&FileSteps> {
        self.index().files.get(name).ok_or_else(|| {
            Refusal::new(format!("no step of this run is in {name}"), "choose one of its files")
        })
    }
}
