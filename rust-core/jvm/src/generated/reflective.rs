//! Calls by reflection, and proxies.

use super::assemble::{DUPLICATE, RETURN_VALUE, adapt, call, class_file, int, loads, member};
use recov_bytecode::{
    Class, ClassId, ClassRef, Classes, Code, Constant, FieldRef, Flags, Handler, Invoke, Kind,
    Method, MethodRef, Op, Origin, Shuffle, Signature, Value, class_of_descriptor,
};

const OBJECT: &str = "java/lang/Object";
pub const PROXY: &str = "java/lang/reflect/Proxy";
const HANDLER: &str = "java/lang/reflect/InvocationHandler";
const METHOD: &str = "Ljava/lang/reflect/Method;";

/// A class with one static method, which calls `target` as `Method.invoke` would. It takes the
/// arguments unboxed, and returns the result as an object.
pub fn trampoline<'c>(classes: &'c Classes, target: &Method) -> &'c Class {
    let owner = &classes[target.class];
    let (kind, has_receiver) = if target.is_constructor() {
        (Invoke::Special, false)
    } else if target.flags.is_static() {
        (Invoke::Static, false)
    } else {
        (Invoke::Virtual, true)
    };
    let receiver = if has_receiver { "Ljava/lang/Object;" } else { "" };
    let parameters: String = target.signature.parameter_types().collect();
    let signature = Signature::new(format!("({receiver}{parameters})Ljava/lang/Object;"));
    let mut ops = Vec::new();
    if target.is_constructor() {
        ops.extend([Op::New(Box::new(ClassRef::to(owner))), DUPLICATE]);
    }
    ops.extend(loads(&signature, 0));
    ops.push(Op::Invoke(kind, Box::new(MethodRef::to(owner, target))));
    match target.signature.result {
        _ if target.is_constructor() => {}
        Kind::Void => ops.push(null()),
        _ => adapt(&mut ops, target.signature.result_type(), Kind::Reference),
    }
    ops.push(RETURN_VALUE);
    let code = wrapping(ops, &signature, Vec::new(), "java/lang/reflect/InvocationTargetException");
    let method = member("invoke", &signature.descriptor, Flags::STATIC);
    let file = class_file(format!("{}$$Dynamic", owner.name), vec![], vec![method]);
    classes.generate(owner.id, file, |_| vec![code])
}

pub fn is_trampoline(classes: &Classes, method: &Method) -> bool {
    classes[method.class].origin == Origin::Generated
        && method.flags.is_static()
        && method.name == "invoke"
}

/// The methods that a proxy passes on. Its class has a static field for each, in this order.
pub fn proxied_methods<'c>(classes: &'c Classes, interfaces: &[ClassId]) -> Vec<&'c Method> {
    let of_object = classes.methods_of(classes.named(OBJECT));
    let mut methods: Vec<&Method> = of_object
        .filter(|method| matches!(method.name.as_str(), "hashCode" | "equals" | "toString"))
        .collect();
    for &interface in interfaces {
        let all = classes
            .supertypes(interface)
            .into_iter()
            .filter(|supertype| supertype.flags.any(Flags::INTERFACE));
        for method in all.flat_map(|supertype| classes.methods_of(supertype)) {
            let (name, descriptor) = (&method.name, &method.signature.descriptor);
            let is_new = methods
                .iter()
                .all(|known| (&known.name, &known.signature.descriptor) != (name, descriptor));
            if is_new && !method.flags.any(Flags::STATIC | Flags::PRIVATE) {
                methods.extend(classes.find_method(interface, name, descriptor));
            }
        }
    }
    methods
}

