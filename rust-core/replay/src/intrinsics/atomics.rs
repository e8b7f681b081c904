//! The access modes that `Unsafe` and `VarHandle` share. Memory orderings do not matter here.

use super::Done;
use super::bytes::Span;
use crate::machine::{Fault, Machine, Operand, UNKNOWN};
use crate::{Cell, Source, Value};
use recov_bytecode::{Binary, Kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Get,
    Set,
    CompareAndSet,
    CompareAndExchange,
    GetAndSet,
    GetAndUpdate(Binary),
}

const MODES: [(&str, Mode); 11] = [
    ("getAndSet", Mode::GetAndSet),
    ("getAndAdd", Mode::GetAndUpdate(Binary::Add)),
    ("getAndBitwiseOr", Mode::GetAndUpdate(Binary::Or)),
    ("getAndBitwiseAnd", Mode::GetAndUpdate(Binary::And)),
    ("getAndBitwiseXor", Mode::GetAndUpdate(Binary::Xor)),
    ("compareAndSet", Mode::CompareAndSet),
    ("weakCompareAndSet", Mode::CompareAndSet),
    ("compareAndExchange", Mode::CompareAndExchange),
    ("get", Mode::Get),
    ("set", Mode::Set),
    ("put", Mode::Set),
];

impl Mode {
    /// The mode that a method's name begins with, and the rest of the name.
    pub fn parse(name: &str) -> Option<(Self, &str)> {
        MODES.iter().find_map(|&(verb, mode)| Some((mode, name.strip_prefix(verb)?)))
    }

    /// How many values it takes after the address.
    pub fn operands(self) -> usize {
        match self {
            Self::Get => 0,
            Self::CompareAndSet | Self::CompareAndExchange => 2,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    Slot(Cell),
    Bytes(Span),
}

/// `address` holds the operands that chose the target.
pub fn access<'c>(
    machine: &mut Machine<'c>,
    (mode, kind): (Mode, Kind),
    (target, address): (Target, &[Operand]),
    values: &[Operand],
) -> Result<Done<'c>, Fault> {
    let guess = address.iter().any(|operand| operand.source.is_guess());
    if mode == Mode::Set {
        write(machine, (target, address), kind, values[0], guess)?;
        return Ok(Done::Nothing);
    }
    let via = address.first().map_or(Source::NONE, |base| base.source).guess_if(guess);
    let old = match target {
        Target::Slot(cell) => machine.load(cell, via),
        Target::Bytes(span) => span.read(machine, kind, via),
    };
    let (new, result, doubt) = match mode {
        Mode::Get | Mode::Set => (None, old, false),
        Mode::GetAndSet => (Some(values[0]), old, false),
        Mode::GetAndUpdate(operation) => {
            let value = operation.apply(old.value, values[0].value).map_err(|_| UNKNOWN)?;
            let source = machine.world.heap.join(old.source, values[0].source);
            (Some(Operand { value, source }), old, false)
        }
        Mode::CompareAndSet | Mode::CompareAndExchange => {
            let same = machine.identical(old.value, values[0].value).ok_or(UNKNOWN)?;
            let source = machine.world.heap.join(old.source, values[0].source);
            let outcome = Operand { value: Value::Int(same.into()), source };
            let result = if mode == Mode::CompareAndSet { outcome } else { old };
            if source.is_guess() {
                machine.guess_with(&[address, values].concat());
            }
            (same.then_some(values[1]), result, source.is_guess())
        }
    };
    if let Some(mut new) = new {
        new.source = new.source.guess_if(doubt);
        write(machine, (target, address), kind, new, guess)?;
    }
    Ok(Done::Value(result))
}

fn write(
    machine: &mut Machine<'_>,
    (target, address): (Target, &[Operand]),
    kind: Kind,
    operand: Operand,
    guess: bool,
) -> Result<(), Fault> {
    if guess {
        machine.guess_with(address);
    }
    let operand =
        Operand { value: operand.value.narrowed(kind), source: operand.source.guess_if(guess) };
    match target {
        Target::Slot(cell) => machine.store(cell, operand),
        Target::Bytes(span) => span.write(machine, kind, operand)?,
    }
    Ok(())
}
