//! The fields, methods and constructors that a class declares, as the JVM describes them.

use super::arguments::{class_argument, method_argument};
use super::simple::{do_nothing, return_plain};
use recov_bytecode::{Attributes, Class, Field, Flags, Method, class_of_descriptor};
use recov_doubt::Choice;
use recov_heap::{Cell, Role, ShadowId, Source, Value};
use recov_interpreter::{Done, Fault, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN};

const CLASS: &str = "java/lang/Class";
const FIELD: &str = "java/lang/reflect/Field";
const METHOD: &str = "java/lang/reflect/Method";
const CONSTRUCTOR: &str = "java/lang/reflect/Constructor";
const COMPONENT: &str = "java/lang/reflect/RecordComponent";
const PARAMETER: &str = "java/lang/reflect/Parameter";
const REFLECTION: &str = "jdk/internal/reflect/Reflection";
/// These hand on the JVM's own order of methods, which differs from run to run.
const SHOW_ORDER: [&str; 4] =
    ["getDeclaredMethods", "getMethods", "getDeclaredConstructors", "getConstructors"];
/// The JDK hides some members of the classes that begin so.
const HIDE_MEMBERS: [&str; 7] = [
    "java/lang/Class",
    "java/lang/Module",
    "java/lang/System",
    "java/lang/reflect/",
    "java/lang/invoke/",
    "jdk/internal/reflect/",
    "sun/misc/Unsafe",
];

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        (CLASS, "getDeclaredFields0" | "getDeclaredMethods0" | "getDeclaredConstructors0") => {
            declared
        }
        (CLASS, "getRecordComponents0") => components,
        (FIELD | METHOD | CONSTRUCTOR, "copy" | "leafCopy") => |machine, _, arguments| {
            Ok(Done::Value(
                arguments[0].derive(Value::Ref(copy(machine, arguments[0].require_object()?)?)),
            ))
        },
        ("java/lang/reflect/Executable", "getParameters0") => parameters,
        (REFLECTION, "filterFields" | "filterMethods") => filter,
        (REFLECTION, "registerFieldsToFilter" | "registerMethodsToFilter") => do_nothing,
        _ => return None,
    })
}

/// A `Method` as the JDK hands it out.
pub fn reflect(machine: &mut Machine<'_>, method: &Method) -> Result<ShadowId, Fault> {
    let root = machine.as_the_jvm(|machine| describe_method(machine, method));
    copy(machine, root)
}

fn declared<'c>(
    machine: &mut Machine<'c>,
    native: &'c Method,
    arguments: &[Operand],
) -> Outcome<'c> {
    let (classes, class) = (machine.classes, class_argument(machine, arguments[0])?);
    if class.is_lambda() || class.is_proxy() {
        return Err(UNKNOWN);
    }
    let public_only = arguments[1].require_int()? != 0;
    let is_listed = |flags: Flags| !public_only || flags.any(Flags::PUBLIC);
    let element = native.signature.result_type().get(1..).map_or(FIELD, class_of_descriptor);
    let mut methods: Vec<&Method> = classes
        .methods_of(class)
        .filter(|method| {
            element != FIELD
                && is_listed(method.flags)
                && !method.is_class_initialiser()
                && method.is_constructor() == (element == CONSTRUCTOR)
        })
        .collect();
    let is_in_order = put_in_order(machine, &mut methods);
    let list = |machine: &mut Machine<'c>| {
        let fields = classes
            .fields_of(class)
            .enumerate()
            .filter(|(_, field)| element == FIELD && is_listed(field.flags));
        let mut members: Vec<Value> =
            fields.map(|(slot, field)| Value::Ref(describe_field(machine, slot, field))).collect();
        members.extend(methods.iter().map(|method| Value::Ref(describe_method(machine, method))));
        machine.array_of(element, &members)
    };
    let key = Singleton::Members(native.id, class.id, public_only);
    let array = machine.singleton(key, |machine| machine.as_the_jvm(list));
    let is_chosen = !is_in_order && shows_order(machine);
    let source =
        arguments[0].source.computed().guess_if(is_chosen && machine.choose(Choice::Layout));
    Ok(Done::Value(Operand { value: Value::Ref(array), source }))
}

