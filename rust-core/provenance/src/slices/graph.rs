//! The edges that a slice follows: those of `Graph`, and what decided each library call.
//!
//! A call's *deciders* are the slots on whose values it branched, or from which it took an index or
//! a reference to follow. Three rules adjust them, so that a slice has each call whose removal could
//! change the value, and few others.
//!
//! - A call on one key of a map depends on the earlier changes of that key, and not on the nodes that
//!   it passed. Any other call on a map depends on all of it.
//! - A read from a collection depends on the calls that rearranged it since the value was put in, even
//!   if they left that slot alone. `pollLast` spares the first element only because there are others.
//! - A call that had too many deciders to keep depends on all that its arguments held.

use super::changes::{Changes, Selection, count_before, named_method};
use super::collection_calls::{Key, is_by_key, is_key_by_key};
use super::structures::Shape;
use crate::dependences::Graph;
use crate::provenance::Provenance;
use recov_bytecode::Method;
use recov_memory::{Memory, objects};
use recov_replay::{
    Deciders, Heap, Leaf, ScratchCall, ShadowId, Source, Value, VersionId, View, Writer,
};
use recov_run::calls;
use recov_timeline::{CallId, Entry, EventId, FrameId, Place, What};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Value(Source),
    /// All that decided what a library call did.
    Decisions(CallId),
    /// So many of the first writes to the structure with this root.
    Writes(ShadowId, u32),
    /// So many of the first calls in one of the lists of `Changes`.
    Calls(u32, u32),
}

impl Node {
    pub fn of(source: Source) -> Self {
        Self::Value(source.without_flags())
    }

    pub fn event(event: EventId) -> Self {
        Self::Value(Source::event(event))
    }
}

pub struct SliceGraph<'m> {
    pub values: Graph<'m>,
    memory: &'m Memory,
    /// The scratch heap of the question's expression, or else the run's.
    heap: &'m Heap,
    changes: &'m Changes,
    with_control: bool,
}

/// A call of the run, or of the question's expression.
struct LibraryCall<'c> {
    method: Option<&'c Method>,
    /// The receiver comes first.
    arguments: Vec<Value>,
    deciders: Deciders<'c>,
    result: Source,
    time: EventId,
}

impl<'m> SliceGraph<'m> {
    /// With `with_control`, an event also depends on what let it happen.
    pub fn new(provenance: &'m Provenance, view: Option<&'m View<'_>>, with_control: bool) -> Self {
        let (memory, scratch) = (&provenance.memory, view.map(View::heap));
        Self {
            values: Graph::new(memory, scratch, with_control),
            memory,
            heap: scratch.unwrap_or_else(|| memory.heap()),
            changes: provenance.changes(),
            with_control,
        }
    }

