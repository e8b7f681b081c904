//! The system's locale and encoding, and the encodings that every JVM has.

use super::arguments::string_argument;
use super::simple::return_plain;
use recov_bytecode::{Class, Method};
use recov_heap::{ShadowId, Value};
use recov_interpreter::{Done, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN};

const CHARSET: &str = "java/nio/charset/Charset";
const LOCALE_PARTS: [(&str, &str); 2] = [("language", "user.language"), ("region", "user.country")];

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("java/util/Locale", "getDefault") => default_locale,
        (CHARSET, "defaultCharset") => |machine, _, _| {
            charset(machine, machine.classes.trace().header.setting("file.encoding"))
        },
        (CHARSET, "lookup") => |machine, _, arguments| {
            let name = string_argument(machine, arguments[0])?;
            if arguments[0].source.is_guess() { Err(UNKNOWN) } else { charset(machine, &name) }
        },
        _ => return None,
    })
}

fn charset<'c>(machine: &mut Machine<'c>, name: &str) -> Outcome<'c> {
    let field = match name.to_uppercase().as_str() {
        "UTF8" => "UTF_8".to_owned(),
        "ASCII" | "ANSI_X3.4-1968" => "US_ASCII".to_owned(),
        name if !name.contains('_') => name.replace('-', "_"),
        _ => return Err(UNKNOWN),
    };
    let standard = machine.classes.named("java/nio/charset/StandardCharsets").id;
    Ok(Done::Value(
        machine.get_static(machine.classes.find_field(standard, &field).ok_or(UNKNOWN)?),
    ))
}

/// The locale that the program has set, or else one with the recorded language and country.
///
/// Without gates, this assumes that only a call that is replayed sets the default.
fn default_locale<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (classes, class) = (machine.classes, &machine.classes[method.class]);
    let category = arguments
        .first()
        .map(|category| {
            machine.heap().enum_name(classes, category.require_object()?).ok_or(UNKNOWN)
        })
        .transpose()?;
    let variable = match category.map(|name| name.to_string()).as_deref() {
        None => "defaultLocale",
        Some("DISPLAY") => "defaultDisplayLocale",
        Some(_) => "defaultFormatLocale",
    };
    let set = machine.get_static(classes.find_field(class.id, variable).ok_or(UNKNOWN)?);
    if !set.source.is_none() {
        return Ok(Done::Value(set));
    }
    // The program may have set it in the part of the run that was left out.
    if machine.run_lacks_its_start() {
        return Err(UNKNOWN);
    }
    // Such as `user.script` and `user.language.format`.
    let is_refinement = |name: &String| {
        [
            "user.script",
            "user.variant",
            "user.region",
            "user.extensions",
            "user.language.",
            "user.country.",
        ]
        .iter()
        .any(|start| name.starts_with(start))
    };
    let is_plain =
        classes.trace().properties.first().is_some_and(|all| !all.keys().any(is_refinement));
    if !is_plain && !arguments.is_empty() {
        return Err(UNKNOWN);
    }
    return_plain(Value::Ref(machine.singleton(Singleton::Instance(class.id), |machine| {
        let constant = if is_plain { constant_locale(machine, class) } else { None };
        constant
            .unwrap_or_else(|| machine.as_the_jvm(|machine| partly_known_locale(machine, class)))
    })))
}

/// The JDK uses its own constant, such as `Locale.US`, where one fits.
fn constant_locale(machine: &mut Machine<'_>, class: &Class) -> Option<ShadowId> {
    let (classes, holder) = (machine.classes, machine.statics_of(class));
    let heap = machine.heap();
    let field = |object, name| heap.peek(classes, heap.named_cell(classes, object, name)?).object();
    let mut constants =
        heap.written_cells(holder).filter_map(|cell| heap.peek(classes, cell).object());
    constants.find(|&locale| {
        LOCALE_PARTS.iter().all(|(part, property)| {
            let text =
                field(locale, "baseLocale").and_then(|base| heap.text(classes, field(base, part)?));
            text == Some(classes.trace().header.setting(property).into())
        })
    })
}

fn partly_known_locale(machine: &mut Machine<'_>, class: &Class) -> ShadowId {
    let base = machine.new_foreign_object(machine.classes.named("sun/util/locale/BaseLocale"));
    for (part, property) in LOCALE_PARTS {
        let text = machine.intern(&machine.classes.trace().header.setting(property).into());
        machine.set_named_field(base, part, Operand::reference(text));
    }
    let locale = machine.new_foreign_object(class);
    machine.set_named_field(locale, "baseLocale", Operand::reference(base));
    machine.heap_mut().mark_jdk_constant(locale);
    locale
}
