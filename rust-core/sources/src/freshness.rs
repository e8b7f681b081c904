//! Tells from a class's bytecode whether a text can be the source that it was compiled from.

use crate::names::file_name;
use recov_bytecode::{Class, Classes, Flags, Op};

/// Whether the methods that a Java class calls and the variables that it sets are named on or near
/// the lines where its class file puts them. This catches an edit made before the recording.
pub(crate) fn matches_bytecode(classes: &Classes, class: &Class, lines: &[String]) -> bool {
    if !file_name(class).ends_with(".java") {
        return true;
    }
    let (mut matched, mut missed) = (0, 0);
    let declared_methods = classes
        .methods_of(class)
        .filter(|method| method.is_lambda_body() || !method.flags.any(Flags::SYNTHETIC));
    for code in declared_methods
        .filter_map(|method| classes.code(method.id))
        .filter(|code| !code.lines.is_empty())
    {
        for (pc, op) in code.ops.iter().enumerate() {
            let name = match op {
                Op::Store(slot) | Op::Increment(slot, _) => {
                    code.variable(*slot, pc + 1).map(|variable| &variable.name)
                }
                Op::Invoke(_, method) if !method.is_boxing_or_unboxing() => {
                    Some(&method.name).filter(|name| !is_implicit(name))
                }
                _ => None,
            };
            let Some(text) = lines.get((code.line(pc) as usize).saturating_sub(1)) else {
                return false;
            };
            match name.map(|name| text.contains(name.as_str())) {
                Some(true) => matched += 1,
                Some(false) => missed += 1,
                None => {}
            }
        }
    }
    // A statement that spans lines, or generated code, may put a name on another line.
    missed < 2 || missed <= matched
}

/// The compiler calls these where the source names nothing.
fn is_implicit(method: &str) -> bool {
    const NAMES: [&str; 14] = [
        "iterator",
        "hasNext",
        "next",
        "close",
        "addSuppressed",
        "ordinal",
        "hashCode",
        "equals",
        "append",
        "toString",
        "valueOf",
        "requireNonNull",
        "clone",
        "desiredAssertionStatus",
    ];
    method.contains(['<', '$']) || NAMES.contains(&method)
}
