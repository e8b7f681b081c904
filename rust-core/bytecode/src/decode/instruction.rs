//! Maps the JVM's opcodes to `Op`.

use super::Pool;
use crate::{Binary, ClassRef, Comparison, Constant, Invoke, Kind, Op, Shuffle, Switch, Value};
use noak::reader::attributes::{ArrayType, RawInstruction as Raw, TableSwitch};

/// `target` turns a jump's distance in bytes into a pc.
pub fn op(pool: &Pool<'_, '_>, raw: &Raw<'_>, target: impl Fn(i32) -> Option<u32>) -> Option<Op> {
    constant(pool, raw)
        .or_else(|| local(raw))
        .or_else(|| stack(raw))
        .or_else(|| jump(raw, target))
        .or_else(|| heap(pool, raw))
}

fn constant(pool: &Pool<'_, '_>, raw: &Raw<'_>) -> Option<Op> {
    let plain = match raw {
        Raw::LdC { index } | Raw::LdCW { index } | Raw::LdC2W { index } => {
            return Some(Op::Push(Box::new(pool.constant(*index)?)));
        }
        Raw::AConstNull => Value::Null,
        Raw::IConstM1 => Value::Int(-1),
        Raw::IConst0 => Value::Int(0),
        Raw::IConst1 => Value::Int(1),
        Raw::IConst2 => Value::Int(2),
        Raw::IConst3 => Value::Int(3),
        Raw::IConst4 => Value::Int(4),
        Raw::IConst5 => Value::Int(5),
        Raw::LConst0 => Value::Long(0),
        Raw::LConst1 => Value::Long(1),
        Raw::FConst0 => Value::Float(0.0),
        Raw::FConst1 => Value::Float(1.0),
        Raw::FConst2 => Value::Float(2.0),
        Raw::DConst0 => Value::Double(0.0),
        Raw::DConst1 => Value::Double(1.0),
        Raw::BIPush { value } => Value::Int((*value).into()),
        Raw::SIPush { value } => Value::Int((*value).into()),
        _ => return None,
    };
    Some(Op::Push(Box::new(Constant::Plain(plain))))
}

fn local(raw: &Raw<'_>) -> Option<Op> {
    Some(match raw {
        Raw::ILoad { index }
        | Raw::LLoad { index }
        | Raw::FLoad { index }
        | Raw::DLoad { index }
        | Raw::ALoad { index } => Op::Load((*index).into()),
        Raw::ILoadW { index }
        | Raw::LLoadW { index }
        | Raw::FLoadW { index }
        | Raw::DLoadW { index }
        | Raw::ALoadW { index } => Op::Load(*index),
        Raw::ILoad0 | Raw::LLoad0 | Raw::FLoad0 | Raw::DLoad0 | Raw::ALoad0 => Op::Load(0),
        Raw::ILoad1 | Raw::LLoad1 | Raw::FLoad1 | Raw::DLoad1 | Raw::ALoad1 => Op::Load(1),
        Raw::ILoad2 | Raw::LLoad2 | Raw::FLoad2 | Raw::DLoad2 | Raw::ALoad2 => Op::Load(2),
        Raw::ILoad3 | Raw::LLoad3 | Raw::FLoad3 | Raw::DLoad3 | Raw::ALoad3 => Op::Load(3),
        Raw::IStore { index }
        | Raw::LStore { index }
        | Raw::FStore { index }
        | Raw::DStore { index }
        | Raw::AStore { index } => Op::Store((*index).into()),
        Raw::IStoreW { index }
        | Raw::LStoreW { index }
        | Raw::FStoreW { index }
        | Raw::DStoreW { index }
        | Raw::AStoreW { index } => Op::Store(*index),
        Raw::IStore0 | Raw::LStore0 | Raw::FStore0 | Raw::DStore0 | Raw::AStore0 => Op::Store(0),
        Raw::IStore1 | Raw::LStore1 | Raw::FStore1 | Raw::DStore1 | Raw::AStore1 => Op::Store(1),
        Raw::IStore2 | Raw::LStore2 | Raw::FStore2 | Raw::DStore2 | Raw::AStore2 => Op::Store(2),
        Raw::IStore3 | Raw::LStore3 | Raw::FStore3 | Raw::DStore3 | Raw::AStore3 => Op::Store(3),
        Raw::IInc { index, value } => Op::Increment((*index).into(), (*value).into()),
        Raw::IIncW { index, value } => Op::Increment(*index, *value),
        _ => return None,
    })
}

