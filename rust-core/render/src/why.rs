//! `why`, in the manner of a compiler's diagnostic.

use crate::page::{Page, style};
use crate::tree::{branches, phrase, source_below, step_in_one_line};
use recov_session::{Answer, Explanation, Failure, Question};

pub fn why(page: &mut Page, explanation: &Explanation, asked: &Question) {
    let writers = explanation
        .answers
        .iter()
        .flat_map(|answer| [&answer.defined_at, &answer.last_write])
        .flatten();
    let gutter = writers
        .chain([&explanation.step])
        .map(|step| step.line.to_string().len())
        .max()
        .unwrap_or(1);
    let is_about_one_value = asked.variable.is_some() || asked.call.is_some();
    match explanation.answers.split_first() {
        Some((best, others)) if is_about_one_value => {
            question(page, gutter, explanation, best, asked.call.as_deref());
            verdict(page, gutter, best);
            further_back(page, best);
            other_answers(page, best, others);
        }
        _ => match &explanation.failure {
            Some(failure) => failed(page, gutter, explanation, failure),
            None => whole_step(page, gutter, explanation),
        },
    }
    page.notes(&explanation.notes);
}

fn question(
    page: &mut Page,
    gutter: usize,
    explanation: &Explanation,
    answer: &Answer,
    call: Option<&str>,
) {
    // What the model estimates is said with its verdict.
    let is_known = answer.value.plain.is_some() && !answer.estimated.value;
    let value = if is_known { &answer.value.literal } else { "?" };
    let (before, between) = match call {
        Some(_)
            if explanation
                .threw
                .as_ref()
                .is_some_and(|class| value.starts_with(&format!("{class}#"))) =>
        {
            ("why did ", " throw ")
        }
        Some(_) => ("why did ", " return "),
        None if !is_known => ("why does ", " have its value"),
        None => ("why is ", " = "),
    };
    page.put(style::STRONG, &format!("{before}{}{between}", answer.variable));
    page.put(style::VALUE, if is_known { value } else { "" }).put(style::STRONG, "?").end_line();
    let is_spelt_out =
        explanation.step.source.as_ref().is_some_and(|line| line.contains(&answer.variable));
    let word = match call {
        Some(method) if !is_spelt_out => method,
        _ => &answer.variable,
    };
    page.excerpt(gutter, &explanation.step, Some((word, value)));
    if let Some(path) =
        answer.path.as_ref().filter(|&path| *path != answer.variable && !answer.estimated.path)
    {
        page.remark(gutter).plain("held in ").put(style::STRONG, path).end_line();
    }
    page.end_line();
}

fn verdict(page: &mut Page, gutter: usize, answer: &Answer) {
    page.evidence(answer.evidence);
    let Some(defined) = &answer.defined_at else {
        let reason = answer.reason.as_deref().unwrap_or("no step is known");
        page.put(style::STRONG, &format!(": {reason}")).end_line();
        return suspects(page, gutter, answer);
    };
    let inside = answer.call.as_ref().map(|call| format!(", inside {call}")).unwrap_or_default();
    page.put(style::STRONG, &format!(": defined at {}{inside}", defined.at)).end_line();
    page.excerpt(gutter, defined, None);
    if let Some(moved) = answer.last_write.as_ref().filter(|moved| moved.id != defined.id) {
        page.remark(gutter).plain("a library moved it to its present place at ");
        step_in_one_line(page, moved);
    }
    match (&answer.model, &answer.reason) {
        (Some(model), reason) => {
            judgement(page, gutter, answer, model, reason.as_deref().unwrap_or_default())
        }
        (None, Some(reason)) => page.remark(gutter).plain(reason).end_line(),
        (None, None) => {}
    }
    suspects(page, gutter, answer);
}

fn judgement(page: &mut Page, gutter: usize, answer: &Answer, model: &str, reason: &str) {
    let reason = if reason.is_empty() { "it gave no reason" } else { reason };
    page.remark(gutter)
        .put(style::DOUBTFUL, &format!("judged by {model}: "))
        .plain(reason)
        .end_line();
    if answer.estimated.value {
        page.remark(gutter).plain("it estimates the value as ");
        page.put(style::VALUE, &answer.value.literal).end_line();
    }
    if answer.estimated.path
        && let Some(path) = &answer.path
    {
        page.remark(gutter).plain("it takes the slot to be ").put(style::STRONG, path).end_line();
    }
}

fn suspects(page: &mut Page, gutter: usize, answer: &Answer) {
    for alike in answer.suspects.chunk_by(|a, b| a.reason == b.reason) {
        for suspect in alike {
            page.remark(gutter).put(style::DOUBTFUL, "suspect: ");
            step_in_one_line(page, &suspect.step);
        }
        page.put(style::FAINT, &format!("{}     {}", " ".repeat(gutter), alike[0].reason))
            .end_line();
    }
}

fn further_back(page: &mut Page, answer: &Answer) {
    if !answer.causes.is_empty() || !answer.conditions.is_empty() {
        page.end_line();
        page.put(style::STRONG, "further back:").end_line();
        branches(page, "", answer.defined_at.as_ref(), &answer.causes, &answer.conditions);
    }
}

fn other_answers(page: &mut Page, best: &Answer, others: &[Answer]) {
    let mut shown = vec![best.defined_at.as_ref().map(|step| step.id)];
    for other in others {
        let Some(step) = other.defined_at.as_ref().filter(|step| !shown.contains(&Some(step.id)))
        else {
            continue;
        };
        if shown.len() == 1 {
            page.end_line();
            page.put(style::STRONG, "also had a part:").end_line();
        }
        shown.push(Some(step.id));
        page.plain("  ").evidence(other.evidence).plain(" at ");
        step_in_one_line(page, step);
    }
}

fn failed(page: &mut Page, gutter: usize, explanation: &Explanation, failure: &Failure) {
    let (step, exception) =
        (&explanation.step, failure.exception.as_deref().unwrap_or("an exception"));
    let title = match &failure.test {
        Some(test) => format!("why did {test} fail?"),
        None => format!("why did {} throw {exception}?", step.at),
    };
    page.put(style::STRONG, &title).end_line();
    let first = if failure.is_assertion { explanation.answers.first() } else { None };
    page.excerpt(
        gutter,
        step,
        first.map(|first| (first.variable.as_str(), first.value.literal.as_str())),
    );
    if let Some(condition) = &failure.condition {
        source_below(
            page.remark(gutter).plain(phrase(condition.role)),
            &" ".repeat(gutter + 3),
            &condition.step,
            Some(step),
        );
    }
    let parent = failure.condition.as_ref().map_or(step, |condition| &condition.step);
    branches(page, "", Some(parent), &explanation.answers, &explanation.conditions);
}

fn whole_step(page: &mut Page, gutter: usize, explanation: &Explanation) {
    let at = &explanation.step.at;
    let title = explanation.threw.as_ref().map_or_else(
        || format!("what did {at} read?"),
        |class| format!("why did {at} throw {class}?"),
    );
    page.put(style::STRONG, &title).end_line();
    page.excerpt(gutter, &explanation.step, None);
    if explanation.answers.is_empty() {
        page.remark(gutter).plain("it read no variable").end_line();
    }
    branches(page, "", Some(&explanation.step), &explanation.answers, &explanation.conditions);
}
