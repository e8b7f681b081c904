//! The few results of the JDK's boot that its classes ask for. Replay does not repeat the boot.

use super::{Done, Intrinsic, Outcome, nothing, value, yes, zero};
use crate::machine::{Machine, Operand, Singleton, Task, UNKNOWN};
use crate::{Value, Writer};
use recov_bytecode::{Class, Kind, Method};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("jdk/internal/access/SharedSecrets", "getJavaLangAccess") => java_lang_access,
        ("jdk/internal/access/SharedSecrets", "getJavaLangReflectAccess") => |machine, _, _| {
            instance(machine, machine.classes.named("java/lang/reflect/ReflectAccess"))
        },
        ("java/lang/Class", "getReflectionFactory") => {
            |machine, _, _| {
                let factory = machine.classes.named("jdk/internal/reflect/ReflectionFactory").id;
                Ok(Done::Value(machine.get_static(
                    machine.classes.find_field(factory, "soleInstance").ok_or(UNKNOWN)?,
                )))
            }
        }
        (
            "jdk/internal/misc/VM",
            "isBooted" | "isModuleSystemInited" | "isJavaLangInvokeInited",
        ) => yes,
        // What the JDK derives from these at boot is among the recorded statics.
        ("jdk/internal/misc/VM", "getSavedProperty") => zero,
        ("jdk/internal/misc/VM", "initialize" | "initializeFromArchive") => nothing,
        // Without an archive, a class builds the same objects itself.
        ("jdk/internal/misc/CDS", _) if method.signature.result != Kind::Reference => zero,
        // Its checks write nothing, and one that failed would show in the trace.
        ("java/lang/System", "getSecurityManager") => zero,
        (
            "java/security/AccessController",
            "getStackAccessControlContext" | "getInheritedAccessControlContext",
        ) => zero,
        ("java/security/AccessController", "ensureMaterializedForStackWalk") => nothing,
        ("java/util/Locale", "getDefault") if method.signature.parameters.is_empty() => {
            default_locale
        }
        ("java/nio/charset/Charset", "defaultCharset") => default_charset,
        ("java/lang/StringUTF16", "isBigEndian") => zero,
        ("java/util/concurrent/atomic/AtomicLong", "VMSupportsCS8") => yes,
        _ => return None,
    })
}

/// It is an anonymous class of `System`, whose number differs between releases.
fn java_lang_access<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let classes = machine.classes;
    let mut anonymous = (1..10).map(|number| classes.named(&format!("java/lang/System${number}")));
    let class =
        anonymous.find(|class| classes.extends(class.id, "jdk/internal/access/JavaLangAccess"));
    instance(machine, class.ok_or(UNKNOWN)?)
}

/// The one object of a class that has no state.
fn instance<'c>(machine: &mut Machine<'c>, class: &Class) -> Outcome<'c> {
    let make = |machine: &mut Machine<'c>| machine.as_the_jvm(|machine| machine.new_object(class));
    value(Value::Ref(machine.singleton(Singleton::Instance(class.id), make)))
}

/// The one that the program has set, or else one with the recorded language and country.
fn default_locale<'c>(machine: &mut Machine<'c>, method: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let classes = machine.classes;
    let set = machine.get_static(classes.find_field(method.class, "defaultLocale").ok_or(UNKNOWN)?);
    if !set.source.is_none() {
        return Ok(Done::Value(set));
    }
    value(Value::Ref(machine.singleton(Singleton::Instance(method.class), |machine| {
        let interrupted =
            std::mem::replace(&mut machine.task, Task::new(Writer::Initialiser, None, 0));
        let base = machine.foreign(classes.named("sun/util/locale/BaseLocale"));
        for (field, property) in [("language", "user.language"), ("region", "user.country")] {
            let text = machine.intern(&classes.trace().header.setting(property).into());
            machine.set_named(base, field, Operand::reference(text));
        }
        let locale = machine.foreign(&classes[method.class]);
        machine.set_named(locale, "baseLocale", Operand::reference(base));
        machine.world.heap.object_mut(locale).exposure.jdk_constant = true;
        machine.task = interrupted;
        locale
    })))
}

fn default_charset<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let classes = machine.classes;
    let class = classes.named(match classes.trace().header.setting("file.encoding") {
        "UTF-8" => "sun/nio/cs/UTF_8",
        "ISO-8859-1" => "sun/nio/cs/ISO_8859_1",
        "US-ASCII" | "ANSI_X3.4-1968" => "sun/nio/cs/US_ASCII",
        _ => return Err(UNKNOWN),
    });
    Ok(Done::Value(machine.get_static(classes.find_field(class.id, "INSTANCE").ok_or(UNKNOWN)?)))
}
