//! Tests the rules on arrays, which need no JDK.

use crate::{Choice, Heap, LostCode, Reach, Read, Reason, Rules, TaskDoubt, Touch, TouchStamps};
use recov_bytecode::Classes;
use recov_heap::{Cell, ShadowId, Source, Start, Value, VersionId, Write, Writer};
use recov_ids::EventId;
use std::sync::Arc;

/// A run in which each action is a library call of its own.
struct Run {
    classes: Classes,
    heap: Heap,
    now: EventId,
}

fn first_slot(object: ShadowId) -> Cell {
    Cell { object, slot: 0 }
}

impl Run {
    fn new() -> Self {
        Self { classes: Classes::new(Arc::default()), heap: Heap::new(0), now: EventId::new(0) }
    }

    fn next_call(&mut self) -> TaskDoubt {
        self.now = self.now.after(1);
        TaskDoubt::new(Writer::Library(self.now))
    }

    fn rules<'a>(&'a mut self, task: &'a mut TaskDoubt) -> Rules<'a> {
        Rules::new(&mut self.heap, task, &self.classes, self.now)
    }

    fn array_from(&mut self, start: Start, maker: Writer) -> ShadowId {
        self.heap.allocate(self.classes.named("[Ljava/lang/Object;").id, 1, start, maker, self.now)
    }

    fn array(&mut self) -> ShadowId {
        let maker = self.next_call().writer();
        self.array_from(Start::Zero, maker)
    }

    fn write(&mut self, array: ShadowId, value: Value) -> VersionId {
        let (cell, writer) = (first_slot(array), self.next_call().writer());
        self.heap
            .write(&self.classes, Write { cell, value, source: Source::NONE, writer, at: self.now })
    }

    fn lose_in(&mut self, task: &mut TaskDoubt, reach: Reach, held: &[ShadowId]) {
        let code = LostCode { method: None, reach, reason: Reason::Native };
        self.rules(task).lose(code, held.iter().copied().map(Value::Ref));
    }

    fn lose(&mut self, reach: Reach, held: &[ShadowId]) {
        let mut task = self.next_call();
        self.lose_in(&mut task, reach, held);
    }

    fn is_in_doubt(&self, array: ShadowId) -> bool {
        let cell = first_slot(array);
        self.heap.is_in_doubt(&self.classes, cell, self.heap.head(cell))
    }
}

#[test]
fn a_loss_doubts_what_it_could_reach_and_nothing_else() {
    let mut run = Run::new();
    let (outer, inner, unrelated) = (run.array(), run.array(), run.array());
    run.write(outer, Value::Ref(inner));
    run.lose(Reach::LibraryFields, &[outer]);
    assert!(run.is_in_doubt(outer) && run.is_in_doubt(inner));
    assert!(!run.is_in_doubt(unrelated));
    run.lose(Reach::Everything, &[]);
    assert!(run.is_in_doubt(unrelated));
}

#[test]
fn a_write_ends_the_doubt_until_the_next_loss() {
    let mut run = Run::new();
    let (escaped, stored_later) = (run.array(), run.array());
    run.lose(Reach::LibraryFields, &[escaped]);
    run.write(escaped, Value::Ref(stored_later));
    assert!(!run.is_in_doubt(escaped) && !run.is_in_doubt(stored_later));
    run.lose(Reach::LibraryFields, &[]);
    assert!(run.is_in_doubt(escaped) && run.is_in_doubt(stored_later));
}

#[test]
fn a_write_does_not_end_the_doubt_if_a_lost_thread_holds_the_object() {
    let mut run = Run::new();
    let shared = run.array();
    let mut worker = TaskDoubt::new(Writer::Background(run.now));
    run.lose_in(&mut worker, Reach::LibraryFields, &[shared]);
    run.write(shared, Value::Null);
    assert!(run.is_in_doubt(shared));
}

