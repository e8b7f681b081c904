//! The handles that lead to the same data, and the calls on them.

use super::Handle;
use crate::Session;
use recov_replay::Verdict;
use recov_timeline::{CallId, EventId, ObjectId, What};
use recov_trace::Text;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

const MOST_HANDLES: usize = 5_000;
const MOST_CALLS: usize = 200_000;

/// A call that was not replayed had this object and one of the neighbourhood's. The record cannot
/// tell whether that made one a part of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    pub call: CallId,
    pub object: ObjectId,
    /// The application first met the object as this call's result.
    pub is_fresh: bool,
    /// If not, only the application's own writes to it can matter.
    pub has_other_calls: bool,
}

#[derive(Clone)]
pub struct Neighbourhood<'s> {
    session: &'s Session,
    time: EventId,
    /// Data outside the heap is found by name. A slot is not.
    follows_names: bool,
    handles: FxHashSet<Handle<'s>>,
    links: BTreeSet<Link>,
    pub calls: BTreeSet<CallId>,
    /// Some calls were left out, since there were too many.
    pub is_cut: bool,
}

impl<'s> Neighbourhood<'s> {
    pub fn new(session: &'s Session, time: EventId, follows_names: bool) -> Self {
        let (handles, links, calls) = Default::default();
        Self { session, time, follows_names, handles, links, calls, is_cut: false }
    }

    /// Adds a handle, with what it was made from and what was made around it.
    pub fn add(&mut self, handle: Handle<'s>) {
        let mut pending = vec![handle];
        while let Some(handle) = pending.pop() {
            self.is_cut |= self.handles.len() >= MOST_HANDLES;
            if self.handles.len() >= MOST_HANDLES || !self.handles.insert(handle) {
                continue;
            }
            if let Handle::Object(object) = handle {
                pending.extend(self.origin(object));
            }
            for &call in self.session.calls_with(handle, self.time).iter().rev() {
                if self.calls.len() >= MOST_CALLS {
                    self.is_cut = true;
                    break;
                }
                if self.calls.insert(call) {
                    self.follow(call, &mut pending);
                }
            }
        }
    }

    /// Those not yet taken, oldest first.
    pub fn take_links(&mut self) -> Vec<Link> {
        let links = std::mem::take(&mut self.links).into_iter();
        links.filter(|link| !self.has(link.object)).collect()
    }

    /// With nobody to judge, an object that a call made is taken to belong, and no other.
    pub fn add_fresh_links(&mut self) {
        while !self.links.is_empty() {
            for link in self.take_links().into_iter().rev().filter(|link| link.is_fresh) {
                self.add(Handle::Object(link.object));
            }
        }
    }

    pub fn has_links(&self) -> bool {
        self.links.iter().any(|link| link.has_other_calls && !self.has(link.object))
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.handles.contains(&Handle::Object(object))
    }

    pub fn has_name(&self, name: &Text) -> bool {
        self.handles.contains(&Handle::Name(name))
    }

    /// What was given to the call that first handed the object over.
    fn origin(&self, object: ObjectId) -> Vec<Handle<'s>> {
        let (session, timeline) = (self.session, &self.session.timeline);
        let call = match timeline.events.get(timeline[object].met.index()).map(|met| met.what) {
            _ if timeline[object].created => {
                let calls = session.calls_with(Handle::Object(object), self.time).first();
                calls.copied().filter(|&call| {
                    session.is_construction(call) && session.receiver_of(call) == Some(object)
                })
            }
            Some(What::Result(call)) => Some(call),
            Some(What::Parameter { frame, .. }) => timeline.call_into(frame),
            _ => None,
        };
        let Some(call) = call.filter(|&call| session.is_library_call(call)) else {
            return Vec::new();
        };
        let names = session.names_given_to(call).filter(|_| self.follows_names).map(Handle::Name);
        session.mutable_objects_of(call).map(Handle::Object).chain(names).collect()
    }

    fn follow(&mut self, call: CallId, pending: &mut Vec<Handle<'s>>) {
        let (session, timeline) = (self.session, &self.session.timeline);
        if session.is_construction(call) {
            let made = session.receiver_of(call).filter(|&made| session.is_mutable(made));
            return pending.extend(made.map(Handle::Object));
        }
        let is_exact = matches!(session.replay().verdict(call), Verdict::Exact { .. });
        for object in session.mutable_objects_of(call) {
            let is_fresh = Some(timeline[object].met) == timeline[call].end;
            let class = &session.classes[timeline[object].class];
            let has_other_calls = session.calls_with(Handle::Object(object), self.time).len() > 1;
            let may_matter =
                has_other_calls || class.is_application() || class.element_kind.is_some();
            if is_exact {
                pending.extend(is_fresh.then_some(Handle::Object(object)));
            } else if may_matter && !self.has(object) {
                self.links.insert(Link { call, object, is_fresh, has_other_calls });
            }
        }
    }
}
