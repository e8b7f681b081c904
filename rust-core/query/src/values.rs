//! Values as text.

use crate::{Session, Shown};
use recov_bytecode::{ClassId, Kind, Value};
use recov_replay::{Role, View};
use recov_timeline::{Content, ObjectId};
use recov_trace::Text;
use std::fmt::{LowerExp, Write};

const LONGEST_LITERAL: usize = 100;

/// Text that is safe on a terminal: control and direction-changing characters become escapes.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '\n' => safe.push_str("\\n"),
            '\r' => safe.push_str("\\r"),
            '\t' => safe.push_str("\\t"),
            '\0'..='\x1f'
            | '\x7f'..='\u{9f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}' => {
                write!(safe, "\\u{:04x}", u32::from(letter)).ok();
            }
            _ => safe.push(letter),
        }
    }
    safe
}

/// `1 step`, `2 steps`.
pub fn count(number: usize, noun: &str) -> String {
    let plural = if noun.ends_with('s') { "es" } else { "s" };
    format!("{number} {noun}{}", if number == 1 { "" } else { plural })
}

impl Shown {
    pub(crate) fn word(text: String) -> Self {
        Self { literal: text.clone(), plain: Some(text) }
    }

    pub(crate) fn unknown() -> Self {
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

    /// A primitive or null. An int shows as a char or a boolean if `kind` says so.
    fn primitive<R>(value: Value<R>, kind: Option<Kind>) -> Self {
        match (value, kind) {
            (Value::Int(flag), Some(Kind::Boolean)) => Self::word((flag != 0).to_string()),
            (Value::Int(unit), Some(Kind::Char)) => {
                Self::quoted(&Text::from_units(&[unit as u16]), '\'')
            }
            (Value::Int(number), _) => Self::word(number.to_string()),
            (Value::Long(number), _) => Self::word(number.to_string()),
            (Value::Float(number), _) => Self::word(decimal(number)),
            (Value::Double(number), _) => Self::word(decimal(number)),
            (Value::Null, _) => Self::word("null".to_owned()),
            _ => Self::unknown(),
        }
    }
}

/// As `Double.toString` and `Float.toString` write it.
fn decimal<F: Copy + Into<f64> + LowerExp + std::fmt::Display>(number: F) -> String {
    let wide: f64 = number.into();
    let with_point =
        |digits: &str| if digits.contains('.') { digits.to_owned() } else { format!("{digits}.0") };
    if wide.is_nan() {
        "NaN".to_owned()
    } else if wide.is_infinite() {
        if wide > 0.0 { "Infinity" } else { "-Infinity" }.to_owned()
    } else if wide == 0.0 || (1e-3..1e7).contains(&wide.abs()) {
        with_point(&number.to_string())
    } else {
        let shortest = format!("{number:e}");
        // Java always gives two digits, and the second need not be a zero.
        let text = if shortest.contains('.') { shortest } else { format!("{number:.1e}") };
        text.replace('e', "E")
    }
}

impl Session {
    /// A value as it was recorded. Needs no replay.
    pub(crate) fn show_recorded(&self, value: recov_timeline::Value, kind: Option<Kind>) -> Shown {
        let Value::Ref(id) = value else { return Shown::primitive(value, kind) };
        let object = &self.timeline[id];
        match &object.content {
            Content::Text(text) | Content::Literal(text) => Shown::quoted(text, '"'),
            Content::LongText(start) => {
                Shown { plain: Some(format!("{start}…")), ..Shown::quoted(start, '"') }
            }
            Content::Boxed(held) => Shown::primitive(*held, self.classes[object.class].boxes),
            Content::Redacted => Shown::word("[redacted]".to_owned()),
            Content::Enum(name) => Shown::word(name.to_string()),
            Content::Class(class) => {
                Shown::word(format!("{}.class", self.classes.short_name(*class)))
            }
            Content::Array { length } => self.show_identity(object.class, Some(*length), Some(id)),
            Content::Plain => self.show_identity(object.class, None, Some(id)),
        }
    }

    pub(crate) fn show_shadow(
        &self,
        view: &View<'_>,
        value: recov_replay::Value,
        kind: Option<Kind>,
    ) -> Shown {
        let Value::Ref(id) = value else { return Shown::primitive(value, kind) };
        let shadow = &view.heap()[id];
        // Replay may have worked it out from texts that are no secret.
        if let Some(known) =
            shadow.known_as.filter(|&known| self.timeline[known].content == Content::Redacted)
        {
            self.show_recorded(Value::Ref(known), kind)
        } else if let Some(text) = view.text(id) {
            Shown::quoted(&text, '"')
        } else if let Some((kind, held)) = view.unboxed(id) {
            Shown::primitive(held, Some(kind))
        } else if let Role::Mirror(class) = shadow.role {
            Shown::word(format!("{}.class", self.classes.short_name(class)))
        } else if let Some(known) = shadow.known_as {
            self.show_recorded(Value::Ref(known), kind)
        } else if view.class_of(id).name == "java/lang/String" {
            Shown::unknown()
        } else {
            self.show_identity(
                shadow.class,
                view.class_of(id).element_kind.map(|_| shadow.length),
                None,
            )
        }
    }

    /// What a library object's own `toString` gives, run on a scratch heap: `[1, 2]`, `{a=1}`.
    pub(crate) fn preview<'c>(
        &'c self,
        view: &mut View<'c>,
        value: recov_replay::Value,
    ) -> Option<String> {
        let object = value.object().filter(|&object| view.heap()[object].role == Role::Plain)?;
        let method = self.classes.find_method(
            view.class_of(object).id,
            "toString",
            "()Ljava/lang/String;",
        )?;
        let owner = &self.classes[method.class];
        if owner.is_application() || owner.parent.is_none() || owner.name == "java/lang/Enum" {
            return None;
        }
        let text = view.glance(method, value)?.to_string();
        let cut = text.char_indices().nth(LONGEST_LITERAL);
        Some(printable(&cut.map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))))
    }

    /// `HashMap#3`, `int[4]#7`. Only objects that application code held have a number.
    fn show_identity(
        &self,
        class: ClassId,
        length: Option<u32>,
        object: Option<ObjectId>,
    ) -> Shown {
        let mut name = self.classes.short_name(class);
        if let Some(length) = length {
            name = name.replacen("[]", &format!("[{length}]"), 1);
        }
        let number = object.and_then(|object| self.timeline[object].recorded_id);
        Shown::word(number.map_or_else(|| name.clone(), |number| format!("{name}#{number}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_as_java_writes_them() {
        let doubles = [1.0, -0.0, 0.001, 0.0001, 1e7, 12345678.9, 5e-324, f64::NEG_INFINITY];
        let expected =
            ["1.0", "-0.0", "0.001", "1.0E-4", "1.0E7", "1.23456789E7", "4.9E-324", "-Infinity"];
        assert_eq!(doubles.map(decimal), expected);
        assert_eq!(decimal(0.1f32), "0.1");
    }

    #[test]
    fn a_literal_cannot_drive_a_terminal() {
        let shown = Shown::quoted(&Text::from("\x1b[2J\"\n\u{202e}"), '"');
        assert_eq!(shown.literal, r#""\u001b[2J\"\n\u202e""#);
    }
}
