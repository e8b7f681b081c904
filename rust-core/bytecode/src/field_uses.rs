//! Proves what cannot happen to a field, from all the code that may name it.

use crate::{ClassId, Classes, Field, Flags, Invoke, Kind, Op};

impl Classes {
    /// A final field, or a private static one that only its class's initialiser assigns.
    pub fn is_never_reassigned(&self, field: &Field) -> bool {
        let assigns = |op: &Op| matches!(op, Op::PutStatic(named) if named.name == field.name);
        *field.never_reassigned.get_or_init(|| {
            // A volatile field may be written through a handle.
            field.flags.any(Flags::FINAL)
                || !field.flags.any(Flags::VOLATILE)
                    && self.holds_for_all_users(field, |ops| !ops.iter().any(assigns))
        })
    }

    /// After the class's initialiser, the array in this field is neither written nor passed on.
    pub fn is_only_read_from(&self, field: &Field) -> bool {
        let gets = |op: &Op| matches!(op, Op::GetStatic(named) if named.name == field.name);
        self.holds_for_all_users(field, |ops| {
            (0..ops.len()).filter(|&pc| gets(&ops[pc])).all(|pc| only_reads_top(&ops[pc + 1..]))
        })
    }

    /// Checks each method of the field's nest, but for its class's initialiser. Only a private
    /// static field can pass.
    fn holds_for_all_users(&self, field: &Field, holds: impl Fn(&[Op]) -> bool) -> bool {
        if !field.flags.any(Flags::PRIVATE) || !field.flags.is_static() {
            return false;
        }
        let nest_of = |class: ClassId| {
            self[class].nest.iter().map(move |name| self.seen_from(class, name).id)
        };
        let mut nest: Vec<ClassId> = nest_of(field.class).chain([field.class]).collect();
        nest.extend(nest_of(nest[0]));
        nest.iter().all(|&class| {
            let mut users = self
                .methods_of(&self[class])
                .filter(|method| class != field.class || !method.is_class_initialiser());
            !self[class].is_missing()
                && users.all(|method| self.code(method.id).is_none_or(|code| holds(&code.ops)))
        })
    }
}

/// Whether these instructions use up the array on top of the stack, and only to read it.
fn only_reads_top(ops: &[Op]) -> bool {
    let mut above = 0;
    for op in ops {
        let (taken, given) = match op {
            Op::ArrayLength if above == 0 => return true,
            Op::ArrayLoad(_) if above == 1 => return true,
            Op::Invoke(Invoke::Virtual, method) if above == 0 => {
                return method.name == "clone" && method.signature.parameters.is_empty();
            }
            Op::Increment(..) => (0, 0),
            Op::Push(_) | Op::Load(_) | Op::GetStatic(_) => (0, 1),
            Op::Negate | Op::Convert(_) | Op::GetField(_) | Op::ArrayLength => (1, 1),
            Op::Binary(_) | Op::ArrayLoad(_) => (2, 1),
            Op::Invoke(kind, method) => {
                (method.operand_count(*kind), usize::from(method.signature.result != Kind::Void))
            }
            _ => return false,
        };
        if taken > above {
            return false;
        }
        above = above - taken + given;
    }
    false
}
