//! The chain further back, drawn as a tree.

use crate::page::{Page, source_of, style};
use recov_session::{Answer, Condition, Role, StepReport};

/// The causes of what happened at `parent`, as a tree.
pub fn branches(
    page: &mut Page,
    indent: &str,
    parent: Option<&StepReport>,
    causes: &[Answer],
    conditions: &[Condition],
) {
    let fork = |page: &mut Page, is_last: bool| {
        page.put(style::FRAME, &format!("{indent}{}", if is_last { "└─ " } else { "├─ " }));
        format!("{indent}{}", if is_last { "   " } else { "│  " })
    };
    for (index, cause) in causes.iter().enumerate() {
        let inner = fork(page, index + 1 == causes.len() && conditions.is_empty());
        page.put(style::STRONG, &cause.variable)
            .plain(" = ")
            .put(style::VALUE, &cause.value.literal)
            .plain("  ")
            .evidence(cause.evidence);
        match &cause.defined_at {
            Some(step) => source_below(page.plain(" at "), &inner, step, parent),
            None => page.plain(": ").plain(cause.reason.as_deref().unwrap_or_default()).end_line(),
        }
        branches(page, &inner, cause.defined_at.as_ref(), &cause.causes, &cause.conditions);
    }
    for (index, condition) in conditions.iter().enumerate() {
        let inner = fork(page, index + 1 == conditions.len());
        source_below(page.plain(phrase(condition.role)), &inner, &condition.step, parent);
        branches(page, &inner, Some(&condition.step), &condition.causes, &condition.conditions);
    }
}

/// What comes before a condition's place.
pub fn phrase(role: Role) -> &'static str {
    match role {
        Role::Branch => "it ran because of the condition at ",
        Role::Exception => "it ran because of the exception from ",
        Role::SkippedWrite => "a change to it was skipped by the condition at ",
        Role::SkippedThrow => "an exception was skipped by the condition at ",
    }
}

/// Ends the line with a step's place. Its source follows, unless that is the parent's.
pub fn source_below(page: &mut Page, indent: &str, step: &StepReport, parent: Option<&StepReport>) {
    page.place(step);
    if let Some(thread) = step
        .thread
        .as_ref()
        .filter(|&thread| parent.is_some_and(|parent| parent.thread.as_ref() != Some(thread)))
    {
        page.put(style::FAINT, &format!(" on thread \"{thread}\""));
    }
    if let Some(phase) = step
        .phase
        .as_ref()
        .filter(|&phase| parent.is_none_or(|parent| parent.phase.as_ref() != Some(phase)))
    {
        page.put(style::DOUBTFUL, &format!(", in {phase}"));
    }
    page.end_line();
    if parent.is_none_or(|parent| parent.at != step.at)
        && let Some(source) = source_of(step)
    {
        page.put(style::FRAME, &format!("{indent}{} | ", step.line)).plain(&source).end_line();
    }
}

pub fn step_in_one_line(page: &mut Page, step: &StepReport) {
    page.place(step).plain("  ").plain(&source_of(step).unwrap_or_default()).end_line();
}
