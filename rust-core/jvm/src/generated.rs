//! Writes the bytecode of the classes that the JVM generates at run time: for lambdas, string
//! concatenation, records, pattern switches, reflective calls and proxies.

mod assemble;
mod records;
pub mod reflective;
mod switches;

use assemble::{DUPLICATE, RETURN_VALUE, adapt, call, class_file, concatenate, loads, member};
use recov_bytecode::{
    Class, ClassId, ClassRef, Classes, Code, Constant, DynamicCall, FieldRef, Flags, Handle,
    Invoke, Kind, Op, Shuffle, Signature, Value, class_of_descriptor,
};
use recov_trace::Text;

/// A flag of `LambdaMetafactory.altMetafactory`.
const SERIALIZABLE: i32 = 1;

/// For a lambda, its class. Otherwise a class whose one static method does the site's work.
pub fn class_for_dynamic_call<'c>(
    classes: &'c Classes,
    host: ClassId,
    site: &DynamicCall,
) -> Option<&'c Class> {
    if let Some(body) = site.lambda_body() {
        return lambda(classes, host, site, body);
    }
    let ops = match (site.bootstrap.class.name.as_str(), site.name.as_str()) {
        _ if site.is_concatenation() => concatenation(site)?,
        ("java/lang/runtime/ObjectMethods", "hashCode") => records::hash(site),
        ("java/lang/runtime/ObjectMethods", "equals") => records::equals(&classes[host], site),
        ("java/lang/runtime/ObjectMethods", "toString") => records::to_string(&classes[host], site),
        ("java/lang/runtime/SwitchBootstraps", _) => switches::case_of(site)?,
        _ => return None,
    };
    let method = member(&site.name, &site.signature.descriptor, Flags::STATIC);
    let file = class_file(format!("{}$$Dynamic", classes[host].name), vec![], vec![method]);
    let locals = site.signature.parameters.len() * 2;
    Some(classes.generate(host, file, |_| vec![Code::generated(locals, ops)]))
}

fn lambda<'c>(
    classes: &'c Classes,
    host: ClassId,
    site: &DynamicCall,
    body: &Handle,
) -> Option<&'c Class> {
    let (kind, target, constructs) = match body {
        Handle::Method(kind, target) => (*kind, target, false),
        Handle::Constructor(target) => (Invoke::Special, target, true),
        Handle::Field(_) => return None,
    };
    let mut types = site.arguments.iter().filter_map(|argument| match argument {
        Constant::MethodType(signature) => Some(signature),
        _ => None,
    });
    let (erased, specific) = (types.next()?, types.next()?);
    let entry_points: Vec<&Signature> = [erased].into_iter().chain(types).collect();
    let captured = site.signature.parameter_types().zip(1..);
    let fields =
        captured.map(|(descriptor, n)| member(&format!("arg${n}"), descriptor, Flags::FINAL));
    let methods =
        entry_points.iter().map(|entry| member(&site.name, &entry.descriptor, Flags::PUBLIC));
    let name = format!("{}$$Lambda", classes[host].name);
    let mut file = class_file(name, fields.collect(), methods.collect());
    file.interfaces.push(class_of_descriptor(site.signature.result_type()).to_owned());
    file.interfaces.extend(site.arguments.iter().filter_map(|argument| match argument {
        Constant::Class(marker) => Some(marker.name.clone()),
        _ => None,
    }));

    let flags = site.arguments.get(3);
    if matches!(flags, Some(Constant::Plain(Value::Int(flags))) if flags & SERIALIZABLE != 0) {
        file.interfaces.push("java/io/Serializable".to_owned());
    }

    let body_of = |class: &Class, entry: &Signature| {
        let mut ops = Vec::new();
        if constructs {
            ops.extend([Op::New(Box::new(target.class.clone())), DUPLICATE]);
        }
        for field in classes.fields_of(class) {
            let field = FieldRef::new(ClassRef::to(class), &field.name, &field.descriptor);
            ops.extend([Op::Load(0), Op::GetField(Box::new(field))]);
        }
        let has_receiver = kind != Invoke::Static && !constructs;
        let receiver = if has_receiver { Some(Kind::Reference) } else { None };
        let wanted = receiver.into_iter().chain(target.signature.parameters.iter().copied());
        let given = loads(entry, 1).zip(specific.parameter_types());
        for ((load, descriptor), to) in given.zip(wanted.skip(class.fields.len())) {
            ops.push(load);
            adapt(&mut ops, descriptor, to);
        }
        ops.push(Op::Invoke(kind, Box::new(target.clone())));
        if entry.result != Kind::Void && !constructs {
            adapt(&mut ops, target.signature.result_type(), entry.result);
        }
        ops.push(Op::Return { with_value: entry.result != Kind::Void });
        Code::generated(1 + entry.parameters.len() * 2, ops)
    };
    Some(classes.generate(host, file, |class| {
        entry_points.iter().map(|entry| body_of(class, entry)).collect()
    }))
}

