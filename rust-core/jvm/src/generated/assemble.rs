//! Small pieces of bytecode, from which the generated methods are put together.

use recov_bytecode::{
    ClassFile, ClassRef, Constant, Flags, Invoke, Kind, Member, MethodRef, Op, Shuffle, Signature,
    Value, class_of_descriptor,
};

const BUILDER: &str = "java/lang/StringBuilder";
pub const DUPLICATE: Op = Op::Shuffle(Shuffle::Duplicate { size: 1, below: 0 });
pub const RETURN_VALUE: Op = Op::Return { with_value: true };

/// Boxes, unboxes or widens the top of the stack.
pub fn adapt(ops: &mut Vec<Op>, from: &str, to: Kind) {
    match (Kind::of(from), to) {
        (Kind::Reference, Kind::Reference) => {}
        (primitive, Kind::Reference) => {
            let class = primitive.box_class();
            ops.push(call(Invoke::Static, class, "valueOf", format!("({from})L{class};")));
        }
        (Kind::Reference, _) => {
            let held = Kind::boxed_by(class_of_descriptor(from)).unwrap_or(to);
            let unbox = format!("{}Value", held.keyword());
            ops.push(call(
                Invoke::Virtual,
                held.box_class(),
                &unbox,
                format!("(){}", held.descriptor()),
            ));
            ops.push(Op::Convert(to));
        }
        _ => ops.push(Op::Convert(to)),
    }
}

/// Returns a string made of the pieces. Each is the code that pushes a value, and the value's kind.
pub fn concatenate(pieces: Vec<(Vec<Op>, Kind)>) -> Vec<Op> {
    let new = Op::New(Box::new(ClassRef::new(BUILDER)));
    let mut ops = vec![new, DUPLICATE, call(Invoke::Special, BUILDER, "<init>", "()V".to_owned())];
    for (push, kind) in pieces {
        let kind = if matches!(kind, Kind::Byte | Kind::Short) { Kind::Int } else { kind };
        ops.extend(push);
        ops.push(call(
            Invoke::Virtual,
            BUILDER,
            "append",
            format!("({})L{BUILDER};", kind.descriptor()),
        ));
    }
    ops.extend([
        call(Invoke::Virtual, BUILDER, "toString", "()Ljava/lang/String;".to_owned()),
        RETURN_VALUE,
    ]);
    ops
}

/// Loads each parameter in turn, from the local `first_slot` on.
pub fn loads(signature: &Signature, first_slot: u16) -> impl Iterator<Item = Op> + '_ {
    signature.parameters.iter().scan(first_slot, |slot, kind| {
        let load = Op::Load(*slot);
        *slot += 1 + u16::from(kind.is_wide());
        Some(load)
    })
}

pub fn int(number: i32) -> Op {
    Op::Push(Box::new(Constant::Plain(Value::Int(number))))
}

pub fn text(words: &str) -> Op {
    Op::Push(Box::new(Constant::Text(words.into())))
}

pub fn call(kind: Invoke, class: &str, name: &str, descriptor: String) -> Op {
    Op::Invoke(kind, Box::new(MethodRef::new(class, name, descriptor)))
}

pub fn member(name: &str, descriptor: &str, flags: u16) -> Member {
    Member {
        name: name.to_owned(),
        descriptor: descriptor.to_owned(),
        flags: Flags(flags),
        constant: None,
    }
}

pub fn class_file(name: String, fields: Vec<Member>, methods: Vec<Member>) -> ClassFile {
    let parent = Some("java/lang/Object".to_owned());
    ClassFile { name, flags: Flags(Flags::FINAL), parent, fields, methods, ..ClassFile::default() }
}
