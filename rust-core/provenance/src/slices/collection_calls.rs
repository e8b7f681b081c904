//! What the contracts of `java.util` say about a call, going by its method's name. Replay shows what
//! a call did. Only a contract says what it would have done, had the collection been different.

use recov_bytecode::{Classes, Kind, Method};
use recov_replay::{Heap, Role, ShadowId, Value};
use recov_run::{Run, calls};
use recov_timeline::CallId;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// On a map or a set, these concern only the key that is their first parameter.
const BY_KEY: [&str; 13] = [
    "get",
    "getOrDefault",
    "containsKey",
    "contains",
    "put",
    "putIfAbsent",
    "add",
    "remove",
    "replace",
    "merge",
    "compute",
    "computeIfAbsent",
    "computeIfPresent",
];

/// On a map or a set, these treat each key alike, whatever the other keys are.
const KEY_BY_KEY: [&str; 6] = ["<init>", "clear", "putAll", "addAll", "removeAll", "retainAll"];

/// The starts of names.
const REMOVING: [&str; 8] =
    ["remove", "retain", "poll", "pop", "take", "drainTo", "delete", "setLength"];
const REORDERING: [&str; 8] = [
    "sort",
    "parallelSort",
    "reverse",
    "rotate",
    "shuffle",
    "replaceAll",
    "addIfAbsent",
    "addAllAbsent",
];
/// In these, an element's place depends on the others.
const ORDERED_QUEUES: [&str; 3] = [
    "java/util/PriorityQueue",
    "java/util/concurrent/PriorityBlockingQueue",
    "java/util/concurrent/DelayQueue",
];

/// A key of a map or a set, as far as keys can be told apart without running their `equals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// Of a string, a box, an enum constant, a class or null. Equal keys have equal hashes.
    Hashed(u64),
    /// It may equal any other.
    Any,
}

impl Key {
    pub fn of(classes: &Classes, heap: &Heap, key: Value) -> Self {
        let object = match key {
            Value::Null => return Self::Hashed(0),
            Value::Ref(object) => object,
            _ => return Self::Any,
        };
        hash_of(classes, heap, object).map_or(Self::Any, Self::Hashed)
    }
}

fn hash_of(classes: &Classes, heap: &Heap, key: ShadowId) -> Option<u64> {
    if let Some(text) = heap.text(classes, key) {
        return Some(FxBuildHasher.hash_one(text));
    }
    if let Some((_, number)) = heap.unboxed(classes, key) {
        return Some(FxBuildHasher.hash_one(number.bits()?));
    }
    let shadow = heap.object(key);
    let is_unique =
        matches!(shadow.role, Role::Mirror(_)) || classes.extends(shadow.class, "java/lang/Enum");
    if is_unique { Some(FxBuildHasher.hash_one(key)) } else { None }
}

pub fn is_by_key(method: &Method) -> bool {
    !method.flags.is_static()
        && method.signature.parameters.first() == Some(&Kind::Reference)
        && BY_KEY.contains(&method.name.as_str())
}

pub fn is_key_by_key(method: &Method) -> bool {
    !method.flags.is_static() && KEY_BY_KEY.contains(&method.name.as_str())
}

/// Whether the state of the run decides which slots of a collection the call changes, if any. So
/// `remove("x")`, `remove(size() - 1)` and `sort` rearrange, but `add` and `remove(3)` do not.
pub fn rearranges(run: &Run, call: CallId, method: &Method) -> bool {
    let name = method.name.as_str();
    let parameters = &method.signature.parameters;
    let receiver_is = |class: &str| {
        let receiver = calls::receiver(run, call).map(|it| run.timeline.object(it).class);
        receiver.is_some_and(|receiver| run.classes.extends(receiver, class))
    };
    if REMOVING.iter().any(|prefix| name.starts_with(prefix)) {
        let is_constant = |argument| run.timeline.inputs(argument).is_empty();
        let is_at_fixed_index = parameters.first() == Some(&Kind::Int)
            && calls::arguments_after_receiver(run, call).all(is_constant);
        !is_at_fixed_index
    } else if matches!(name, "add" | "offer") {
        ORDERED_QUEUES.into_iter().any(receiver_is)
    } else if name.starts_with("put") {
        // Without an index, it writes wherever the buffer's position is.
        let has_index = parameters.len() > 1 && parameters[0] == Kind::Int;
        !has_index && receiver_is("java/nio/Buffer")
    } else {
        REORDERING.contains(&name)
    }
}

/// Such a call writes nothing if what it is given is empty.
pub fn adds_in_bulk(method: &Method) -> bool {
    matches!(method.name.as_str(), "addAll" | "putAll")
}