    /// Where a backward slice starts: at these sources, and at what decided the calls that the
    /// question's expression made at `time`.
    pub fn starts(
        &self,
        sources: Vec<Source>,
        calls: &[ScratchCall<'_>],
        time: EventId,
    ) -> Vec<Node> {
        let mut nodes: Vec<Node> = sources.into_iter().map(Node::of).collect();
        for call in calls {
            let (method, arguments) = (Some(call.method), call.arguments.clone());
            let (deciders, result) = (call.deciders(), call.result);
            let call = LibraryCall { method, arguments, deciders, result, time };
            nodes.push(Node::of(result));
            self.leave_out_search(&call, &mut nodes, 0);
            self.add_decisions(&call, &mut nodes);
        }
        nodes
    }

    pub(super) fn event_count(&self) -> usize {
        self.memory.run.timeline.event_count()
    }

    /// Adds to `out` what a node directly depends on. `scratch` is only a buffer.
    pub(super) fn dependences(&self, node: Node, scratch: &mut Vec<Source>, out: &mut Vec<Node>) {
        match node {
            Node::Value(source) => {
                if let Some(Leaf::Version(version)) = source.leaf()
                    && let Some(original) = self.original_in_same_map(version)
                {
                    return out.push(Node::of(Source::version(original)));
                }
                let first = out.len();
                self.values.dependences(source, scratch);
                out.extend(scratch.drain(..).filter(|source| !source.is_none()).map(Node::of));
                match source.leaf() {
                    Some(Leaf::Event(event)) => self.of_event(event, out, first),
                    Some(Leaf::Version(version)) => self.of_version(version, out),
                    None => {}
                }
            }
            Node::Decisions(call) => self.add_decisions(&self.recorded_call(call), out),
            Node::Writes(_, 0) | Node::Calls(_, 0) => {}
            Node::Writes(root, count) => {
                let latest = self.changes.versions_of(root)[count as usize - 1];
                out.extend([Node::Writes(root, count - 1), Node::of(Source::version(latest))]);
            }
            Node::Calls(list, count) => {
                let latest = self.changes.calls_in(list)[count as usize - 1];
                let event = self.memory.run.timeline.call(latest).event;
                out.extend([
                    Node::Calls(list, count - 1),
                    Node::event(event),
                    Node::Decisions(latest),
                ]);
                out.push(Node::of(self.memory.replay().steering(event)));
            }
        }
    }

    /// The edges from `Graph` are in `out` already, from the index `first` on.
    fn of_event(&self, event: EventId, out: &mut Vec<Node>, first: usize) {
        let run = &self.memory.run;
        match run.timeline.event(event).what {
            What::Result(call) | What::Throw(Some(call)) if calls::left_application(run, call) => {
                self.leave_out_search(&self.recorded_call(call), out, first);
                out.push(Node::Decisions(call));
            }
            What::Read(Place::Element(..)) => {
                if let Some(Leaf::Version(read)) = self.memory.replay().source_of(event).leaf() {
                    self.add_rearrangements_since(read, event, out);
                }
            }
            What::Enter(frame) if self.with_control => self.of_callback(frame, event, out),
            _ => {}
        }
    }

    /// Replay puts a missing key down to all the nodes that the search passed. Those are taken out of
    /// `nodes[first..]`, since the changes of the key stand for them.
    fn leave_out_search(&self, call: &LibraryCall<'_>, nodes: &mut Vec<Node>, first: usize) {
        if self.key_of(call).is_none() || self.value_found(call).is_some() {
            return;
        }
        let others = nodes.split_off(first);
        nodes.extend(others.into_iter().filter(|&node| node != Node::of(call.result)));
        for (id, _) in self.versions_in([call.result].into_iter(), Source::NONE, nodes) {
            if self.shape_around(id) != Shape::Keyed {
                nodes.push(Node::of(Source::version(id)));
            }
        }
    }

    /// A callback runs because of what its call found, and of what earlier callbacks returned.
    fn of_callback(&self, frame: FrameId, entered: EventId, out: &mut Vec<Node>) {
        let run = &self.memory.run;
        let Entry::Callback(id) = run.timeline.frame(frame).entry else { return };
        let call = self.recorded_call(id);
        // A map calls `hashCode` and `equals` on its way to a key, whatever else it holds.
        let is_search = self.key_of(&call).is_some()
            && matches!(&*run.method_of_frame(frame).name, "hashCode" | "equals" | "compareTo");
        if !is_search {
            out.push(Node::Decisions(id));
            out.extend(self.memory.replay().steering_before(call.time, entered).map(Node::event));
        }
    }

    fn of_version(&self, id: VersionId, out: &mut Vec<Node>) {
        let (run, version) = (&self.memory.run, self.heap.version(id));
        if objects::is_bookkeeping(&run.classes, self.heap, id) {
            return;
        }
        // `Graph` leads to a moved value's first slot. The copies on the way count too.
        if version.moved_from.is_some() {
            let copies = std::iter::successors(self.copied_by(id), |&copy| self.copied_by(copy));
            let mut telling = copies.skip_while(|&copy| self.is_growth(copy));
            out.extend(telling.next().map(|copy| Node::of(Source::version(copy))));
        }
        let Writer::Library(event) = version.writer else { return };
        let What::Call(call) = run.timeline.event(event).what else { return };
        // `put` stores its value whatever the map held.
        let is_put = calls::method_name(run, call) == Some("put")
            && matches!(version.source.copy_of(), Some(Leaf::Event(_)))
            && self.key_of(&self.recorded_call(call)).is_some();
        if !is_put && !self.is_growth(id) {
            out.push(Node::Decisions(call));
        }
    }

    fn add_decisions(&self, call: &LibraryCall<'_>, out: &mut Vec<Node>) {
        let structures = &self.changes.structures;
        let mut roots = FxHashSet::default();
        let deciders = call.deciders.sources.iter().copied();
        for (id, is_decider) in self.versions_in(deciders, call.result, out) {
            let version = self.heap.version(id);
            let root = structures.root_of(version.cell.object);
            let is_keyed = structures.shape_of(self.heap, root) == Shape::Keyed;
            // A callback's write is not among the changes before the call.
            if is_decider && (!is_keyed || version.at > call.time) {
                out.push(Node::of(Source::version(id)));
            }
            if !is_keyed {
                self.add_rearrangements_since(id, call.time, out);
            }
            roots.insert(root);
        }
        let key = self.key_of(call);
        if call.deciders.are_incomplete && key.is_none() {
            let arguments = call.arguments.iter().filter_map(|argument| argument.object());
            roots.extend(arguments.map(|argument| structures.root_of(argument)));
            let spared = self.receiver_if_key_by_key(call);
            roots.retain(|&root| Some(root) != spared);
            for root in structures.with_nested(Vec::from_iter(roots)) {
                self.add_all_changes(root, call.time, out);
            }
            return;
        }
        roots.retain(|&root| structures.shape_of(self.heap, root) == Shape::Keyed);
        for root in roots {
            match key {
                Some(key) => self.add_changes_of_key(call, root, key, out),
                None if self.receiver_if_key_by_key(call) == Some(root) => {}
                None => self.add_all_changes(root, call.time, out),
            }
        }
    }

    fn add_changes_of_key(
        &self,
        call: &LibraryCall<'_>,
        map: ShadowId,
        key: Key,
        out: &mut Vec<Node>,
    ) {
        // A value that was found has a writer, which stands for all that came before it.
        if let Some(found) = self.value_found(call)
            && self.root_around(found) == map
        {
            out.push(Node::of(call.result));
            return self.add_rearrangements_since(found, call.time, out);
        }
        if key == Key::Any || self.changes.has_comparator(map) {
            return self.add_all_changes(map, call.time, out);
        }
        let selections =
            [Selection::OfKey(key), Selection::OfKey(Key::Any), Selection::Rearranging];
        out.extend(selections.into_iter().filter_map(|it| self.calls_before(map, it, call.time)));
    }

    fn add_rearrangements_since(&self, read: VersionId, time: EventId, out: &mut Vec<Node>) {
        let version = self.heap.version(read);
        let root = self.changes.structures.root_of(version.cell.object);
        let Some(Node::Calls(list, count @ 1..)) =
            self.calls_before(root, Selection::Rearranging, time)
        else {
            return;
        };
        let latest = self.changes.calls_in(list)[count as usize - 1];
        let put_in = self.heap.version(version.moved_from.unwrap_or(read)).at;
        if self.memory.run.timeline.call(latest).event >= put_in {
            out.push(Node::Calls(list, count));
        }
    }

    /// The versions in some deciders and in a result, each with whether it is a decider. The ends of
    /// callbacks among the deciders go straight to `out`.
    fn versions_in(
        &self,
        deciders: impl Iterator<Item = Source>,
        result: Source,
        out: &mut Vec<Node>,
    ) -> Vec<(VersionId, bool)> {
        let mut pending = vec![(result, false)];
        pending.extend(deciders.map(|decider| (decider, true)));
        let (mut seen, mut versions) = (FxHashSet::default(), Vec::new());
        while let Some((source, is_decider)) = pending.pop() {
            if !seen.insert(source.without_flags()) {
                continue;
            }
            match source.leaf() {
                Some(Leaf::Version(version)) => versions.push((version, is_decider)),
                Some(Leaf::Event(_)) if is_decider => out.push(Node::of(source)),
                _ => {
                    let parts = self.heap.parts_of_join(source).into_iter().flatten();
                    pending.extend(parts.map(|part| (part, is_decider)));
                }
            }
        }
        versions
    }

    fn recorded_call(&self, id: CallId) -> LibraryCall<'m> {
        let (memory, replay) = (self.memory, self.memory.replay());
        let call = memory.run.timeline.call(id);
        LibraryCall {
            method: named_method(memory, id),
            arguments: call.arguments().map(|it| objects::shadow_value_of(memory, it)).collect(),
            deciders: replay.deciders(id),
            result: call.end.map_or(Source::NONE, |end| replay.source_of(end)),
            time: call.event,
        }
    }

