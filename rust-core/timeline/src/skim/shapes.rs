//! What an instruction with a record does to the operand stack.

use recov_bytecode::{Constant, Kind, Op};

/// How many operands it takes, and the kind of what its record puts in their place. `None` for an
/// instruction that does more than that.
#[inline]
pub fn operands_and_result(op: &Op) -> Option<(usize, Kind)> {
    Some(match op {
        Op::GetField(field) => (1, field.kind),
        Op::GetStatic(field) => (0, field.kind),
        Op::ArrayLoad(kind) => (2, *kind),
        Op::PutField(_) => (2, Kind::Void),
        Op::PutStatic(_) | Op::MonitorEnter => (1, Kind::Void),
        Op::ArrayStore(_) => (3, Kind::Void),
        Op::CheckCast(_) => (0, Kind::Void),
        Op::NewArray(_, lengths) => ((*lengths).into(), Kind::Reference),
        Op::InstanceOf(_) => (1, Kind::Boolean),
        Op::Push(constant) => match **constant {
            Constant::Dynamic(kind) => (0, kind),
            _ => (0, Kind::Reference),
        },
        Op::Invoke(kind, method) if method.name != "<init>" => {
            (method.operand_count(*kind), method.signature.result)
        }
        Op::InvokeDynamic(site) => (site.signature.parameters.len(), site.signature.result),
        _ => return None,
    })
}
