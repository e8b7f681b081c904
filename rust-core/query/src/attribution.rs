//! Who wrote a value, and how sure that is. Every evidence label is decided here or in
//! `call_results`.

use crate::{Evidence, Session};
use recov_replay::{Heap, Leaf, Loss, Reason, Role, VersionId, Writer};
use recov_timeline::{Entry, EventId, StepId, What};

const MOST_SUSPECTS: usize = 5;
/// How many of the latest suspects are searched for those that were handed the object itself.
const SUSPECTS_SEARCHED: usize = 1000;
/// How many of a slot's neighbouring versions are searched for a racing write.
const RACE_WINDOW: usize = 16;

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
}

impl Attribution {
    pub fn by(event: EventId, evidence: Evidence) -> Self {
        let (defined, last_write) = (Some(event), Some(event));
        Self { evidence, defined, last_write, suspects: Vec::new(), reason: None, version: None }
    }

    pub fn unknown(reason: impl Into<String>) -> Self {
        let reason = Some(reason.into());
        Self {
            evidence: Evidence::Unknown,
            defined: None,
            last_write: None,
            suspects: Vec::new(),
            reason,
            version: None,
        }
    }

    pub fn doubt(&mut self, reason: impl Into<String>) {
        self.evidence = self.evidence.max(Evidence::Possible);
        self.reason.get_or_insert_with(|| reason.into());
    }
}

/// When and how a slot was looked at.
#[derive(Clone, Copy, Debug)]
pub enum Look {
    /// Nobody read it then: this is what it held as the step began.
    AsStepBegins(StepId),
    /// This `Read` event saw its value.
    Read(EventId),
    /// Replay read it in this call, and has already weighed what unseen code could have done.
    Call { call: EventId, end: EventId, guess: bool },
}

impl Session {
    /// For a `Local` or `Parameter` event.
    pub(crate) fn attribute_local(&self, event: EventId) -> Attribution {
        let timeline = &self.timeline;
        let What::Parameter { frame, .. } = timeline[event].what else {
            return Attribution::by(event, Evidence::Recorded);
        };
        match (timeline[frame].entry, timeline.inputs(event).first()) {
            (Entry::Direct(_), Some(&argument)) => match *timeline.inputs(argument) {
                [passed_on]
                    if timeline[frame]
                        .caller
                        .is_some_and(|step| self.method_of(step).is_relay()) =>
                {
                    self.attribute_local(passed_on)
                }
                _ => Attribution::by(event, Evidence::Recorded),
            },
            (Entry::Direct(_), None) => Attribution::by(event, Evidence::Recorded),
            (_, Some(&captured)) => self.attribute_capture(event, captured),
            (Entry::Callback(_), None) => {
                let mut passed = Attribution::by(event, Evidence::Recorded);
                let link = self.replay().link(event);
                if let Some(Leaf::Version(version)) = link.copy_of().filter(|_| !link.is_guess())
                    && let Some(defined) = self.heap()
                        [self.heap()[version].moved_from.unwrap_or(version)]
                    .writer
                    .event()
                {
                    (passed.defined, passed.evidence) = (Some(defined), Evidence::Replayed);
                }
                passed
            }
            (Entry::Spontaneous, None) => Attribution::unknown(
                "the JVM or a library passed it in, from outside any recorded step",
            ),
        }
    }

    /// The `Argument` with which a lambda captured this parameter, and whether that is certain.
    pub(crate) fn capture_of(&self, parameter: EventId, by_value: EventId) -> (EventId, bool) {
        let What::Parameter { frame, .. } = self.timeline[parameter].what else {
            return (by_value, true);
        };
        if self.timeline[frame].capture.is_none_or(|capture| capture.certain) {
            return (by_value, true);
        }
        // Several lambdas captured equal values. Replay may know which one this is.
        let link = self.replay().link(parameter);
        match link.copy_of().filter(|_| !link.is_guess()) {
            Some(Leaf::Version(field)) => match self.heap()[field].source.copy_of() {
                Some(Leaf::Event(argument)) => (argument, true),
                _ => (by_value, false),
            },
            _ => (by_value, false),
        }
    }

