//! The few results of the JDK's boot that its classes ask for. Replay does not repeat the boot.

use super::{Intrinsic, Outcome, nothing, value, yes, zero};
use crate::machine::{Machine, Operand, Singleton, UNKNOWN};
use crate::{Value, Writer};
use recov_bytecode::{Kind, Method};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("jdk/internal/access/SharedSecrets", "getJavaLangAccess") => java_lang_access,
        (
            "jdk/internal/misc/VM",
            "isBooted" | "isModuleSystemInited" | "isJavaLangInvokeInited",
        ) => yes,
        // What the JDK derives from these at boot is among the recorded statics.
        ("jdk/internal/misc/VM", "getSavedProperty") => zero,
        ("jdk/internal/misc/VM", "initialize" | "initializeFromArchive") => nothing,
        // Without an archive, a class builds the same objects itself.
        ("jdk/internal/misc/CDS", _) if method.signature.result != Kind::Reference => zero,
        // Its checks write nothing, and one that failed would show in the trace.
        ("java/lang/System", "getSecurityManager") => zero,
        (
            "java/security/AccessController",
            "getStackAccessControlContext" | "getInheritedAccessControlContext",
        ) => zero,
        ("java/security/AccessController", "ensureMaterializedForStackWalk") => nothing,
        ("java/lang/StringUTF16", "isBigEndian") => zero,
        ("java/util/concurrent/atomic/AtomicLong", "VMSupportsCS8") => yes,
        _ => return None,
    })
}

/// It is an anonymous class of `System`, whose number differs between releases.
fn java_lang_access<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let classes = machine.classes;
    let mut anonymous = (1..10).map(|number| classes.named(&format!("java/lang/System${number}")));
    let class =
        anonymous.find(|class| classes.extends(class.id, "jdk/internal/access/JavaLangAccess"));
    let class = class.ok_or(UNKNOWN)?;
    value(Value::Ref(machine.singleton(Singleton::Instance(class.id), |machine| {
        let start = crate::heap::Start::Zero;
        machine.world.heap.allocate(
            class.id,
            class.layout.len() as u32,
            start,
            Writer::Initialiser,
            machine.now,
        )
    })))
}
