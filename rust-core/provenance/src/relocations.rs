//! Follows an entry through the nodes that a collection replaces, as a `ConcurrentHashMap` does when
//! it grows, and a `HashMap` when a bucket becomes a tree.

use recov_memory::{Memory, objects, paths};
use recov_replay::{Cell, Heap, Leaf, ShadowId, VersionId, View, Writer};
use recov_timeline::What;

/// A write that only carried an entry's value from an old node to a new one.
#[derive(Clone, Copy)]
pub struct Relocation {
    pub from: Cell,
    pub copy: VersionId,
}

/// Those of the entry that `cell` holds in `view`, earliest first. `roots` are the objects through
/// which the user's expression reached it. One that names the node itself, as `entry.getValue()`
/// does, has none: that node keeps its own value when the map drops it.
pub fn of_entry(
    memory: &Memory,
    view: &View<'_>,
    roots: &[ShadowId],
    cell: Cell,
) -> Vec<Relocation> {
    let Some(collection) = collection_around(memory, view, roots, cell) else { return Vec::new() };
    let heap = memory.heap();
    let mut relocations: Vec<Relocation> = Vec::new();
    while let Some(copy) =
        heap.first_write(relocations.first().map_or(cell, |earliest| earliest.from))
        && relocations.first().is_none_or(|earliest| copy < earliest.copy)
        && let Some(from) = copied_slot(heap, copy)
        && is_relocation(memory, collection, Relocation { from, copy })
    {
        relocations.insert(0, Relocation { from, copy });
    }
    // Versions are numbered in order of time, so one pass follows any number of later moves.
    let mut from = cell;
    let start = heap.versions_of(cell).last().map_or(heap.version_count(), VersionId::index);
    for copy in (start..heap.version_count()).map(VersionId::new) {
        let relocation = Relocation { from, copy };
        if copied_slot(heap, copy) == Some(from) && is_relocation(memory, collection, relocation) {
            relocations.push(relocation);
            from = heap.version(copy).cell;
        }
    }
    relocations
}

/// For a field of a library's node: the last object on the path to it that the application held, and
/// that is no such node itself.
fn collection_around(
    memory: &Memory,
    view: &View<'_>,
    roots: &[ShadowId],
    cell: Cell,
) -> Option<ShadowId> {
    let (heap, classes) = (view.heap(), &memory.run.classes);
    let field = heap.field_of(classes, cell).filter(|field| !field.in_application)?;
    let is_made_by_expression = cell.object.index() >= memory.heap().object_count();
    if is_made_by_expression {
        return None;
    }
    let path = paths::shortest(memory, view, roots, cell)?;
    path.slots.iter().map(|slot| slot.object).rfind(|&object| {
        let shadow = heap.object(object);
        shadow.known_as.is_some()
            && object.index() < memory.heap().object_count()
            && classes.is_subtype(shadow.class, field.class) == Some(false)
    })
}

/// The slot that a version's value was copied from, unchanged.
fn copied_slot(heap: &Heap, copy: VersionId) -> Option<Cell> {
    match heap.version(copy).source.copy_of()? {
        Leaf::Version(original) => Some(heap.version(original).cell),
        Leaf::Event(_) => None,
    }
}

/// Whether a call copied a field into a new node, and the collection has held that node instead of
/// the old one since. `new HashMap<>(other)` is no such call: it really writes the copy.
fn is_relocation(
    memory: &Memory,
    collection: ShadowId,
    Relocation { from, copy }: Relocation,
) -> bool {
    let (run, heap) = (&memory.run, memory.heap());
    let version = heap.version(copy);
    let Writer::Library(began) = version.writer else { return false };
    let is_made_by_call = |object| heap.object(object).maker == version.writer;
    let field_of = |cell| heap.field_of(&run.classes, cell).map(|field| field.id);
    if !is_made_by_call(version.cell.object) || field_of(from) != field_of(version.cell) {
        return false;
    }
    let event = run.timeline.event(began);
    let (What::Call(call), Some(step)) = (event.what, event.step) else { return false };
    let Some(ended) = run.timeline.call(call).end else { return false };
    // A call such as `clone()` copies into its result. There may be very many, so no search is made.
    if objects::shadow_of(memory, ended).is_some_and(is_made_by_call) {
        return false;
    }
    let (before, after) = (memory.view(step, began), memory.view(step, ended.after(1)));
    let holds = |view, cell| paths::shortest(memory, view, &[collection], cell).is_some();
    holds(&before, from) && holds(&after, version.cell) && !holds(&after, from)
}
