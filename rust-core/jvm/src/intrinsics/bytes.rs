//! Reads and writes a primitive array at another width than its own.

use recov_bytecode::Kind;
use recov_doubt::Reason;
use recov_heap::{Cell, ShadowId, Source, Value};
use recov_interpreter::{Fault, Machine, Operand};

/// Some bytes of an array, on a little-endian machine.
#[derive(Clone, Copy)]
pub struct Span {
    pub array: ShadowId,
    pub offset: u64,
    /// The number is stored with its high byte first.
    pub big_endian: bool,
}

pub fn size_of_kind(kind: Kind) -> Option<u64> {
    match kind {
        Kind::Boolean | Kind::Byte => Some(1),
        Kind::Char | Kind::Short => Some(2),
        Kind::Int | Kind::Float => Some(4),
        Kind::Long | Kind::Double => Some(8),
        Kind::Reference | Kind::Void => None,
    }
}

impl Span {
    /// Whether a number of this kind lies wholly inside the array.
    pub fn holds(self, machine: &Machine<'_>, kind: Kind) -> bool {
        let element = machine.class_of(self.array).element_kind.and_then(size_of_kind);
        element.zip(size_of_kind(kind)).is_some_and(|(element, size)| {
            self.offset.saturating_add(size)
                <= element * u64::from(machine.heap().object(self.array).length)
        })
    }

    pub fn read(self, machine: &mut Machine<'_>, kind: Kind, address: Source) -> Operand {
        let (mut bits, mut source) = (Some(0), Source::NONE);
        for (cell, inside, shift) in self.bytes(machine, kind) {
            let element = machine.load(cell, address);
            let byte = element.value.bits().map(|number| number >> inside & 0xff);
            bits = bits.zip(byte).map(|(bits, byte): (i64, i64)| bits | byte << shift);
            source = machine.heap_mut().join(source, element.source);
        }
        Operand {
            value: bits.map_or(Value::unknown(kind), |bits| Value::from_bits(kind, bits)),
            source,
        }
    }

    pub fn write(
        self,
        machine: &mut Machine<'_>,
        kind: Kind,
        operand: Operand,
    ) -> Result<(), Fault> {
        if machine.class_of(self.array).element_kind != Some(Kind::Byte) {
            return Err(Fault::GiveUp(Reason::Unsupported));
        }
        for (cell, _, shift) in self.bytes(machine, kind) {
            let byte = operand.value.bits().map(|bits| Value::from_bits(Kind::Byte, bits >> shift));
            machine.store(cell, operand.derive(byte.unwrap_or(Value::Unknown)));
        }
        Ok(())
    }

    /// For each byte: its element, its bit position there, and its bit position in the number.
    fn bytes(
        self,
        machine: &Machine<'_>,
        kind: Kind,
    ) -> impl Iterator<Item = (Cell, u64, u64)> + use<> {
        let element = machine.class_of(self.array).element_kind.and_then(size_of_kind).unwrap_or(1);
        let size = size_of_kind(kind).unwrap_or(0);
        (0..size).map(move |index| {
            let at = self.offset + index;
            let place = if self.big_endian { size - 1 - index } else { index };
            (Cell { object: self.array, slot: (at / element) as u32 }, at % element * 8, place * 8)
        })
    }
}
