//! Finds steps by a location, a method's name, the text of a line, or a value.

use recov_bytecode::Kind;
use recov_explain::{Analysis, locate};
use recov_inspect::{StepReport, count, naming, step_values, values};
use recov_run::{FileSteps, Run, calls, reads};
use recov_sources::{SourceText, Sources};
use recov_timeline::{Content, EventId, Object, StepId, Value, What};
use rustc_hash::FxHashMap;

const MOST_OF_A_KIND: usize = 40;

#[derive(Clone, Debug)]
pub struct Hit {
    /// `location`, `method`, `line` or `value`.
    pub kind: &'static str,
    pub title: String,
    pub step: StepReport,
}

#[derive(Clone, Debug)]
pub struct Hits {
    pub hits: Vec<Hit>,
    /// The step from which to look for more values.
    pub next: Option<u32>,
    /// Some methods or lines were left out.
    pub is_cut: bool,
}

/// A step, and the title of its hit.
type Match = (StepId, String);

/// With `from`, only the values from that step on. Case does not matter.
pub fn search(analysis: Analysis<'_>, text: &str, from: Option<u32>) -> Hits {
    let run = analysis.run();
    let words = text.trim().to_lowercase();
    let mut hits = Hits { hits: Vec::new(), next: None, is_cut: false };
    if words.is_empty() {
        return hits;
    }
    let mut reporter = analysis.reporter();
    let mut add = |kind, matches: Vec<Match>| {
        let hit = |(step, title)| Hit { kind, title, step: reporter.step(step) };
        hits.hits.extend(matches.into_iter().take(MOST_OF_A_KIND).map(hit));
    };
    if from.is_none() {
        if let Ok(step) = locate::step(analysis.provenance, text) {
            add("location", vec![(step, text.trim().to_owned())]);
        }
        let (methods, lines) =
            (methods_with(run, &words), lines_with(run, analysis.sources, &words));
        hits.is_cut = methods.len().max(lines.len()) > MOST_OF_A_KIND;
        add("method", methods);
        add("line", lines);
    }
    let values = values_with(run, &words, from.unwrap_or(1));
    hits.next = values.get(MOST_OF_A_KIND).map(|(step, _)| step.number());
    add("value", values);
    hits
}

fn methods_with(run: &Run, words: &str) -> Vec<Match> {
    let mut called = FxHashMap::default();
    for frame in run.timeline.frame_ids() {
        if let Some(&first) = run.index().in_frame(frame).first() {
            let (_, calls) = called.entry(run.timeline.frame(frame).method).or_insert((first, 0));
            *calls += 1;
        }
    }
    let mut matches = Vec::new();
    for (method, (first, calls)) in called {
        let name = run.classes.method_name(&run.classes[method]);
        if name.to_lowercase().contains(words) {
            matches.push((first, format!("{name}, {}", count(calls, "call"))));
        }
    }
    matches.sort();
    matches
}

fn lines_with(run: &Run, sources: &Sources, words: &str) -> Vec<Match> {
    let in_text = |file: &FileSteps, source: &SourceText| -> Vec<Match> {
        let text = |line: u32| source.lines.get((line as usize).checked_sub(1)?);
        let has_words = |line| text(line).is_some_and(|text| text.to_lowercase().contains(words));
        let lines = file.lines().filter(|&(line, _)| has_words(line));
        lines.map(|(_, steps)| (steps[0], format!("ran {}", count(steps.len(), "time")))).collect()
    };
    let in_file = |(_, file): (&str, &FileSteps)| {
        let class = &run.classes[file.class];
        sources.read(&run.classes, class, |source| in_text(file, source)).unwrap_or_default()
    };
    run.index().files().flat_map(in_file).collect()
}

/// One more than a page of the steps that stored, passed or returned a fitting value.
fn values_with(run: &Run, words: &str, from: u32) -> Vec<Match> {
    let timeline = &run.timeline;
    let Ok(from) = locate::numbered(run, from) else { return Vec::new() };
    let wanted = Wanted::new(words);
    let object_fits: Vec<bool> =
        timeline.object_ids().map(|object| wanted.is_object(timeline.object(object))).collect();
    let mut matches: Vec<Match> = Vec::new();
    for id in timeline.events_in(timeline.step(from).begin..timeline.now()) {
        let event = timeline.event(id);
        let fits = match event.value() {
            Value::Ref(object) => object_fits[object.index()],
            number => wanted.is_number(number),
        };
        let Some(step) = event.step.filter(|&step| fits && step >= from) else { continue };
        let is_boolean = matches!(event.value(), Value::Int(_))
            && reads::declared_kind(run, id) == Some(Kind::Boolean);
        if !is_boolean && matches.iter().all(|&(listed, _)| listed != step) {
            matches.extend(use_of_value(run, id).map(|title| (step, title)));
        }
        if matches.len() > MOST_OF_A_KIND {
            break;
        }
    }
    matches.sort();
    matches
}

/// `None` for an event that only fetches the value or passes it along inside an expression.
fn use_of_value(run: &Run, event: EventId) -> Option<String> {
    let value = || values::of_event(run, event).literal;
    let assignment = || Some(format!("{} = {}", naming::of_event(run, event), value()));
    match run.timeline.event(event).what {
        What::Return(_) => step_values::outcome(run, event),
        What::Argument => {
            Some(format!("passes {} to {}", value(), calls::called_name(run, event)?))
        }
        What::Write(_) => assignment(),
        What::Local { .. } | What::Result(_) if reads::is_named(run, event) => assignment(),
        _ => None,
    }
}

/// A number, a part of a string, an enum constant, or an object as `Cart#12`.
struct Wanted<'w> {
    text: &'w str,
    whole: Option<i64>,
    decimal: Option<f64>,
    object: Option<u32>,
}

impl<'w> Wanted<'w> {
    fn new(words: &'w str) -> Self {
        Self {
            text: words.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(words),
            whole: words.parse().ok(),
            decimal: words.parse().ok(),
            object: words.rsplit_once('#').and_then(|(_, number)| number.parse().ok()),
        }
    }

    fn is_number<R>(&self, value: recov_bytecode::Value<R>) -> bool {
        use recov_bytecode::Value::{Double, Float, Int, Long};
        match value {
            Int(number) => self.whole == Some(number.into()),
            Long(number) => self.whole == Some(number),
            Float(number) => self.decimal.is_some_and(|wanted| wanted as f32 == number),
            Double(number) => self.decimal == Some(number),
            _ => false,
        }
    }

    fn is_object(&self, object: &Object) -> bool {
        match &object.content {
            Content::Text(text)
            | Content::Literal(text)
            | Content::LongText(text)
            | Content::Enum(text) => text.to_string().to_lowercase().contains(self.text),
            Content::Boxed(number) => self.is_number(*number),
            _ => self.object.is_some() && self.object == object.recorded_id,
        }
    }
}