    /// `None` unless the call is on one key of a map or a set.
    fn key_of(&self, call: &LibraryCall<'_>) -> Option<Key> {
        let [Value::Ref(receiver), key, ..] = call.arguments[..] else { return None };
        let is_on_key = is_by_key(call.method?)
            && self.changes.structures.shape_of(self.heap, receiver) == Shape::Keyed;
        if is_on_key { Some(Key::of(&self.memory.run.classes, self.heap, key)) } else { None }
    }

    /// The slot from which a call copied its result, unless that is null.
    fn value_found(&self, call: &LibraryCall<'_>) -> Option<VersionId> {
        let Leaf::Version(found) = call.result.copy_of()? else { return None };
        if self.heap.version(found).value == Value::Null { None } else { Some(found) }
    }

    fn root_around(&self, id: VersionId) -> ShadowId {
        self.changes.structures.root_of(self.heap.version(id).cell.object)
    }

    fn shape_around(&self, id: VersionId) -> Shape {
        self.changes.structures.shape_of(self.heap, self.root_around(id))
    }

    fn receiver_if_key_by_key(&self, call: &LibraryCall<'_>) -> Option<ShadowId> {
        let receiver = call.arguments.first()?.object()?;
        let is_so = is_key_by_key(call.method?)
            && self.changes.structures.shape_of(self.heap, receiver) == Shape::Keyed;
        if is_so { Some(receiver) } else { None }
    }

