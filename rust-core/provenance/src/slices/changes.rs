//! For each structure, what has changed it, in order of time.

use super::collection_calls::{Key, adds_in_bulk, is_by_key, rearranges};
use super::structures::{Shape, Structures};
use recov_bytecode::Method;
use recov_memory::{Memory, objects};
use recov_replay::{ShadowId, Value, VersionId, Writer};
use recov_run::calls;
use recov_timeline::{CallId, EventId, What};
use rustc_hash::{FxHashMap, FxHashSet};

/// Which of a structure's changes a list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Selection {
    /// The calls that changed this key of a map or a set. `Key::Any` has those with no one key.
    OfKey(Key),
    /// The calls that rearranged it, or would have with other contents.
    Rearranging,
}

pub struct Changes {
    pub structures: Structures,
    /// By root: every write to the structure.
    versions: FxHashMap<ShadowId, Vec<VersionId>>,
    call_lists: Vec<Vec<CallId>>,
    list_numbers: FxHashMap<(ShadowId, Selection), u32>,
    /// The maps and sets in which a comparator says which keys are equal.
    with_comparator: FxHashSet<ShadowId>,
}

impl Changes {
    pub fn of(memory: &Memory) -> Self {
        let mut changes = Self {
            structures: Structures::of(&memory.run.classes, memory.heap()),
            versions: FxHashMap::default(),
            call_lists: Vec::new(),
            list_numbers: FxHashMap::default(),
            with_comparator: FxHashSet::default(),
        };
        let mut changing_calls = FxHashSet::default();
        for (call, root) in changes.add_versions(memory) {
            changes.add_change(memory, named_method(memory, call), call, root);
            changing_calls.insert(call);
        }
        let run = &memory.run;
        for call in run.timeline.call_ids().filter(|&call| calls::left_application(run, call)) {
            let Some(callee) = named_method(memory, call) else { continue };
            let may_rearrange = rearranges(run, call, callee)
                || adds_in_bulk(callee) && !has_added(memory, call, &changing_calls);
            if may_rearrange && changes.key_of(memory, callee, call).is_none() {
                changes.add_rearrangement(memory, call);
            }
        }
        for list in &mut changes.call_lists {
            list.sort_unstable();
            list.dedup();
        }
        changes
    }

    pub fn versions_of(&self, root: ShadowId) -> &[VersionId] {
        self.versions.get(&root).map_or(&[], Vec::as_slice)
    }

    pub fn list_number(&self, root: ShadowId, selection: Selection) -> Option<u32> {
        self.list_numbers.get(&(root, selection)).copied()
    }

    pub fn calls_in(&self, list: u32) -> &[CallId] {
        &self.call_lists[list as usize]
    }

    pub fn has_comparator(&self, root: ShadowId) -> bool {
        self.with_comparator.contains(&root)
    }

    /// Returns each call that changed a collection, with that collection's root.
    fn add_versions(&mut self, memory: &Memory) -> Vec<(CallId, ShadowId)> {
        let (run, heap) = (&memory.run, memory.heap());
        let mut changed = Vec::new();
        for id in (0..heap.version_count()).map(VersionId::new) {
            let version = heap.version(id);
            let Some(writer) = version.writer.event() else { continue };
            if version.is_initial {
                continue;
            }
            let root = self.structures.root_of(version.cell.object);
            self.versions.entry(root).or_default().push(id);
            if !matches!(self.structures.shape_of(heap, root), Shape::Keyed | Shape::Sequence) {
                continue;
            }
            let field = heap.field_of(&run.classes, version.cell);
            if version.value != Value::Null && field.is_some_and(|field| field.name == "comparator")
            {
                self.with_comparator.insert(root);
            }
            if let What::Call(call) = run.timeline.event(writer).what
                && changed.last() != Some(&(call, root))
                && !self.keeps_a_view(memory, id)
            {
                changed.push((call, root));
            }
        }
        changed
    }

