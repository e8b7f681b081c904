//! `Class` objects: their kinds, names and loaders.

use super::{Done, Intrinsic, Outcome, objects, value};
use crate::machine::{Fault, Machine, Operand, Singleton, UNKNOWN};
use crate::{Role, Value};
use recov_bytecode::{Class, ClassId, Flags, Method, Origin};

const IN_BASE_MODULE: [&str; 9] = [
    "java/lang/",
    "java/util/",
    "java/io/",
    "java/nio/",
    "java/time/",
    "java/math/",
    "java/text/",
    "sun/nio/",
    "sun/reflect/",
];

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("java/lang/Class", "isArray") => {
            |m, _, a| test(m, a, |class| class.element_kind.is_some())
        }
        ("java/lang/Class", "isPrimitive") => {
            |m, _, a| test(m, a, |class| matches!(class.origin, Origin::Primitive(_)))
        }
        ("java/lang/Class", "isInterface") => {
            |m, _, a| test(m, a, |class| class.flags.any(Flags::INTERFACE))
        }
        ("java/lang/Class", "isEnum") => is_enum,
        ("java/lang/Class", "isInstance") => is_instance,
        ("java/lang/Class", "isAssignableFrom") => is_assignable_from,
        ("java/lang/Class", "getSuperclass") => superclass,
        ("java/lang/Class", "getComponentType" | "componentType") => component_type,
        ("java/lang/Class", "getName") => name,
        ("java/lang/Class", "getClassLoader" | "getClassLoader0") => loader,
        // With assertions on, the code only checks more.
        ("java/lang/Class", "desiredAssertionStatus") => super::zero,
        ("java/lang/Class", "getPrimitiveClass" | "forName")
            if method.signature.parameter_types().next() == Some("Ljava/lang/String;") =>
        {
            for_name
        }
        ("java/lang/Class", "getEnumConstantsShared") => enum_constants,
        ("java/lang/Class", "isHidden") => |m, _, a| test(m, a, Class::is_lambda),
        ("java/lang/Class", "getPackage") => package,
        ("jdk/internal/reflect/Reflection", "getCallerClass") => caller_class,
        _ => return None,
    })
}

/// The class that a `Class` object stands for, if its bytecode is at hand.
pub fn mirrored<'c>(machine: &Machine<'c>, mirror: Operand) -> Result<&'c Class, Fault> {
    match machine.world.heap[mirror.target()?].role {
        Role::Mirror(class) if !machine.classes[class].is_missing() => Ok(&machine.classes[class]),
        _ => Err(UNKNOWN),
    }
}

pub fn string_argument(machine: &Machine<'_>, string: Operand) -> Result<String, Fault> {
    Ok(machine.text(string.target()?).ok_or(UNKNOWN)?.to_string())
}

/// The class whose code called the frame `depth` below the top.
pub fn calling_class(machine: &Machine<'_>, depth: usize) -> Result<ClassId, Fault> {
    let frame = machine.task.frames.iter().rev().nth(depth);
    frame.map(|frame| frame.method.class).or(machine.task.caller).ok_or(UNKNOWN)
}

fn test<'c>(
    machine: &mut Machine<'c>,
    arguments: &[Operand],
    holds: fn(&Class) -> bool,
) -> Outcome<'c> {
    Ok(Done::Value(arguments[0].giving(Value::Int(holds(mirrored(machine, arguments[0])?).into()))))
}

pub fn class_result<'c>(
    machine: &mut Machine<'c>,
    from: Operand,
    class: Option<ClassId>,
) -> Outcome<'c> {
    Ok(Done::Value(
        from.giving(class.map_or(Value::Null, |class| Value::Ref(machine.mirror(class)))),
    ))
}

fn is_enum_class(machine: &Machine<'_>, class: &Class) -> bool {
    class.parent.is_some_and(|parent| machine.classes[parent].name == "java/lang/Enum")
}

fn is_enum<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = mirrored(machine, arguments[0])?;
    Ok(Done::Value(arguments[0].giving(Value::Int(is_enum_class(machine, class).into()))))
}

fn is_instance<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let wanted = mirrored(machine, arguments[0])?.id;
    let outcome = arguments[1].value != Value::Null
        && machine
            .is_subtype(machine.class_of(arguments[1].target()?).id, wanted)
            .ok_or(UNKNOWN)?;
    Ok(Done::Value(arguments[1].giving(Value::Int(outcome.into()))))
}

fn is_assignable_from<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (wanted, given) = (mirrored(machine, arguments[0])?, mirrored(machine, arguments[1])?);
    let outcome = machine.is_subtype(given.id, wanted.id).ok_or(UNKNOWN)?;
    let source = machine.world.heap.join(arguments[0].source, arguments[1].source);
    Ok(Done::Value(Operand { value: Value::Int(outcome.into()), source }))
}

