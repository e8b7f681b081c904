//! The few results of the JDK's boot that its classes ask for. Replay does not repeat the boot.

use super::simple::{do_nothing, return_plain, return_true, return_zero};
use recov_bytecode::{Class, Kind, Method};
use recov_heap::{Role, Value};
use recov_interpreter::{Done, Intrinsic, Machine, Operand, Outcome, Singleton, UNKNOWN};

pub fn find(class: &str, method: &Method) -> Option<Intrinsic> {
    Some(match (class, method.name.as_str()) {
        ("jdk/internal/access/SharedSecrets", "getJavaLangAccess") => java_lang_access,
        ("jdk/internal/access/SharedSecrets", "getJavaLangReflectAccess") => |machine, _, _| {
            instance(machine, machine.classes.named("java/lang/reflect/ReflectAccess"))
        },
        ("java/lang/Class", "getReflectionFactory") => {
            |machine, _, _| {
                let factory = machine.classes.named("jdk/internal/reflect/ReflectionFactory").id;
                Ok(Done::Value(machine.get_static(
                    machine.classes.find_field(factory, "soleInstance").ok_or(UNKNOWN)?,
                )))
            }
        }
        (
            "jdk/internal/misc/VM",
            "isBooted" | "isModuleSystemInited" | "isJavaLangInvokeInited",
        ) => return_true,
        // What the JDK derives from these at boot is among the recorded statics.
        ("jdk/internal/misc/VM", "getSavedProperty") => return_zero,
        ("jdk/internal/misc/VM", "initialize" | "initializeFromArchive") => do_nothing,
        ("jdk/internal/misc/VM", "isSystemDomainLoader") => |machine, _, arguments| {
            let role = arguments[0].value.object().map(|loader| machine.heap().object(loader).role);
            return_plain(match (arguments[0].value, role) {
                (Value::Null, _) => Value::Int(1),
                (_, Some(Role::Loader(_))) => Value::Int(0),
                _ => Value::Unknown,
            })
        },
        // Told that there is no class-data archive, a class builds the same objects by itself.
        ("jdk/internal/misc/CDS", _) if method.signature.result != Kind::Reference => return_zero,
        // A security manager's checks write nothing, and one that failed would show in the trace.
        ("java/lang/System", "getSecurityManager") => return_zero,
        (
            "java/security/AccessController",
            "getStackAccessControlContext" | "getInheritedAccessControlContext",
        ) => return_zero,
        ("java/security/AccessController", "ensureMaterializedForStackWalk") => do_nothing,
        ("java/lang/StringUTF16", "isBigEndian") => return_zero,
        ("java/util/concurrent/atomic/AtomicLong", "VMSupportsCS8") => return_true,
        _ => return None,
    })
}

/// `JavaLangAccess` is implemented by an anonymous class of `System`, whose number differs between
/// releases.
fn java_lang_access<'c>(machine: &mut Machine<'c>, _: &'c Method, _: &[Operand]) -> Outcome<'c> {
    let classes = machine.classes;
    let mut anonymous = (1..10).map(|number| classes.named(&format!("java/lang/System${number}")));
    let class =
        anonymous.find(|class| classes.extends(class.id, "jdk/internal/access/JavaLangAccess"));
    instance(machine, class.ok_or(UNKNOWN)?)
}

/// The one object of a class that has no state.
fn instance<'c>(machine: &mut Machine<'c>, class: &Class) -> Outcome<'c> {
    let make = |machine: &mut Machine<'c>| machine.as_the_jvm(|machine| machine.new_object(class));
    return_plain(Value::Ref(machine.singleton(Singleton::Instance(class.id), make)))
}
