//! A method's simple instructions, compiled to work on registers instead of the operand stack.
//!
//! Code is entered, and jumps are taken, only with an empty stack. All else leaves it.

use super::shapes::operands_and_result;
use recov_bytecode::{Binary, Code, Comparison, Constant, Kind, Op, Shuffle};
use std::cell::RefCell;

/// The method's locals come first, then temporaries, then constants.
pub type Register = u8;
/// An object is its id in the trace.
pub type Plain = recov_bytecode::Value<u64>;

const TEMPORARIES: usize = 32;

/// Each either completes or has no effect.
#[derive(Clone, Copy)]
pub enum Instruction {
    Leave,
    Move {
        from: Register,
        to: Register,
    },
    Binary {
        operation: Binary,
        left: Register,
        right: Register,
        to: Register,
    },
    Negate {
        from: Register,
        to: Register,
    },
    Convert {
        kind: Kind,
        from: Register,
        to: Register,
    },
    Length {
        array: Register,
        to: Register,
    },
    /// Leaves if this is a long or a double.
    ExpectNarrow(Register),
    ReadMark,
    ReadNumber {
        kind: Kind,
        to: Register,
    },
    ReadObject {
        to: Register,
    },
    /// One that closes a loop reads a mark.
    Jump {
        condition: Condition,
        target: u32,
        closes_a_loop: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Condition {
    Always,
    Ints(Comparison, Register, Register),
    IsNull(bool, Register),
}

/// Where the bytecode takes over if an instruction cannot complete.
pub struct Exit {
    pub pc: usize,
    pub operands: Vec<Register>,
}

#[derive(Default)]
pub struct Compiled {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub exits: Vec<Exit>,
    /// By `pc`: the instruction to begin with there, if the stack is empty.
    pub entries: Vec<Option<u32>>,
    pub first_constant: usize,
    pub constants: Vec<Plain>,
}

impl Compiled {
    /// Without entries if the method has too many locals.
    /// `closes_a_loop` says for each instruction whether it may jump back.
    pub fn of(code: &Code, closes_a_loop: &[bool]) -> Self {
        let first_constant = code.max_locals + TEMPORARIES;
        if first_constant > Register::MAX.into() {
            return Self::default();
        }
        let mut is_entry = vec![false; code.ops.len() + 1];
        for target in code.ops.iter().flat_map(Op::targets) {
            is_entry[target.min(code.ops.len())] = true;
        }
        let out = Self { first_constant, entries: vec![None; is_entry.len()], ..Self::default() };
        let mut compiler =
            Compiler { code, closes_a_loop, out, pc: 0, before: vec![], stack: vec![], used: 0 };
        let mut is_reached = false;
        for (pc, is_entry) in is_entry.into_iter().enumerate() {
            compiler.begin(pc);
            if is_entry {
                compiler.add_entry();
            }
            is_reached = (is_reached || is_entry) && compiler.compile_or_leave();
        }
        compiler.finish()
    }

    pub fn entry(&self, pc: usize) -> Option<usize> {
        self.entries.get(pc)?.map(|index| index as usize)
    }
}

struct Compiler<'b> {
    code: &'b Code,
    closes_a_loop: &'b [bool],
    out: Compiled,
    pc: usize,
    /// The stack as the bytecode at `pc` found it.
    before: Vec<Register>,
    stack: Vec<Register>,
    /// Temporaries, since the stack was last empty.
    used: usize,
}

impl Compiler<'_> {
    fn begin(&mut self, pc: usize) {
        self.pc = pc;
        self.before.clone_from(&self.stack);
        if self.stack.is_empty() {
            self.used = 0;
        }
    }

    fn add_entry(&mut self) {
        if !self.stack.is_empty() {
            self.leave();
            self.begin(self.pc);
        }
        self.out.entries[self.pc] = Some(self.out.instructions.len() as u32);
    }

    /// Says whether the next bytecode can be reached from this one.
    fn compile_or_leave(&mut self) -> bool {
        let op = if self.stack.len() < TEMPORARIES { self.code.ops.get(self.pc) } else { None };
        let goes_on = op.and_then(|op| self.compile(op).map(|()| op.falls_through()));
        if goes_on.is_none() {
            self.leave();
        }
        goes_on == Some(true)
    }

    fn compile(&mut self, op: &Op) -> Option<()> {
        match *op {
            Op::Nop => {}
            Op::Push(ref constant) => {
                let Constant::Plain(value) = **constant else { return None };
                let constant = self.constant(value.map_object(|()| Plain::Null))?;
                self.stack.push(constant);
            }
            Op::Load(slot) => self.stack.push(self.local(slot)?),
            Op::Store(slot) => self.store(self.local(slot)?)?,
            Op::Increment(slot, amount) => {
                let (to, right) = (self.local(slot)?, self.constant(Plain::Int(amount.into()))?);
                self.set_aside(to)?;
                self.emit(Instruction::Binary { operation: Binary::Add, left: to, right, to });
            }
            Op::Shuffle(shuffle) => self.shuffle(shuffle)?,
            Op::Binary(operation) => {
                let (right, left) = (self.stack.pop()?, self.stack.pop()?);
                self.produce(|to| Instruction::Binary { operation, left, right, to })?;
            }
            Op::Negate => self.derive(|from, to| Instruction::Negate { from, to })?,
            Op::Convert(kind) => self.derive(|from, to| Instruction::Convert { kind, from, to })?,
            Op::ArrayLength => self.derive(|array, to| Instruction::Length { array, to })?,
            Op::If(..) | Op::IfCompare(..) | Op::IfNull(..) | Op::Goto(_) => self.jump(op)?,
            _ => self.read(op)?,
        }
        Some(())
    }