fn superclass<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = mirrored(machine, arguments[0])?;
    class_result(machine, arguments[0], class.parent.filter(|_| !class.flags.any(Flags::INTERFACE)))
}

fn component_type<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let element = match mirrored(machine, arguments[0])?.origin {
        Origin::Array { element } => Some(element),
        _ => None,
    };
    class_result(machine, arguments[0], element)
}

fn name<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = mirrored(machine, arguments[0])?;
    if class.origin == Origin::Generated {
        return value(Value::Unknown);
    }
    let name = machine.intern(&class.java_name().as_str().into());
    Ok(Done::Value(arguments[0].giving(Value::Ref(name))))
}

fn loader<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let mut class = mirrored(machine, arguments[0])?;
    while let Origin::Array { element } = class.origin {
        class = &machine.classes[element];
    }
    let Some(loader) = class.loader() else {
        // Other modules of the JDK may belong to the platform loader.
        let in_base = matches!(class.origin, Origin::Primitive(_))
            || IN_BASE_MODULE.iter().any(|base| class.name.starts_with(base));
        return if in_base { value(Value::Null) } else { Err(UNKNOWN) };
    };
    if machine.task.frames.is_empty() {
        return value(Value::Unknown);
    }
    // Enough to tell loaders apart. Its real class is unknown, so no call on it can be replayed.
    value(Value::Ref(machine.singleton(Singleton::Loader(loader), |machine| {
        let object = machine.foreign(machine.classes.named("unidentified"));
        machine.world.heap.object_mut(object).role = Role::Loader(loader);
        object
    })))
}

fn package<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = mirrored(machine, arguments[0])?;
    if matches!(class.origin, Origin::Array { .. } | Origin::Primitive(_)) {
        return value(Value::Null);
    }
    let name = class.package().replace('/', ".");
    let package = machine.singleton(Singleton::Package(name.clone()), |machine| {
        let (package, name) = (
            machine.foreign(machine.classes.named("java/lang/Package")),
            machine.intern(&name.as_str().into()),
        );
        machine.as_the_jvm(|machine| machine.set_named(package, "name", Operand::reference(name)));
        package
    });
    Ok(Done::Value(arguments[0].giving(Value::Ref(package))))
}

fn for_name<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let name = string_argument(machine, arguments[0])?.replace('.', "/");
    let loader = arguments.get(2).and_then(|loader| loader.value.object());
    let class = match loader.map(|loader| machine.world.heap[loader].role) {
        Some(Role::Loader(loader)) => machine.classes.defined_by(loader, &name),
        _ => machine.classes.seen_from(calling_class(machine, 0)?, &name),
    };
    // Had it been found, the agent would have seen it load.
    if class.does_not_exist()
        || method.name == "forName" && matches!(class.origin, Origin::Primitive(_))
    {
        return Err(Fault::Throw("java/lang/ClassNotFoundException"));
    }
    if class.is_missing() {
        return Err(UNKNOWN);
    }
    if method.name == "forName" && arguments.get(1).is_none_or(|flag| flag.value != Value::Int(0)) {
        machine.statics_of(class);
    }
    class_result(machine, arguments[0], Some(class.id))
}

/// The JDK calls `values()` by reflection, once, and keeps the array.
fn enum_constants<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let class = mirrored(machine, arguments[0])?;
    if !is_enum_class(machine, class) {
        return value(Value::Null);
    }
    if let Some(&kept) = machine.world.singletons.get(&Singleton::EnumConstants(class.id)) {
        return value(Value::Ref(kept));
    }
    let mut fields = machine.classes.fields_of(class);
    let all =
        fields.find(|field| field.flags.any(Flags::SYNTHETIC) && field.name.ends_with("$VALUES"));
    let all = machine.get_static(all.ok_or(UNKNOWN)?);
    if all.value == Value::Null {
        // The class is recorded and about to be initialised, so the trace has the call.
        let values = machine.classes.methods_of(class).find(|method| method.name == "values");
        return Ok(Done::Call(values.ok_or(UNKNOWN)?, Vec::new()));
    }
    // The trace has no call here, so code that was not replayed made it.
    let copy = machine.as_the_jvm(|machine| objects::copy_of(machine, all))?;
    machine.keep(Singleton::EnumConstants(class.id), copy.target()?);
    Ok(Done::Value(copy))
}

fn caller_class<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let class = calling_class(machine, 1)?;
    value(Value::Ref(machine.mirror(class)))
}
