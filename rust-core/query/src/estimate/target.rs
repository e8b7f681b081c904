//! A value whose writer is open, with all that the record says of where to look.

use crate::expression::Root;
use crate::handles::{Handle, Neighbourhood};
use crate::why::Finding;
use crate::{Evidence, Session};
use recov_replay::{Heap, VersionId};
use recov_timeline::{CallId, EventId, Place, StepId, What};

pub struct Target<'s> {
    pub step: StepId,
    /// Its writer began before this.
    pub time: EventId,
    pub text: String,
    /// As a literal, if it was recorded.
    pub value: Option<String>,
    /// The library call whose result it is.
    pub call: Option<CallId>,
    pub root: Option<Root>,
    /// Given if replay or the record knows which slot holds it.
    pub slot: Option<Slot>,
    /// The calls that are suspected already.
    pub suspects: Vec<CallId>,
    handles: Vec<Handle<'s>>,
}

pub struct Slot {
    pub path: Option<String>,
    /// It held another value, or was last seen to be written, at this time.
    pub since: Option<EventId>,
    /// Who wrote it last, unless unseen code did.
    pub writer: Option<EventId>,
    /// That writer, or else the one before.
    pub last_seen: Option<EventId>,
}

impl<'s> Target<'s> {
    pub fn floor(&self) -> Option<EventId> {
        self.slot.as_ref()?.writer
    }

    pub fn neighbourhood(&self, session: &'s Session) -> Neighbourhood<'s> {
        let mut neighbourhood = Neighbourhood::new(session, self.time, self.slot.is_none());
        self.handles.iter().for_each(|&handle| neighbourhood.add(handle));
        neighbourhood
    }
}

impl Session {
    /// `None` if the best finding needs no model, or is beyond one. `heap` is the one that its
    /// version is in, and `root` where an expression's way leaves the record.
    pub(crate) fn target(
        &self,
        step: StepId,
        findings: &[Finding],
        heap: &Heap,
        root: Option<Root>,
    ) -> Option<Target<'_>> {
        let best = findings.first().filter(|best| best.attribution.is_open())?;
        let about = best.attribution.about;
        let call = about.and_then(|event| match self.timeline[event].what {
            What::Result(call) | What::Throw(Some(call)) => Some(call),
            _ => None,
        });
        let root = about.map_or(root, |event| self.root_of(event, call));
        let version = best.attribution.version;
        let holder = version.and_then(|version| heap[heap[version].cell.object].known_as);
        let objects = root.iter().map(|root| root.object).chain(holder);
        let mut handles: Vec<Handle<'_>> =
            objects.filter(|&object| self.is_mutable(object)).map(Handle::Object).collect();
        if let Some(call) = call {
            let given = self.given_to(call).filter(|&object| self.is_mutable(object));
            handles.extend(given.map(Handle::Object));
            handles
                .extend(self.names_given_to(call).filter(|_| version.is_none()).map(Handle::Name));
            handles.extend(self.statics_used_by(call).map(Handle::Statics));
        }
        if let Some(What::Read(Place::Static(field))) = about.map(|event| self.timeline[event].what)
        {
            handles.push(Handle::Statics(self.classes[field].class));
        }
        Some(Target {
            step: about.and_then(|event| self.timeline[event].step).unwrap_or(step),
            time: about.unwrap_or(self.timeline[step].begin),
            text: about.map_or_else(
                || best.variable.clone(),
                |event| self.name_of(call.map_or(event, |call| self.timeline[call].event)),
            ),
            value: best.was_seen.then(|| best.value.literal.clone()),
            slot: version.map(|version| slot(heap, version, best.path.clone())),
            suspects: self.suspected_calls(findings).filter(|&other| Some(other) != call).collect(),
            call,
            root,
            handles,
        })
    }

    fn suspected_calls(&self, findings: &[Finding]) -> impl Iterator<Item = CallId> {
        let open = findings
            .iter()
            .map(|one| &one.attribution)
            .filter(|one| one.evidence >= Evidence::Possible);
        let events =
            open.flat_map(|one| one.suspects.iter().map(|suspect| suspect.0).chain(one.last_write));
        events.filter_map(|event| match self.timeline[event].what {
            What::Call(call) if self.is_library_call(call) => Some(call),
            _ => None,
        })
    }

    /// The object that a recorded read or call was made on.
    fn root_of(&self, event: EventId, call: Option<CallId>) -> Option<Root> {
        let (object, user, access) = match (self.timeline[event].what, call) {
            (What::Read(Place::Field(object, field)), _) => {
                (object, event, format!(".{}", self.classes[field].name))
            }
            (What::Read(Place::Element(array, index)), _) => (array, event, format!("[{index}]")),
            (_, Some(call)) if !self.is_construction(call) => {
                let (receiver, first) =
                    (self.receiver_of(call)?, self.timeline[call].arguments().next()?);
                let name = self.called_name(self.timeline[call].event)?;
                (receiver, first, format!(".{name}({})", self.shown_arguments(call).join(", ")))
            }
            _ => return None,
        };
        let name = self.name_of_operand(user, object);
        self.is_mutable(object).then(|| Root { name, object, accesses: vec![access] })
    }
}

fn slot(heap: &Heap, id: VersionId, path: Option<String>) -> Slot {
    let writer = heap[id].writer.event();
    let before = heap[id].previous.map(|before| &heap[before]);
    let last_seen = writer.or(before.and_then(|before| before.writer.event()));
    Slot { path, since: writer.or(before.map(|before| before.at)), writer, last_seen }
}
