//! Runs a loop in its compiled form, which is several times as fast as skimming its bytecode.

use super::Lengths;
use super::compiled::{Compiled, Condition, Instruction, Plain, Register};
use super::instructions::Skimmed;
use recov_trace::{Held, Records};

/// A sprint that reads less was not worth its copying of the locals.
const WORTHWHILE_BYTES: u64 = 32;
/// How many rounds are left to the bytecode after such a one.
const REST: u32 = 30;

pub struct Sprinter {
    registers: Box<Registers>,
    resting: u32,
}

struct Registers([Plain; 256]);

impl Default for Sprinter {
    fn default() -> Self {
        Self { registers: Box::new(Registers([Plain::Unknown; 256])), resting: 0 }
    }
}

impl Sprinter {
    /// Takes the frame on from `pc` as far as it can, and gives the `pc` that it has reached.
    #[inline]
    pub fn run(&mut self, top: &mut Skimmed<'_>, pc: usize, records: &mut Records<'_>) -> usize {
        if self.resting > 0 || !top.frame.operands.is_empty() {
            self.resting = self.resting.saturating_sub(1);
            return pc;
        }
        let read_before = records.bytes_read();
        let reached = self.sprint(top, pc, records).unwrap_or(pc);
        if records.bytes_read() - read_before < WORTHWHILE_BYTES {
            self.resting = REST;
        }
        reached
    }

    #[inline(never)]
    fn sprint(
        &mut self,
        top: &mut Skimmed<'_>,
        pc: usize,
        records: &mut Records<'_>,
    ) -> Option<usize> {
        let (compiled, frame) = (top.body.compiled(), &mut *top.frame);
        if frame.locals.len() != top.body.code.max_locals {
            return None;
        }
        let entry = compiled.entry(pc)?;
        let registers = &mut *self.registers;
        registers.0.iter_mut().zip(&frame.locals).for_each(|(to, local)| *to = plain(local));
        registers.0[compiled.first_constant..][..compiled.constants.len()]
            .copy_from_slice(&compiled.constants);

        let exit = &compiled.exits[registers.run(compiled, entry, records, top.lengths)];

        // An unknown register stands for what its local held all along, since none is ever stored.
        for (local, &value) in frame.locals.iter_mut().zip(&registers.0) {
            if !value.is_unknown() {
                *local = held(value);
            }
        }
        frame.operands.extend(exit.operands.iter().map(|&register| {
            let local = frame.locals.get(usize::from(register));
            local.cloned().unwrap_or_else(|| held(registers.get(register)))
        }));
        Some(exit.pc)
    }
}

impl Registers {
    /// Gives the instruction that could not complete.
    fn run(
        &mut self,
        compiled: &Compiled,
        mut index: usize,
        records: &mut Records<'_>,
        lengths: Lengths<'_>,
    ) -> usize {
        while let Some(next) = self.execute(&compiled.instructions[index], index, records, lengths)
        {
            index = next;
        }
        index
    }

    #[inline(always)]
    fn execute(
        &mut self,
        instruction: &Instruction,
        index: usize,
        records: &mut Records<'_>,
        lengths: Lengths<'_>,
    ) -> Option<usize> {
        match *instruction {
            Instruction::Leave => return None,
            Instruction::Move { from, to } => self.set(to, self.get(from))?,
            Instruction::Binary { operation, left, right, to } => {
                // Apart, so that the commonest case is compiled for ints alone.
                if let (Plain::Int(left), Plain::Int(right)) = (self.get(left), self.get(right)) {
                    let value = operation.apply::<u64>(Plain::Int(left), Plain::Int(right));
                    self.set(to, Plain::Int(value.ok()?.int()?))?;
                } else {
                    self.set(to, operation.apply(self.get(left), self.get(right)).ok()?)?;
                }
            }
            Instruction::Negate { from, to } => self.set(to, self.get(from).negated())?,
            Instruction::Convert { kind, from, to } => {
                self.set(to, self.get(from).converted(kind))?;
            }
            Instruction::Length { array, to } => {
                self.set(to, Plain::Int(lengths(self.get(array).object()?)? as i32))?;
            }
            Instruction::ExpectNarrow(register) => {
                if self.get(register).is_wide() {
                    return None;
                }
            }
            Instruction::ReadMark => records.read_if_mark()?,
            Instruction::ReadNumber { kind, to } => {
                self.set(to, Plain::from_bits(kind, records.read_if_number()?))?;
            }
            Instruction::ReadObject { to } => self.set(to, object(records.read_if_object()?))?,
            Instruction::Jump { condition, target, closes_a_loop } => {
                let is_taken = self.holds(condition)?;
                if closes_a_loop {
                    records.read_if_mark()?;
                }
                if is_taken {
                    return Some(target as usize);
                }
            }
        }
        Some(index + 1)
    }

    #[inline(always)]
    fn holds(&self, condition: Condition) -> Option<bool> {
        Some(match condition {
            Condition::Always => true,
            Condition::Ints(test, left, right) => {
                test.holds(self.get(left).int()?.cmp(&self.get(right).int()?))
            }
            Condition::IsNull(wanted, register) => {
                matches!(self.get(register), Plain::Null) == wanted
            }
        })
    }

    #[inline(always)]
    fn get(&self, register: Register) -> Plain {
        self.0[usize::from(register)]
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: Plain) -> Option<()> {
        (!value.is_unknown()).then(|| self.0[usize::from(register)] = value)
    }
}

fn object(id: u64) -> Plain {
    if id == 0 { Plain::Null } else { Plain::Ref(id) }
}

/// Unknown for what only the bytecode can carry, such as a text.
fn plain(held: &Held) -> Plain {
    match *held {
        Held::Object(id) => object(id),
        Held::Address(_) => Plain::Unknown,
        _ => super::number(held).map_object(|()| Plain::Unknown),
    }
}

fn held(value: Plain) -> Held {
    match value {
        Plain::Ref(id) => Held::Object(id),
        number => super::instructions::held(number.map_object(|_| recov_bytecode::Value::Unknown)),
    }
}
