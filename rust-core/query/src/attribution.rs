//! Who wrote a value, and how sure that is. Every label but `inferred` is decided in this module.

mod call_results;
mod choices;
mod locals;
mod outside;
mod races;
mod suppliers;
mod unseen;

pub use call_results::{is_copy_of_seen_write, sources_inside};

pub use choices::Supplies;
pub use locals::BEFORE_THE_START;

use crate::{Evidence, Session};
use recov_bytecode::Flags;
use recov_replay::{Heap, Leaf, Reason, Role, VersionId, Writer};
use recov_timeline::{EventId, StepId};

pub const MOST_SUSPECTS: usize = 5;

#[derive(Clone, Debug)]
pub struct Attribution {
    pub evidence: Evidence,
    pub defined: Option<EventId>,
    pub last_write: Option<EventId>,
    /// Each event that may have written instead, and why that cannot be ruled out.
    pub suspects: Vec<(EventId, String)>,
    /// What the label alone does not say.
    pub reason: Option<String>,
    /// The slot's version, if the value was in one.
    pub version: Option<VersionId>,
    /// The `Read`, or the end of the library call, that it accounts for.
    pub about: Option<EventId>,
    /// Its doubt is about the order of threads, or about the record itself.
    pub is_beyond_model: bool,
    /// The model that inferred it.
    pub model: Option<String>,
}

impl Attribution {
    pub fn by(event: EventId, evidence: Evidence) -> Self {
        Self {
            evidence,
            defined: Some(event),
            last_write: Some(event),
            reason: None,
            ..Self::unknown("")
        }
    }

    pub fn unknown(reason: impl Into<String>) -> Self {
        Self {
            evidence: Evidence::Unknown,
            defined: None,
            last_write: None,
            suspects: Vec::new(),
            reason: Some(reason.into()),
            version: None,
            about: None,
            is_beyond_model: false,
            model: None,
        }
    }

    /// Code that was not replayed leaves it in doubt, so a model may have something to say.
    pub fn is_open(&self) -> bool {
        self.evidence >= Evidence::Possible && !self.is_beyond_model
    }

    pub fn doubt(&mut self, reason: impl Into<String>) {
        if self.evidence < Evidence::Possible {
            (self.evidence, self.reason) = (Evidence::Possible, None);
        }
        self.reason.get_or_insert_with(|| reason.into());
    }
}

/// When and how a slot was looked at.
#[derive(Clone, Copy, Debug)]
pub enum Look {
    /// Nobody read it then: this is what it held as the step began.
    AsStepBegins(StepId),
    /// Likewise as this `Call` event began.
    BeforeCall(EventId),
    /// This `Read` event, or this `Parameter` of a callback, saw its value.
    Read(EventId),
    /// Replay read it in this call, and has already weighed what unseen code could have done.
    Call { call: EventId, end: EventId, guess: bool },
}

impl Session {
    /// For a `Read` event.
    pub(crate) fn attribute_read(&self, read: EventId) -> Attribution {
        let found = match self.replay().link(read).leaf() {
            Some(Leaf::Version(version)) => {
                self.attribute_version(self.heap(), version, Look::Read(read))
            }
            _ => Attribution::unknown("the class that declares it is not available"),
        };
        Attribution { about: Some(read), ..found }
    }