    /// To the reader, a captured variable is the enclosing method's own.
    fn attribute_capture(&self, parameter: EventId, by_value: EventId) -> Attribution {
        let (argument, certain) = self.capture_of(parameter, by_value);
        let mut attribution = match *self.timeline.inputs(argument) {
            [outer] if self.timeline.local_set_by(outer).is_some() => self.attribute_local(outer),
            _ => Attribution::by(argument, Evidence::Recorded),
        };
        if !certain {
            attribution.doubt(
                "several lambdas captured this same value, and any of them may be the one running",
            );
        }
        attribution
    }

    /// For a `Read` event.
    pub(crate) fn attribute_read(&self, read: EventId) -> Attribution {
        match self.replay().link(read).leaf() {
            Some(Leaf::Version(version)) => {
                self.attribute_version(self.heap(), version, Look::Read(read))
            }
            _ => Attribution::unknown("the class that declares it is not available"),
        }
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
            Look::Read(time) => (time, true),
            Look::Call { end, guess, .. } => (end, guess),
        };
        if weigh_losses && let Some(latest) = heap.suspects(&self.classes, id, time).next() {
            found.doubt(match latest.reason {
                Reason::Gap => "the recording has a gap since then",
                _ => "code that could not be replayed may have written it since",
            });
            found.suspects = self.suspects(heap, id, time);
        }
        if version.source.is_guess() || matches!(look, Look::Call { guess: true, .. }) {
            found.doubt("replay had to guess on the way, since unseen code or another thread may have changed what it read");
        }
        for rival in self.racing_writes(heap, id, look) {
            found.doubt("another thread wrote it at about the same time");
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
            Writer::Library(call) => Attribution::by(call, Evidence::Replayed),
            Writer::Initialiser if field.is_some_and(|field| field.constant.is_some()) => {
                Attribution::unknown("it is a constant, which no step writes")
            }
            Writer::Initialiser => Attribution::unknown(
                "a library set it when its class was initialised, outside any step",
            ),
            Writer::Scratch => Attribution::unknown("the expression itself made it"),
            Writer::Unseen(_) => self.unseen_writer(heap, id),
        };
        if let Some(first) = version.moved_from {
            found.defined = heap[first].writer.event();
        }
        if version.initial
            && found.evidence <= Evidence::Replayed
            && heap[version.cell.object].role != Role::Immutable
        {
            found.reason = Some("nothing has written it since it was allocated".to_owned());
        }
        found
    }

    fn unseen_writer(&self, heap: &Heap, id: VersionId) -> Attribution {
        let version = &heap[id];
        let object = &heap[version.cell.object];
        let before = version.previous;
        let suspects =
            before.map(|before| self.suspects(heap, before, version.at)).unwrap_or_default();
        let was_known = before.is_some_and(|before| !heap[before].value.is_unknown());
        let handed_out = match object.maker {
            Writer::Unseen(Some(met)) => match self.timeline[met].what {
                What::Result(call) => Some(self.timeline[call].event),
                _ => None,
            },
            maker => maker.event(),
        };
        let direct =
            suspects.first().filter(|suspect| was_known || self.was_given(heap, suspect.0, id));
        let likeliest = direct.map(|suspect| suspect.0).or(handed_out.filter(|_| !was_known));
        let mut found = match likeliest {
            Some(call) => Attribution::by(call, Evidence::Possible),
            None if was_known => Attribution::unknown(
                "code that was not recorded changed it: reflection, native code or another thread",
            ),
            None if object.role == Role::Statics
                && version.initial
                && !version.value.is_unknown() =>
            {
                Attribution::unknown("no step has written it, so it holds its default")
            }
            None => Attribution::unknown(
                "it was set before the recording, or outside any recorded step",
            ),
        };
        found.doubt("no write of this value was seen; this call could not be replayed, and may have made it");
        found.suspects = suspects.into_iter().filter(|_| likeliest.is_some()).collect();
        found
    }

    /// The calls before `time` that may have overwritten a version, likeliest first.
    fn suspects(&self, heap: &Heap, version: VersionId, time: EventId) -> Vec<(EventId, String)> {
        let exposing = heap.exposing_loss(heap[version].cell.object).filter(|loss| loss.at < time);
        let latest = heap.suspects(&self.classes, version, time).take(SUSPECTS_SEARCHED);
        let mut all: Vec<(EventId, &Loss)> = Vec::new();
        for loss in latest.chain(exposing) {
            let Some(call) = loss.call else { continue };
            match all.iter_mut().find(|other| other.0 == call) {
                // Of one call's losses, the first says why it was given up.
                Some(same) => same.1 = loss,
                None => all.push((call, loss)),
            }
        }
        let exposer = exposing.and_then(|loss| loss.call);
        all.sort_by_key(|&(call, _)| (!self.was_given(heap, call, version), Some(call) != exposer));
        all.into_iter()
            .take(MOST_SUSPECTS)
            .map(|(call, loss)| (call, self.why_lost(loss.method, loss.reason)))
            .collect()
    }

    pub(crate) fn why_lost(
        &self,
        method: Option<recov_bytecode::MethodId>,
        reason: Reason,
    ) -> String {
        let method = method.map(|method| &self.classes[method]);
        let name =
            method.map_or_else(|| "the call".to_owned(), |method| self.classes.method_name(method));
        format!("{name} was not replayed: {reason}")
    }

    fn was_given(&self, heap: &Heap, call: EventId, version: VersionId) -> bool {
        let (What::Call(call), Some(object)) =
            (self.timeline[call].what, heap[heap[version].cell.object].known_as)
        else {
            return false;
        };
        self.timeline[call]
            .arguments()
            .any(|argument| self.timeline[argument].value().object() == Some(object))
    }

    /// A read may be ordered before the other thread's write whose value it saw.
    pub(crate) fn racing_write_seen(
        &self,
        heap: &Heap,
        id: VersionId,
        read: EventId,
    ) -> Option<VersionId> {
        matches!(heap[id].writer, Writer::Unseen(_)).then_some(())?;
        let later =
            std::iter::successors(heap[id].next, |&version| heap[version].next).take(RACE_WINDOW);
        later.into_iter().find(|&version| {
            heap[version].writer.event().is_some_and(|write| self.timeline.overlap(write, read))
                && self.holds_value_read(heap, version, read)
        })
    }

    /// Other threads' writes that could have been the last before the look.
    fn racing_writes(&self, heap: &Heap, id: VersionId, look: Look) -> Vec<EventId> {
        let (timeline, Some(writer)) = (&self.timeline, heap[id].writer.event()) else {
            return Vec::new();
        };
        let races_the_look = |write: EventId| match look {
            Look::AsStepBegins(step) => {
                let (begin, span) = (timeline[step].begin, timeline.interval(write));
                timeline.thread_of(write) != Some(timeline[timeline[step].frame].thread)
                    && *span.start() <= begin
                    && begin <= *span.end()
            }
            Look::Read(reader) | Look::Call { call: reader, .. } => timeline.overlap(write, reader),
        };
        let earlier = std::iter::successors(heap[id].previous, |&version| heap[version].previous)
            .take(RACE_WINDOW);
        let later =
            std::iter::successors(heap[id].next, |&version| heap[version].next).take(RACE_WINDOW);
        let mut rivals = Vec::new();
        // A write can have come last if each write after it might not have happened yet, or might
        // have come before it.
        let mut after = vec![writer];
        for version in earlier {
            let Some(write) = heap[version].writer.event() else { continue };
            if after.iter().all(|&next| races_the_look(next) || timeline.overlap(next, write)) {
                rivals.push((version, write));
            }
            after.push(write);
        }
        rivals.extend(later.filter_map(|version| {
            Some((version, heap[version].writer.event().filter(|&write| races_the_look(write))?))
        }));
        rivals.retain(|&(version, _)| match look {
            Look::Read(read) => self.holds_value_read(heap, version, read),
            _ => true,
        });
        rivals.into_iter().map(|rival| rival.1).take(MOST_SUSPECTS).collect()
    }

    fn holds_value_read(&self, heap: &Heap, version: VersionId, read: EventId) -> bool {
        let held = heap[version].value.map_object(|object| {
            heap[object].known_as.map_or(recov_timeline::Value::Unknown, recov_timeline::Value::Ref)
        });
        held.is_unknown() || self.timeline.same_value(held, self.timeline[read].value())
    }
}