/// `static Object initialise(ThreadLocal local)`: stores and returns the initial value.
pub fn thread_local_initialiser(classes: &Classes) -> &Class {
    const LOCAL: &str = "java/lang/ThreadLocal";
    let method = member("initialise", &format!("(L{LOCAL};)Ljava/lang/Object;"), Flags::STATIC);
    let ops = vec![
        Op::Load(0),
        Op::Load(0),
        call(Invoke::Virtual, LOCAL, "initialValue", "()Ljava/lang/Object;".to_owned()),
        Op::Shuffle(Shuffle::Duplicate { size: 1, below: 1 }),
        call(Invoke::Special, LOCAL, "set", "(Ljava/lang/Object;)V".to_owned()),
        RETURN_VALUE,
    ];
    let file = class_file(format!("{LOCAL}$$Dynamic"), vec![], vec![method]);
    classes.generate(classes.named(LOCAL).id, file, |_| vec![Code::generated(1, ops)])
}

/// A `Properties` whose `getProperty` is `System`'s.
pub fn system_properties(classes: &Classes) -> &Class {
    const STRING: &str = "Ljava/lang/String;";
    let signatures =
        [1, 2].map(|count| Signature::new(format!("({}){STRING}", STRING.repeat(count))));
    let methods = signatures
        .iter()
        .map(|signature| member("getProperty", &signature.descriptor, Flags::PUBLIC));
    let mut file = class_file("java/lang/System$$Dynamic".to_owned(), vec![], methods.collect());
    file.parent = Some("java/util/Properties".to_owned());
    let body = |signature: &Signature| {
        let get =
            call(Invoke::Static, "java/lang/System", "getProperty", signature.descriptor.clone());
        Code::generated(3, loads(signature, 1).chain([get, RETURN_VALUE]).collect())
    };
    classes.generate(classes.named("java/lang/System").id, file, |_| {
        signatures.iter().map(body).collect()
    })
}

fn concatenation(site: &DynamicCall) -> Option<Vec<Op>> {
    const ARGUMENT: u16 = 1;
    const CONSTANT: u16 = 2;
    let recipe: Vec<u16> = match site.arguments.first() {
        Some(Constant::Text(recipe)) => recipe.units().collect(),
        _ => vec![ARGUMENT; site.signature.parameters.len()],
    };
    let mut arguments = loads(&site.signature, 0).zip(&site.signature.parameters);
    let mut constants = site.arguments.iter().skip(1);
    let is_tag = |unit: &u16| matches!(*unit, ARGUMENT | CONSTANT);
    let pieces = recipe.chunk_by(|a, b| !is_tag(a) && !is_tag(b)).map(|piece| {
        let (push, kind) = match piece {
            [ARGUMENT] => arguments.next().map(|(load, kind)| (load, *kind))?,
            [CONSTANT] => (Op::Push(Box::new(constants.next()?.clone())), Kind::Reference),
            _ => (Op::Push(Box::new(Constant::Text(Text::from_units(piece)))), Kind::Reference),
        };
        Some((vec![push], kind))
    });
    Some(concatenate(pieces.collect::<Option<_>>()?))
}
