//! A method's body. A `pc` is an index into `Code::ops`, not a byte offset.

use crate::{Flow, Handler, Op};
use std::ops::Range;
use std::sync::OnceLock;

#[derive(Clone, Debug, Default)]
pub struct Code {
    pub max_locals: usize,
    pub ops: Vec<Op>,
    /// Each instruction's source line; empty if the class was compiled without lines.
    pub lines: Vec<u32>,
    pub handlers: Vec<Handler>,
    /// Empty if the class was compiled without variable names.
    pub variables: Vec<Variable>,
    pub(crate) flow: OnceLock<Flow>,
}

impl Code {
    /// Code made by us, standing in for what the JVM generates.
    pub fn generated(max_locals: usize, ops: Vec<Op>) -> Self {
        Self { max_locals, ops, ..Self::default() }
    }

    /// 0 if unknown.
    pub fn line(&self, pc: usize) -> u32 {
        self.lines.get(pc).copied().unwrap_or(0)
    }

    pub fn variable(&self, slot: u16, pc: usize) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.slot == slot && variable.scope.contains(&pc))
    }

    pub fn flow(&self) -> &Flow {
        self.flow.get_or_init(|| Flow::of(&self.ops, &self.handlers))
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub descriptor: String,
    pub slot: u16,
    pub scope: Range<usize>,
}
