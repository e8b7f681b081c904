//! The edges that slices follow. A node is a `Source`: an event, a slot's version, or a join.

use crate::Session;
use crate::attribution::{is_copy_of_seen_write, sources_inside};
use recov_bytecode::Op;
use recov_replay::{Heap, Leaf, Role, ShadowId, Source, Verdict, VersionId, Writer};
use recov_timeline::{CallId, Entry, EventId, What};
use rustc_hash::{FxHashMap, FxHashSet};

/// Bounds what a call that was not replayed is taken to have read.
const MOST_CONTENTS: usize = 10_000;

pub struct Graph<'s> {
    pub session: &'s Session,
    /// The scratch heap of the question's expression, if it has one.
    pub scratch: Option<&'s Heap>,
    pub with_control: bool,
    /// The writer that a model chose for a `Read`, or for the end of a library call.
    pub inferred: FxHashMap<EventId, EventId>,
}

impl Graph<'_> {
    /// Adds to `out` what a node directly depends on.
    pub fn dependences(&self, node: Source, out: &mut Vec<Source>) {
        match node.leaf() {
            Some(Leaf::Event(event)) => self.of_event(event, out),
            Some(Leaf::Version(version)) => self.of_version(version, out),
            None if node.is_none() => {}
            None => out.extend(self.heap().parts(node).into_iter().flatten()),
        }
    }

    fn heap(&self) -> &Heap {
        self.scratch.unwrap_or_else(|| self.session.heap())
    }

    fn of_event(&self, event: EventId, out: &mut Vec<Source>) {
        let (session, timeline) = (self.session, &self.session.timeline);
        out.extend(timeline[event].control.filter(|_| self.with_control).map(Source::event));
        match (timeline[event].what, timeline.inputs(event)) {
            (What::Read(_) | What::Result(_) | What::Throw(_), _)
                if self.inferred.contains_key(&event) =>
            {
                out.push(Source::event(self.inferred[&event]))
            }
            (What::Parameter { .. }, &[passed]) => {
                return out.push(Source::event(session.capture_of(event, passed).0));
            }
            (What::Parameter { frame, .. }, _) => {
                if let Entry::Callback(call) = timeline[frame].entry {
                    out.push(Source::event(timeline[call].event));
                }
                // Only the first thread's first frame is sure to have no library beneath it.
                if frame.index() > 0 && !matches!(timeline[frame].entry, Entry::Direct(_)) {
                    out.push(session.replay().link(event));
                }
            }
            (What::Read(_), _) => {
                let link = session.replay().link(event);
                let raced = match link.leaf() {
                    Some(Leaf::Version(version)) => {
                        session.racing_write_seen(session.heap(), version, event)
                    }
                    _ => None,
                };
                out.push(raced.map_or(link, Source::version));
            }
            (What::Argument, _) => {
                out.extend(session.varargs_stores(event).into_iter().map(Source::event))
            }
            (What::Result(call) | What::Throw(Some(call)), _)
                if timeline[call].callee.is_none() =>
            {
                self.of_library_result(call, event, out)
            }
            _ => {}
        }
        out.extend(timeline.inputs(event).iter().copied().map(Source::event));
    }

    fn of_library_result(&self, call: CallId, end: EventId, out: &mut Vec<Source>) {
        let (session, timeline, heap) = (self.session, &self.session.timeline, self.session.heap());
        let (link, event) = (session.replay().link(end), timeline[call].event);
        let shadow = |event: EventId| heap.binding(timeline[event].value().object()?);
        out.extend([link, session.replay().steering(event)]);
        // A new collection's contents have slots of their own. A string's are part of its value.
        let value = shadow(end).filter(|&object| heap[object].role == Role::Immutable);
        out.extend(
            value.into_iter().flat_map(|object| {
                sources_inside(heap, object, Writer::Library(event), end.after(1))
            }),
        );
        let arguments = || timeline[call].arguments().filter_map(shadow).collect();
        if is_record_method(timeline.op_of(&session.classes, event)) {
            self.contents(arguments(), event, true, out);
        } else if matches!(session.replay().verdict(call), Verdict::Partial { .. })
            && !is_copy_of_seen_write(heap, link)
        {
            out.extend(
                link.is_guess()
                    .then(|| session.likely_supplier(call, end))
                    .flatten()
                    .map(Source::event),
            );
            self.contents(arguments(), event, false, out);
        }
    }

    fn of_version(&self, id: VersionId, out: &mut Vec<Source>) {
        let (session, heap) = (self.session, self.heap());
        let version = &heap[id];
        if session.is_bookkeeping(heap, id) {
            return;
        }
        let writer = version.writer.event().or_else(|| session.writer_of(heap, id).last_write);
        out.extend(writer.map(Source::event));
        out.push(version.moved_from.map_or(version.source, Source::version));
        if let (Writer::Library(call), true) = (version.writer, self.with_control) {
            out.push(session.replay().steering(call));
        }
        // A string or a node that the write made stands for what it was made of.
        let made = version
            .value
            .object()
            .filter(|&object| version.moved_from.is_none() && heap[object].maker == version.writer);
        match made.map(|object| (object, heap[object].role)) {
            Some((object, Role::Immutable)) => {
                out.extend(sources_inside(heap, object, version.writer, version.at.after(1)))
            }
            Some((object, _)) if session.classes[heap[object].class].element_kind.is_none() => {
                let fields = heap
                    .written_cells(object)
                    .filter_map(|cell| heap.version_at(cell, version.at.after(1)));
                let held = fields.filter(|&field| {
                    heap[field].value.object().is_some_and(|held| heap[held].known_as.is_some())
                });
                out.extend(held.map(|field| heap[field].source));
            }
            _ => {}
        }
    }

    /// The versions that library code could read in these objects, just before `time`.
    pub fn contents(
        &self,
        mut pending: Vec<ShadowId>,
        time: EventId,
        with_own_fields: bool,
        out: &mut Vec<Source>,
    ) {
        let (heap, mut seen, limit) =
            (self.session.heap(), FxHashSet::default(), out.len() + MOST_CONTENTS);
        while let Some(object) = pending.pop().filter(|_| out.len() < limit) {
            if heap[object].role != Role::Plain || !seen.insert(object) {
                continue;
            }
            let cells = heap.written_cells(object).filter(|&cell| {
                heap.field_of(&self.session.classes, cell)
                    .is_none_or(|field| with_own_fields || !field.in_application)
            });
            for version in cells.filter_map(|cell| heap.version_at(cell, time)).take(MOST_CONTENTS)
            {
                out.push(Source::version(version));
                pending.extend(heap[version].value.object());
            }
        }
    }
}

/// The `equals`, `hashCode` or `toString` that the JVM generates, which reads every component.
fn is_record_method(op: Option<&Op>) -> bool {
    matches!(op, Some(Op::InvokeDynamic(site)) if site.bootstrap.class.name == "java/lang/runtime/ObjectMethods")
}
