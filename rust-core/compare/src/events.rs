//! Pairs the events of paired steps, and compares values across the runs.

use crate::sequences::{Mark, pair_up};
use crate::side::{Both, Side};
use recov_bytecode::{Class, Op};
use recov_memory::{Memory, objects};
use recov_run::{Run, scope};
use recov_timeline::{
    CallId, Content, Entry, EventId, FrameId, Object, Place, StepId, Value, What,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};

const CONTAINERS: [&str; 4] =
    ["java/util/Collection", "java/util/Map", "java/util/Iterator", "java/lang/Appendable"];

pub struct Events {
    partners: Both<Vec<Option<EventId>>>,
    /// For each object: a hash of its content if it is a value, or else of its class.
    digests: Both<Vec<u64>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Roles {
    Plain,
    /// A store to a variable pairs only with one to its namesake.
    WithNames,
}

fn hash(what: impl Hash) -> u64 {
    FxBuildHasher.hash_one(what)
}

impl Events {
    pub fn new(runs: Both<&Run>) -> Self {
        let digests = Both::from_fn(|side| {
            let (classes, mut names) = (&runs[side].classes, FxHashMap::default());
            let mut name =
                |class| *names.entry(class).or_insert_with(|| hash(classes.short_name(class)));
            let digest = |object: &Object| match &object.content {
                Content::Text(text)
                | Content::Literal(text)
                | Content::LongText(text)
                | Content::Enum(text) => text.units().fold(0, |so_far, unit| hash((so_far, unit))),
                Content::Boxed(number) => hash((name(object.class), number.bits())),
                Content::Class(class) => !name(*class),
                Content::Array { length } => hash((name(object.class), length)),
                Content::Plain | Content::Redacted => name(object.class),
            };
            runs[side]
                .timeline
                .object_ids()
                .map(|id| runs[side].timeline.object(id))
                .map(digest)
                .collect()
        });
        Self {
            partners: Both::from_fn(|side| vec![None; runs[side].timeline.event_count()]),
            digests,
        }
    }

    pub fn partner(&self, side: Side, event: EventId) -> Option<EventId> {
        self.partners[side][event.index()]
    }

    /// An object is the same as the one that the other run came by in the same place. What it holds
    /// is compared where that is read.
    pub fn is_same(&self, memories: Both<&Memory>, pair: Both<EventId>) -> bool {
        let runs = Both::from_fn(|side| &memories[side].run);
        let event = Both::from_fn(|side| runs[side].timeline.event(pair[side]));
        if let Some(are_same) = all_arguments(runs, pair, |pair| self.is_same(memories, pair)) {
            return are_same;
        }
        let threw = |side: Side| matches!(event[side].what, What::Throw(_) | What::Unwind(_));
        let is_alike = self.digest_of(Side::Passing, event.passing.value())
            == self.digest_of(Side::Failing, event.failing.value());
        let is_other_object = || {
            let object = Both::from_fn(|side| {
                event[side]
                    .value()
                    .object()
                    .filter(|&object| objects::is_mutable(memories[side], object))
            });
            let met = Both::new(
                runs.passing.timeline.object(object.passing?).met,
                runs.failing.timeline.object(object.failing?).met,
            );
            let is_elsewhere = |side: Side| {
                self.partners[side]
                    .get(met[side].index())
                    .copied()
                    .flatten()
                    .is_some_and(|other| other != met[side.other()])
            };
            Some(Side::BOTH.into_iter().any(is_elsewhere))
        };
        is_alike && threw(Side::Passing) == threw(Side::Failing) && is_other_object() != Some(true)
    }

    /// They differ only in which library class a container is of, as when a `HashMap` has become a
    /// `TreeMap`. That is harmless more often than not.
    pub fn is_swap(&self, memories: Both<&Memory>, pair: Both<EventId>) -> bool {
        let runs = Both::from_fn(|side| &memories[side].run);
        let event = Both::from_fn(|side| runs[side].timeline.event(pair[side]));
        let is_alike = |pair| self.is_same(memories, pair) || self.is_swap(memories, pair);
        if let Some(are_alike) = all_arguments(runs, pair, is_alike) {
            return are_alike;
        }
        let class = |side: Side| {
            Some(
                &runs[side].classes
                    [runs[side].timeline.object(event[side].value().object()?).class],
            )
        };
        let is_container = |side: Side, class: &Class| {
            !class.is_application()
                && CONTAINERS.iter().any(|kind| runs[side].classes.extends(class.id, kind))
        };
        class(Side::Passing).zip(class(Side::Failing)).is_some_and(|(a, b)| {
            a.name != b.name && is_container(Side::Passing, a) && is_container(Side::Failing, b)
        })
    }

    pub fn digest(&self, run: &Run, side: Side, events: impl Iterator<Item = EventId>) -> u64 {
        events.fold(0, |so_far, event| {
            hash((so_far, self.digest_of(side, run.timeline.event(event).value())))
        })
    }

    /// Of what some steps took from the heap and from calls. A counter would shift with an extra round.
    pub fn digest_of_reads(&self, run: &Run, side: Side, steps: &[StepId]) -> u64 {
        let events = steps.iter().flat_map(|&step| run.timeline.events_of(step));
        self.digest(
            run,
            side,
            events.filter(|&event| {
                matches!(run.timeline.event(event).what, What::Read(_) | What::Result(_))
            }),
        )
    }