pub fn proxy<'c>(classes: &'c Classes, interfaces: &[ClassId]) -> &'c Class {
    let methods = proxied_methods(classes, interfaces);
    let fields = (0..methods.len())
        .map(|index| member(&format!("m{index}"), METHOD, Flags::STATIC | Flags::FINAL));
    let members = methods.iter().map(|method| {
        member(&method.name, &method.signature.descriptor, Flags::PUBLIC | Flags::FINAL)
    });
    let mut file = class_file("jdk/proxy/$Proxy".to_owned(), fields.collect(), members.collect());
    file.parent = Some(PROXY.to_owned());
    file.interfaces = interfaces.iter().map(|&interface| classes[interface].name.clone()).collect();
    let host = interfaces.iter().copied().find(|&interface| classes[interface].loader().is_some());
    classes.generate(host.unwrap_or(classes.named(PROXY).id), file, |class| {
        methods
            .iter()
            .enumerate()
            .map(|(index, method)| relay(classes, class, index, method))
            .collect()
    })
}

/// `return h.invoke(this, method, arguments)`.
fn relay(classes: &Classes, proxy: &Class, index: usize, method: &Method) -> Code {
    let signature = &method.signature;
    let handler = FieldRef::new(ClassRef::new(PROXY), "h", format!("L{HANDLER};"));
    let reflected = FieldRef::new(ClassRef::to(proxy), format!("m{index}"), METHOD);
    let mut ops = vec![
        Op::Load(0),
        Op::GetField(Box::new(handler)),
        Op::Load(0),
        Op::GetStatic(Box::new(reflected)),
    ];
    match signature.parameters.len() {
        0 => ops.push(null()),
        count => ops.extend([
            int(count as i32),
            Op::NewArray(Box::new(ClassRef::new(format!("[L{OBJECT};"))), 1),
        ]),
    }
    for ((slot, load), descriptor) in
        (0..).zip(loads(signature, 1)).zip(signature.parameter_types())
    {
        ops.extend([DUPLICATE, int(slot), load]);
        adapt(&mut ops, descriptor, Kind::Reference);
        ops.push(Op::ArrayStore(Kind::Reference));
    }
    ops.push(call(
        Invoke::Virtual,
        HANDLER,
        "invoke",
        format!("(L{OBJECT};{METHOD}[L{OBJECT};)L{OBJECT};"),
    ));
    let wanted = match signature.result {
        Kind::Reference => class_of_descriptor(signature.result_type()),
        Kind::Void => OBJECT,
        primitive => primitive.box_class(),
    };
    ops.push(Op::CheckCast(Box::new(ClassRef::new(wanted))));
    match signature.result {
        Kind::Void => ops.push(Op::Shuffle(Shuffle::Pop { size: 1 })),
        kind => adapt(&mut ops, &format!("L{wanted};"), kind),
    }
    ops.push(Op::Return { with_value: signature.result != Kind::Void });
    let declared = classes
        .attributes_of(method)
        .into_iter()
        .flat_map(|attributes| attributes.exceptions.iter().map(String::as_str));
    let passed_on = declared.chain(["java/lang/Error", "java/lang/RuntimeException"]).collect();
    wrapping(ops, signature, passed_on, "java/lang/reflect/UndeclaredThrowableException")
}

/// Adds a handler that wraps each exception in a `wrapper`, unless it is of a class in `passed_on`.
fn wrapping(mut ops: Vec<Op>, signature: &Signature, passed_on: Vec<&str>, wrapper: &str) -> Code {
    let (end, spare) = (ops.len(), 1 + signature.parameters.len() as u16 * 2);
    ops.extend([
        Op::Store(spare),
        Op::New(Box::new(ClassRef::new(wrapper))),
        DUPLICATE,
        Op::Load(spare),
    ]);
    ops.extend([
        call(Invoke::Special, wrapper, "<init>", "(Ljava/lang/Throwable;)V".to_owned()),
        Op::Throw,
    ]);
    let rethrow = ops.len() - 1;
    let mut code = Code::generated(usize::from(spare) + 1, ops);
    let handler = |target, catches| Handler { covers: 0..end, target, catches };
    code.handlers
        .extend(passed_on.into_iter().map(|class| handler(rethrow, Some(ClassRef::new(class)))));
    code.handlers.push(handler(end, None));
    code
}

fn null() -> Op {
    Op::Push(Box::new(Constant::Plain(Value::Null)))
}
