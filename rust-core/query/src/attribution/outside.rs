//! Values that left the heap and came back, as through a file. The record alone ranks their writers.

use crate::Session;
use crate::handles::{Handle, Neighbourhood};
use recov_bytecode::{Kind, Op, Shuffle};
use recov_timeline::{CallId, Content, EventId, Value};

/// How much a call looks like the one that wrote a value out, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// It made or fetched something.
    Reader,
    /// It was called for its effect, and given nothing to write.
    Actor,
    Writer,
    /// It was given a part of the value, or a text with it inside.
    WriterOfPart,
    WriterOfValue,
}

impl Session {
    /// The likeliest of the calls that had the same path, or a stream made from it.
    pub(super) fn writer_outside(&self, call: CallId, end: EventId) -> Option<CallId> {
        let mut near = Neighbourhood::new(self, self.timeline[call].event, true);
        let objects = self.given_to(call).filter(|&object| self.is_mutable(object));
        let names = self.names_given_to(call).map(Handle::Name);
        objects.map(Handle::Object).chain(names).for_each(|handle| near.add(handle));
        near.add_fresh_links();
        let ranked =
            near.calls.iter().map(|&other| (self.likeness(other, Some(end), &near), other));
        // What is done to the reading stream itself, such as a skip, supplies nothing.
        let acts_elsewhere = |other| {
            self.is_inexact(other)
                && self.receiver_of(other).is_none_or(|own| Some(own) != self.receiver_of(call))
        };
        let (likeness, writer) = ranked.max()?;
        (likeness >= Likeness::Writer || likeness == Likeness::Actor && acts_elsewhere(writer))
            .then_some(writer)
    }

    /// `value` is the event that holds what was read back.
    pub(crate) fn likeness(
        &self,
        call: CallId,
        value: Option<EventId>,
        near: &Neighbourhood<'_>,
    ) -> Likeness {
        if self.is_construction(call) || !self.is_for_effect(call) {
            return Likeness::Reader;
        }
        let arguments =
            self.timeline[call].arguments().skip(self.receiver_of(call).is_some().into());
        let mut data =
            arguments.filter(|&one| self.is_data(self.timeline[one].value(), near)).peekable();
        if data.peek().is_none() {
            return Likeness::Actor;
        }
        let wanted = value.and_then(|value| self.shown_value_of(value).plain).unwrap_or_default();
        // An array of bytes stands for the string that it was made from.
        let parts =
            data.flat_map(|argument| [argument].into_iter().chain(self.texts_behind(argument)));
        let compare = |text: String| match (text.trim(), wanted.trim()) {
            ("", _) | (_, "") => Likeness::Writer,
            (text, wanted) if text == wanted => Likeness::WriterOfValue,
            (text, wanted) if text.contains(wanted) || wanted.contains(text) => {
                Likeness::WriterOfPart
            }
            _ => Likeness::Writer,
        };
        parts
            .filter_map(|part| self.shown_value_of(part).plain)
            .map(compare)
            .max()
            .unwrap_or(Likeness::Writer)
    }

    /// It returns nothing, or the program drops its result.
    pub(crate) fn is_for_effect(&self, call: CallId) -> bool {
        let event = self.timeline[self.timeline[call].event];
        let code = event.step.and_then(|step| self.timeline.code_of(&self.classes, step));
        match code.and_then(|code| code.ops.get(event.pc.into()..)) {
            Some([Op::Invoke(_, method), next, ..]) => {
                method.signature.result == Kind::Void
                    || matches!(next, Op::Shuffle(Shuffle::Pop { .. }))
            }
            _ => false,
        }
    }

    /// Not the path or the stream itself, an option, or an empty list of options.
    fn is_data(&self, value: Value, near: &Neighbourhood<'_>) -> bool {
        let Some(object) = value.object() else { return value != Value::Null };
        match &self.timeline[object].content {
            Content::Text(text) | Content::Literal(text) => !near.has_name(text),
            Content::Array { length } => *length > 0,
            Content::Plain => !near.has(object),
            Content::Enum(_) | Content::Class(_) => false,
            Content::LongText(_) | Content::Redacted | Content::Boxed(_) => true,
        }
    }

    /// What was given to the call that made an argument.
    fn texts_behind(&self, argument: EventId) -> impl Iterator<Item = EventId> {
        let met = self.timeline[argument].value().object().map(|object| self.timeline[object].met);
        let maker = met.and_then(|met| match self.timeline.events.get(met.index())?.what {
            recov_timeline::What::Result(call) => Some(self.timeline[call].arguments()),
            _ => None,
        });
        let is_text = |&one: &EventId| {
            self.timeline[one]
                .value()
                .object()
                .is_some_and(|object| self.timeline[object].content.text().is_some())
        };
        maker.into_iter().flatten().filter(is_text)
    }
}