    /// Those of their events that have no partner yet.
    pub fn pair_steps(&mut self, runs: Both<&Run>, steps: Both<&[StepId]>, roles: Roles) {
        let unpaired = Both::from_fn(|side| {
            let events = steps[side].iter().flat_map(|&step| runs[side].timeline.events_of(step));
            let events = events.filter(|&event| self.partner(side, event).is_none());
            let marked = events.filter_map(|event| {
                Some((event, Mark { code: role(runs[side], event, roles)?, values: 0 }))
            });
            marked.unzip::<_, _, Vec<_>, Vec<_>>()
        });
        for (a, b) in pair_up(&unpaired.passing.1, &unpaired.failing.1) {
            let pair = Both::new(unpaired.passing.0[a], unpaired.failing.0[b]);
            match (
                runs.passing.timeline.event(pair.passing).what,
                runs.failing.timeline.event(pair.failing).what,
            ) {
                (What::Call(a), What::Call(b)) => self.pair_calls(runs, Both::new(a, b)),
                _ => self.pair(pair),
            }
        }
    }

    pub fn pair_frames(&mut self, runs: Both<&Run>, frames: Both<FrameId>) {
        let frame = Both::from_fn(|side| runs[side].timeline.frame(frames[side]));
        self.pair_lists(
            runs,
            Both::from_fn(|side| runs[side].timeline.parameters(frames[side]).collect()),
        );
        if let (Some(a), Some(b)) = (frame.passing.left, frame.failing.left) {
            self.pair(Both::new(a, b));
        }
        if let (Entry::Direct(a), Entry::Direct(b)) = (frame.passing.entry, frame.failing.entry) {
            self.pair_calls(runs, Both::new(a, b));
        }
    }

    fn pair_calls(&mut self, runs: Both<&Run>, calls: Both<CallId>) {
        let call = Both::from_fn(|side| runs[side].timeline.call(calls[side]));
        self.pair(Both::from_fn(|side| call[side].event));
        self.pair_lists(runs, Both::from_fn(|side| call[side].arguments().collect()));
        if let (Some(a), Some(b)) = (call.passing.end, call.failing.end) {
            self.pair(Both::new(a, b));
        }
    }

    /// Arguments or parameters: by position, or if one was added, by value.
    fn pair_lists(&mut self, runs: Both<&Run>, lists: Both<Vec<EventId>>) {
        let is_by_position = lists.passing.len() == lists.failing.len();
        let marks = Both::from_fn(|side| {
            let code = |event: EventId| {
                if is_by_position {
                    0
                } else {
                    self.digest_of(side, runs[side].timeline.event(event).value())
                }
            };
            lists[side]
                .iter()
                .map(|&event| Mark { code: code(event), values: 0 })
                .collect::<Vec<_>>()
        });
        for (a, b) in pair_up(&marks.passing, &marks.failing) {
            self.pair(Both::new(lists.passing[a], lists.failing[b]));
        }
    }

    /// A later pairing replaces an earlier one.
    fn pair(&mut self, pair: Both<EventId>) {
        for side in Side::BOTH {
            if let Some(earlier) = self.partners[side][pair[side].index()].take() {
                self.partners[side.other()][earlier.index()] = None;
            }
        }
        for side in Side::BOTH {
            self.partners[side][pair[side].index()] = Some(pair[side.other()]);
        }
    }

    fn digest_of(&self, side: Side, value: Value) -> u64 {
        match value {
            Value::Ref(object) => self.digests[side][object.index()],
            Value::Null => u64::MAX,
            number => hash(number.bits()),
        }
    }
}

/// Whether two calls have as many arguments, and each pair passes the test. `None` unless both
/// events are calls.
fn all_arguments(
    runs: Both<&Run>,
    pair: Both<EventId>,
    test: impl Fn(Both<EventId>) -> bool,
) -> Option<bool> {
    let arguments = |side: Side| match runs[side].timeline.event(pair[side]).what {
        What::Call(call) => Some(runs[side].timeline.call(call).arguments()),
        _ => None,
    };
    let (passing, failing) = (arguments(Side::Passing)?, arguments(Side::Failing)?);
    Some(passing.len() == failing.len() && passing.zip(failing).all(|(a, b)| test(Both::new(a, b))))
}

/// What an event does in its statement. `None` for one that is paired with its call or its frame.
fn role(run: &Run, event: EventId, roles: Roles) -> Option<u64> {
    let name = |place| match place {
        Place::Field(_, field) | Place::Static(field) => run.classes[field].name.as_str(),
        Place::Element(..) => "[]",
    };
    Some(hash(match run.timeline.event(event).what {
        What::Local { .. } if roles == Roles::WithNames => {
            ("local", scope::declaration(run, event).map_or("", |variable| &variable.name))
        }
        What::Local { .. } => match run.timeline.event(event).value() {
            Value::Ref(_) | Value::Null => ("reference", ""),
            _ => ("number", ""),
        },
        What::Read(place) => ("read", name(place)),
        What::Write(place) => ("write", name(place)),
        What::New => ("new", ""),
        // The arguments of two overloads do not compare.
        What::Call(_) => match run.op_of(event) {
            Some(Op::Invoke(_, method)) => {
                (method.name.as_str(), method.signature.descriptor.as_str())
            }
            _ => ("call", ""),
        },
        What::Throw(None) => ("throw", ""),
        _ => return None,
    }))
}
