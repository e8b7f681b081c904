//! The access modes that `Unsafe` and `VarHandle` share. Memory orderings do not matter here.

use super::bytes::Span;
use recov_bytecode::{Binary, Kind};
use recov_heap::{Cell, Source, Value};
use recov_interpreter::{Done, Fault, Machine, Operand, UNKNOWN};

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

/// Reads or writes the target as `mode` says. `address` holds the operands that chose the target,
/// and `values` the mode's own.
pub fn access<'c>(
    machine: &mut Machine<'c>,
    (mode, kind): (Mode, Kind),
    (target, address): (Target, &[Operand]),
    values: &[Operand],
) -> Result<Done<'c>, Fault> {
    let is_address_a_guess = address.iter().any(|operand| operand.source.is_guess());
    if mode == Mode::Set {
        write(machine, (target, address), kind, values[0], is_address_a_guess)?;
        return Ok(Done::Nothing);
    }
    let address_source =
        address.first().map_or(Source::NONE, |base| base.source).guess_if(is_address_a_guess);
    let old = match target {
        Target::Slot(cell) => machine.load(cell, address_source),
        Target::Bytes(span) => span.read(machine, kind, address_source),
    };
    let (new, result, is_decided_by_guess) = match mode {
        Mode::Get | Mode::Set => (None, old, false),
        Mode::GetAndSet => (Some(values[0]), old, false),
        Mode::GetAndUpdate(operation) => {
            let value = operation.apply(old.value, values[0].value).map_err(|_| UNKNOWN)?;
            let source = machine.heap_mut().join(old.source, values[0].source);
            (Some(Operand { value, source }), old, false)
        }
        Mode::CompareAndSet | Mode::CompareAndExchange => {
            let same = machine.identical(old.value, values[0].value).ok_or(UNKNOWN)?;
            let source = machine.heap_mut().join(old.source, values[0].source);
            let outcome = Operand { value: Value::Int(same.into()), source };
            let result = if mode == Mode::CompareAndSet { outcome } else { old };
            if source.is_guess() {
                machine.note_write_on_guess(&[address, values].concat());
            }
            (if same { Some(values[1]) } else { None }, result, source.is_guess())
        }
    };
    if let Some(mut new) = new {
        new.source = new.source.guess_if(is_decided_by_guess);
        write(machine, (target, address), kind, new, is_address_a_guess)?;
    }
    Ok(Done::Value(result))
}

fn write(
    machine: &mut Machine<'_>,
    (target, address): (Target, &[Operand]),
    kind: Kind,
    operand: Operand,
    is_address_a_guess: bool,
) -> Result<(), Fault> {
    if is_address_a_guess {
        machine.note_write_on_guess(address);
    }
    let operand = Operand {
        value: operand.value.narrowed(kind),
        source: operand.source.guess_if(is_address_a_guess),
    };
    match target {
        Target::Slot(cell) => machine.store(cell, operand),
        Target::Bytes(span) => span.write(machine, kind, operand)?,
    }
    Ok(())
}
