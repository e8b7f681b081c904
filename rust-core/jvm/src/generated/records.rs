//! The `hashCode`, `equals` and `toString` of records.

use super::assemble::{RETURN_VALUE, adapt, call, concatenate, int, text};
use recov_bytecode::{
    Binary, Class, ClassRef, Comparison, Constant, DynamicCall, FieldRef, Handle, Invoke, Kind, Op,
};

fn components(site: &DynamicCall) -> Vec<&FieldRef> {
    let getters = site.arguments.iter().filter_map(|argument| match argument {
        Constant::Handle(Handle::Field(field)) => Some(field),
        _ => None,
    });
    getters.collect()
}

/// Pushes a component of the record in this local, boxed.
fn component(ops: &mut Vec<Op>, local: u16, field: &FieldRef) {
    ops.extend([Op::Load(local), Op::GetField(Box::new(field.clone()))]);
    adapt(ops, &field.descriptor, Kind::Reference);
}

pub fn hash(site: &DynamicCall) -> Vec<Op> {
    let mut ops = vec![int(0)];
    for field in components(site) {
        ops.extend([int(31), Op::Binary(Binary::Multiply)]);
        component(&mut ops, 0, field);
        ops.push(call(
            Invoke::Static,
            "java/util/Objects",
            "hashCode",
            "(Ljava/lang/Object;)I".to_owned(),
        ));
        ops.push(Op::Binary(Binary::Add));
    }
    ops.push(RETURN_VALUE);
    ops
}

pub fn equals(record: &Class, site: &DynamicCall) -> Vec<Op> {
    let unless_false = |ops: &mut Vec<Op>| {
        let next = ops.len() as u32 + 3;
        ops.extend([Op::If(Comparison::NotEqual, next), int(0), RETURN_VALUE]);
    };
    let mut ops = vec![Op::Load(1), Op::InstanceOf(Box::new(ClassRef::to(record)))];
    unless_false(&mut ops);
    for field in components(site) {
        component(&mut ops, 0, field);
        component(&mut ops, 1, field);
        let descriptor = "(Ljava/lang/Object;Ljava/lang/Object;)Z".to_owned();
        ops.push(call(Invoke::Static, "java/util/Objects", "equals", descriptor));
        unless_false(&mut ops);
    }
    ops.extend([int(1), RETURN_VALUE]);
    ops
}

pub fn to_string(record: &Class, site: &DynamicCall) -> Vec<Op> {
    let nested = record
        .metadata()
        .and_then(|all| all.nested.iter().find(|nested| nested.class == record.name));
    let name =
        nested.and_then(|nested| nested.simple_name.as_deref()).or(record.name.rsplit('/').next());
    let mut pieces = vec![(vec![text(&format!("{}[", name.unwrap_or_default()))], Kind::Reference)];
    for (index, field) in components(site).into_iter().enumerate() {
        let label = format!("{}{}=", if index == 0 { "" } else { ", " }, field.name);
        pieces.push((vec![text(&label)], Kind::Reference));
        pieces.push((vec![Op::Load(0), Op::GetField(Box::new(field.clone()))], field.kind));
    }
    pieces.push((vec![text("]")], Kind::Reference));
    concatenate(pieces)
}