    fn add_all_changes(&self, root: ShadowId, time: EventId, out: &mut Vec<Node>) {
        let versions = self.changes.versions_of(root);
        let count = versions.partition_point(|&id| self.heap.version(id).at < time);
        out.push(Node::Writes(root, count as u32));
        out.extend(self.calls_before(root, Selection::Rearranging, time));
    }

    fn calls_before(&self, root: ShadowId, selection: Selection, time: EventId) -> Option<Node> {
        let list = self.changes.list_number(root, selection)?;
        Some(Node::Calls(list, count_before(self.memory, self.changes.calls_in(list), time) as u32))
    }

    fn copied_by(&self, id: VersionId) -> Option<VersionId> {
        let version = self.heap.version(id);
        version.moved_from?;
        match version.source.copy_of()? {
            Leaf::Version(copied) => Some(copied),
            Leaf::Event(_) => None,
        }
    }

    fn is_in_same_structure(&self, a: VersionId, b: VersionId) -> bool {
        let root = |id| self.changes.structures.root_of(self.heap.version(id).cell.object);
        root(a) == root(b)
    }

    /// Whether the version only carries a value to the same index of the array that replaces its own.
    fn is_growth(&self, id: VersionId) -> bool {
        let version = self.heap.version(id);
        let holder = self.heap.object(version.cell.object);
        holder.maker == version.writer
            && self.memory.run.classes[holder.class].element_kind.is_some()
            && self.copied_by(id).is_some_and(|copied| {
                self.heap.version(copied).cell.slot == version.cell.slot
                    && self.is_in_same_structure(copied, id)
            })
    }

    /// A map moves an entry's key and value when other keys come and go, which decides nothing.
    fn original_in_same_map(&self, id: VersionId) -> Option<VersionId> {
        let copied = self.copied_by(id)?;
        let holder = self.heap.version(id).cell.object;
        let structures = &self.changes.structures;
        let is_so = structures.shape_of(self.heap, structures.root_of(holder)) == Shape::Keyed
            && self.is_in_same_structure(copied, id)
            && self
                .heap
                .version(id)
                .value
                .object()
                .is_none_or(|value| structures.root_of(value) != structures.root_of(holder));
        if is_so { Some(copied) } else { None }
    }
}
