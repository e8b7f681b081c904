//! The run, in lines that a model can read.

use super::Target;
use crate::handles::Neighbourhood;
use crate::{Session, count};
use recov_bytecode::Invoke;
use recov_infer::Lines;
use recov_timeline::{CallId, EventId, ObjectId, StepId, Value, What};

/// More would not fit a prompt.
const MOST_CALLS: usize = 60;

impl Session {
    /// The question, and then `findings`: what has been found out about it so far.
    pub(super) fn describe_target(&self, target: &Target<'_>, findings: &[String]) -> Lines {
        let mut lines = vec![self.describe_step(target.step), format!("Asked: {}", target.text)];
        lines.extend(
            target
                .root
                .iter()
                .map(|root| format!("{} is {}", root.name, self.describe_object(root.object))),
        );
        lines.push(match (target.call, &target.value) {
            (Some(call), _) => format!("In the run: {}", self.describe_execution(call)),
            (None, Some(value)) => format!("In the run it was {value}"),
            (None, None) => "Its value was not recorded".to_owned(),
        });
        let path = target.slot.as_ref().and_then(|slot| slot.path.as_ref());
        lines.extend(
            path.filter(|&path| *path != target.text).map(|path| format!("It is held in {path}")),
        );
        let seen = target.slot.as_ref().and_then(|slot| self.timeline[slot.last_seen?].step);
        lines.extend(seen.map(|step| {
            let since = if target.floor().is_some() { "" } else { " (it has changed since)" };
            format!("The last write that was seen{since}: {}", self.describe_step(step))
        }));
        Lines::first(lines.into_iter().chain(findings.iter().cloned()))
    }

    pub(super) fn describe_calls(&self, target: &Target<'_>, near: &Neighbourhood<'_>) -> Lines {
        let older = near.calls.len().saturating_sub(MOST_CALLS);
        let omission = (older > 0).then(|| format!("… {}", count(older, "earlier call")));
        let does_nothing = |call| {
            let callee = self.callee(call).filter(|method| method.is_constructor());
            callee.is_some_and(|method| self.classes[method.class].parent.is_none())
        };
        let latest = near.calls.iter().skip(older);
        let others = latest.filter(|&&call| Some(call) != target.call && !does_nothing(call));
        Lines::last(omission.into_iter().chain(others.map(|&call| self.describe_execution(call))))
    }

    /// The line, and the method that it calls.
    pub(super) fn describe_site(&self, call: CallId) -> Lines {
        let step = self.timeline[self.timeline[call].event].step;
        let callee = self.invocation(call).map(|(_, named, user)| {
            let class = self.callee(call).map_or_else(
                || self.classes.resolve_class(user, &named.class).id,
                |method| method.class,
            );
            let parameters = self.classes.parameter_list(user, &named.signature);
            format!("It calls {}({parameters})", self.callee_name(class, &named.name))
        });
        Lines::first(step.map(|step| self.describe_step(step)).into_iter().chain(callee))
    }

    /// `HashMap#3.get("ann") -> StringBuilder#4`.
    pub(super) fn describe_execution(&self, call: CallId) -> String {
        let Some((_, named, user)) = self.invocation(call) else { return String::new() };
        let class = self.classes.short_name(self.classes.resolve_class(user, &named.class).id);
        let arguments = self.shown_arguments(call).join(", ");
        let holder =
            self.receiver_of(call).map_or(class.clone(), |receiver| self.describe_object(receiver));
        let end = self.timeline[call].end.filter(|&end| !self.timeline[end].value().is_unknown());
        let outcome = end.map_or_else(String::new, |end| match self.timeline[end].what {
            What::Throw(_) => format!(" threw {}", self.shown_value_of(end).literal),
            _ => format!(" -> {}", self.shown_value_of(end).literal),
        });
        if self.is_construction(call) {
            return format!("new {class}({arguments}){outcome}");
        }
        format!("{holder}.{}({arguments}){outcome}", named.name)
    }

    pub(super) fn describe_object(&self, object: ObjectId) -> String {
        self.show_recorded(Value::Ref(object), None).literal
    }

    /// Without the receiver. An array made on the spot shows its elements.
    pub(super) fn shown_arguments(&self, call: CallId) -> Vec<String> {
        let show = |(argument, kind): (EventId, _)| {
            let elements: Vec<String> = self
                .varargs_stores(argument)
                .into_iter()
                .map(|store| self.shown_value_of(store).literal)
                .collect();
            if elements.is_empty() {
                self.show_recorded(self.timeline[argument].value(), Some(kind)).literal
            } else {
                format!("{{{}}}", elements.join(", "))
            }
        };
        self.typed_arguments(call).map(show).collect()
    }

    pub(super) fn typed_arguments(
        &self,
        call: CallId,
    ) -> impl Iterator<Item = (EventId, recov_bytecode::Kind)> {
        self.invocation(call).into_iter().flat_map(move |(kind, named, _)| {
            let arguments =
                self.timeline[call].arguments().skip(usize::from(kind != Invoke::Static));
            arguments.zip(named.signature.parameters.iter().copied())
        })
    }

    fn describe_step(&self, step: StepId) -> String {
        let report = self.report_step(step);
        format!("{}: {}", report.at, report.source.unwrap_or_default().trim())
    }
}
