//! The edges along which values flow. A node is a `Source`: an event, a slot's version, or a join of two
//! other nodes.

use crate::call_results::is_copy_of_seen_write;
use crate::versions::likeliest_writer;
use crate::{locals, races, suppliers};
use recov_bytecode::Op;
use recov_memory::Memory;
use recov_memory::objects::{self, sources_inside};
use recov_replay::{Heap, Leaf, Role, ShadowId, Source, VersionId, Writer};
use recov_run::calls;
use recov_timeline::{CallId, Entry, EventId, What};
use rustc_hash::{FxHashMap, FxHashSet};

/// Bounds what a call that was not replayed is taken to have read.
const MOST_CONTENTS: usize = 10_000;

pub struct Graph<'m> {
    memory: &'m Memory,
    /// The scratch heap of the question's expression, if it has one.
    scratch: Option<&'m Heap>,
    with_control: bool,
    /// The writer that a model chose for a `Read`, or for the end of a library call.
    inferred: FxHashMap<EventId, EventId>,
}

impl<'m> Graph<'m> {
    /// With `with_control`, an event also depends on the branch that let it happen.
    pub fn new(memory: &'m Memory, scratch: Option<&'m Heap>, with_control: bool) -> Self {
        Self { memory, scratch, with_control, inferred: FxHashMap::default() }
    }

    /// Takes a model's word for who wrote what `read` saw. Says whether that read had none yet.
    pub fn add_inferred_edge(&mut self, read: EventId, writer: EventId) -> bool {
        self.inferred.insert(read, writer).is_none()
    }

    /// Adds to `out` what a node directly depends on.
    pub fn dependences(&self, node: Source, out: &mut Vec<Source>) {
        match node.leaf() {
            Some(Leaf::Event(event)) => self.of_event(event, out),
            Some(Leaf::Version(version)) => self.of_version(version, out),
            None if node.is_none() => {}
            None => out.extend(self.heap().parts_of_join(node).into_iter().flatten()),
        }
    }

    fn heap(&self) -> &Heap {
        self.scratch.unwrap_or_else(|| self.memory.heap())
    }

    fn of_event(&self, id: EventId, out: &mut Vec<Source>) {
        let (memory, run) = (self.memory, &self.memory.run);
        let timeline = &run.timeline;
        let event = timeline.event(id);
        if self.with_control {
            out.extend(event.control.map(Source::event));
        }
        match (event.what, timeline.inputs(id)) {
            (What::Read(_) | What::Result(_) | What::Throw(_), _)
                if self.inferred.contains_key(&id) =>
            {
                out.push(Source::event(self.inferred[&id]))
            }
            (What::Parameter { .. }, &[passed]) => {
                return out.push(Source::event(locals::capture_of(memory, id, passed).argument));
            }
            (What::Parameter { frame, .. }, _) => {
                let entry = timeline.frame(frame).entry;
                if let Entry::Callback(call) = entry {
                    out.push(Source::event(timeline.call(call).event));
                }
                // Only the first thread's first frame is sure to have no library beneath it.
                if frame.index() > 0 && !matches!(entry, Entry::Direct(_)) {
                    out.push(memory.replay().source_of(id));
                }
            }
            (What::Read(_), _) => {
                let source = memory.replay().source_of(id);
                let raced = match source.leaf() {
                    Some(Leaf::Version(version)) => {
                        races::later_write_seen(timeline, memory.heap(), version, id)
                    }
                    _ => None,
                };
                out.push(raced.map_or(source, Source::version));
            }
            (What::Argument, _) => {
                out.extend(calls::varargs_stores(run, id).into_iter().map(Source::event))
            }
            (What::Result(call) | What::Throw(Some(call)), _)
                if calls::left_application(run, call) =>
            {
                self.of_library_result(call, id, out)
            }
            _ => {}
        }
        out.extend(timeline.inputs(id).iter().copied().map(Source::event));
    }

