//! Values as Java literals.

use crate::text::printable;
use recov_bytecode::{Kind, Value};
use recov_replay::{Cell, Role, View};
use recov_run::{Run, java_text, reads};
use recov_timeline::{Content, EventId};
use recov_trace::Text;
use serde::{Serialize, Serializer};
use std::fmt::Write;

/// In characters. A longer string is cut, and ends in `…`.
pub(crate) const LONGEST_LITERAL: usize = 100;

/// A value, in the two ways that it is written. JSON has the plain one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shown {
    /// As `String.valueOf` gives a primitive, a box, a string or null; `None` if unknown.
    pub plain: Option<String>,
    /// As source code would: quoted and escaped.
    pub literal: String,
}

impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.plain.serialize(out)
    }
}

impl Shown {
    /// A value that needs no quotes.
    pub fn word(text: String) -> Self {
        Self { literal: text.clone(), plain: Some(text) }
    }

    pub fn unknown() -> Self {
        Self { plain: None, literal: "?".to_owned() }
    }

    fn quoted(text: &Text, quote: char) -> Self {
        let mut literal = String::from(quote);
        for decoded in char::decode_utf16(text.units()).take(LONGEST_LITERAL) {
            match decoded {
                Ok(letter) if letter == quote || letter == '\\' => literal.extend(['\\', letter]),
                Ok(letter) => literal.push(letter),
                Err(lone) => drop(write!(literal, "\\u{:04x}", lone.unpaired_surrogate())),
            }
        }
        let plain = text.to_string();
        literal.push(quote);
        if plain.chars().nth(LONGEST_LITERAL).is_some() {
            literal.push('…');
        }
        Self { plain: Some(plain), literal: printable(&literal) }
    }

    fn primitive<R>(value: Value<R>, kind: Option<Kind>) -> Self {
        if let (Value::Int(unit), Some(Kind::Char)) = (&value, kind) {
            return Self::quoted(&Text::from_units(&[*unit as u16]), '\'');
        }
        java_text::of_primitive(value, kind).map_or_else(Self::unknown, Self::word)
    }
}

/// The value that an event holds. Needs no replay.
pub fn of_event(run: &Run, event: EventId) -> Shown {
    recorded(run, run.timeline.event(event).value(), reads::declared_kind(run, event))
}

/// A value from the record. `kind` tells an `int` from a `char` or a `boolean`.
pub fn recorded(run: &Run, value: recov_timeline::Value, kind: Option<Kind>) -> Shown {
    let Value::Ref(id) = value else { return Shown::primitive(value, kind) };
    let object = run.timeline.object(id);
    let plain = || java_text::of_value(run, value, kind);
    match &object.content {
        Content::Text(text) | Content::Literal(text) => Shown::quoted(text, '"'),
        Content::LongText(start) => Shown { plain: plain(), ..Shown::quoted(start, '"') },
        Content::Boxed(held) => Shown::primitive(*held, run.classes[object.class].boxes),
        _ => plain().map_or_else(Shown::unknown, Shown::word),
    }
}

/// A value from replay's heap.
pub fn replayed(
    run: &Run,
    view: &View<'_>,
    value: recov_replay::Value,
    kind: Option<Kind>,
) -> Shown {
    let Value::Ref(id) = value else { return Shown::primitive(value, kind) };
    let shadow = view.heap().object(id);
    // Replay may have worked a secret out from texts that are no secret, so this comes first.
    if let Some(known) = shadow.known_as
        && run.timeline.object(known).content == Content::Redacted
    {
        recorded(run, Value::Ref(known), kind)
    } else if let Some(text) = view.text(id) {
        Shown::quoted(&text, '"')
    } else if let Some((kind, held)) = view.unboxed(id) {
        Shown::primitive(held, Some(kind))
    } else if let Role::Mirror(class) = shadow.role {
        Shown::word(format!("{}.class", run.classes.short_name(class)))
    } else if let Some(known) = shadow.known_as {
        recorded(run, Value::Ref(known), kind)
    } else if view.class_of(id).name == "java/lang/String" {
        Shown::unknown()
    } else {
        let array_length = view.class_of(id).element_kind.map(|_| shadow.length);
        Shown::word(java_text::identity(run, shadow.class, array_length, None))
    }
}

/// A value from replay's heap, written as the slot's type says.
pub fn in_slot(run: &Run, view: &View<'_>, cell: Cell, value: recov_replay::Value) -> Shown {
    replayed(run, view, value, Some(view.heap().kind_of(&run.classes, cell)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_cannot_drive_a_terminal() {
        let shown = Shown::quoted(&Text::from("\x1b[2J\"\n\u{202e}"), '"');
        assert_eq!(shown.literal, r#""\u001b[2J\"\n\u202e""#);
    }
}