    fn read(&mut self, op: &Op) -> Option<()> {
        let (used, result) = operands_and_result(op)?;
        self.stack.truncate(self.stack.len().checked_sub(used)?);
        match result {
            Kind::Void => self.emit(Instruction::ReadMark),
            Kind::Reference => self.produce(|to| Instruction::ReadObject { to })?,
            kind => self.produce(|to| Instruction::ReadNumber { kind, to })?,
        }
        Some(())
    }

    /// Until `finish`, the target is a `pc`.
    fn jump(&mut self, op: &Op) -> Option<()> {
        let condition = match *op {
            Op::If(test, _) => {
                Condition::Ints(test, self.stack.pop()?, self.constant(Plain::Int(0))?)
            }
            Op::IfCompare(test, _) => {
                let (right, left) = (self.stack.pop()?, self.stack.pop()?);
                Condition::Ints(test, left, right)
            }
            Op::IfNull(wanted, _) => Condition::IsNull(wanted, self.stack.pop()?),
            _ => Condition::Always,
        };
        let target = op.targets().find(|&target| target < self.code.ops.len())? as u32;
        let closes_a_loop = self.closes_a_loop[self.pc];
        let jump = Instruction::Jump { condition, target, closes_a_loop };
        self.stack.is_empty().then(|| self.emit(jump))
    }

    fn store(&mut self, local: Register) -> Option<()> {
        let from = self.stack.pop()?;
        let has_just_made_it = self.stack.is_empty()
            && usize::from(from) >= self.code.max_locals
            && self.out.exits.last().is_some_and(|exit| exit.pc + 1 == self.pc);
        match self.out.instructions.last_mut() {
            Some(
                Instruction::Binary { to, .. }
                | Instruction::ReadNumber { to, .. }
                | Instruction::ReadObject { to },
            ) if has_just_made_it && *to == from => *to = local,
            _ => {
                self.set_aside(local)?;
                self.emit(Instruction::Move { from, to: local });
            }
        }
        Some(())
    }

    /// Keeps the old value of a local that is about to change, if the stack has it: `a[i++]`.
    fn set_aside(&mut self, local: Register) -> Option<()> {
        if self.stack.contains(&local) {
            let to = self.temporary()?;
            self.emit(Instruction::Move { from: local, to });
            self.stack.iter_mut().filter(|held| **held == local).for_each(|held| *held = to);
        }
        Some(())
    }

    /// A local's width is not known here. Those that matter are taken to be narrow, and checked.
    fn shuffle(&mut self, shuffle: Shuffle) -> Option<()> {
        let assumed = RefCell::new(Vec::new());
        shuffle.apply(&mut self.stack, |&register| {
            assumed.borrow_mut().push(register);
            false
        })?;
        if !matches!(shuffle, Shuffle::Pop { size: 1 } | Shuffle::Duplicate { size: 1, below: ..2 })
        {
            assumed
                .take()
                .into_iter()
                .for_each(|register| self.emit(Instruction::ExpectNarrow(register)));
        }
        Some(())
    }

    fn derive(&mut self, make: impl FnOnce(Register, Register) -> Instruction) -> Option<()> {
        let from = self.stack.pop()?;
        self.produce(|to| make(from, to))
    }

    fn produce(&mut self, make: impl FnOnce(Register) -> Instruction) -> Option<()> {
        let to = self.temporary()?;
        self.emit(make(to));
        self.stack.push(to);
        Some(())
    }

    fn local(&self, slot: u16) -> Option<Register> {
        (usize::from(slot) < self.code.max_locals).then_some(slot as Register)
    }

    fn temporary(&mut self) -> Option<Register> {
        self.used += 1;
        (self.used <= TEMPORARIES).then(|| (self.code.max_locals + self.used - 1) as Register)
    }

    fn constant(&mut self, value: Plain) -> Option<Register> {
        let constants = &mut self.out.constants;
        let known = constants
            .iter()
            .position(|constant| *constant == value && constant.bits() == value.bits());
        let index = known.unwrap_or(constants.len());
        let register = Register::try_from(self.out.first_constant + index).ok()?;
        constants.extend(known.is_none().then_some(value));
        Some(register)
    }

    fn leave(&mut self) {
        self.emit(Instruction::Leave);
        self.stack.clear();
    }

    fn emit(&mut self, instruction: Instruction) {
        self.out.instructions.push(instruction);
        self.out.exits.push(Exit { pc: self.pc, operands: self.before.clone() });
    }

    fn finish(self) -> Compiled {
        let mut out = self.out;
        for instruction in &mut out.instructions {
            if let Instruction::Jump { target, .. } = instruction {
                *target = out.entries[*target as usize].expect("every target is an entry");
            }
        }
        out
    }
}