    fn of_library_result(&self, call: CallId, end: EventId, out: &mut Vec<Source>) {
        let memory = self.memory;
        let (replay, heap) = (memory.replay(), memory.heap());
        let (source, event) = (replay.source_of(end), memory.run.timeline.call(call).event);
        out.extend([source, replay.steering(event)]);
        // A new collection's contents have slots of their own. A string's are part of its value.
        if let Some(result) = objects::shadow_of(memory, end)
            && heap.object(result).role == Role::Immutable
        {
            out.extend(sources_inside(heap, result, Writer::Library(event), end.after(1)));
        }
        if is_record_method(memory.run.op_of(event)) {
            add_contents_of_arguments(memory, call, Fields::All, out);
        } else if suppliers::was_given_up(memory, call) && !is_copy_of_seen_write(heap, source) {
            if source.is_guess() {
                out.extend(suppliers::likely_supplier(memory, call, end).map(Source::event));
            }
            add_contents_of_arguments(memory, call, Fields::OfLibraries, out);
        }
    }

    fn of_version(&self, id: VersionId, out: &mut Vec<Source>) {
        let (run, heap) = (&self.memory.run, self.heap());
        let version = heap.version(id);
        if objects::is_bookkeeping(&run.classes, heap, id) {
            return;
        }
        let writer = version.writer.event().or_else(|| likeliest_writer(run, heap, id).last_write);
        out.extend(writer.map(Source::event));
        out.push(version.moved_from.map_or(version.source, Source::version));
        if self.with_control
            && let Writer::Library(call) = version.writer
        {
            out.push(self.memory.replay().steering(call));
        }
        // A string or a node that the write made stands for what it was made of.
        let Some(made) = version.value.object() else { return };
        if version.moved_from.is_some() || heap.object(made).maker != version.writer {
            return;
        }
        let time = version.at.after(1);
        if heap.object(made).role == Role::Immutable {
            out.extend(sources_inside(heap, made, version.writer, time));
        } else if run.classes[heap.object(made).class].element_kind.is_none() {
            for field in heap.written_cells(made).filter_map(|cell| heap.version_at(cell, time)) {
                if heap
                    .version(field)
                    .value
                    .object()
                    .is_some_and(|held| heap.object(held).known_as.is_some())
                {
                    out.push(heap.version(field).source);
                }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fields {
    All,
    OfLibraries,
}

/// The versions of all the slots that a call could reach from its arguments as it began.
pub fn contents_of_arguments(memory: &Memory, call: CallId) -> Vec<Source> {
    let mut contents = Vec::new();
    add_contents_of_arguments(memory, call, Fields::All, &mut contents);
    contents
}

fn add_contents_of_arguments(memory: &Memory, call: CallId, fields: Fields, out: &mut Vec<Source>) {
    let heap = memory.heap();
    let call = memory.run.timeline.call(call);
    let mut pending: Vec<ShadowId> =
        call.arguments().filter_map(|argument| objects::shadow_of(memory, argument)).collect();
    let mut visited = FxHashSet::default();
    let limit = out.len() + MOST_CONTENTS;
    while out.len() < limit
        && let Some(object) = pending.pop()
    {
        if heap.object(object).role != Role::Plain || !visited.insert(object) {
            continue;
        }
        let cells = heap.written_cells(object).filter(|&cell| {
            let field = heap.field_of(&memory.run.classes, cell);
            field.is_none_or(|field| fields == Fields::All || !field.in_application)
        });
        let versions = cells.filter_map(|cell| heap.version_at(cell, call.event));
        for version in versions.take(MOST_CONTENTS) {
            out.push(Source::version(version));
            pending.extend(heap.version(version).value.object());
        }
    }
}

/// The `equals`, `hashCode` or `toString` that the JVM generates, which reads every component.
fn is_record_method(op: Option<&Op>) -> bool {
    let Some(Op::InvokeDynamic(site)) = op else { return false };
    site.bootstrap.class.name == "java/lang/runtime/ObjectMethods"
}
