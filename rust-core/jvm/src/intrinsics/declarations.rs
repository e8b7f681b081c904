//! What a class file says of its class: modifiers, nesting, generics and annotations.

use super::arguments::class_argument;
use super::members::{bytes, mirror, mirrors, text};
use super::simple::return_plain;
use recov_bytecode::{Class, Classes, Constant, Flags, Metadata, Method, Nested, Origin};
use recov_heap::Value;
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, UNKNOWN};
use std::sync::LazyLock;

const CLASS: &str = "java/lang/Class";
const POOL: &str = "jdk/internal/reflect/ConstantPool";
/// For a class, this bit is `ACC_SUPER`, which is no modifier.
const SUPER: u16 = Flags::SYNCHRONIZED;

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (
            CLASS,
            "getModifiers"
            | "getInterfaces0"
            | "getGenericSignature0"
            | "getRawAnnotations"
            | "getConstantPool"
            | "getDeclaringClass0"
            | "getDeclaredClasses0"
            | "getEnclosingMethod0"
            | "getSimpleBinaryName0"
            | "isRecord0",
        )
        | ("jdk/internal/reflect/Reflection", "getClassAccessFlags") => declaration,
        // Replay leaves the caches of a `Class` empty, so each caller gets a new one.
        (CLASS, "reflectionData") => |machine, _, _| {
            return_plain(Value::Ref(
                machine.new_object(machine.classes.named("java/lang/Class$ReflectionData")),
            ))
        },
        (POOL, "getUTF8At0" | "getIntAt0" | "getLongAt0" | "getFloatAt0" | "getDoubleAt0") => {
            pool_entry
        }
        _ => return None,
    })
}

fn declaration<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (classes, class) = (machine.classes, class_argument(machine, arguments[0])?);
    let metadata = metadata_of(class)?;
    let answer = match method.name.as_str() {
        "getModifiers" => Value::Int(modifiers(classes, class).into()),
        "getClassAccessFlags" => Value::Int(class.flags.0.into()),
        "getInterfaces0" => mirrors(
            machine,
            class,
            class.interfaces.iter().map(|&interface| classes[interface].name.as_str()),
        ),
        "getGenericSignature0" => text(machine, metadata.own.signature.as_deref()),
        "getRawAnnotations" => bytes(machine, metadata.own.annotations.as_deref()),
        "getSimpleBinaryName0" => {
            text(machine, nesting(class).and_then(|own| own.simple_name.as_deref()))
        }
        "isRecord0" => Value::Int(metadata.components.is_some().into()),
        "getDeclaringClass0" => {
            let outer = nesting(class).and_then(|own| own.outer.as_deref());
            outer.map_or(Value::Null, |outer| mirror(machine, class, outer))
        }
        "getDeclaredClasses0" => {
            let members =
                metadata.nested.iter().filter(|nested| nested.outer.as_ref() == Some(&class.name));
            mirrors(machine, class, members.map(|nested| nested.class.as_str()))
        }
        "getEnclosingMethod0" => {
            metadata.enclosing.as_ref().map_or(Value::Null, |(outer, method)| {
                let (name, descriptor) =
                    method.as_ref().map(|(a, b)| (a.as_str(), b.as_str())).unzip();
                let parts =
                    [mirror(machine, class, outer), text(machine, name), text(machine, descriptor)];
                Value::Ref(machine.array_of("java/lang/Object", &parts))
            })
        }
        _ => {
            let pool = machine.new_object(classes.named(POOL));
            machine.set_named_field(pool, "constantPoolOop", arguments[0]);
            Value::Ref(pool)
        }
    };
    Ok(Done::Value(arguments[0].derive(answer)))
}

fn metadata_of(class: &Class) -> Result<&Metadata, Fault> {
    static NONE: LazyLock<Metadata> = LazyLock::new(Metadata::default);
    if class.bytes().is_empty() { Ok(&NONE) } else { class.metadata().ok_or(UNKNOWN) }
}

fn nesting(class: &Class) -> Option<&Nested> {
    class.metadata()?.nested.iter().find(|nested| nested.class == class.name)
}

fn modifiers(classes: &Classes, class: &Class) -> u16 {
    const VISIBILITY: u16 = Flags::PUBLIC | Flags::PROTECTED | Flags::PRIVATE;
    match class.origin {
        Origin::Primitive(_) => Flags::PUBLIC | Flags::ABSTRACT | Flags::FINAL,
        Origin::Array { element } => {
            modifiers(classes, &classes[element]) & VISIBILITY | Flags::ABSTRACT | Flags::FINAL
        }
        _ if class.is_lambda() => Flags::FINAL | Flags::SYNTHETIC,
        _ if class.is_proxy() => Flags::PUBLIC | Flags::FINAL,
        _ => nesting(class).map_or(class.flags.0, |own| own.flags) & !SUPER,
    }
}

fn pool_entry<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = class_argument(machine, arguments[1])?;
    match class.pool_entry(arguments[2].require_int()? as u16) {
        Some(entry @ (Constant::Text(_) | Constant::Plain(_))) => {
            return_plain(machine.constant(&entry, class.id))
        }
        _ => Err(UNKNOWN),
    }
}
