//! Variables and what they hold, a level and a page at a time.

use recov_explain::{Question, Window, locate, subject};
use recov_inspect::expression::{Aspect, Container, Evaluated, Evaluator, Inside};
use recov_inspect::{Refusal, preview, values};
use recov_provenance::Provenance;
use recov_run::Run;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Member {
    pub name: String,
    /// With `route`, what a `Question` needs to ask about it.
    pub variable: String,
    pub route: String,
    /// As people would write it. Not every one can be evaluated: a key may have no literal.
    pub expression: String,
    pub value: String,
    pub preview: Option<String>,
    /// Unseen code may have changed it, or how much it holds.
    pub uncertain: bool,
    /// How many elements, entries or characters it has, if it is a container.
    pub contents: Option<usize>,
    pub fields: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Members {
    pub members: Vec<Member>,
    pub total: usize,
}

/// The locals in the question's scope, and the static fields of its class.
pub fn variables(provenance: &Provenance, question: &Question) -> Result<Vec<Member>, Refusal> {
    let run = provenance.run();
    let mut evaluator = evaluator(provenance, question)?;
    let class = run.class_of(subject::scope_of(run, question, evaluator.step)?);
    let mut names = evaluator.local_names();
    for field in class.statics.iter().map(|&field| &run.classes[field]) {
        if names.contains(&field.name) {
            names.push(format!("{}.{}", run.classes.short_name(class.id), field.name));
        } else if !field.name.contains('$') {
            names.push(field.name.clone());
        }
    }
    let member = |name: String| {
        let value = evaluator.follow(&name, "").ok()?;
        Some(describe(run, &mut evaluator, value, &name, ""))
    };
    Ok(names.into_iter().filter_map(member).collect())
}

pub fn evaluate(provenance: &Provenance, question: &Question) -> Result<Member, Refusal> {
    let mut evaluator = evaluator(provenance, question)?;
    let variable = question.variable.as_deref().unwrap_or_default();
    let value = evaluator.follow(variable, &question.route)?;
    Ok(describe(provenance.run(), &mut evaluator, value, variable, &question.route))
}

/// One page of what the question's value holds.
pub fn members(
    provenance: &Provenance,
    question: &Question,
    aspect: Aspect,
    window: Window,
) -> Result<Members, Refusal> {
    let run = provenance.run();
    let mut evaluator = evaluator(provenance, question)?;
    let variable = question.variable.as_deref().unwrap_or_default();
    let value = evaluator.follow(variable, &question.route)?;
    let holder = describe(run, &mut evaluator, value, variable, &question.route);
    let total = match aspect {
        Aspect::Fields => holder.fields,
        Aspect::Contents => holder.contents.unwrap_or(0),
    };
    let page = evaluator.inside(value, aspect, window.range(total, 0));
    let member = |Inside { name, hop, access, key, value }| {
        let name = match key.and_then(|key| preview::of_value(run, &mut evaluator.view, key)) {
            Some(key) => format!("{name} {key}"),
            None => name,
        };
        let expression = holder.expression.clone() + &access;
        let route = holder.route.clone() + &hop;
        Member { name, expression, ..describe(run, &mut evaluator, value, variable, &route) }
    };
    Ok(Members { members: page.into_iter().map(member).collect(), total })
}

fn evaluator<'s>(
    provenance: &'s Provenance,
    question: &Question,
) -> Result<Evaluator<'s>, Refusal> {
    let step = locate::step(provenance, &question.location)?;
    let scope = subject::scope_of(provenance.run(), question, step)?;
    Ok(Evaluator::in_scope(&provenance.memory, step, scope))
}

fn describe<'s>(
    run: &'s Run,
    evaluator: &mut Evaluator<'s>,
    evaluated: Evaluated,
    variable: &str,
    route: &str,
) -> Member {
    let value = evaluated.operand.value;
    let object = value
        .object()
        .filter(|&object| preview::has_members(&run.classes, &evaluator.view, object));
    let container = if object.is_some() { evaluator.container(value) } else { None };
    let fields = match (object, container) {
        (None, _) | (_, Some((Container::Array, _))) => 0,
        (Some(object), _) => evaluator.view.heap().object(object).length as usize,
    };
    Member {
        name: evaluator.text.clone(),
        variable: variable.to_owned(),
        route: route.to_owned(),
        expression: evaluator.text.clone(),
        value: values::replayed(run, &evaluator.view, value, Some(evaluated.kind)).literal,
        preview: preview::of_value(run, &mut evaluator.view, value),
        uncertain: evaluated.is_doubtful() && !value.is_unknown()
            || container.is_some_and(|(_, (_, is_size_guessed))| is_size_guessed),
        contents: container.map(|(_, (size, _))| size),
        fields,
    }
}
