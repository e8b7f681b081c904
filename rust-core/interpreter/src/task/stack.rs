//! A task's frames, local variables and operands.

use crate::Operand;
use recov_bytecode::{ClassId, Code, Method, Op};
use recov_heap::{ShadowId, Source, Value};

/// Fills a local that has not been set, and the second half of a long or a double.
const UNSET: Operand = Operand::plain(Value::Unknown);

#[derive(Clone)]
pub(crate) struct Frame<'c> {
    pub method: &'c Method,
    pub code: &'c Code,
    /// The next instruction.
    pub pc: usize,
    /// Where the frame's part of each of `CallStack`'s vectors begins.
    pub first_local: usize,
    pub first_operand: usize,
    first_monitor: usize,
    /// The operands of its latest branch that did more than check for an error. If the frame
    /// returns a constant, as `contains` returns `true`, that branch is the constant's source.
    pub last_decision: (Source, Source),
    /// The operands of its latest branch of any kind: the source of an exception that it throws.
    pub last_branch: (Source, Source),
}

/// All frames share one vector of each kind, so a call allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct CallStack<'c> {
    pub frames: Vec<Frame<'c>>,
    pub locals: Vec<Operand>,
    pub operands: Vec<Operand>,
    pub monitors: Vec<ShadowId>,
}

impl<'c> CallStack<'c> {
    /// An empty stack gives an unknown value. Only damaged bytecode can have one.
    #[inline]
    pub fn pop(&mut self) -> Operand {
        self.operands.pop().unwrap_or(UNSET)
    }

    /// The operand that lies `depth` below the top.
    #[inline]
    pub fn peek(&self, depth: usize) -> Operand {
        self.operands.len().checked_sub(depth + 1).map_or(UNSET, |index| self.operands[index])
    }

    /// Pops several operands, and returns them in the order in which they were pushed.
    pub fn pop_many(&mut self, count: usize) -> Vec<Operand> {
        self.operands.split_off(self.operands.len().saturating_sub(count))
    }

    /// Enters a method, and moves its arguments from the operands to its locals.
    #[inline]
    pub fn push_frame(&mut self, method: &'c Method, code: &'c Code, argument_count: usize) {
        let first_local = self.locals.len();
        let first_operand = self.operands.len().saturating_sub(argument_count);
        for &argument in &self.operands[first_operand..] {
            self.locals.push(argument);
            if argument.value.is_wide() {
                self.locals.push(UNSET);
            }
        }
        self.operands.truncate(first_operand);
        self.locals.resize(first_local + code.max_locals, UNSET);
        self.frames.push(Frame {
            method,
            code,
            pc: 0,
            first_local,
            first_operand,
            first_monitor: self.monitors.len(),
            last_decision: (Source::NONE, Source::NONE),
            last_branch: (Source::NONE, Source::NONE),
        });
    }

    #[inline]
    pub fn pop_frame(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.locals.truncate(frame.first_local);
            self.operands.truncate(frame.first_operand);
            self.monitors.truncate(frame.first_monitor);
        }
    }

    #[inline]
    pub fn top_method(&self) -> Option<&'c Method> {
        self.frames.last().map(|frame| frame.method)
    }

    /// Whether the innermost frame is a `min` whose result its caller uses only for a range check, as
    /// in `int bound = Math.min(count, capacity); checkIndex(index, bound);`.
    #[inline]
    pub fn is_computing_bound_for_check(&self) -> bool {
        let [.., caller, innermost] = &self.frames[..] else { return false };
        if innermost.method.name != "min" {
            return false;
        }
        let Some([Op::Store(bound), Op::Load(_), Op::Load(checked), Op::Invoke(_, check), ..]) =
            caller.code.ops.get(caller.pc..)
        else {
            return false;
        };
        let uses =
            caller.code.ops.iter().filter(|op| matches!(op, Op::Load(slot) if slot == bound));
        checked == bound && check.name.starts_with("check") && uses.count() == 1
    }

    /// The classes of the frames, innermost first.
    pub fn classes(&self) -> impl Iterator<Item = ClassId> + '_ {
        self.frames.iter().rev().map(|frame| frame.method.class)
    }

    /// The locals and operands of the frame at this depth, if there is one, and of those above it.
    pub fn held_from(&self, depth: usize) -> impl Iterator<Item = Operand> + '_ {
        self.frames.get(depth).into_iter().flat_map(|frame| {
            let operands = self.operands.iter().skip(frame.first_operand);
            self.locals[frame.first_local..].iter().chain(operands).copied()
        })
    }

    #[inline]
    pub fn reuse_buffers_of(&mut self, ended: &mut Self) {
        std::mem::swap(self, ended);
        self.frames.clear();
        self.locals.clear();
        self.operands.clear();
        self.monitors.clear();
    }
}
