//! `slice`, `history`, `steps` and `info`.

use crate::page::{Page, source_of, style, width};
use recov_session::{Direction, History, Info, Question, Slice, SliceLine, StepList, count};

const DEEPEST_INDENT: usize = 20;
const WIDEST_VALUE_COLUMN: usize = 30;

pub fn slice(page: &mut Page, slice: &Slice, asked: &Question, direction: Direction) {
    let call = asked.call.as_ref().map(|name| format!("{name}()"));
    let what =
        asked.variable.clone().or(call).map(|what| format!("{what} at ")).unwrap_or_default();
    let verb = if direction == Direction::Forward { "affects" } else { "depends on" };
    let size = format!("{} ({})", count(slice.lines.len(), "line"), count(slice.steps, "step"));
    page.put(style::STRONG, &format!("{what}{} {verb} {size}", slice.step.at)).end_line();
    let column = widest(slice.lines.iter().map(|line| &line.last.at));
    for file in slice.lines.chunk_by(|a, b| a.file == b.file) {
        page.end_line();
        if file[0].file.contains('/') {
            page.put(style::FAINT, &file[0].file).end_line();
        }
        for line in file {
            let pointer = if line.last.at == slice.step.at { "> " } else { "  " };
            page.put(style::VALUE, pointer)
                .put(style::FRAME, &format!("{:column$} | ", line.last.at));
            page.plain(&source_of(&line.last).unwrap_or_default());
            if line.executions > 1 {
                page.put(style::FAINT, &format!("  ({} times)", line.executions));
            }
            let is_same =
                |other: &SliceLine| (&other.file, other.last.line) == (&line.file, line.last.line);
            if let Some(model) = &slice.model
                && slice.inferred.iter().any(is_same)
            {
                page.put(style::DOUBTFUL, &format!("  (inferred by {model})"));
            }
            page.end_line();
        }
    }
    if !slice.possible.is_empty() {
        page.end_line();
        page.put(style::DOUBTFUL, "possible")
            .plain(", through code that was not replayed:")
            .end_line();
    }
    let column = widest(slice.possible.iter().map(|line| &line.last.at));
    for line in &slice.possible {
        page.put(style::FRAME, &format!("  {:column$} | ", line.last.at));
        page.plain(&source_of(&line.last).unwrap_or_default()).end_line();
    }
    page.notes(&slice.notes);
}

pub fn history(page: &mut Page, history: &History) {
    let held = history
        .path
        .as_ref()
        .filter(|&path| *path != history.variable)
        .map(|path| format!(", held in {path}"));
    let title = format!(
        "{} to {}{}",
        count(history.total, "write"),
        history.variable,
        held.unwrap_or_default()
    );
    page.put(style::STRONG, &title)
        .put(style::FAINT, &format!("  (> is the value at {})", history.step.at))
        .end_line();
    let place = |write: &recov_session::Write| {
        write
            .step
            .as_ref()
            .map_or_else(|| "no known step".to_owned(), |step| format!("{} @{}", step.at, step.id))
    };
    let places: Vec<String> = history.writes.iter().map(place).collect();
    let values =
        widest(history.writes.iter().map(|write| &write.value.literal)).min(WIDEST_VALUE_COLUMN);
    let column = widest(&places);
    for (write, place) in history.writes.iter().zip(&places) {
        page.put(
            style::VALUE,
            &format!("{} {:values$}  ", if write.current { '>' } else { ' ' }, write.value.literal),
        );
        page.evidence(write.evidence)
            .plain(&" ".repeat(10 - write.evidence.label().len()))
            .plain(&format!("{place:column$}"));
        if let Some(source) = write.step.as_ref().and_then(source_of) {
            page.put(style::FRAME, " | ").plain(&source);
        }
        page.end_line();
    }
    page.notes(&history.notes);
}

pub fn steps(page: &mut Page, list: &StepList) {
    let digits = list.steps.last().map_or(0, |last| last.step.id.to_string().len());
    let column = widest(list.steps.iter().map(|listed| &listed.step.at));
    let outermost = list.steps.iter().map(|listed| listed.depth).min().unwrap_or(0);
    let mut previous_thread = None;
    for listed in &list.steps {
        if let Some(name) = &listed.step.thread
            && previous_thread != Some(name)
        {
            previous_thread = Some(name);
            page.put(style::STRONG, &format!("thread \"{name}\"")).end_line();
        }
        page.put(style::FAINT, &format!("@{:<digits$} ", listed.step.id))
            .put(style::FRAME, &format!("{:column$} | ", listed.step.at));
        page.plain(&"  ".repeat((listed.depth - outermost).min(DEEPEST_INDENT)));
        page.plain(&source_of(&listed.step).unwrap_or_else(|| listed.method.clone()));
        for (name, value) in &listed.writes {
            page.put(style::VALUE, &format!("  {name} = {}", value.literal));
        }
        page.end_line();
    }
    if let Some(next) = list.next {
        page.put(style::FAINT, &format!("… and more: go on with --from {next}, or raise --limit"))
            .end_line();
    }
    page.notes(&list.notes);
}

pub fn info(page: &mut Page, info: &Info) {
    let mut row = |name: &str, value: &str| {
        page.put(style::STRONG, &format!("{name:9}")).plain(value).end_line()
    };
    row("command", &info.command);
    row("java", &info.java);
    row("steps", &info.steps.to_string());
    row("threads", &info.threads.to_string());
    row("classes", &info.classes.to_string());
    row("complete", if info.complete { "yes" } else { "no" });
    if let Some(step) = &info.failure {
        let exception = info.exception.as_deref().unwrap_or("an exception");
        row(
            "failure",
            &format!("{exception} at {} @{}; ask `recov why TRACE failure`", step.at, step.id),
        );
    }
    let calls = &info.library_calls;
    let share = (calls.replayed * 100).checked_div(calls.total).map(|share| format!(" ({share}%)"));
    row(
        "replay",
        &format!(
            "{} of {} replayed exactly{}",
            calls.replayed,
            count(calls.total, "library call"),
            share.unwrap_or_default()
        ),
    );
    for obstacle in &calls.obstacles {
        row("", &format!("{} × {}", obstacle.calls, obstacle.reason));
    }
    info.gaps.iter().for_each(|gap| row("gap", gap));
    page.notes(&info.notes);
}

fn widest<'t>(texts: impl IntoIterator<Item = &'t String>) -> usize {
    texts.into_iter().map(|text| width(text)).max().unwrap_or(0)
}
