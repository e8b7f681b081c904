//! Follows an entry through the nodes that a collection replaces, as a `ConcurrentHashMap` does when
//! it grows, and a `HashMap` when a bucket becomes a tree.

use recov_memory::{Memory, objects, paths};
use recov_replay::{Cell, Heap, Leaf, VersionId, Writer};
use recov_run::calls;
use recov_timeline::What;

/// The slots that have held one entry in turn.
pub struct Relocations {
    /// Earliest first.
    pub cells: Vec<Cell>,
    /// The writes that only carried the value from one slot to the next.
    pub copies: Vec<VersionId>,
}

impl Relocations {
    /// `heap` may be a scratch copy of the run's.
    pub fn of(memory: &Memory, heap: &Heap, cell: Cell) -> Self {
        let mut relocations = Self { cells: vec![cell], copies: Vec::new() };
        let is_in_run = cell.object.index() < memory.heap().object_count();
        let field = heap.field_of(&memory.run.classes, cell);
        if is_in_run && field.is_some_and(|field| !field.in_application) {
            relocations.add_earlier(memory);
            relocations.add_later(memory, cell);
        }
        relocations
    }

    fn add_earlier(&mut self, memory: &Memory) {
        let heap = memory.heap();
        let first_write =
            |cell| heap.versions_of(cell).filter(|&id| !heap.version(id).is_initial).last();
        while let Some(copy) = first_write(self.cells[0])
            && let Some(old) = copied_slot(heap, copy)
            && !self.cells.contains(&old)
            && is_relocation(memory, copy, old)
        {
            self.cells.insert(0, old);
            self.copies.push(copy);
        }
    }

    /// Versions are numbered in order of time, so one pass follows any number of moves.
    fn add_later(&mut self, memory: &Memory, mut latest: Cell) {
        let heap = memory.heap();
        let Some(start) = heap.versions_of(latest).last() else { return };
        for copy in (start.index()..heap.version_count()).map(VersionId::new) {
            if copied_slot(heap, copy) == Some(latest) && is_relocation(memory, copy, latest) {
                latest = heap.version(copy).cell;
                self.cells.push(latest);
                self.copies.push(copy);
            }
        }
    }
}

/// The slot that a version's value was copied from, unchanged.
fn copied_slot(heap: &Heap, copy: VersionId) -> Option<Cell> {
    match heap.version(copy).source.copy_of()? {
        Leaf::Version(original) => Some(heap.version(original).cell),
        Leaf::Event(_) => None,
    }
}

/// Whether a call copied a field into a new node, and its receiver has held that node instead of the
/// old one since. `new HashMap<>(other)` is no such call: it really writes the copy.
fn is_relocation(memory: &Memory, copy: VersionId, old: Cell) -> bool {
    let (run, heap) = (&memory.run, memory.heap());
    let version = heap.version(copy);
    let Writer::Library(began) = version.writer else { return false };
    let field_of = |cell| heap.field_of(&run.classes, cell).map(|field| field.id);
    let is_into_new_node = heap.object(version.cell.object).maker == version.writer
        && field_of(old).is_some()
        && field_of(old) == field_of(version.cell);
    let event = run.timeline.event(began);
    let (What::Call(call), Some(step)) = (event.what, event.step) else { return false };
    if !is_into_new_node || !calls::has_receiver(run, call) {
        return false;
    }
    let call = run.timeline.call(call);
    let receiver = call.arguments().next().and_then(|first| objects::shadow_of(memory, first));
    let (Some(receiver), Some(ended)) = (receiver, call.end) else { return false };
    // A call such as `clone()` copies into its result. There may be very many, so no search is made.
    let result = objects::shadow_of(memory, ended);
    if result.is_some_and(|result| heap.object(result).maker == version.writer) {
        return false;
    }
    let (before, after) = (memory.view(step, began), memory.view(step, ended.after(1)));
    let holds = |view, cell| paths::shortest(memory, view, &[receiver], cell).is_some();
    holds(&before, old) && holds(&after, version.cell) && !holds(&after, old)
}