fn stack(raw: &Raw<'_>) -> Option<Op> {
    let duplicate = |size, below| Op::Shuffle(Shuffle::Duplicate { size, below });
    Some(match raw {
        Raw::Nop => Op::Nop,
        Raw::Pop => Op::Shuffle(Shuffle::Pop { size: 1 }),
        Raw::Pop2 => Op::Shuffle(Shuffle::Pop { size: 2 }),
        Raw::Dup => duplicate(1, 0),
        Raw::DupX1 => duplicate(1, 1),
        Raw::DupX2 => duplicate(1, 2),
        Raw::Dup2 => duplicate(2, 0),
        Raw::Dup2X1 => duplicate(2, 1),
        Raw::Dup2X2 => duplicate(2, 2),
        Raw::Swap => Op::Shuffle(Shuffle::Swap),
        Raw::IAdd | Raw::LAdd | Raw::FAdd | Raw::DAdd => Op::Binary(Binary::Add),
        Raw::ISub | Raw::LSub | Raw::FSub | Raw::DSub => Op::Binary(Binary::Subtract),
        Raw::IMul | Raw::LMul | Raw::FMul | Raw::DMul => Op::Binary(Binary::Multiply),
        Raw::IDiv | Raw::LDiv | Raw::FDiv | Raw::DDiv => Op::Binary(Binary::Divide),
        Raw::IRem | Raw::LRem | Raw::FRem | Raw::DRem => Op::Binary(Binary::Remainder),
        Raw::IAnd | Raw::LAnd => Op::Binary(Binary::And),
        Raw::IOr | Raw::LOr => Op::Binary(Binary::Or),
        Raw::IXor | Raw::LXor => Op::Binary(Binary::Xor),
        Raw::IShL | Raw::LShL => Op::Binary(Binary::ShiftLeft),
        Raw::IShR | Raw::LShR => Op::Binary(Binary::ShiftRight),
        Raw::IUShR | Raw::LUShR => Op::Binary(Binary::ShiftRightUnsigned),
        Raw::LCmp | Raw::FCmpL | Raw::DCmpL => Op::Binary(Binary::Compare { if_nan: -1 }),
        Raw::FCmpG | Raw::DCmpG => Op::Binary(Binary::Compare { if_nan: 1 }),
        Raw::INeg | Raw::LNeg | Raw::FNeg | Raw::DNeg => Op::Negate,
        Raw::L2I | Raw::F2I | Raw::D2I => Op::Convert(Kind::Int),
        Raw::I2L | Raw::F2L | Raw::D2L => Op::Convert(Kind::Long),
        Raw::I2F | Raw::L2F | Raw::D2F => Op::Convert(Kind::Float),
        Raw::I2D | Raw::L2D | Raw::F2D => Op::Convert(Kind::Double),
        Raw::I2B => Op::Convert(Kind::Byte),
        Raw::I2C => Op::Convert(Kind::Char),
        Raw::I2S => Op::Convert(Kind::Short),
        _ => return None,
    })
}

fn jump(raw: &Raw<'_>, target: impl Fn(i32) -> Option<u32>) -> Option<Op> {
    use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let near = |offset: &i16| target((*offset).into());
    Some(match raw {
        Raw::IfEq { offset } => Op::If(Equal, near(offset)?),
        Raw::IfNe { offset } => Op::If(NotEqual, near(offset)?),
        Raw::IfLt { offset } => Op::If(Less, near(offset)?),
        Raw::IfGe { offset } => Op::If(GreaterOrEqual, near(offset)?),
        Raw::IfGt { offset } => Op::If(Greater, near(offset)?),
        Raw::IfLe { offset } => Op::If(LessOrEqual, near(offset)?),
        Raw::IfICmpEq { offset } => Op::IfCompare(Equal, near(offset)?),
        Raw::IfICmpNe { offset } => Op::IfCompare(NotEqual, near(offset)?),
        Raw::IfICmpLt { offset } => Op::IfCompare(Less, near(offset)?),
        Raw::IfICmpGe { offset } => Op::IfCompare(GreaterOrEqual, near(offset)?),
        Raw::IfICmpGt { offset } => Op::IfCompare(Greater, near(offset)?),
        Raw::IfICmpLe { offset } => Op::IfCompare(LessOrEqual, near(offset)?),
        Raw::IfACmpEq { offset } => Op::IfSame(true, near(offset)?),
        Raw::IfACmpNe { offset } => Op::IfSame(false, near(offset)?),
        Raw::IfNull { offset } => Op::IfNull(true, near(offset)?),
        Raw::IfNonNull { offset } => Op::IfNull(false, near(offset)?),
        Raw::Goto { offset } => Op::Goto(near(offset)?),
        Raw::GotoW { offset } => Op::Goto(target(*offset)?),
        Raw::JSr { offset } => Op::Jsr(near(offset)?),
        Raw::JSrW { offset } => Op::Jsr(target(*offset)?),
        Raw::Ret { index } => Op::Ret((*index).into()),
        Raw::RetW { index } => Op::Ret(*index),
        Raw::LookupSwitch(switch) => {
            let cases = switch.pairs().map(|pair| Some((pair.key(), target(pair.offset())?)));
            let default = target(switch.default_offset())?;
            Op::Switch(Box::new(Switch { cases: cases.collect::<Option<_>>()?, default }))
        }
        Raw::TableSwitch(switch) => Op::Switch(Box::new(table_switch(switch, target)?)),
        Raw::IReturn | Raw::LReturn | Raw::FReturn | Raw::DReturn | Raw::AReturn => {
            Op::Return { with_value: true }
        }
        Raw::Return => Op::Return { with_value: false },
        Raw::AThrow => Op::Throw,
        _ => return None,
    })
}

