//! The sections that the prompts about one target share.

use crate::describe_call;
use crate::library_code::CalleeCode;
use crate::target::Target;
use recov_infer::Lines;
use recov_inspect::{Reporter, count, naming};
use recov_provenance::{Neighbourhood, Provenance};
use recov_run::calls;
use recov_timeline::{CallId, StepId};

/// More would not fit a prompt.
const MOST_CALLS: usize = 60;

pub struct Prompts<'p, 's> {
    pub provenance: &'s Provenance,
    pub target: &'p Target<'s>,
    pub code: CalleeCode<'s>,
    pub reporter: &'p mut Reporter<'s>,
}

impl Prompts<'_, '_> {
    /// The value that is asked about, and then what has been found out about it so far.
    pub fn subject(&mut self, findings: &[String]) -> Lines {
        let (run, target) = (self.provenance.run(), self.target);
        let mut lines = vec![self.step(target.step), format!("Asked: {}", target.text)];
        if let Some(root) = &target.root {
            lines.push(format!("{} is {}", root.name, describe_call::object(run, root.object)));
        }
        lines.push(match (target.call, &target.recorded_value) {
            (Some(call), _) => format!("In the run: {}", describe_call::execution(run, call)),
            (None, Some(value)) => format!("In the run it was {value}"),
            (None, None) => "Its value was not recorded".to_owned(),
        });
        if let Some(slot) = &target.slot {
            if let Some(path) = slot.path.as_ref().filter(|&path| *path != target.text) {
                lines.push(format!("It is held in {path}"));
            }
            if let Some(step) =
                slot.last_seen_writer.and_then(|write| run.timeline.event(write).step)
            {
                let since = if slot.writer.is_some() { "" } else { " (it has changed since)" };
                lines.push(format!("The last write that was seen{since}: {}", self.step(step)));
            }
        }
        Lines::first(lines.into_iter().chain(findings.iter().cloned()))
    }

    /// The latest calls that may have to do with the value.
    pub fn calls(&self, neighbourhood: &Neighbourhood<'_>) -> Lines {
        let run = self.provenance.run();
        let left_out = neighbourhood.calls().len().saturating_sub(MOST_CALLS);
        let omission = (left_out > 0).then(|| format!("… {}", count(left_out, "earlier call")));
        let is_constructor_of_object = |call| {
            calls::callee(run, call).is_some_and(|method| {
                method.is_constructor() && run.classes[method.class].parent.is_none()
            })
        };
        let latest = neighbourhood.calls().iter().copied().skip(left_out);
        let shown = latest
            .filter(|&call| Some(call) != self.target.call && !is_constructor_of_object(call));
        Lines::last(
            omission.into_iter().chain(shown.map(|call| describe_call::execution(run, call))),
        )
    }

    /// A call's line, and the method that it calls.
    pub fn call_site(&mut self, call: CallId) -> Lines {
        let run = self.provenance.run();
        let classes = &run.classes;
        let step = run.timeline.event(run.timeline.call(call).event).step;
        let mut lines = Vec::from_iter(step.map(|step| self.step(step)));
        if let Some(calls::Invocation { method, caller, .. }) = calls::invocation(run, call) {
            let class = match calls::callee(run, call) {
                Some(callee) => callee.class,
                None => classes.resolve_class(caller, &method.class).id,
            };
            let name = naming::of_method(classes, class, &method.name);
            let parameters = classes.parameter_list(caller, &method.signature);
            lines.push(format!("It calls {name}({parameters})"));
        }
        Lines::first(lines)
    }

    pub fn callee_code(&self, call: CallId) -> Lines {
        self.code.of_call(self.provenance.run(), call)
    }

    fn step(&mut self, step: StepId) -> String {
        let report = self.reporter.step(step);
        format!("{}: {}", report.at, report.source.unwrap_or_default().trim())
    }
}
