//! Proves that a method writes nothing, so that skipping it puts nothing in doubt.

use recov_bytecode::{Class, Classes, Code, Flags, Invoke, Method, MethodId, Op};
use rustc_hash::FxHashMap;

/// How many calls deep a proof may go.
const DEEPEST_PROOF: usize = 24;

pub struct ReadOnlyProofs {
    known: FxHashMap<MethodId, bool>,
    is_read_only_intrinsic: fn(&Class, &Method) -> bool,
}

impl ReadOnlyProofs {
    /// The function answers for the methods that replay models instead of interpreting them.
    pub fn new(is_read_only_intrinsic: fn(&Class, &Method) -> bool) -> Self {
        Self { known: FxHashMap::default(), is_read_only_intrinsic }
    }

    pub fn is_read_only(&mut self, classes: &Classes, method: &Method) -> bool {
        self.prove_method(classes, method, 0)
    }

    fn prove_method(&mut self, classes: &Classes, method: &Method, depth: usize) -> bool {
        if let Some(&known) = self.known.get(&method.id) {
            return known;
        }
        // A recursive method finds this entry, and its proof fails.
        self.known.insert(method.id, false);
        let class = &classes[method.class];
        let is_proved = match classes.code(method.id) {
            _ if method.recorded || class.rewritten || depth > DEEPEST_PROOF => false,
            _ if (self.is_read_only_intrinsic)(class, method) => true,
            Some(code) => self.prove_code(classes, class, code, depth),
            None => false,
        };
        self.known.insert(method.id, is_proved);
        is_proved
    }

    fn prove_code(&mut self, classes: &Classes, class: &Class, code: &Code, depth: usize) -> bool {
        for (pc, op) in code.ops.iter().enumerate() {
            // Code that can only end in a `throw` writes nothing but the exception.
            if code.flow().is_doomed(pc) {
                continue;
            }
            let is_read_only = match op {
                Op::PutField(_) | Op::PutStatic(_) | Op::ArrayStore(_) | Op::InvokeDynamic(_) => {
                    false
                }
                Op::Invoke(kind, named) => {
                    classes.resolve_method(class.id, named).is_some_and(|callee| {
                        (*kind != Invoke::Virtual || cannot_be_overridden(classes, callee))
                            && self.prove_method(classes, callee, depth + 1)
                    })
                }
                _ => true,
            };
            if !is_read_only {
                return false;
            }
        }
        !code.flow().is_doomed(0)
    }
}

/// Whether a virtual call of this method runs this very method, whatever the receiver.
#[inline]
pub fn cannot_be_overridden(classes: &Classes, method: &Method) -> bool {
    method.flags.any(Flags::PRIVATE | Flags::FINAL | Flags::STATIC)
        || classes[method.class].flags.any(Flags::FINAL)
}