    /// Whether the write only sets up a view, as the first call of `keySet` does.
    fn keeps_a_view(&self, memory: &Memory, id: VersionId) -> bool {
        let heap = memory.heap();
        let version = heap.version(id);
        let is_new_collection = |object: ShadowId| {
            heap.object(object).maker == version.writer
                && memory.run.classes[heap.object(object).class].element_kind.is_none()
                && matches!(self.structures.shape_of(heap, object), Shape::Keyed | Shape::Sequence)
        };
        is_new_collection(version.cell.object)
            || version.value.object().is_some_and(is_new_collection)
                && self.structures.shape_of(heap, version.cell.object) == Shape::Keyed
    }

    fn add_change(
        &mut self,
        memory: &Memory,
        callee: Option<&Method>,
        call: CallId,
        root: ShadowId,
    ) {
        let key = callee.and_then(|callee| self.key_of(memory, callee, call));
        if self.structures.shape_of(memory.heap(), root) == Shape::Keyed {
            self.add(root, Selection::OfKey(key.unwrap_or(Key::Any)), call);
        }
        if key.is_none() && callee.is_some_and(|callee| rearranges(&memory.run, call, callee)) {
            self.add(root, Selection::Rearranging, call);
        }
    }

    /// Such a call counts even if it wrote nothing. It may have been given a view of the collection.
    fn add_rearrangement(&mut self, memory: &Memory, call: CallId) {
        let first = memory.run.timeline.call(call).arguments().next();
        let Some(object) = first.and_then(|first| objects::shadow_of(memory, first)) else {
            return;
        };
        let (heap, root) = (memory.heap(), self.structures.root_of(object));
        let mut roots = vec![root];
        if matches!(heap.object(object).maker, Writer::Library(_)) {
            let fields = heap.written_cells(object).filter_map(|cell| heap.latest(cell));
            let is_array = memory.run.classes[heap.object(object).class].element_kind.is_some();
            let held =
                fields.take_while(|_| !is_array).filter_map(|id| heap.version(id).value.object());
            roots.extend(held.map(|held| self.structures.root_of(held)));
        }
        for root in roots {
            if matches!(self.structures.shape_of(heap, root), Shape::Keyed | Shape::Sequence) {
                self.add(root, Selection::Rearranging, call);
            }
        }
    }

    /// `None` unless the call is on one key of a map or a set.
    fn key_of(&self, memory: &Memory, callee: &Method, call: CallId) -> Option<Key> {
        let mut arguments = memory.run.timeline.call(call).arguments();
        let (receiver, key) = (objects::shadow_of(memory, arguments.next()?)?, arguments.next()?);
        if !is_by_key(callee) || self.structures.shape_of(memory.heap(), receiver) != Shape::Keyed {
            return None;
        }
        Some(Key::of(&memory.run.classes, memory.heap(), objects::shadow_value_of(memory, key)))
    }

    fn add(&mut self, root: ShadowId, selection: Selection, call: CallId) {
        let next = self.call_lists.len() as u32;
        let list = *self.list_numbers.entry((root, selection)).or_insert(next);
        if list == next {
            self.call_lists.push(Vec::new());
        }
        self.call_lists[list as usize].push(call);
    }
}

/// `addAll` says whether it did, and may count itself as a modification either way.
fn has_added(memory: &Memory, call: CallId, changing_calls: &FxHashSet<CallId>) -> bool {
    let timeline = &memory.run.timeline;
    let result = timeline.call(call).end.and_then(|end| timeline.event(end).value().int());
    result != Some(0) && changing_calls.contains(&call)
}

/// The method that a call's instruction names. An override has the same contract.
pub fn named_method(memory: &Memory, call: CallId) -> Option<&Method> {
    let invocation = calls::invocation(&memory.run, call)?;
    memory.run.classes.resolve_method(invocation.caller, invocation.method)
}

/// How many of these calls began before `time`.
pub fn count_before(memory: &Memory, calls: &[CallId], time: EventId) -> usize {
    calls.partition_point(|&call| memory.run.timeline.call(call).event < time)
}
