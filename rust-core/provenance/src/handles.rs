//! An index of library calls by what they were given or returned.

use recov_bytecode::{ClassId, Invoke, Origin};
use recov_memory::{Memory, objects};
use recov_run::{Run, calls};
use recov_timeline::{CallId, ObjectId};
use recov_trace::Text;
use rustc_hash::FxHashMap;

/// Something by which library code can find data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handle<'r> {
    Object(ObjectId),
    /// A string given to a constructor or a static method, as a file's name is.
    Name(&'r Text),
    /// The static state of a class outside the JDK.
    Statics(ClassId),
}

/// The library calls that took or gave each handle, in order.
#[derive(Default)]
pub struct HandleIndex {
    objects: FxHashMap<ObjectId, Vec<CallId>>,
    names: FxHashMap<Text, Vec<CallId>>,
    statics: FxHashMap<ClassId, Vec<CallId>>,
}

impl Handle<'_> {
    /// The handle of a call to a jar's static method.
    pub fn statics_used_by(run: &Run, call: CallId) -> Option<Self> {
        let invocation = calls::invocation(run, call)?;
        let class = run.classes.resolve_class(invocation.caller, &invocation.method.class);
        let is_static_in_jar = invocation.kind == Invoke::Static && class.origin != Origin::Jdk;
        is_static_in_jar.then_some(Self::Statics(class.id))
    }
}

impl HandleIndex {
    pub fn build(memory: &Memory) -> Self {
        // Replayed first, so that the log does not count that as indexing.
        memory.replay();
        let _phase = tracing::info_span!("index_calls").entered();
        let run = &memory.run;
        let mut index = Self::default();
        for call in run.timeline.call_ids().filter(|&call| objects::is_library_call(memory, call)) {
            let add = |calls: &mut Vec<CallId>| {
                if calls.last() != Some(&call) {
                    calls.push(call);
                }
            };
            for object in mutable_objects_of(memory, call) {
                add(index.objects.entry(object).or_default());
            }
            if calls::is_construction(run, call) || calls::receiver(run, call).is_none() {
                for name in calls::given_strings(run, call) {
                    add(index.names.entry(name.clone()).or_default());
                }
            }
            if let Some(Handle::Statics(class)) = Handle::statics_used_by(run, call) {
                add(index.statics.entry(class).or_default());
            }
        }
        index
    }

    pub fn calls_with(&self, handle: Handle<'_>) -> &[CallId] {
        let calls = match handle {
            Handle::Object(object) => self.objects.get(&object),
            Handle::Name(name) => self.names.get(name),
            Handle::Statics(class) => self.statics.get(&class),
        };
        calls.map_or(&[], Vec::as_slice)
    }
}

/// The objects that a call took or gave, and that can change.
pub fn mutable_objects_of(memory: &Memory, call: CallId) -> impl Iterator<Item = ObjectId> {
    let run = &memory.run;
    let all = calls::given_objects(run, call).chain(calls::returned_object(run, call));
    all.filter(|&object| objects::is_mutable(memory, object))
}