/// Sorts the methods as the real JVM listed them. Returns whether the trace holds that order.
fn put_in_order(machine: &mut Machine<'_>, methods: &mut [&Method]) -> bool {
    let [first, _, ..] = methods else { return true };
    let Some(loaded) = machine.loaded_class(first.class) else { return false };
    let place = |method: &&Method| {
        let is_it = |listed: &String| {
            listed.strip_prefix(&method.name) == Some(&method.signature.descriptor)
        };
        loaded.method_order.iter().position(is_it)
    };
    methods.sort_by_cached_key(place);
    place(&methods[0]).is_some()
}

/// Whether the running call hands the order of the methods on to code that may depend on it. The
/// JDK's own parser of annotations does not: it looks methods up by name.
fn shows_order(machine: &Machine<'_>) -> bool {
    let class_of = |method: &Method| machine.classes[method.class].name.as_str();
    let mut methods = machine.task().methods().peekable();
    let mut entry = None;
    while let Some(method) = methods.next_if(|method| class_of(method) == CLASS) {
        entry = Some(method.name.as_str());
    }
    entry.is_some_and(|name| SHOW_ORDER.contains(&name))
        && methods
            .next()
            .is_none_or(|caller| !class_of(caller).starts_with("sun/reflect/annotation/"))
}

/// `Reflection.filterFields` and `filterMethods`, which hide some members of a few JDK classes.
fn filter<'c>(machine: &mut Machine<'c>, method: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let name = &class_argument(machine, arguments[0])?.name;
    let is_filtered = HIDE_MEMBERS.iter().any(|start| name.starts_with(start));
    // A search by name is for a member that is not hidden.
    let is_search = machine.task().methods().take(4).any(|caller| {
        matches!(
            caller.name.as_str(),
            "getDeclaredField" | "getDeclaredMethod" | "getMethodsRecursive"
        )
    });
    let is_safe =
        !is_filtered || is_search && (method.name == "filterMethods" || name == "sun/misc/Unsafe");
    if is_safe { Ok(Done::Value(arguments[1])) } else { Err(UNKNOWN) }
}

/// Copies a `Field`, `Method` or `Constructor`, as the JDK does before it hands one out.
fn copy(machine: &mut Machine<'_>, original: ShadowId) -> Result<ShadowId, Fault> {
    let mut read =
        |name| Ok(machine.load(machine.named_cell(original, name).ok_or(UNKNOWN)?, Source::NONE));
    let (owner, slot, root) =
        (read("clazz")?, read("slot")?.require_int()? as usize, read("root")?);
    let (class, owner) = (machine.class_of(original), class_argument(machine, owner)?);
    let role = match class.name.as_str() {
        FIELD => owner.fields.get(slot).map(|&field| Role::FieldHandle(field)),
        _ => owner.methods.get(slot).map(|&method| Role::Executable(method)),
    };
    let (object, root) = (machine.new_object(class), root.value.object().unwrap_or(original));
    machine.heap_mut().set_role(object, role.ok_or(UNKNOWN)?);
    let written: Vec<Cell> = machine.heap().written_cells(root).collect();
    for cell in written {
        let value = machine.heap().peek(machine.classes, cell);
        machine.store(Cell { object, ..cell }, Operand::plain(value));
    }
    machine.set_named_field(object, "root", Operand::reference(root));
    Ok(object)
}

fn describe_field(machine: &mut Machine<'_>, slot: usize, field: &Field) -> ShadowId {
    let class = &machine.classes[field.class];
    let contents = [
        ("slot", Value::Int(slot as i32)),
        ("name", text(machine, Some(&field.name))),
        ("type", mirror(machine, class, class_of_descriptor(&field.descriptor))),
        ("modifiers", Value::Int(field.flags.0.into())),
    ];
    let attributes = class.metadata().and_then(|all| all.fields.get(slot));
    describe(machine, (FIELD, class), attributes, &contents)
}

