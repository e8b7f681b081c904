//! Works out which step and which value a question is about.

use crate::locate;
use crate::question::Question;
use recov_bytecode::Op;
use recov_inspect::expression::{self, Evaluated, Evaluator, Expression};
use recov_inspect::{Refusal, step_values};
use recov_provenance::Provenance;
use recov_run::{Run, calls, scope};
use recov_timeline::{EventId, StepId, What};

pub enum Subject<'s> {
    /// All that the step read.
    Step,
    /// A local variable, by the event that set it; or a read or a call, by the event with its value.
    Event(EventId),
    Expression(Box<Evaluator<'s>>, Evaluated),
}

pub fn resolve<'s>(
    provenance: &'s Provenance,
    question: &Question,
) -> Result<(StepId, Subject<'s>), Refusal> {
    let _phase = tracing::info_span!("locate").entered();
    match (&question.variable, &question.call) {
        (None, None) if !question.route.is_empty() => of_route(provenance, question),
        (None, None) => Ok((locate::step(provenance, &question.location)?, Subject::Step)),
        (None, Some(name)) => of_call(provenance, &question.location, name),
        (Some(variable), None) => of_variable(provenance, question, variable),
        (Some(_), Some(_)) => {
            Err(Refusal::new("both a variable and a call were given", "ask about one at a time"))
        }
    }
}

/// The step whose names a question's variable uses.
pub fn scope_of(run: &Run, question: &Question, step: StepId) -> Result<StepId, Refusal> {
    question.scope.map_or(Ok(step), |scope| locate::numbered(run, scope))
}

/// The route `r2` names a step's third read.
fn of_route<'s>(
    provenance: &'s Provenance,
    question: &Question,
) -> Result<(StepId, Subject<'s>), Refusal> {
    let step = locate::step(provenance, &question.location)?;
    let index = question.route.strip_prefix('r').and_then(|index| index.parse::<usize>().ok());
    let read =
        index.and_then(|index| step_values::reads_of(provenance.run(), step).get(index).copied());
    Ok((step, Subject::Event(read.ok_or_else(expression::no_such_member)?)))
}

fn of_variable<'s>(
    provenance: &'s Provenance,
    question: &Question,
    variable: &str,
) -> Result<(StepId, Subject<'s>), Refusal> {
    let run = provenance.run();
    let expression = expression::parse(variable)?;
    let step = step_that_sees_most(provenance, &question.location, &expression.names())?;
    let scope = scope_of(run, question, step)?;
    // A plain local is answered from the record, with no evaluator and so no replay.
    if let Expression::Name(name) = &expression
        && scope == step
        && question.route.is_empty()
    {
        let before = scope::locals_as_step_begins(run, step).into_iter();
        if let Some(local) =
            before.chain(scope::locals_set_in(run, step)).find(|local| local.name == *name)
        {
            return Ok((step, Subject::Event(local.set_by)));
        }
    }
    let mut evaluator = Box::new(Evaluator::in_scope(&provenance.memory, step, scope));
    let evaluated = evaluator.follow(variable, &question.route)?;
    Ok((step, Subject::Expression(evaluator, evaluated)))
}

/// A line may have steps in a lambda and around it, and each sees other variables. This gives the
/// last of those that see the most of `names`.
fn step_that_sees_most(
    provenance: &Provenance,
    location: &str,
    names: &[&str],
) -> Result<StepId, Refusal> {
    let run = provenance.run();
    let names_seen = |step| names.iter().filter(|name| scope::has_local(run, step, name)).count();
    let mut most = 0;
    for step in locate::all_steps(provenance, location)?.into_iter().rev() {
        most = most.max(names_seen(step));
        if most == names.len() {
            break;
        }
    }
    locate::suitable_step(provenance, location, |step| most > 0 && names_seen(step) == most)
}

fn of_call<'s>(
    provenance: &'s Provenance,
    location: &str,
    name: &str,
) -> Result<(StepId, Subject<'s>), Refusal> {
    let run = provenance.run();
    let name = name.trim().trim_end_matches("()");
    let name = name.rsplit('.').next().unwrap_or(name);
    let last_call = |step| {
        calls_in(run, step).filter(|&call| calls::called_name(run, call) == Some(name)).last()
    };
    let step = locate::suitable_step(provenance, location, |step| last_call(step).is_some())?;
    let at = run.file_and_line(step);
    let Some(event) = last_call(step) else {
        let called = calls_in(run, step).filter_map(|call| calls::called_name(run, call));
        let called: Vec<String> =
            called.filter(|&called| called != "<init>").map(str::to_owned).collect();
        let problem = format!("{at} made no call to `{name}`");
        return Err(Refusal::misspelt(problem, name, "it called", &called));
    };
    let What::Call(call) = run.timeline.event(event).what else {
        return Ok((step, Subject::Event(event)));
    };
    match run.timeline.call(call).end {
        Some(end) if !run.timeline.event(end).value().is_unknown() => {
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

/// A step's `Call` events, and its boxing and unboxing, which the timeline works out without a call.
fn calls_in(run: &Run, step: StepId) -> impl Iterator<Item = EventId> {
    run.timeline.events_of(step).filter(|&event| {
        match (run.timeline.event(event).what, run.op_of(event)) {
            (What::Call(_), _) => true,
            (What::Partial, Some(Op::Invoke(_, method))) => method.is_boxing_or_unboxing(),
            _ => false,
        }
    })
}
