//! Finds steps by a location, a method's name, the text of a line, or a value.

use crate::{Session, StepReport, count};
use recov_bytecode::Kind;
use recov_timeline::{Content, EventId, FrameId, Object, StepId, Value, What};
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

impl Session {
    /// With `from`, only the values from that step on. Case does not matter.
    pub fn search(&self, text: &str, from: Option<u32>) -> Hits {
        let (words, mut hits, mut is_cut) = (text.trim().to_lowercase(), Vec::new(), false);
        let hit = |kind, (step, title)| Hit { kind, title, step: self.report_step(step) };
        if words.is_empty() {
            return Hits { hits, next: None, is_cut };
        }
        if from.is_none() {
            let located = self.choose_step(text, |_| false).ok();
            hits.extend(located.map(|step| hit("location", (step, text.trim().to_owned()))));
            for (kind, found) in
                [("method", self.methods_with(&words)), ("line", self.lines_with(&words))]
            {
                is_cut |= found.len() > MOST_OF_A_KIND;
                hits.extend(found.into_iter().take(MOST_OF_A_KIND).map(|one| hit(kind, one)));
            }
        }
        let mut values = self.values_with(&words, from.unwrap_or(1));
        let next = (values.len() > MOST_OF_A_KIND)
            .then(|| values.pop())
            .flatten()
            .map(|one| one.0.number());
        hits.extend(values.into_iter().map(|one| hit("value", one)));
        Hits { hits, next, is_cut }
    }

    fn methods_with(&self, words: &str) -> Vec<(StepId, String)> {
        let mut called = FxHashMap::default();
        for frame in (0..self.timeline.frames.len()).map(FrameId::new) {
            if let Some(&first) = self.index().in_frame(frame).first() {
                called.entry(self.timeline[frame].method).or_insert((first, 0)).1 += 1;
            }
        }
        let named = called.into_iter().filter_map(|(method, (first, calls))| {
            let name = self.classes.method_name(&self.classes[method]);
            name.to_lowercase()
                .contains(words)
                .then(|| (first, format!("{name}, {}", count(calls, "call"))))
        });
        let mut found: Vec<_> = named.collect();
        found.sort();
        found
    }

    fn lines_with(&self, words: &str) -> Vec<(StepId, String)> {
        let in_file = |file: &crate::index::FileSteps| {
            self.sources.with(&self.classes, &self.classes[file.class], |source| {
                let text = |line: u32| source.lines.get((line as usize).checked_sub(1)?);
                let fitting = file.lines.iter().filter(|one| {
                    text(*one.0).is_some_and(|text| text.to_lowercase().contains(words))
                });
                fitting
                    .map(|(_, steps)| (steps[0], format!("ran {}", count(steps.len(), "time"))))
                    .collect::<Vec<_>>()
            })
        };
        self.index().files.values().flat_map(in_file).flatten().collect()
    }

    /// One more than a page of the steps that stored, passed or returned a fitting value.
    fn values_with(&self, words: &str, from: u32) -> Vec<(StepId, String)> {
        let (timeline, wanted) = (&self.timeline, Wanted::new(words));
        let objects: Vec<bool> =
            timeline.objects.iter().map(|object| wanted.is_object(object)).collect();
        let Ok(from) = self.numbered(from) else { return Vec::new() };
        let mut found: Vec<(StepId, String)> = Vec::new();
        for event in (timeline[from].begin.index()..timeline.events.len()).map(EventId::new) {
            let fits = match timeline[event].value() {
                Value::Ref(object) => objects[object.index()],
                number => wanted.is_number(number),
            };
            let Some(step) = timeline[event].step.filter(|&step| fits && step >= from) else {
                continue;
            };
            let is_flag = matches!(timeline[event].value(), Value::Int(_))
                && self.kind_of(event) == Some(Kind::Boolean);
            if !is_flag && found.iter().all(|one| one.0 != step) {
                found.extend(self.use_of_value(event).map(|title| (step, title)));
            }
            if found.len() > MOST_OF_A_KIND {
                break;
            }
        }
        found.sort();
        found
    }

    fn use_of_value(&self, event: EventId) -> Option<String> {
        let value = || self.shown_value_of(event).literal;
        match self.timeline[event].what {
            What::Return(_) => self.outcome(event),
            What::Argument => Some(format!("passes {} to {}", value(), self.called_name(event)?)),
            What::Write(_) => Some(format!("{} = {}", self.name_of(event), value())),
            What::Local { .. } | What::Result(_) if self.is_named_read(event) => {
                Some(format!("{} = {}", self.name_of(event), value()))
            }
            _ => None,
        }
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