    pub(crate) fn attribute_version(&self, heap: &Heap, id: VersionId, look: Look) -> Attribution {
        let id = match look {
            Look::Read(read) => self.racing_write_seen(heap, id, read).unwrap_or(id),
            _ => id,
        };
        let version = &heap[id];
        let mut found = self.writer_of(heap, id);
        found.version = Some(id);
        if version.writer.event().is_none() {
            return found;
        }
        let (time, weigh_losses) = match look {
            Look::AsStepBegins(step) => (self.timeline[step].begin, true),
            Look::Read(time) | Look::BeforeCall(time) => (time, true),
            Look::Call { end, guess, .. } => (end, guess),
        };
        if weigh_losses && let Some(latest) = heap.suspects(&self.classes, id, time).next() {
            found.doubt(match latest.reason {
                Reason::Gap => "the recording has a gap since then",
                _ => "code that could not be replayed may have written it since",
            });
            found.suspects = self.suspects(heap, id, time);
            found.is_beyond_model = latest.reason == Reason::Gap;
        }
        if weigh_losses && let Some(write) = heap.twin_write(id, time) {
            found.doubt("a later write may have been to the same object, by another name");
            found.suspects.push((write, "it wrote this slot of an object of the same class, and replay cannot tell the two apart".to_owned()));
        }
        if version.source.is_guess() || matches!(look, Look::Call { guess: true, .. }) {
            found.doubt("replay had to guess on the way, since unseen code or another thread may have changed what it read");
        }
        let is_confirmed = self.weigh_choices(heap, id, look, &mut found);
        for rival in self.racing_writes(heap, id, look).into_iter().filter(|_| !is_confirmed) {
            found.doubt("another thread wrote it at about the same time");
            found.is_beyond_model = true;
            found.suspects.push((rival, "it ran on another thread, in no known order".to_owned()));
        }
        if let (Look::AsStepBegins(_), Some(next)) = (look, version.next)
            && matches!(heap[next].writer, Writer::Unseen(_))
            && heap.suspects(&self.classes, id, heap[next].at).next().is_none()
        {
            found.doubt("a later read shows that unseen code changed it, at some time");
        }
        found
    }

    /// The likeliest writer of a version, with no account of what may have followed.
    pub(crate) fn writer_of(&self, heap: &Heap, id: VersionId) -> Attribution {
        let version = &heap[id];
        let field = heap.field_of(&self.classes, version.cell);
        let mut found = match version.writer {
            Writer::Application(event)
                if version.initial && field.is_some_and(|field| !field.in_application) =>
            {
                Attribution::by(event, Evidence::Replayed)
            }
            Writer::Application(event) => Attribution::by(event, Evidence::Recorded),
            Writer::Library(call) | Writer::Background(call) => {
                Attribution::by(call, Evidence::Replayed)
            }
            Writer::Initialiser if field.is_some_and(|field| field.constant.is_some()) => {
                Attribution::unknown("it is a constant, which no step writes")
            }
            Writer::Initialiser if heap[version.cell.object].role == Role::Immutable => {
                Attribution::unknown("it is part of a constant, which no step writes")
            }
            Writer::Initialiser => Attribution::unknown(
                "a library set it when its class was initialised, outside any step",
            ),
            Writer::Scratch => Attribution::unknown("the expression itself made it"),
            Writer::Unseen(_) => self.unseen_writer(heap, id),
        };
        if let Some(first) =
            version.moved_from.filter(|&first| !self.declares_enum_constant(heap, first))
        {
            found.defined = heap[first].writer.event();
        }
        if version.initial
            && found.evidence.is_certain()
            && heap[version.cell.object].role != Role::Immutable
        {
            found.reason = Some("nothing has written it since it was allocated".to_owned());
        }
        found
    }

    /// As an `EnumSet` keeps one, which holds only a bit for each of its elements.
    fn is_in_table_of_constants(&self, heap: &Heap, id: VersionId) -> bool {
        let step = heap[id].writer.event().and_then(|write| self.timeline[write].step);
        step.is_some_and(|step| {
            self.class_of(step).flags.any(Flags::ENUM) && self.method_of(step).name == "values"
        })
    }

    /// A library that looks a constant up has chosen it. The declaration says nothing of why.
    fn declares_enum_constant(&self, heap: &Heap, id: VersionId) -> bool {
        let step = heap[id].writer.event().and_then(|write| self.timeline[write].step);
        step.is_some_and(|step| {
            let method = self.method_of(step);
            self.class_of(step).flags.any(Flags::ENUM)
                && (method.is_class_initialiser() || method.name == "$values")
                && heap[id]
                    .value
                    .object()
                    .is_some_and(|held| self.classes[heap[held].class].flags.any(Flags::ENUM))
        })
    }
}