#[test]
fn only_code_outside_the_jdk_can_find_a_jars_static_table() {
    let mut run = Run::new();
    let jars_table = run.array_from(Start::Zero, Writer::Initialiser);
    let jdks_table = run.array_from(Start::Zero, Writer::Initialiser);
    run.heap.mark_jdk_constant(jdks_table);
    run.lose(Reach::LibraryFields, &[]);
    assert!(!run.is_in_doubt(jars_table));
    run.lose(Reach::ApplicationFields, &[]);
    assert!(run.is_in_doubt(jars_table) && !run.is_in_doubt(jdks_table));
}

#[test]
fn printing_is_no_loss_unless_it_leaves_the_jdk() {
    let mut run = Run::new();
    let (printed, mut task) = (run.array(), run.next_call());
    task.mark_on_console();
    run.lose_in(&mut task, Reach::LibraryFields, &[printed]);
    assert!(!run.heap.has_escaped(printed));
    run.lose_in(&mut task, Reach::ApplicationFields, &[printed]);
    assert!(run.is_in_doubt(printed));
}

#[test]
fn a_write_to_a_foreign_object_doubts_its_possible_twin() {
    let mut run = Run::new();
    let (made, private) = (run.array(), run.array());
    run.lose(Reach::LibraryFields, &[made]);
    let version = run.write(made, Value::Null);
    let foreign = run.array_from(Start::Unknown, Writer::Unseen(None));
    assert!(!run.is_in_doubt(made));
    run.write(foreign, Value::Null);
    assert!(run.is_in_doubt(made) && !run.is_in_doubt(private));
    assert_eq!(run.heap.latest_twin_write(version, run.now.after(1)), Some(run.now));
    assert!(run.heap.may_be_twins(made, foreign) && !run.heap.may_be_twins(private, foreign));
}

#[test]
fn rolling_back_forgets_losses_and_escapes() {
    let mut run = Run::new();
    let array = run.array();
    let checkpoint = run.heap.checkpoint();
    run.lose(Reach::Everything, &[array]);
    run.write(array, Value::Null);
    run.heap.roll_back(checkpoint);
    assert!(!run.heap.has_escaped(array) && !run.is_in_doubt(array));
    assert_eq!(run.heap.version_count(), 0);
}

#[test]
fn a_fork_knows_only_the_losses_before_it() {
    let mut run = Run::new();
    let array = run.array();
    let version = run.write(array, Value::Null);
    run.lose(Reach::LibraryFields, &[array]);
    run.heap.seal();
    let (classes, loss_time) = (&run.classes, run.now);
    let is_in_doubt_at =
        |time| run.heap.fork(time).is_in_doubt(classes, first_slot(array), Some(version));
    assert!(!is_in_doubt_at(loss_time) && is_in_doubt_at(loss_time.after(1)));
    assert_eq!(run.heap.suspects(classes, version, loss_time).count(), 0);
    assert_eq!(run.heap.suspects(classes, version, loss_time.after(1)).count(), 1);
}

#[test]
fn a_choice_passes_to_later_readers_but_not_to_what_is_only_stored() {
    let mut run = Run::new();
    let (table, element) = (run.array(), run.array());
    let version = run.write(table, Value::Ref(element));
    let (mut chooser, mut stamps) = (run.next_call(), TouchStamps::default());
    chooser.begin_stretch(&mut stamps);
    chooser.choose(Choice::Layout);
    chooser.note_touch(&mut stamps, &run.heap, Touch { object: table, wrote: true });
    run.rules(&mut chooser).account_for_choices_of_call(&[table, element], [], None);
    assert!(run.heap.group_of(table).is_some() && run.heap.group_of(element).is_none());

    let (cell, writer) = (first_slot(table), run.heap.version(version).writer);
    let read = Read { cell, version: Some(version), writer, is_tainted: false };
    let mut reader = run.next_call();
    assert!(!run.rules(&mut reader).judge_read(read));
    assert_eq!(reader.choice(), Some(Choice::Layout));
    // No record confirms what a user's expression finds.
    assert!(run.rules(&mut TaskDoubt::new(Writer::Scratch)).judge_read(read));
}