fn describe_method(machine: &mut Machine<'_>, method: &Method) -> ShadowId {
    let (class, attributes) =
        (&machine.classes[method.class], machine.classes.attributes_of(method));
    let slot = class.methods.iter().position(|&listed| listed == method.id).unwrap_or(0);
    let exceptions =
        attributes.into_iter().flat_map(|all| all.exceptions.iter().map(String::as_str));
    let contents = [
        ("slot", Value::Int(slot as i32)),
        ("name", text(machine, Some(&method.name))),
        ("returnType", mirror(machine, class, class_of_descriptor(method.signature.result_type()))),
        (
            "parameterTypes",
            mirrors(machine, class, method.signature.parameter_types().map(class_of_descriptor)),
        ),
        ("exceptionTypes", mirrors(machine, class, exceptions)),
        ("modifiers", Value::Int(method.flags.0.into())),
        (
            "parameterAnnotations",
            bytes(machine, attributes.and_then(|all| all.parameter_annotations.as_deref())),
        ),
        (
            "annotationDefault",
            bytes(machine, attributes.and_then(|all| all.annotation_default.as_deref())),
        ),
    ];
    let kind = if method.is_constructor() { CONSTRUCTOR } else { METHOD };
    describe(machine, (kind, class), attributes, &contents)
}

fn describe(
    machine: &mut Machine<'_>,
    (kind, owner): (&str, &Class),
    attributes: Option<&Attributes>,
    contents: &[(&str, Value)],
) -> ShadowId {
    let common = [
        ("clazz", Value::Ref(machine.mirror(owner.id))),
        ("signature", text(machine, attributes.and_then(|all| all.signature.as_deref()))),
        ("annotations", bytes(machine, attributes.and_then(|all| all.annotations.as_deref()))),
    ];
    let object = new_object_with_fields(machine, kind, &[contents, &common].concat());
    if kind != COMPONENT {
        machine.heap_mut().set_role(object, Role::Metadata);
    }
    object
}

fn new_object_with_fields(
    machine: &mut Machine<'_>,
    class: &str,
    contents: &[(&str, Value)],
) -> ShadowId {
    let object = machine.new_object(machine.classes.named(class));
    for &(name, value) in contents {
        machine.set_named_field(object, name, Operand::plain(value));
    }
    object
}

fn components<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let class = class_argument(machine, arguments[0])?;
    let Some(components) = &class.metadata().ok_or(UNKNOWN)?.components else {
        return return_plain(Value::Null);
    };
    let mut all = Vec::new();
    for (name, descriptor, attributes) in components {
        let accessor = machine.classes.find_method(class.id, name, &format!("(){descriptor}"));
        let contents = [
            ("name", text(machine, Some(name))),
            ("type", mirror(machine, class, class_of_descriptor(descriptor))),
            ("accessor", Value::Ref(reflect(machine, accessor.ok_or(UNKNOWN)?)?)),
        ];
        all.push(Value::Ref(describe(machine, (COMPONENT, class), Some(attributes), &contents)));
    }
    return_plain(Value::Ref(machine.array_of(COMPONENT, &all)))
}

fn parameters<'c>(machine: &mut Machine<'c>, _: &'c Method, arguments: &[Operand]) -> Outcome<'c> {
    let attributes =
        machine.classes.attributes_of(method_argument(machine, arguments[0])?).ok_or(UNKNOWN)?;
    let Some(parameters) = &attributes.parameters else { return return_plain(Value::Null) };
    let mut all = Vec::new();
    for (index, (name, flags)) in (0..).zip(parameters) {
        let contents = [
            ("name", text(machine, name.as_deref())),
            ("modifiers", Value::Int((*flags).into())),
            ("executable", arguments[0].value),
            ("index", Value::Int(index)),
        ];
        all.push(Value::Ref(new_object_with_fields(machine, PARAMETER, &contents)));
    }
    return_plain(Value::Ref(machine.array_of(PARAMETER, &all)))
}

pub fn text(machine: &mut Machine<'_>, text: Option<&str>) -> Value {
    text.map_or(Value::Null, |text| Value::Ref(machine.intern(&text.into())))
}

pub fn bytes(machine: &mut Machine<'_>, bytes: Option<&[u8]>) -> Value {
    bytes.map_or(Value::Null, |bytes| machine.byte_array_of(bytes))
}

/// The `Class` that `user` means by this name.
pub fn mirror(machine: &mut Machine<'_>, user: &Class, name: &str) -> Value {
    Value::Ref(machine.mirror(machine.classes.seen_from(user.id, name).id))
}

pub fn mirrors<'n>(
    machine: &mut Machine<'_>,
    user: &Class,
    names: impl Iterator<Item = &'n str>,
) -> Value {
    let all: Vec<Value> = names.map(|name| mirror(machine, user, name)).collect();
    Value::Ref(machine.array_of(CLASS, &all))
}
