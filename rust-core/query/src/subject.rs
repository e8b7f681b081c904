//! Works out which step and which value a question is about.

use crate::expression::{self, Evaluated, Evaluator, Expression};
use crate::refusal::{Refusal, Result};
use crate::{Question, Session};
use recov_timeline::{EventId, StepId, What};

pub enum Subject<'s> {
    /// All that the step read.
    Step,
    /// A local variable, by the event that set it; or a call, by the event that ended it.
    Event(EventId),
    Expression(Box<Evaluator<'s>>, Evaluated),
}

impl Session {
    /// The number of the step that a question is about, if it can be asked.
    pub fn step_asked_about(&self, question: &Question) -> Result<u32> {
        Ok(self.subject(question)?.0.number())
    }

    pub(crate) fn subject(&self, question: &Question) -> Result<(StepId, Subject<'_>)> {
        match (&question.variable, &question.call) {
            (None, None) if !question.route.is_empty() => self.read_subject(question),
            (None, None) => Ok((self.choose_step(&question.location, |_| false)?, Subject::Step)),
            (None, Some(name)) => self.call_subject(&question.location, name),
            (Some(variable), None) => self.variable_subject(question, variable),
            (Some(_), Some(_)) => Err(Refusal::new(
                "both a variable and a call were given",
                "ask about one at a time",
            )),
        }
    }

    fn read_subject(&self, question: &Question) -> Result<(StepId, Subject<'_>)> {
        let step = self.choose_step(&question.location, |_| false)?;
        let index = question.route.strip_prefix('r').and_then(|index| index.parse::<usize>().ok());
        let read = index.and_then(|index| self.reads_of(step).get(index).copied());
        Ok((step, Subject::Event(read.ok_or_else(expression::no_such_member)?)))
    }

    fn variable_subject(
        &self,
        question: &Question,
        variable: &str,
    ) -> Result<(StepId, Subject<'_>)> {
        let (location, expression) = (&question.location, &expression::parse(variable)?);
        // A lambda on the line sees only what it captures, and the line does not see the lambda's.
        let (names, steps) = (expression.names(), self.locate(location)?);
        let seen_at = |step| names.iter().filter(|name| self.has_local(step, name)).count();
        let mut most = 0;
        for &step in steps.iter().rev() {
            most = most.max(seen_at(step));
            if most == names.len() {
                break;
            }
        }
        let step = self.choose_step(location, |step| most > 0 && seen_at(step) == most)?;
        let scope = question.scope.map_or(Ok(step), |scope| self.numbered(scope))?;
        if let (Expression::Name(name), true) =
            (expression, scope == step && question.route.is_empty())
        {
            let mut locals =
                self.locals_as_step_begins(step).into_iter().chain(self.locals_set_in(step));
            if let Some(local) = locals.find(|local| local.name == *name) {
                return Ok((step, Subject::Event(local.set_by)));
            }
        }
        let mut evaluator = Box::new(Evaluator::in_scope(self, step, scope));
        let evaluated = evaluator.follow(variable, &question.route)?;
        Ok((step, Subject::Expression(evaluator, evaluated)))
    }

    fn call_subject(&self, location: &str, name: &str) -> Result<(StepId, Subject<'_>)> {
        let name = name.trim().trim_end_matches("()");
        let name = name.rsplit('.').next().unwrap_or(name);
        let last_call =
            |step| self.calls_of(step).filter(|&call| self.called_name(call) == Some(name)).last();
        let step = self.choose_step(location, |step| last_call(step).is_some())?;
        let at = self.at(step);
        let Some(event) = last_call(step) else {
            let called = self.calls_of(step).filter_map(|call| self.called_name(call));
            let called: Vec<String> =
                called.filter(|&name| name != "<init>").map(str::to_owned).collect();
            return Err(Refusal::misspelt(
                format!("{at} made no call to `{name}`"),
                name,
                "it called",
                &called,
            ));
        };
        let What::Call(call) = self.timeline[event].what else {
            return Ok((step, Subject::Event(event)));
        };
        match self.timeline[call].end {
            Some(end) if !self.timeline[end].value().is_unknown() => {
                Ok((step, Subject::Event(end)))
            }
            Some(_) => Err(Refusal::new(
                format!("`{name}` returns nothing"),
                format!("leave out --call to ask about all that {at} read"),
            )),
            None => Err(Refusal::new(
                format!("the call to `{name}` had not returned when the trace ended"),
                "ask about its arguments instead",
            )),
        }
    }

    /// A step's `Call` events, and its boxing and unboxing.
    fn calls_of(&self, step: StepId) -> impl Iterator<Item = EventId> + '_ {
        self.timeline.events_of(step).filter(|&event| match self.timeline[event].what {
            What::Call(_) => true,
            What::Partial => matches!(self.timeline.op_of(&self.classes, event), Some(recov_bytecode::Op::Invoke(_, method)) if method.is_boxing_or_unboxing()),
            _ => false,
        })
    }
}
