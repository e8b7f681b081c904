//! The source files of the recorded code, and the steps on each line.

use recov_explain::locate;
use recov_inspect::Refusal;
use recov_provenance::Provenance;
use recov_run::{Direction, FileSteps, Run, next_among};
use recov_sources::{Sources, qualified_name};
use recov_timeline::StepId;
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// Or why they cannot be shown.
    pub lines: Result<Vec<String>, String>,
    /// How often each line ran, if it did.
    pub runs: BTreeMap<u32, usize>,
}

/// Only a file that some step is in, by the name that its `StepReport` gives.
pub fn source_file(run: &Run, sources: &Sources, name: &str) -> Result<SourceFile, Refusal> {
    let file = file_steps(run, name)?;
    Ok(SourceFile {
        lines: sources.read(&run.classes, &run.classes[file.class], |source| source.lines.clone()),
        runs: file.lines().map(|(line, steps)| (line, steps.len())).collect(),
    })
}

/// `None` if it was found inside a jar or the trace, or not at all.
pub fn source_path(run: &Run, sources: &Sources, name: &str) -> Option<PathBuf> {
    let class = &run.classes[run.index().file(name)?.class];
    sources.read(&run.classes, class, |source| source.path.clone()).ok()?
}

/// The numbers of a line's steps, in order. `file` may be spelt as in a location.
pub fn executions_of(provenance: &Provenance, file: &str, line: u32) -> Result<Vec<u32>, Refusal> {
    let steps = locate::all_steps(provenance, &format!("{file}:{line}"))?;
    Ok(steps.into_iter().map(StepId::number).collect())
}

/// A line's next execution after step `from`, or else its last.
pub fn execution_near(run: &Run, name: &str, line: u32, from: u32) -> Result<u32, Refusal> {
    let steps = file_steps(run, name)?.on_line(line);
    let Some(&last) = steps.last() else {
        return Err(Refusal::new(format!("{name}:{line} never ran"), "choose a line that did"));
    };
    let next = next_among(steps, locate::numbered(run, from)?, Direction::Forward);
    Ok(next.unwrap_or(last).number())
}

/// All the steps on this one's line.
pub(crate) fn executions_like(run: &Run, step: StepId) -> &[StepId] {
    let file = run.index().file(&qualified_name(run.class_of(step)));
    file.map_or(&[], |file| file.on_line(run.timeline.step(step).line.into()))
}

fn file_steps<'r>(run: &'r Run, name: &str) -> Result<&'r FileSteps, Refusal> {
    run.index().file(name).ok_or_else(|| {
        Refusal::new(format!("no step of this run is in {name}"), "choose one of its files")
    })
}
