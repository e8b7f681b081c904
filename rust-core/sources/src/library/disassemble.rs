//! A method's instructions as text, for when there is neither source nor a decompiler.

use recov_bytecode::{Classes, Code, Constant, Flags, Method, Op};

pub fn method(classes: &Classes, method: &Method) -> Vec<String> {
    let modifiers =
        [(Flags::STATIC, "static "), (Flags::NATIVE, "native "), (Flags::ABSTRACT, "abstract ")];
    let modifiers: String = modifiers
        .iter()
        .filter(|(flag, _)| method.flags.any(*flag))
        .map(|(_, word)| *word)
        .collect();
    let result = classes.type_name(method.class, method.signature.result_type());
    let parameters = classes.parameter_list(method.class, &method.signature);
    let instructions = classes.code(method.id).into_iter().flat_map(|code| {
        (0..code.ops.len()).map(move |pc| format!("{pc}: {}", instruction(code, pc)))
    });
    [format!("{modifiers}{result} {}({parameters})", method.name)]
        .into_iter()
        .chain(instructions)
        .collect()
}

fn instruction(code: &Code, pc: usize) -> String {
    let local = |slot: &u16| {
        let named = code.variable(*slot, pc).or_else(|| code.variable(*slot, pc + 1));
        named.map_or_else(|| format!("local{slot}"), |variable| variable.name.clone())
    };
    match &code.ops[pc] {
        Op::Push(constant) => match &**constant {
            Constant::Plain(value) => format!("push {value:?}"),
            Constant::Text(text) => format!("push {:?}", text.to_string()),
            _ => "push a constant".to_owned(),
        },
        Op::Load(slot) => format!("load {}", local(slot)),
        Op::Store(slot) => format!("store {}", local(slot)),
        Op::Increment(slot, by) => format!("iinc {} {by}", local(slot)),
        Op::GetField(field) => format!("getfield {}", field.name),
        Op::PutField(field) => format!("putfield {}", field.name),
        Op::GetStatic(field) => format!("getstatic {}.{}", field.class.name, field.name),
        Op::PutStatic(field) => format!("putstatic {}.{}", field.class.name, field.name),
        Op::New(class) | Op::NewArray(class, _) => format!("new {}", class.name),
        Op::CheckCast(class) => format!("checkcast {}", class.name),
        Op::InstanceOf(class) => format!("instanceof {}", class.name),
        Op::Invoke(_, named) => {
            format!("invoke {}.{}{}", named.class.name, named.name, named.signature.descriptor)
        }
        Op::InvokeDynamic(site) => format!("invokedynamic {}", site.name),
        Op::Return { .. } => "return".to_owned(),
        other => format!("{other:?}"),
    }
}
