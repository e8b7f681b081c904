//! `steps`: the run, line by line.

use crate::refusal::Result;
use crate::{Session, Shown, StepReport};
use recov_timeline::{Place, StepId, What};
use serde::Serialize;

const MOST_WRITES: usize = 4;

#[derive(Clone, Debug, Serialize)]
pub struct StepList {
    pub steps: Vec<ListedStep>,
    /// The first step that did not fit.
    pub next: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ListedStep {
    #[serde(flatten)]
    pub step: StepReport,
    pub method: String,
    pub thread: String,
    /// How many application frames are below it.
    pub depth: usize,
    /// The variables and slots that it assigned.
    #[serde(skip)]
    pub writes: Vec<(String, Shown)>,
}

impl Session {
    /// Up to `limit` steps from step number `from` on. `within` is a location or a file.
    pub fn steps(&self, within: Option<&str>, from: u32, limit: usize) -> Result<StepList> {
        let all: Box<dyn Iterator<Item = StepId>> = match within {
            None => Box::new(self.timeline.step_ids()),
            Some(file) if !file.contains([':', '@']) && file != "failure" => {
                Box::new(self.steps_in_file(file)?.into_iter())
            }
            Some(location) => Box::new(self.locate(location)?.into_iter()),
        };
        let mut wanted = all.skip_while(|step| step.number() < from);
        let steps = wanted.by_ref().take(limit).map(|step| self.list(step)).collect();
        if self.timeline.steps.is_empty() && self.incompleteness().is_none() {
            self.note(crate::why_nothing_was_recorded(&self.classes.trace().header));
        }
        Ok(StepList { steps, next: wanted.next().map(StepId::number), notes: self.take_notes() })
    }

    /// The variables and slots that a step assigned, in order.
    pub(crate) fn assignments(&self, step: StepId) -> impl Iterator<Item = (String, Shown)> + '_ {
        let writes =
            self.timeline.events_of(step).filter(|&event| match self.timeline[event].what {
                What::Local { .. } => !self.is_hidden_local(event),
                // The line spells out the elements of an array that it makes.
                What::Write(Place::Element(array, _)) => {
                    self.timeline[self.timeline[array].met].step != self.timeline[event].step
                        || !self.timeline[array].created
                }
                what => matches!(what, What::Write(_)),
            });
        writes.map(|event| (self.name_of(event), self.shown_value_of(event)))
    }

    fn list(&self, step: StepId) -> ListedStep {
        let (timeline, report) = (&self.timeline, self.report_step(step));
        ListedStep {
            method: report.method.clone(),
            thread: timeline[timeline[timeline[step].frame].thread].name.clone(),
            depth: timeline.stack(step).count() - 1,
            writes: self.assignments(step).take(MOST_WRITES).collect(),
            step: report,
        }
    }
}
