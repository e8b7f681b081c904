//! What replay has found out about each event and each call.

use recov_bytecode::MethodId;
use recov_doubt::{Choice, Reason};
use recov_heap::Source;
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

/// `Replay`'s methods of the same names say what these mean.
pub(crate) struct Findings {
    sources: Vec<Source>,
    verdicts: Vec<Verdict>,
    choices: Vec<Option<Choice>>,
    steering: FxHashMap<EventId, Source>,
}

impl Findings {
    pub fn new(timeline: &Timeline) -> Self {
        Self {
            sources: vec![Source::NONE; timeline.event_count()],
            verdicts: vec![Verdict::NotReplayed; timeline.call_count()],
            choices: vec![None; timeline.call_count()],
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
        self.steering.get(&call).copied().unwrap_or(Source::NONE)
    }

    pub fn set_steering(&mut self, call: EventId, source: Source) {
        self.steering.insert(call, source);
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

    pub fn first_over_limit(&self) -> Option<(Option<MethodId>, Reason)> {
        self.verdicts.iter().find_map(|verdict| match *verdict {
            Verdict::Partial {
                method, reason: reason @ (Reason::Budget | Reason::Memory), ..
            } => Some((method, reason)),
            _ => None,
        })
    }
}
