//! A value whose writer is open, with all that the record says of where to look.

use crate::describe_call;
use recov_inspect::expression::{Evaluator, Root, parse};
use recov_inspect::naming;
use recov_memory::{Memory, objects};
use recov_provenance::{Attribution, Handle, Neighbourhood, Provenance};
use recov_replay::{Heap, VersionId};
use recov_run::calls;
use recov_timeline::{CallId, EventId, Place, StepId, What};

/// What is known of a value before a model is asked.
pub struct OpenValue<'v> {
    /// The expression that names it.
    pub text: &'v str,
    pub path: Option<&'v str>,
    /// As a literal, if it was recorded.
    pub recorded_value: Option<&'v str>,
    /// Best first.
    pub attributions: Vec<&'v Attribution>,
}

pub struct Target<'s> {
    pub(crate) step: StepId,
    /// Its writer began before this.
    pub(crate) time: EventId,
    pub(crate) text: String,
    pub(crate) recorded_value: Option<String>,
    /// The library call whose result it is.
    pub(crate) call: Option<CallId>,
    pub(crate) root: Option<Root>,
    /// Given if replay or the record knows which slot holds it.
    pub(crate) slot: Option<Slot>,
    /// The calls that are suspected already.
    pub(crate) suspects: Vec<CallId>,
    handles: Vec<Handle<'s>>,
}

pub(crate) struct Slot {
    pub path: Option<String>,
    /// At this time it was last seen to be written, or held another value.
    pub since: Option<EventId>,
    /// Who wrote it last, unless unseen code did.
    pub writer: Option<EventId>,
    /// That writer, or else the one before.
    pub last_seen_writer: Option<EventId>,
}

impl<'s> Target<'s> {
    /// For a value that `step` read. `None` if it needs no model, or is beyond one.
    pub fn of_read(memory: &'s Memory, step: StepId, value: &OpenValue<'_>) -> Option<Self> {
        // A local variable is about no read. Leaving here spares its question a replay.
        value.attributions.first()?.about()?;
        Self::new(memory, memory.heap(), step, value, || None)
    }

    /// The same for the value of an expression.
    pub fn of_expression(
        memory: &'s Memory,
        evaluator: &Evaluator<'_>,
        value: &OpenValue<'_>,
    ) -> Option<Self> {
        let expression = parse(value.text).ok()?;
        let root = || Root::of_expression(memory, evaluator.step, &expression);
        Self::new(memory, evaluator.view.heap(), evaluator.step, value, root)
    }

    /// The slot's last write that was seen. If no suspect overwrote it, this is the writer.
    pub fn last_known_writer(&self) -> Option<EventId> {
        self.slot.as_ref()?.writer
    }

    pub(crate) fn neighbourhood(&self, provenance: &'s Provenance) -> Neighbourhood<'s> {
        let mut neighbourhood = Neighbourhood::new(provenance, self.time, self.slot.is_none());
        for &handle in &self.handles {
            neighbourhood.add(handle);
        }
        neighbourhood
    }

    /// `heap` is the one that the value's version is in.
    fn new(
        memory: &'s Memory,
        heap: &Heap,
        step: StepId,
        value: &OpenValue<'_>,
        root_of_expression: impl FnOnce() -> Option<Root>,
    ) -> Option<Self> {
        let run = &memory.run;
        let best = value.attributions.first().filter(|best| best.is_open())?;
        let (about, version) = (best.about(), best.version());
        let what = about.map(|event| run.timeline.event(event).what);
        let call = match what {
            Some(What::Result(call) | What::Throw(Some(call))) => Some(call),
            _ => None,
        };
        let root = match about {
            Some(event) => root_of_read(memory, event, call),
            None => root_of_expression(),
        };
        let holder =
            version.and_then(|version| heap.object(heap.version(version).cell.object).known_as);
        let given = call.into_iter().flat_map(|call| calls::given_objects(run, call));
        let nearby = root.iter().map(|root| root.object).chain(holder).chain(given);
        let mut handles: Vec<Handle<'s>> = nearby
            .filter(|&object| objects::is_mutable(memory, object))
            .map(Handle::Object)
            .collect();
        if let Some(call) = call {
            // A value that is in no slot may have come from outside the heap, such as a file.
            if version.is_none() {
                handles.extend(calls::given_strings(run, call).map(Handle::Name));
            }
            handles.extend(Handle::statics_used_by(run, call));
        }
        if let Some(What::Read(Place::Static(field))) = what {
            handles.push(Handle::Statics(run.classes[field].class));
        }
        let named_by = call.map(|call| run.timeline.call(call).event).or(about);
        let mut suspects = suspected_calls(memory, &value.attributions);
        suspects.retain(|&suspect| Some(suspect) != call);
        Some(Self {
            step: about.and_then(|event| run.timeline.event(event).step).unwrap_or(step),
            time: about.unwrap_or(run.timeline.step(step).begin),
            text: named_by
                .map_or_else(|| value.text.to_owned(), |event| naming::of_event(run, event)),
            recorded_value: value.recorded_value.map(str::to_owned),
            slot: version.map(|version| Slot::of(heap, version, value.path)),
            suspects,
            call,
            root,
            handles,
        })
    }
}

impl Slot {
    fn of(heap: &Heap, id: VersionId, path: Option<&str>) -> Self {
        let writer = heap.version(id).writer.event();
        let before = heap.version(id).previous.map(|before| heap.version(before));
        Self {
            path: path.map(str::to_owned),
            since: writer.or(before.map(|before| before.at)),
            writer,
            last_seen_writer: writer.or(before.and_then(|before| before.writer.event())),
        }
    }
}

fn suspected_calls(memory: &Memory, attributions: &[&Attribution]) -> Vec<CallId> {
    let doubtful = attributions.iter().filter(|attribution| attribution.evidence().is_doubtful());
    let events = doubtful.flat_map(|attribution| {
        attribution.suspects.iter().map(|&(event, _)| event).chain(attribution.last_write())
    });
    let library_call = |event| match memory.run.timeline.event(event).what {
        What::Call(call) if objects::is_library_call(memory, call) => Some(call),
        _ => None,
    };
    events.filter_map(library_call).collect()
}

/// The object that a recorded read or call was made on.
fn root_of_read(memory: &Memory, read: EventId, call: Option<CallId>) -> Option<Root> {
    let run = &memory.run;
    let (object, user, access) = match (run.timeline.event(read).what, call) {
        (What::Read(Place::Field(object, field)), _) => {
            (object, read, format!(".{}", run.classes[field].name))
        }
        (What::Read(Place::Element(array, index)), _) => (array, read, format!("[{index}]")),
        (_, Some(call)) if !calls::is_construction(run, call) => {
            let receiver = calls::receiver(run, call)?;
            let name = calls::method_name(run, call)?;
            let arguments = describe_call::arguments(run, call).join(", ");
            (receiver, run.timeline.call(call).arguments().next()?, format!(".{name}({arguments})"))
        }
        _ => return None,
    };
    if !objects::is_mutable(memory, object) {
        return None;
    }
    Some(Root { name: naming::of_operand(run, user, object), object, accesses: vec![access] })
}
