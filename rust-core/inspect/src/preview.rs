//! What an object holds, in one short line: `[1, 2]`, `{a=1}`.

use crate::paths;
use crate::text::printable;
use crate::values::{self, LONGEST_LITERAL};
use recov_bytecode::Classes;
use recov_memory::Memory;
use recov_replay::{Cell, Role, ShadowId, Value, View};
use recov_run::{Run, exceptions};
use recov_timeline::{EventId, StepId};

const SLOTS_SHOWN: u32 = 8;
const LONGEST_MESSAGE: usize = 400;

/// False for strings, boxes and enum constants, whose literal says all.
pub fn has_members(classes: &Classes, view: &View<'_>, object: ShadowId) -> bool {
    matches!(view.heap().object(object).role, Role::Plain | Role::RecordedLambda)
        && !classes.extends(view.class_of(object).id, "java/lang/Enum")
}

/// What a library object's own `toString` gives, run on the scratch heap.
pub fn by_to_string<'c>(classes: &'c Classes, view: &mut View<'c>, value: Value) -> Option<String> {
    let object = value.object().filter(|&object| view.heap().object(object).role == Role::Plain)?;
    let method =
        classes.find_method(view.class_of(object).id, "toString", "()Ljava/lang/String;")?;
    let owner = &classes[method.class];
    if owner.is_application() || owner.parent.is_none() || owner.name == "java/lang/Enum" {
        return None;
    }
    let text = view.glance(method, value)?.to_string();
    Some(printable(&match text.char_indices().nth(LONGEST_LITERAL) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }))
}

/// That text, or else the first slots of an array or of one of the application's objects.
pub fn of_value<'r>(run: &'r Run, view: &mut View<'r>, value: Value) -> Option<String> {
    let object = value.object().filter(|&object| has_members(&run.classes, view, object))?;
    if let Some(text) = by_to_string(&run.classes, view, value) {
        return Some(text);
    }
    let (class, length) = (view.class_of(object), view.heap().object(object).length);
    let is_array = class.element_kind.is_some();
    let show_slot = |slot| {
        let cell = Cell { object, slot };
        let is_guess = view.is_in_doubt(cell) || view.is_unsettled(cell);
        let held = if is_guess { Value::Unknown } else { view.peek(cell) };
        let literal = values::in_slot(run, view, cell, held).literal;
        if is_array {
            literal
        } else {
            format!("{}={literal}", paths::slot_name(&run.classes, view, cell))
        }
    };
    let mut parts: Vec<String> = (0..length.min(SLOTS_SHOWN)).map(show_slot).collect();
    if length > SLOTS_SHOWN {
        parts.push("…".to_owned());
    }
    match parts.join(", ") {
        listed if is_array => Some(format!("[{listed}]")),
        listed if class.is_application() && length > 0 => Some(format!("{{{listed}}}")),
        _ => None,
    }
}

/// What an object held when a step read it.
pub fn of_read(memory: &Memory, step: StepId, read: EventId) -> Option<String> {
    let run = &memory.run;
    let value = run.timeline.event(read).value();
    if value.object().is_none() || exceptions::is_throw(run, read) {
        return None;
    }
    let mut view = memory.view(step, run.timeline.step(step).begin.max(read.after(1)));
    let value = view.shadow(value);
    of_value(run, &mut view, value)
}

/// The message of the exception that a `Throw` event holds, if replay is sure of it.
pub fn exception_message(memory: &Memory, step: StepId, throw: EventId) -> Option<String> {
    let run = &memory.run;
    if !exceptions::is_throw(run, throw) {
        return None;
    }
    let mut view = memory.view(step, throw.after(1));
    let exception = view.shadow(run.timeline.event(throw).value()).object();
    let throwable = run.classes.named("java/lang/Throwable");
    let field = run.classes.find_field(throwable.id, "detailMessage")?;
    let cell = view.field_cell(exception, field).filter(|&cell| !view.is_in_doubt(cell))?;
    let message = view.text(view.peek(cell).object()?)?.to_string();
    Some(printable(&message.chars().take(LONGEST_MESSAGE).collect::<String>()))
}
