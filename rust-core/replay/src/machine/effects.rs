//! Proves that a method writes nothing, so that giving up on it puts nothing in doubt.

use super::Machine;
use crate::intrinsics;
use recov_bytecode::{Invoke, Method, Op};

const DEEPEST_PROOF: usize = 24;

impl<'c> Machine<'c> {
    pub fn is_read_only(&mut self, method: &'c Method) -> bool {
        self.prove_read_only(method, 0)
    }

    fn prove_read_only(&mut self, method: &'c Method, depth: usize) -> bool {
        if let Some(&known) = self.memo.read_only.get(&method.id) {
            return known;
        }
        // Recursion finds this entry and fails.
        self.memo.read_only.insert(method.id, false);
        let class = &self.classes[method.class];
        let proved = match self.classes.code(method.id) {
            _ if method.recorded || class.rewritten || depth > DEEPEST_PROOF => false,
            _ if intrinsics::is_pure(class, method) => true,
            None => false,
            // What is done on the way to a `throw` is building the exception.
            Some(code) => {
                code.ops.iter().enumerate().filter(|&(pc, _)| !code.flow().is_doomed(pc)).all(
                    |(_, op)| match op {
                        Op::PutField(_)
                        | Op::PutStatic(_)
                        | Op::ArrayStore(_)
                        | Op::InvokeDynamic(_) => false,
                        Op::Invoke(kind, named) => {
                            self.classes.resolve_method(class.id, named).is_some_and(|callee| {
                                (*kind != Invoke::Virtual || self.is_bound(callee))
                                    && self.prove_read_only(callee, depth + 1)
                            })
                        }
                        _ => true,
                    },
                ) && !code.flow().is_doomed(0)
            }
        };
        self.memo.read_only.insert(method.id, proved);
        proved
    }
}
