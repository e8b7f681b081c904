//! Values that left the heap and came back, as through a file. The record alone ranks their writers.

use crate::handles::Handle;
use crate::neighbourhood::Neighbourhood;
use crate::provenance::Provenance;
use crate::suppliers::was_given_up;
use recov_memory::objects;
use recov_run::{Run, calls, java_text};
use recov_timeline::{CallId, Content, EventId, Value, What};

/// How much a call looks like the one that wrote a value out, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// It made or fetched something.
    Reader,
    /// It was called for its effect, and given nothing to write: `flush()`.
    Actor,
    Writer,
    /// It was given a part of the value, or a text with the value inside.
    WriterOfPart,
    WriterOfValue,
}

/// For the result of `call`: the likeliest of the calls that had the same path, or a stream made
/// from it.
pub fn likeliest_writer(provenance: &Provenance, call: CallId, end: EventId) -> Option<CallId> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let mut neighbourhood = Neighbourhood::new(provenance, run.timeline.call(call).event, true);
    for object in calls::given_objects(run, call) {
        if objects::is_mutable(memory, object) {
            neighbourhood.add(Handle::Object(object));
        }
    }
    for name in calls::given_strings(run, call) {
        neighbourhood.add(Handle::Name(name));
    }
    neighbourhood.add_fresh_aliases();
    let rank = |&other| (likeness(run, other, Some(end), &neighbourhood), other);
    let (likeness, writer) = neighbourhood.calls().iter().map(rank).max()?;
    let is_likely = match likeness {
        Likeness::Reader => false,
        // What is done to the reading stream itself, such as a skip, supplies nothing.
        Likeness::Actor => {
            let receiver = calls::receiver(run, writer);
            was_given_up(memory, writer)
                && (receiver.is_none() || receiver != calls::receiver(run, call))
        }
        Likeness::Writer | Likeness::WriterOfPart | Likeness::WriterOfValue => true,
    };
    is_likely.then_some(writer)
}

/// `read_back` is the event that holds the value that came back.
pub fn likeness(
    run: &Run,
    call: CallId,
    read_back: Option<EventId>,
    neighbourhood: &Neighbourhood<'_>,
) -> Likeness {
    if calls::is_construction(run, call) || !calls::is_for_effect(run, call) {
        return Likeness::Reader;
    }
    let arguments = run.timeline.call(call).arguments();
    let data: Vec<EventId> = arguments
        .skip(calls::receiver(run, call).is_some().into())
        .filter(|&argument| is_data(run, run.timeline.event(argument).value(), neighbourhood))
        .collect();
    if data.is_empty() {
        return Likeness::Actor;
    }
    let wanted = read_back.and_then(|event| java_text::of_event(run, event)).unwrap_or_default();
    let compare = |text: String| match (text.trim(), wanted.trim()) {
        ("", _) | (_, "") => Likeness::Writer,
        (text, wanted) if text == wanted => Likeness::WriterOfValue,
        (text, wanted) if text.contains(wanted) || wanted.contains(text) => Likeness::WriterOfPart,
        _ => Likeness::Writer,
    };
    let with_strings = |argument| [argument].into_iter().chain(strings_made_into(run, argument));
    let texts =
        data.into_iter().flat_map(with_strings).filter_map(|event| java_text::of_event(run, event));
    texts.map(compare).max().unwrap_or(Likeness::Writer)
}

/// False for the path or the stream itself, for an option, and for an empty list of options.
fn is_data(run: &Run, value: Value, neighbourhood: &Neighbourhood<'_>) -> bool {
    let Some(object) = value.object() else { return value != Value::Null };
    match &run.timeline.object(object).content {
        Content::Text(text) | Content::Literal(text) => !neighbourhood.has_name(text),
        Content::Array { length } => *length > 0,
        Content::Plain => !neighbourhood.has(object),
        Content::Enum(_) | Content::Class(_) => false,
        Content::LongText(_) | Content::Redacted | Content::Boxed(_) => true,
    }
}

/// The strings given to the call that made an argument: `text` for `text.getBytes()`.
fn strings_made_into(run: &Run, argument: EventId) -> Vec<EventId> {
    let timeline = &run.timeline;
    let object_of = |event| timeline.event(event).value().object().map(|id| timeline.object(id));
    let first_seen = object_of(argument).and_then(|object| timeline.try_event(object.met));
    let Some(What::Result(maker)) = first_seen.map(|event| event.what) else { return Vec::new() };
    let is_string =
        |&given: &EventId| object_of(given).is_some_and(|object| object.content.text().is_some());
    timeline.call(maker).arguments().filter(is_string).collect()
}
