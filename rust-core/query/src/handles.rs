//! Which library calls may have to do with a value, judged by the record alone.

mod neighbourhood;

pub use neighbourhood::{Link, Neighbourhood};

use crate::Session;
use recov_bytecode::{ClassId, Invoke, Method, MethodRef, Op, Origin};
use recov_replay::Role;
use recov_timeline::{CallId, Content, EventId, ObjectId, What};
use recov_trace::Text;
use rustc_hash::FxHashMap;

/// Something by which library code can find data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handle<'s> {
    Object(ObjectId),
    /// A string given to a constructor or a static method, as a file's name is.
    Name(&'s Text),
    /// The static state of a class outside the JDK.
    Statics(ClassId),
}

/// One call in the source, by its method and instruction. A loop executes it many times.
pub type Site = (recov_bytecode::MethodId, u16);

/// The library calls that took or gave each handle, in order.
#[derive(Default)]
pub struct HandleIndex {
    objects: FxHashMap<ObjectId, Vec<CallId>>,
    names: FxHashMap<Text, Vec<CallId>>,
    statics: FxHashMap<ClassId, Vec<CallId>>,
}

impl Session {
    /// The library calls with this handle that began before `time`.
    pub(crate) fn calls_with(&self, handle: Handle<'_>, time: EventId) -> &[CallId] {
        let index = self.handles();
        let calls = match handle {
            Handle::Object(object) => index.objects.get(&object),
            Handle::Name(name) => index.names.get(name),
            Handle::Statics(class) => index.statics.get(&class),
        };
        let calls = calls.map_or(&[][..], Vec::as_slice);
        &calls[..calls.partition_point(|&call| self.timeline[call].event < time)]
    }

    /// What a call was given, an array made on the spot with its elements.
    pub(crate) fn given_to(&self, call: CallId) -> impl Iterator<Item = ObjectId> + '_ {
        let arguments = self.timeline[call].arguments();
        let events = arguments.flat_map(|one| [one].into_iter().chain(self.varargs_stores(one)));
        events.filter_map(|event| self.timeline[event].value().object())
    }

    /// The objects that a call took or gave, and that can change.
    pub(crate) fn mutable_objects_of(&self, call: CallId) -> impl Iterator<Item = ObjectId> + '_ {
        self.given_to(call).chain(self.result_of(call)).filter(|&object| self.is_mutable(object))
    }

    pub(crate) fn names_given_to(&self, call: CallId) -> impl Iterator<Item = &Text> {
        self.given_to(call).filter_map(|object| self.timeline[object].content.text())
    }

    pub(crate) fn statics_used_by(&self, call: CallId) -> Option<ClassId> {
        let (kind, named, user) = self.invocation(call)?;
        let class = self.classes.resolve_class(user, &named.class);
        (kind == Invoke::Static && class.origin != Origin::Jdk).then_some(class.id)
    }

    pub(crate) fn result_of(&self, call: CallId) -> Option<ObjectId> {
        let end = self.timeline[self.timeline[call].end?];
        matches!(end.what, What::Result(_)).then(|| end.value().object())?
    }

    pub(crate) fn receiver_of(&self, call: CallId) -> Option<ObjectId> {
        self.invocation(call).filter(|invocation| invocation.0 != Invoke::Static)?;
        self.timeline[self.timeline[call].arguments().next()?].value().object()
    }

    /// How a call's instruction names its method, and the class that it stands in.
    pub(crate) fn invocation(&self, call: CallId) -> Option<(Invoke, &MethodRef, ClassId)> {
        let event = self.timeline[call].event;
        let Op::Invoke(kind, named) = self.timeline.op_of(&self.classes, event)? else {
            return None;
        };
        Some((*kind, named, self.class_of(self.timeline[event].step?).id))
    }

    /// The method that a call entered, if its class can be had.
    pub(crate) fn callee(&self, call: CallId) -> Option<&Method> {
        let (kind, named, user) = self.invocation(call)?;
        let declared = self.classes.resolve_method(user, named)?;
        let receiver = self.receiver_of(call).filter(|_| kind == Invoke::Virtual);
        let select = |object: ObjectId| self.classes.select(self.timeline[object].class, declared);
        receiver.and_then(select).or(Some(declared))
    }

    pub(crate) fn is_construction(&self, call: CallId) -> bool {
        self.called_name(self.timeline[call].event) == Some("<init>")
    }

    pub(crate) fn site_of(&self, event: EventId) -> Option<Site> {
        let event = self.timeline[event];
        Some((self.method_of(event.step?).id, event.pc))
    }

    pub(crate) fn is_mutable(&self, object: ObjectId) -> bool {
        let role = self.heap().binding(object).map(|shadow| self.heap()[shadow].role);
        matches!(self.timeline[object].content, Content::Plain | Content::Array { length: 1.. })
            && role.is_none_or(|role| role == Role::Plain)
    }

    /// Not on the console, which gives nothing back.
    pub(crate) fn is_library_call(&self, call: CallId) -> bool {
        self.timeline[call].callee.is_none()
            && self.invocation(call).is_some()
            && !self.is_on_console(call)
    }

    pub(crate) fn is_on_console(&self, call: CallId) -> bool {
        let receiver = self.receiver_of(call).and_then(|object| self.heap().binding(object));
        receiver.is_some_and(|object| self.heap()[object].role == Role::Console)
    }

    pub(crate) fn handles(&self) -> &HandleIndex {
        self.handles.get_or_init(|| self.index_handles())
    }

    fn index_handles(&self) -> HandleIndex {
        let mut index = HandleIndex::default();
        let calls = (0..self.timeline.calls.len()).map(CallId::new);
        for call in calls.filter(|&call| self.is_library_call(call)) {
            let add = |calls: &mut Vec<CallId>| {
                if calls.last() != Some(&call) {
                    calls.push(call);
                }
            };
            for object in self.mutable_objects_of(call) {
                add(index.objects.entry(object).or_default());
            }
            if self.is_construction(call) || self.receiver_of(call).is_none() {
                for name in self.names_given_to(call) {
                    add(index.names.entry(name.clone()).or_default());
                }
            }
            if let Some(class) = self.statics_used_by(call) {
                add(index.statics.entry(class).or_default());
            }
        }
        index
    }
}
