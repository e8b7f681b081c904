//! One page of an answer and its slice. It has no script, since build servers often forbid them.

use crate::api::{shaded_lines, verdict};
use crate::drawing::draw;
use crate::highlight::highlight;
use crate::place::Place;
use recov_session::{Aspect, Direction, Member, Question, Session, Slice, Unanswered, Window};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

const TEMPLATE: &str = include_str!("../page/export.html");
const STYLES: [&str; 4] = [
    include_str!("../page/theme.css"),
    include_str!("../page/source.css"),
    include_str!("../page/graph.css"),
    include_str!("../page/export.css"),
];
const LINKS: usize = 40;
const FRAMES: usize = 30;
const LINES_AROUND: u32 = 3;
const MEMBERS: Window = Window { from: Some(0), limit: 20 };
const MEMBER_DEPTH: usize = 2;

pub fn export(session: &Session, question: &Question) -> Result<String, Unanswered> {
    let outline = session.outline();
    let graph = session.links(question, LINKS)?;
    let slice = session.slice(question, Direction::Backward, false)?;
    let here = Question::at(graph.step.id);
    let variables = session
        .variables(&here)?
        .into_iter()
        .map(|member| opened(session, &here, member, MEMBER_DEPTH));
    let (stack, height) = session.stack_at(graph.step.id, 0, FRAMES)?;
    let linked = graph.links.iter().filter_map(|link| link.origin.as_ref()).chain(&stack);
    let title = match (&graph.answer, outline.test, outline.exception) {
        (Some(answer), ..) => {
            format!("Why is {} = {} at {}?", answer.variable, answer.value.literal, graph.step.at)
        }
        _ if !question.is_about_failure() => format!("What did {} read?", graph.step.at),
        (_, Some(test), _) => format!("Why did {test} fail?"),
        (_, _, exception) => format!(
            "Why did {} throw {}?",
            graph.step.at,
            exception.as_deref().unwrap_or("an exception")
        ),
    };
    let page = json!({
        "title": title,
        "styles": STYLES.concat(),
        "files": listings(session, &slice, linked.map(|step| (step.file.as_str(), step.line))),
        "drawing": draw(&graph.step, &graph.links),
        "answer": graph.answer.map(verdict),
        "variables": variables.collect::<Value>(),
        "outer_frames": height - stack.len(),
        "stack": stack.into_iter().map(Place::from).collect::<Vec<_>>(),
        "step": Place::from(graph.step),
        "notes": graph.notes.iter().chain(&slice.notes).collect::<BTreeSet<_>>(),
    });
    let mut templates = minijinja::Environment::new();
    templates.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
    Ok(templates
        .render_str(TEMPLATE, page)
        .expect("the template is ours, and fits what it is given"))
}

/// Only the lines of the slice and those near them leave the machine with the page.
fn listings<'f>(
    session: &Session,
    slice: &'f Slice,
    linked: impl Iterator<Item = (&'f str, u32)>,
) -> Value {
    let mut files = BTreeMap::<&str, BTreeMap<u32, &str>>::new();
    for (file, line) in linked {
        files.entry(file).or_default().insert(line, "");
    }
    for (line, doubt) in shaded_lines(slice) {
        let shade = if doubt.is_some() { "doubtful" } else { "sliced" };
        files.entry(&line.file).or_default().insert(line.last.line, shade);
    }
    let listing = |(name, shades): (&str, BTreeMap<u32, &str>)| {
        let source = session.source_file(name).ok()?.lines;
        let pieces = highlight(name, source.as_deref().unwrap_or_default());
        let near = shades
            .keys()
            .flat_map(|&line| line.saturating_sub(LINES_AROUND).max(1)..=line + LINES_AROUND);
        let shown: BTreeSet<u32> = near
            .filter(|line| *line as usize <= pieces.len() || shades.contains_key(line))
            .collect();
        let lines = shown.iter().map(|&number| {
            json!({"number": number, "pieces": pieces.get(number as usize - 1).unwrap_or(&Vec::new()),
                "shade": shades.get(&number).unwrap_or(&""),
                "follows_gap": shown.first() != Some(&number) && !shown.contains(&(number - 1))})
        });
        Some(json!({"name": name, "lines": lines.collect::<Value>(), "problem": source.err()}))
    };
    let (file_asked_about, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| file.0 == slice.step.file);
    file_asked_about.into_iter().chain(others).filter_map(listing).collect()
}

fn opened(session: &Session, here: &Question, member: Member, depth: usize) -> Value {
    let question = Question {
        variable: Some(member.variable.clone()),
        route: member.route.clone(),
        ..here.clone()
    };
    let aspect = if member.contents.is_some() { Aspect::Contents } else { Aspect::Fields };
    let is_open = depth > 0 && member.contents.unwrap_or(member.fields) > 0;
    let inside = if is_open { session.members(&question, aspect, MEMBERS).ok() } else { None };
    let (total, members) = inside.map(|inside| (inside.total, inside.members)).unwrap_or_default();
    let mut shown = json!(member);
    shown["omitted"] = json!(total - members.len());
    shown["members"] =
        members.into_iter().map(|member| opened(session, here, member, depth - 1)).collect();
    shown
}
