//! Finds the intrinsic that stands in for a method.
//!
//! Each topic has a module with a `find` function. To model another method, add a line there.

mod arguments;
mod arrays;
mod atomics;
mod boot;
mod bytes;
mod classes;
mod conversions;
mod declarations;
mod defaults;
mod fields;
mod handles;
mod invocation;
mod members;
mod numbers;
mod objects;
mod permissions;
mod properties;
mod simple;
mod thread_locals;
mod threads;
mod unsafe_access;
mod waits;

pub use handles::call_var_handle;
pub use properties::property_cell;

use recov_bytecode::{Class, Method, Origin};
use recov_interpreter::Intrinsic;
use simple::{do_nothing, return_unknown};

pub fn find(class: &Class, method: &Method) -> Option<Intrinsic> {
    if class.origin != Origin::Jdk {
        // A question that the program asks through our own API changes nothing.
        return if class.name == "dev/recov/Recov" { Some(return_unknown) } else { None };
    }
    if matches!(method.name.as_str(), "registerNatives" | "initIDs") {
        return Some(do_nothing);
    }
    let topics = [
        objects::find,
        numbers::find,
        classes::find,
        declarations::find,
        members::find,
        permissions::find,
        fields::find,
        arrays::find,
        invocation::find,
        handles::find,
        unsafe_access::find,
        threads::find,
        thread_locals::find,
        waits::find,
        properties::find,
        defaults::find,
        boot::find,
    ];
    topics.iter().find_map(|find| find(&class.name, method))
}

/// Whether the method has an intrinsic that writes nothing.
pub fn is_read_only(class: &Class, method: &Method) -> bool {
    let name = method.name.as_str();
    numbers::find(&class.name, method).is_some()
        || match class.name.as_str() {
            "java/lang/Object" => matches!(name, "getClass" | "hashCode"),
            "java/lang/Class" => name != "forName" && classes::find(&class.name, method).is_some(),
            "java/lang/Thread" => matches!(name, "currentThread" | "interrupted"),
            "java/lang/System" => {
                matches!(name, "identityHashCode" | "nanoTime" | "currentTimeMillis")
            }
            "jdk/internal/misc/Unsafe" => name.starts_with("get") && !name.starts_with("getAnd"),
            _ => false,
        }
}
