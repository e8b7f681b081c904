//! `Class` objects: their kinds, names and loaders.

use super::arguments::{calling_class, class_argument, string_argument};
use super::objects;
use super::simple::{return_plain, return_zero};
use recov_bytecode::{Class, ClassId, Flags, Method, Origin};
use recov_heap::{Role, Value};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN};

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
        ("java/lang/Class", "isArray") => |machine, _, arguments| {
            test_class(machine, arguments, |class| class.element_kind.is_some())
        },
        ("java/lang/Class", "isPrimitive") => |machine, _, arguments| {
            test_class(machine, arguments, |class| matches!(class.origin, Origin::Primitive(_)))
        },
        ("java/lang/Class", "isInterface") => |machine, _, arguments| {
            test_class(machine, arguments, |class| class.flags.any(Flags::INTERFACE))
        },
        ("java/lang/Class", "isEnum") => is_enum,
        ("java/lang/Class", "isInstance") => is_instance,
        ("java/lang/Class", "isAssignableFrom") => is_assignable_from,
        ("java/lang/Class", "getSuperclass") => superclass,
        ("java/lang/Class", "getComponentType" | "componentType") => component_type,
        ("java/lang/Class", "getName") => name,
        ("java/lang/Class", "getClassLoader" | "getClassLoader0") => loader,
        // With assertions on, the code only checks more.
        ("java/lang/Class", "desiredAssertionStatus") => return_zero,
        ("java/lang/Class", "getPrimitiveClass" | "forName")
            if method.signature.parameter_types().next() == Some("Ljava/lang/String;") =>
        {
            for_name
        }
        ("java/lang/Class", "getEnumConstantsShared") => enum_constants,
        ("java/lang/Class", "isHidden") => {
            |machine, _, arguments| test_class(machine, arguments, Class::is_lambda)
        }
        ("java/lang/Class", "getPackage") => package,
        ("jdk/internal/reflect/Reflection", "getCallerClass") => caller_class,
        _ => return None,
    })
}

fn test_class<'c>(
    machine: &mut Machine<'c>,
    arguments: &[Operand],
    holds: fn(&Class) -> bool,
) -> Outcome<'c> {
    Ok(Done::Value(
        arguments[0].derive(Value::Int(holds(class_argument(machine, arguments[0])?).into())),
    ))
}

fn class_result<'c>(
    machine: &mut Machine<'c>,
    from: Operand,
    class: Option<ClassId>,
) -> Outcome<'c> {
    Ok(Done::Value(
        from.derive(class.map_or(Value::Null, |class| Value::Ref(machine.mirror(class)))),
    ))
}

fn is_enum_class(machine: &Machine<'_>, class: &Class) -> bool {
    class.parent.is_some_and(|parent| machine.classes[parent].name == "java/lang/Enum")
}

fn is_enum<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = class_argument(machine, arguments[0])?;
    Ok(Done::Value(arguments[0].derive(Value::Int(is_enum_class(machine, class).into()))))
}

fn is_instance<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let wanted = class_argument(machine, arguments[0])?.id;
    let outcome = arguments[1].value != Value::Null
        && machine
            .is_subtype(machine.class_of(arguments[1].require_object()?).id, wanted)
            .ok_or(UNKNOWN)?;
    Ok(Done::Value(arguments[1].derive(Value::Int(outcome.into()))))
}

fn is_assignable_from<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (wanted, given) =
        (class_argument(machine, arguments[0])?, class_argument(machine, arguments[1])?);
    let outcome = machine.is_subtype(given.id, wanted.id).ok_or(UNKNOWN)?;
    let source = machine.heap_mut().join(arguments[0].source, arguments[1].source);
    Ok(Done::Value(Operand { value: Value::Int(outcome.into()), source }))
}

fn superclass<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = class_argument(machine, arguments[0])?;
    let parent = if class.flags.any(Flags::INTERFACE) { None } else { class.parent };
    class_result(machine, arguments[0], parent)
}

