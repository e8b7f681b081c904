//! The handles that lead to the same data, and the calls on them. For a value read from a file, that
//! is the file's name, each stream that was opened on it, and every call on those streams.

use crate::handles::{Handle, mutable_objects_of};
use crate::provenance::Provenance;
use recov_memory::objects;
use recov_replay::Verdict;
use recov_run::calls;
use recov_timeline::{CallId, EventId, ObjectId, What};
use recov_trace::Text;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

const MOST_HANDLES: usize = 5_000;
const MOST_CALLS: usize = 200_000;

/// A call that was not replayed had this object and one of the neighbourhood's. The record cannot
/// tell whether that made one a part of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PossibleAlias {
    pub call: CallId,
    pub object: ObjectId,
    /// The application first met the object as this call's result.
    pub is_fresh: bool,
    /// If not, only the application's own writes to the object can matter.
    pub has_other_calls: bool,
}

#[derive(Clone)]
pub struct Neighbourhood<'p> {
    provenance: &'p Provenance,
    /// Only calls that began before this count.
    time: EventId,
    /// Data outside the heap is found by name. A slot is not.
    follows_names: bool,
    handles: FxHashSet<Handle<'p>>,
    possible_aliases: BTreeSet<PossibleAlias>,
    calls: BTreeSet<CallId>,
    is_cut: bool,
}

impl<'p> Neighbourhood<'p> {
    pub fn new(provenance: &'p Provenance, time: EventId, follows_names: bool) -> Self {
        let (handles, possible_aliases, calls) = Default::default();
        Self { provenance, time, follows_names, handles, possible_aliases, calls, is_cut: false }
    }

    pub fn calls(&self) -> &BTreeSet<CallId> {
        &self.calls
    }

    /// Whether some calls were left out, since there were too many.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    /// Adds a handle, with what it was made from and what was made around it.
    pub fn add(&mut self, handle: Handle<'p>) {
        let mut pending = vec![handle];
        while let Some(handle) = pending.pop() {
            if self.handles.len() >= MOST_HANDLES {
                self.is_cut = true;
                return;
            }
            if !self.handles.insert(handle) {
                continue;
            }
            if let Handle::Object(object) = handle {
                pending.extend(self.made_from(object));
            }
            for &call in self.provenance.calls_with(handle, self.time).iter().rev() {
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

    /// Those found since the last time, oldest first, for a model to judge.
    pub fn take_possible_aliases(&mut self) -> Vec<PossibleAlias> {
        let aliases = std::mem::take(&mut self.possible_aliases).into_iter();
        aliases.filter(|alias| !self.has(alias.object)).collect()
    }

    /// With no model to judge, an object that a call returned is taken to belong, and no other.
    pub fn add_fresh_aliases(&mut self) {
        while !self.possible_aliases.is_empty() {
            for alias in self.take_possible_aliases().into_iter().rev() {
                if alias.is_fresh {
                    self.add(Handle::Object(alias.object));
                }
            }
        }
    }

    /// Whether accepting some possible alias would bring in further calls.
    pub fn may_grow(&self) -> bool {
        self.possible_aliases.iter().any(|alias| alias.has_other_calls && !self.has(alias.object))
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.handles.contains(&Handle::Object(object))
    }

    pub fn has_name(&self, name: &Text) -> bool {
        self.handles.contains(&Handle::Name(name))
    }

    /// What was given to the library call that constructed the object, or first handed it over.
    fn made_from(&self, object: ObjectId) -> Vec<Handle<'p>> {
        let memory = &self.provenance.memory;
        let origin = self.origin_of(object);
        let Some(call) = origin.filter(|&call| objects::is_library_call(memory, call)) else {
            return Vec::new();
        };
        let mut handles: Vec<_> = mutable_objects_of(memory, call).map(Handle::Object).collect();
        if self.follows_names {
            handles.extend(calls::given_strings(&memory.run, call).map(Handle::Name));
        }
        handles
    }

    fn origin_of(&self, id: ObjectId) -> Option<CallId> {
        let run = self.provenance.run();
        let object = run.timeline.object(id);
        if object.created {
            let &first = self.provenance.calls_with(Handle::Object(id), self.time).first()?;
            let constructs_it =
                calls::is_construction(run, first) && calls::receiver(run, first) == Some(id);
            return constructs_it.then_some(first);
        }
        match run.timeline.try_event(object.met)?.what {
            What::Result(call) => Some(call),
            What::Parameter { frame, .. } => run.timeline.call_into(frame),
            _ => None,
        }
    }

    fn follow(&mut self, call: CallId, pending: &mut Vec<Handle<'p>>) {
        let provenance = self.provenance;
        let (memory, run) = (&provenance.memory, provenance.run());
        if calls::is_construction(run, call) {
            let made = calls::receiver(run, call).filter(|&made| objects::is_mutable(memory, made));
            return pending.extend(made.map(Handle::Object));
        }
        let was_replayed = matches!(memory.replay().verdict(call), Verdict::Exact { .. });
        for object in mutable_objects_of(memory, call) {
            let is_fresh = Some(run.timeline.object(object).met) == run.timeline.call(call).end;
            if was_replayed {
                if is_fresh {
                    pending.push(Handle::Object(object));
                }
                continue;
            }
            let class = &run.classes[run.timeline.object(object).class];
            let has_other_calls =
                provenance.calls_with(Handle::Object(object), self.time).len() > 1;
            let may_matter =
                has_other_calls || class.is_application() || class.element_kind.is_some();
            if may_matter && !self.has(object) {
                let alias = PossibleAlias { call, object, is_fresh, has_other_calls };
                self.possible_aliases.insert(alias);
            }
        }
    }
}
