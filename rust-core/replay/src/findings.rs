//! What replay has found out about each event and each call.

use recov_bytecode::MethodId;
use recov_doubt::{Choice, Reason};
use recov_heap::Source;
use recov_interpreter::Deciders;
use recov_timeline::{CallId, EventId, Timeline};
use rustc_hash::FxHashMap;

/// How well a call into a library was replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The call never left application code, or never ended.
    NotReplayed,
    Exact {
        /// The call changed an object that existed before it.
        wrote: bool,
    },
    /// Some of the call was given up or guessed, first in this method.
    Partial {
        method: Option<MethodId>,
        reason: Reason,
        /// Replay still arrived at the recorded result.
        agreed: bool,
    },
}

/// What would have been said of a value just before the record showed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forecast {
    InDoubt,
    Right,
    /// It was certain, and the record contradicts it.
    Wrong,
}

/// `Replay`'s methods of the same names say what these mean.
pub(crate) struct Findings {
    sources: Vec<Source>,
    verdicts: Vec<Verdict>,
    choices: Vec<Option<Choice>>,
    forecasts: Vec<Forecast>,
    /// Each as one source, and as the ends of the callbacks in order.
    steering: FxHashMap<EventId, (Source, Vec<EventId>)>,
    decider_spans: Vec<DeciderSpan>,
    deciders: Vec<Source>,
}

/// Where a call's deciders are in the table of all.
#[derive(Clone, Copy, Default)]
struct DeciderSpan {
    start: u32,
    count: u8,
    are_incomplete: bool,
}

impl Findings {
    pub fn new(timeline: &Timeline) -> Self {
        Self {
            sources: vec![Source::NONE; timeline.event_count()],
            verdicts: vec![Verdict::NotReplayed; timeline.call_count()],
            choices: vec![None; timeline.call_count()],
            forecasts: vec![Forecast::InDoubt; timeline.call_count()],
            decider_spans: vec![DeciderSpan::default(); timeline.call_count()],
            deciders: Vec::new(),
            steering: FxHashMap::default(),
        }
    }

    pub fn source_of(&self, event: EventId) -> Source {
        self.sources[event.index()]
    }

    pub fn set_source(&mut self, event: EventId, source: Source) {
        self.sources[event.index()] = source;
    }

    pub fn steering(&self, call: EventId) -> Source {
        self.steering.get(&call).map_or(Source::NONE, |steering| steering.0)
    }

    pub fn steering_before(&self, call: EventId, time: EventId) -> Option<EventId> {
        let (_, ends) = self.steering.get(&call)?;
        ends[..ends.partition_point(|&end| end < time)].last().copied()
    }

    pub fn deciders(&self, call: CallId) -> Deciders<'_> {
        let DeciderSpan { start, count, are_incomplete } = self.decider_spans[call.index()];
        Deciders { sources: &self.deciders[start as usize..][..count.into()], are_incomplete }
    }

    pub fn set_deciders(
        &mut self,
        call: CallId,
        Deciders { sources, are_incomplete }: Deciders<'_>,
    ) {
        let (start, count) = (self.deciders.len() as u32, sources.len() as u8);
        self.decider_spans[call.index()] = DeciderSpan { start, count, are_incomplete };
        self.deciders.extend_from_slice(sources);
    }

    pub fn set_steering(&mut self, call: EventId, source: Source, ends: Vec<EventId>) {
        self.steering.insert(call, (source, ends));
    }

    pub fn verdict(&self, call: CallId) -> Verdict {
        self.verdicts[call.index()]
    }

    pub fn choice(&self, call: CallId) -> Option<Choice> {
        self.choices[call.index()]
    }

    pub fn set_outcome(&mut self, call: CallId, verdict: Verdict, choice: Option<Choice>) {
        debug_assert_ne!(verdict, Verdict::NotReplayed);
        self.verdicts[call.index()] = verdict;
        self.choices[call.index()] = choice;
    }

    pub fn forecast(&self, call: CallId) -> Forecast {
        self.forecasts[call.index()]
    }

    pub fn set_forecast(&mut self, call: CallId, forecast: Forecast) {
        self.forecasts[call.index()] = forecast;
    }

    pub fn first_over_limit(&self) -> Option<(Option<MethodId>, Reason)> {
        self.verdicts.iter().find_map(|verdict| match *verdict {
            Verdict::Partial {
                method, reason: reason @ (Reason::Budget | Reason::Memory), ..
            } => Some((method, reason)),
            _ => None,
        })
    }
}
