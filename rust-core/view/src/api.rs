//! What the page may ask. `page/types.d.ts` gives the same shapes, and both change together.

use crate::drawing::draw;
use crate::highlight::highlight;
use crate::place::Place;
use recov_session::{
    Answer, Aspect, Direction, History, Moment, Outline, Question, Session, Slice, SliceLine,
    StepReport, Stride, TreeNode, Unanswered, Window,
};
use serde::Deserialize;
use serde_json::{Value, json};

const PAGE: usize = 100;
const MOST_LINKS: usize = 500;
const MOST_COLUMNS: usize = 4_000;

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
pub enum Request {
    Outline,
    Moment { location: String },
    Move { step: u32, stride: Stride, direction: Direction },
    Line { file: String, line: u32, step: u32 },
    Source { file: String },
    Variables { question: Question },
    Evaluate { question: Question },
    Members { question: Question, aspect: Aspect, from: usize },
    Links { question: Question, most: usize },
    Slice { question: Question, direction: Direction, data_only: bool },
    History { question: Question, from: Option<usize> },
    Calls { node: Option<TreeNode>, from: Option<usize>, near: u32 },
    Activity { from: u32, to: u32, columns: usize, thread: usize },
    Search { text: String, from: Option<u32> },
}

pub fn answer(session: &Session, request: Request) -> Result<Value, Unanswered> {
    let page = |from| Window { from, limit: PAGE };
    Ok(match request {
        Request::Outline => {
            let Outline { command, steps, failure, test, exception, files, notes } =
                session.outline();
            let failure = failure.map(Place::from);
            json!({"command": command, "steps": steps, "failure": failure, "test": test,
                "exception": exception, "files": files, "notes": notes})
        }
        Request::Moment { location } => {
            let Moment { step, thread, execution, reads, writes, outcome, message, notes } =
                session.moment(&location)?;
            let (stack, height) = session.stack_at(step.id, 0, PAGE)?;
            let writes: Vec<_> =
                writes.into_iter().map(|(name, value)| (name, value.literal)).collect();
            let stack: Vec<Place> = stack.into_iter().map(Place::from).collect();
            json!({"step": Place::from(step), "thread": thread, "execution": execution, "reads": reads,
                "writes": writes, "outcome": outcome, "message": message, "stack": stack, "height": height, "notes": notes})
        }
        Request::Move { step, stride, direction } => {
            json!(session.step_from(step, stride, direction)?)
        }
        Request::Line { file, line, step } => json!(session.execution_near(&file, line, step)?),
        Request::Source { file } => {
            let source = session.source_file(&file)?;
            let lines = highlight(&file, source.lines.as_deref().unwrap_or_default());
            json!({"lines": lines, "runs": source.runs, "problem": source.lines.err()})
        }
        Request::Variables { question } => json!(session.variables(&question)?),
        Request::Evaluate { question } => json!(session.evaluate(&question)?),
        Request::Members { question, aspect, from } => {
            json!(session.members(&question, aspect, page(Some(from)))?)
        }
        Request::Links { question, most } => {
            let graph = session.links(&question, most.min(MOST_LINKS))?;
            json!({"drawing": draw(&graph.step, &graph.links), "answer": graph.answer.map(verdict),
                "is_cut": graph.is_cut && most < MOST_LINKS, "notes": graph.notes})
        }
        Request::Slice { question, direction, data_only } => {
            shading(session.slice(&question, direction, data_only)?)
        }
        Request::History { question, from } => writes(session.history(&question, page(from))?),
        Request::Calls { node, from, near } => {
            json!(session.call_tree(&node.unwrap_or_default(), page(from), near))
        }
        Request::Activity { from, to, columns, thread } => {
            json!(session.activity(from..=to, columns.min(MOST_COLUMNS), thread))
        }
        Request::Search { text, from } => {
            let results = session.search(&text, from);
            let hit = |hit: recov_session::Hit| json!({"kind": hit.kind, "title": hit.title, "step": Place::from(hit.step)});
            json!({"hits": results.hits.into_iter().map(hit).collect::<Value>(), "next": results.next, "is_cut": results.is_cut})
        }
    })
}

pub fn verdict(answer: Answer) -> Value {
    let place = |step: Option<StepReport>| step.map(Place::from);
    let suspects = answer
        .suspects
        .into_iter()
        .map(|suspect| json!({"step": Place::from(suspect.step), "reason": suspect.reason}));
    let certain_path = if answer.estimated.path { None } else { answer.path };
    json!({"variable": answer.variable, "value": answer.value.literal, "is_estimate": answer.estimated.value,
        "path": certain_path, "evidence": answer.evidence,
        "defined": place(answer.defined_at), "last_write": place(answer.last_write), "call": answer.call,
        "reason": answer.reason, "model": answer.model, "suspects": suspects.collect::<Value>()})
}

/// Each line of a slice, with the evidence that it rests on if that is not certain.
pub fn shaded_lines(slice: &Slice) -> impl Iterator<Item = (&SliceLine, Option<&'static str>)> {
    let is_inferred = |line: &SliceLine| {
        slice
            .inferred
            .iter()
            .any(|inferred| (&inferred.file, inferred.last.line) == (&line.file, line.last.line))
    };
    let sliced =
        slice.lines.iter().map(move |line| (line, is_inferred(line).then_some("inferred")));
    sliced.chain(slice.possible.iter().map(|line| (line, Some("possible"))))
}

fn shading(slice: Slice) -> Value {
    let lines = shaded_lines(&slice).map(|(line, doubt)| {
        json!({"step": Place::from(line.last.clone()), "executions": line.executions, "doubt": doubt})
    });
    json!({"lines": lines.collect::<Value>(), "steps": slice.steps, "notes": slice.notes})
}

fn writes(history: History) -> Value {
    let writes = history.writes.into_iter().map(|write| {
        json!({"step": write.step.map(Place::from), "value": write.value.literal,
            "evidence": write.evidence, "current": write.current})
    });
    json!({"variable": history.variable, "writes": writes.collect::<Value>(), "earlier": history.earlier,
        "total": history.total, "notes": history.notes})
}