/// Counts the keys itself: `noak` overflows on a table that ends at `Integer.MAX_VALUE`.
fn table_switch(switch: &TableSwitch<'_>, target: impl Fn(i32) -> Option<u32>) -> Option<Switch> {
    let cases = (switch.low()..=switch.high()).zip(switch.pairs());
    let cases = cases.map(|(key, pair)| Some((key, target(pair.offset())?)));
    Some(Switch { cases: cases.collect::<Option<_>>()?, default: target(switch.default_offset())? })
}

fn heap(pool: &Pool<'_, '_>, raw: &Raw<'_>) -> Option<Op> {
    let class = |name: String| Box::new(ClassRef::new(name));
    Some(match raw {
        Raw::GetField { index } => Op::GetField(Box::new(pool.field(*index)?)),
        Raw::PutField { index } => Op::PutField(Box::new(pool.field(*index)?)),
        Raw::GetStatic { index } => Op::GetStatic(Box::new(pool.field(*index)?)),
        Raw::PutStatic { index } => Op::PutStatic(Box::new(pool.field(*index)?)),
        Raw::IALoad => Op::ArrayLoad(Kind::Int),
        Raw::LALoad => Op::ArrayLoad(Kind::Long),
        Raw::FALoad => Op::ArrayLoad(Kind::Float),
        Raw::DALoad => Op::ArrayLoad(Kind::Double),
        Raw::AALoad => Op::ArrayLoad(Kind::Reference),
        Raw::BALoad => Op::ArrayLoad(Kind::Byte),
        Raw::CALoad => Op::ArrayLoad(Kind::Char),
        Raw::SALoad => Op::ArrayLoad(Kind::Short),
        Raw::IAStore => Op::ArrayStore(Kind::Int),
        Raw::LAStore => Op::ArrayStore(Kind::Long),
        Raw::FAStore => Op::ArrayStore(Kind::Float),
        Raw::DAStore => Op::ArrayStore(Kind::Double),
        Raw::AAStore => Op::ArrayStore(Kind::Reference),
        Raw::BAStore => Op::ArrayStore(Kind::Byte),
        Raw::CAStore => Op::ArrayStore(Kind::Char),
        Raw::SAStore => Op::ArrayStore(Kind::Short),
        Raw::ArrayLength => Op::ArrayLength,
        Raw::New { index } => Op::New(class(pool.class(*index)?)),
        Raw::NewArray { atype } => Op::NewArray(class(primitive_array(*atype).to_owned()), 1),
        Raw::ANewArray { index } => Op::NewArray(class(array_of(&pool.class(*index)?)), 1),
        Raw::MultiANewArray { index, dimensions } => {
            Op::NewArray(class(pool.class(*index)?), *dimensions)
        }
        Raw::CheckCast { index } => Op::CheckCast(class(pool.class(*index)?)),
        Raw::InstanceOf { index } => Op::InstanceOf(class(pool.class(*index)?)),
        Raw::MonitorEnter => Op::MonitorEnter,
        Raw::MonitorExit => Op::MonitorExit,
        Raw::InvokeStatic { index } => Op::Invoke(Invoke::Static, Box::new(pool.method(*index)?)),
        Raw::InvokeSpecial { index } => Op::Invoke(Invoke::Special, Box::new(pool.method(*index)?)),
        Raw::InvokeVirtual { index } => Op::Invoke(Invoke::Virtual, Box::new(pool.method(*index)?)),
        Raw::InvokeInterface { index, .. } => {
            Op::Invoke(Invoke::Virtual, Box::new(pool.method(*index)?))
        }
        Raw::InvokeDynamic { index } => Op::InvokeDynamic(Box::new(pool.dynamic_call(*index)?)),
        _ => return None,
    })
}

fn array_of(element: &str) -> String {
    if element.starts_with('[') { format!("[{element}") } else { format!("[L{element};") }
}

fn primitive_array(element: ArrayType) -> &'static str {
    match element {
        ArrayType::Boolean => "[Z",
        ArrayType::Char => "[C",
        ArrayType::Float => "[F",
        ArrayType::Double => "[D",
        ArrayType::Byte => "[B",
        ArrayType::Short => "[S",
        ArrayType::Int => "[I",
        ArrayType::Long => "[J",
    }
}
