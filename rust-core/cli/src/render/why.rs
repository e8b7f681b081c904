//! `why`, in the manner of a compiler's diagnostic.

use super::page::{Page, source_of, style};
use crate::arguments::Target;
use recov_query::{Answer, Condition, Explanation, StepReport};

pub fn why(page: &mut Page, explanation: &Explanation, target: &Target) {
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
    match explanation
        .answers
        .split_first()
        .filter(|_| target.variable.is_some() || target.call.is_some())
    {
        Some((best, others)) => {
            question(page, gutter, explanation, best, target.call.as_deref());
            verdict(page, gutter, best);
            further_back(page, best);
            other_answers(page, best, others);
        }
        None => whole_step(page, gutter, explanation),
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
    let word = call.filter(|_| !is_spelt_out).unwrap_or(&answer.variable);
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
    if let Some(path) = answer.path.as_ref().filter(|_| answer.estimated.path) {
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
    if !answer.causes.is_empty() || answer.condition.is_some() {
        page.end_line();
        page.put(style::STRONG, "further back:").end_line();
        branches(page, "", answer.defined_at.as_ref(), &answer.causes, answer.condition.as_ref());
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
    branches(
        page,
        "",
        Some(&explanation.step),
        &explanation.answers,
        explanation.condition.as_ref(),
    );
}

/// The causes of what happened at `parent`, as a tree.
fn branches(
    page: &mut Page,
    indent: &str,
    parent: Option<&StepReport>,
    causes: &[Answer],
    condition: Option<&Condition>,
) {
    let fork = |page: &mut Page, is_last: bool| {
        page.put(style::FRAME, &format!("{indent}{}", if is_last { "└─ " } else { "├─ " }));
        format!("{indent}{}", if is_last { "   " } else { "│  " })
    };
    for (index, cause) in causes.iter().enumerate() {
        let inner = fork(page, index + 1 == causes.len() && condition.is_none());
        page.put(style::STRONG, &cause.variable)
            .plain(" = ")
            .put(style::VALUE, &cause.value.literal)
            .plain("  ")
            .evidence(cause.evidence);
        match &cause.defined_at {
            Some(step) => source_below(page.plain(" at "), &inner, step, parent),
            None => page.plain(": ").plain(cause.reason.as_deref().unwrap_or_default()).end_line(),
        }
        branches(page, &inner, cause.defined_at.as_ref(), &cause.causes, cause.condition.as_ref());
    }
    if let Some(condition) = condition {
        let inner = fork(page, true);
        page.plain(if condition.is_throw {
            "it ran because of the exception from "
        } else {
            "it ran because of the condition at "
        });
        source_below(page, &inner, &condition.step, parent);
        branches(page, &inner, Some(&condition.step), &condition.causes, None);
    }
}

/// Ends the line with a step's place. Its source follows, unless that is the parent's.
fn source_below(page: &mut Page, indent: &str, step: &StepReport, parent: Option<&StepReport>) {
    page.place(step);
    if let Some(thread) = step
        .thread
        .as_ref()
        .filter(|&thread| parent.is_some_and(|parent| parent.thread.as_ref() != Some(thread)))
    {
        page.put(style::FAINT, &format!(" on thread \"{thread}\""));
    }
    page.end_line();
    if let Some(source) =
        source_of(step).filter(|_| parent.is_none_or(|parent| parent.at != step.at))
    {
        page.put(style::FRAME, &format!("{indent}{} | ", step.line)).plain(&source).end_line();
    }
}

fn step_in_one_line(page: &mut Page, step: &StepReport) {
    page.place(step).plain("  ").plain(&source_of(step).unwrap_or_default()).end_line();
}
