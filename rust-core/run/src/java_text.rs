//! Values as Java's `String.valueOf` writes them, as far as the record alone can tell.

use crate::{Run, reads};
use recov_bytecode::{ClassId, Kind, Value};
use recov_timeline::{Content, EventId, ObjectId};
use recov_trace::Text;
use std::fmt::LowerExp;

/// `None` if the event has no value, or it was not recorded.
pub fn of_event(run: &Run, event: EventId) -> Option<String> {
    of_value(run, run.timeline.event(event).value(), reads::declared_kind(run, event))
}

/// An object that is no string, box, enum constant or class is given by its identity.
pub fn of_value(run: &Run, value: recov_timeline::Value, kind: Option<Kind>) -> Option<String> {
    let Value::Ref(id) = value else { return of_primitive(value, kind) };
    let object = run.timeline.object(id);
    Some(match &object.content {
        Content::Text(text) | Content::Literal(text) | Content::Enum(text) => text.to_string(),
        Content::LongText(start) => format!("{start}…"),
        Content::Boxed(held) => of_primitive(*held, run.classes[object.class].boxes)?,
        Content::Redacted => "[redacted]".to_owned(),
        Content::Class(class) => format!("{}.class", run.classes.short_name(*class)),
        Content::Array { length } => identity(run, object.class, Some(*length), Some(id)),
        Content::Plain => identity(run, object.class, None, Some(id)),
    })
}

/// A primitive or null. An int is written as a char or a boolean if `kind` says so.
pub fn of_primitive<R>(value: Value<R>, kind: Option<Kind>) -> Option<String> {
    Some(match (value, kind) {
        (Value::Int(flag), Some(Kind::Boolean)) => (flag != 0).to_string(),
        (Value::Int(unit), Some(Kind::Char)) => Text::from_units(&[unit as u16]).to_string(),
        (Value::Int(number), _) => number.to_string(),
        (Value::Long(number), _) => number.to_string(),
        (Value::Float(number), _) => decimal(number),
        (Value::Double(number), _) => decimal(number),
        (Value::Null, _) => "null".to_owned(),
        _ => return None,
    })
}

/// `HashMap#3`, `int[4]#7`. Only objects that application code held have a number.
pub fn identity(
    run: &Run,
    class: ClassId,
    array_length: Option<u32>,
    object: Option<ObjectId>,
) -> String {
    let mut name = run.classes.short_name(class);
    if let Some(length) = array_length {
        name = name.replacen("[]", &format!("[{length}]"), 1);
    }
    match object.and_then(|object| run.timeline.object(object).recorded_id) {
        Some(number) => format!("{name}#{number}"),
        None => name,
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
}