fn component_type<'c>(
    machine: &mut Machine<'c>,
    _: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let element = match class_argument(machine, arguments[0])?.origin {
        Origin::Array { element } => Some(element),
        _ => None,
    };
    class_result(machine, arguments[0], element)
}

fn name<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = class_argument(machine, arguments[0])?;
    if class.origin == Origin::Generated {
        return return_plain(Value::Unknown);
    }
    let name = machine.intern(&class.java_name().as_str().into());
    Ok(Done::Value(arguments[0].derive(Value::Ref(name))))
}

fn loader<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let mut class = class_argument(machine, arguments[0])?;
    while let Origin::Array { element } = class.origin {
        class = &machine.classes[element];
    }
    let Some(loader) = class.loader() else {
        // Other modules of the JDK may belong to the platform loader.
        let in_base = matches!(class.origin, Origin::Primitive(_))
            || IN_BASE_MODULE.iter().any(|base| class.name.starts_with(base));
        return if in_base { return_plain(Value::Null) } else { Err(UNKNOWN) };
    };
    if machine.task().is_direct_call() {
        return return_plain(Value::Unknown);
    }
    // This object only tells loaders apart. The loader's real class is unknown, so no call on it
    // can be replayed.
    return_plain(Value::Ref(machine.singleton(Singleton::Loader(loader), |machine| {
        let object = machine.new_foreign_object(machine.classes.named("unidentified"));
        machine.heap_mut().set_role(object, Role::Loader(loader));
        object
    })))
}

fn package<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = class_argument(machine, arguments[0])?;
    if matches!(class.origin, Origin::Array { .. } | Origin::Primitive(_)) {
        return return_plain(Value::Null);
    }
    let name = class.package().replace('/', ".");
    let package = machine.singleton(Singleton::Package(name.clone()), |machine| {
        let (package, name) = (
            machine.new_foreign_object(machine.classes.named("java/lang/Package")),
            machine.intern(&name.as_str().into()),
        );
        machine.as_the_jvm(|machine| {
            machine.set_named_field(package, "name", Operand::reference(name))
        });
        package
    });
    Ok(Done::Value(arguments[0].derive(Value::Ref(package))))
}

fn for_name<'c>(
    machine: &mut Machine<'c>,
    method: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let name = string_argument(machine, arguments[0])?.replace('.', "/");
    let loader = arguments.get(2).and_then(|loader| loader.value.object());
    let class = match loader.map(|loader| machine.heap().object(loader).role) {
        Some(Role::Loader(loader)) => machine.classes.defined_by(loader, &name),
        _ => machine.classes.seen_from(calling_class(machine, 0)?, &name),
    };
    // Had the real call found the class, the agent would have seen it load.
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
    let class = class_argument(machine, arguments[0])?;
    if !is_enum_class(machine, class) {
        return return_plain(Value::Null);
    }
    if let Some(kept) = machine.existing_singleton(&Singleton::EnumConstants(class.id)) {
        return return_plain(Value::Ref(kept));
    }
    let mut fields = machine.classes.fields_of(class);
    let all =
        fields.find(|field| field.flags.any(Flags::SYNTHETIC) && field.name.ends_with("$VALUES"));
    let all = machine.get_static(all.ok_or(UNKNOWN)?);
    if all.value == Value::Null {
        // The enum is recorded and about to be initialised, so the trace has the call to
        // `values()`.
        let values = machine.classes.methods_of(class).find(|method| method.name == "values");
        return Ok(Done::Call(values.ok_or(UNKNOWN)?, Vec::new()));
    }
    // The trace has no call to `values()` here, so lost code made it earlier.
    let copy = machine.as_the_jvm(|machine| objects::copy_of(machine, all))?;
    machine.set_singleton(Singleton::EnumConstants(class.id), copy.require_object()?);
    Ok(Done::Value(copy))
}

fn caller_class<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let class = calling_class(machine, 1)?;
    return_plain(Value::Ref(machine.mirror(class)))
}
