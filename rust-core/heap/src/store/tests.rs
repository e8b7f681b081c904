use super::*;
use std::sync::Arc;

/// A store with one array, and the classes of a run that has no JDK.
struct Fixture {
    classes: Classes,
    store: Store,
    array: ShadowId,
}

fn time(index: usize) -> EventId {
    EventId::new(index)
}

impl Fixture {
    fn with_array(class: &str, length: u32) -> Self {
        let (classes, mut store) = (Classes::new(Arc::default()), Store::new(0));
        let maker = Writer::Application(time(0));
        let array = store.allocate(classes.named(class).id, length, Start::Zero, maker, time(0));
        Self { classes, store, array }
    }

    fn cell(&self, slot: u32) -> Cell {
        Cell { object: self.array, slot }
    }

    /// A write by the library call at this time.
    fn write(&mut self, slot: u32, value: Value, source: Source, at: usize) -> VersionId {
        let (cell, at) = (self.cell(slot), time(at));
        self.store.write(Write { cell, value, source, writer: Writer::Library(at), at })
    }

    fn write_int(&mut self, slot: u32, number: i32, at: usize) -> VersionId {
        self.write(slot, Value::Int(number), Source::NONE, at)
    }

    fn history(&self, slot: u32) -> Vec<i32> {
        let versions = self.store.versions_of(self.cell(slot));
        versions.filter_map(|version| self.store.version(version).value.int()).collect()
    }
}

#[test]
fn a_call_keeps_only_its_last_write_until_others_can_see_it() {
    let mut fixture = Fixture::with_array("[I", 1);
    fixture.write_int(0, 1, 5);
    fixture.write_int(0, 2, 5);
    assert_eq!(fixture.history(0), [2]);
    fixture.store.publish();
    fixture.write_int(0, 3, 5);
    fixture.write_int(0, 4, 6);
    assert_eq!(fixture.history(0), [4, 3, 2]);
}

#[test]
fn a_fork_sees_the_past_and_leaves_the_original_alone() {
    let mut fixture = Fixture::with_array("[I", 1);
    let (first, second) = (fixture.write_int(0, 1, 5), fixture.write_int(0, 2, 9));
    fixture.store.layers().into_iter().for_each(Layer::seal);
    let (cell, classes) = (fixture.cell(0), &fixture.classes);
    assert_eq!(fixture.store.fork(time(5)).peek(classes, cell), Value::Int(0));

    let mut fork = fixture.store.fork(time(9));
    assert_eq!(fork.head(cell), Some(first));
    let (value, source) = (Value::Int(7), Source::NONE);
    fork.write(Write { cell, value, source, writer: Writer::Scratch, at: time(9) });
    assert_eq!(fork.peek(classes, cell), value);
    assert_eq!(fork.version(first).next, Some(second));
    assert_eq!(fixture.history(0), [2, 1]);
}

#[test]
fn rolling_back_restores_the_links_between_versions() {
    let mut fixture = Fixture::with_array("[I", 1);
    let first = fixture.write_int(0, 1, 5);
    fixture.store.layers().into_iter().for_each(Layer::mark);
    fixture.write_int(0, 2, 6);
    fixture.store.layers().into_iter().for_each(Layer::roll_back);
    assert_eq!(fixture.history(0), [1]);
    assert_eq!(fixture.store.version(first).next, None);
}

#[test]
fn a_long_array_pays_only_for_the_pages_that_are_written() {
    let mut fixture = Fixture::with_array("[I", 10_000_000);
    fixture.write_int(9_999_999, 1, 5);
    let written: Vec<Cell> = fixture.store.written_cells(fixture.array).collect();
    assert_eq!(written, [fixture.cell(9_999_999)]);
    assert_eq!(fixture.store.peek(&fixture.classes, fixture.cell(17)), Value::Int(0));
    assert!(fixture.store.overhead_bytes() < 50_000);
}

#[test]
fn a_chain_of_copies_leads_to_the_first_version() {
    let mut fixture = Fixture::with_array("[I", 4);
    let first = fixture.write_int(0, 1, 5);
    let copy = fixture.write(1, Value::Int(1), Source::version(first), 6);
    let second_copy = fixture.write(2, Value::Int(1), Source::version(copy), 7);
    let sum = fixture.write(3, Value::Int(2), Source::version(copy).computed(), 8);
    assert_eq!(fixture.store.version(second_copy).moved_from, Some(first));
    assert_eq!(fixture.store.version(sum).moved_from, None);
}

#[test]
fn a_null_is_moved_only_if_the_application_put_it_in() {
    let mut fixture = Fixture::with_array("[Ljava/lang/Object;", 4);
    let passed_in = fixture.write(0, Value::Null, Source::event(time(4)), 5);
    let cleared = fixture.write(1, Value::Null, Source::NONE, 6);
    let copy_of_passed_in = fixture.write(2, Value::Null, Source::version(passed_in), 7);
    let copy_of_cleared = fixture.write(3, Value::Null, Source::version(cleared), 7);
    assert_eq!(fixture.store.version(copy_of_passed_in).moved_from, Some(passed_in));
    assert_eq!(fixture.store.version(copy_of_cleared).moved_from, None);
}

#[test]
fn a_join_is_a_guess_if_either_part_is() {
    let mut store = Store::new(0);
    let (sure, guess) = (Source::event(time(1)), Source::event(time(2)).guess_if(true));
    let joined = store.join(sure, guess);
    assert!(joined.is_guess() && joined.copy_of().is_none());
    assert_eq!(store.parts_of_join(joined), Some([sure, guess]));
    assert_eq!(store.join(sure, Source::NONE), sure.computed());
}
