//! Whether a value that a task reads or writes is only a guess.

use super::Rules;
use crate::unsettled::Period;
use crate::{Choice, Heap};
use recov_bytecode::{Classes, Code, Field, Flags, Kind, Op, Origin};
use recov_heap::{Cell, Role, ShadowId, Value, VersionId, Writer};
use recov_ids::EventId;

/// Each static field of this class is filled in once, by some other class's initialiser.
pub const SHARED_SECRETS: &str = "jdk/internal/access/SharedSecrets";

/// A read of a slot.
#[derive(Clone, Copy)]
pub struct Read {
    pub cell: Cell,
    /// `None` if the slot still holds the value that it began with.
    pub version: Option<VersionId>,
    /// Who wrote that version, or else made the object.
    pub writer: Writer,
    /// The value or its address is a guess already, or the read raced with the write.
    pub is_tainted: bool,
}

impl Rules<'_> {
    /// Returns whether the value read is only a guess. If it rests on a choice, so does the task.
    #[inline(always)]
    pub fn judge_read(&mut self, read: Read) -> bool {
        let Read { cell, version, writer, is_tainted } = read;
        let reader = self.task.writer;
        let mut is_in_doubt = if reader == Writer::Initialiser {
            self.is_in_doubt_for_initialiser(read)
        } else {
            self.heap.is_in_doubt(self.classes, cell, version)
        };
        let mut choice = self.heap.choice_behind(self.classes, cell, version, self.now);
        if choice.is_some() && writer == reader {
            choice = None;
        }
        // Any value of the JDK's own counters and flags gives a run that could have happened.
        if is_in_doubt && reader.is_replayed() && is_jdk_counter(self.heap, self.classes, cell) {
            is_in_doubt = false;
            choice = choice.max(Some(Choice::Layout));
        }
        let is_unconfirmed_choice = choice.is_some_and(|choice| self.task.choose(choice));
        let is_guess = is_in_doubt || is_tainted || is_unconfirmed_choice;
        self.task.guesses.has_read_one |= is_guess;
        is_guess
    }

    /// Returns whether a value that the task now writes to the object is only a guess.
    #[inline(always)]
    pub fn judge_write(&mut self, object: ShadowId) -> bool {
        if self.heap.unsettled.contains(object) || self.task.writer == Writer::Initialiser {
            self.note_choices_of_write(object);
        }
        self.task.is_guessing()
    }

    fn note_choices_of_write(&mut self, object: ShadowId) {
        let class = &self.classes[self.heap.object(object).class];
        if let Some(choice) = self.heap.choice_around(object, self.now)
            && !class.known_to_collector
        {
            self.task.choose(choice);
        }
        // What a class initialiser chose shows in the order of its tables, as in a `HashSet`.
        if self.task.writer == Writer::Initialiser
            && class.element_kind == Some(Kind::Reference)
            && let Some(choice) = self.task.choice()
        {
            let before_the_run = Period { from: EventId::new(0), until: Some(EventId::new(0)) };
            self.heap.unsettled.add([object], choice, before_the_run, &mut None);
        }
    }

    /// An array becomes a string's. It never changes again, unless lost code holds it too.
    pub fn freeze_array_of_string(&mut self, array: ShadowId) {
        let escape = self.heap.escapes.of(array);
        if !escape.has_escaped()
            || self.task.writer == Writer::Initialiser && !escape.in_initialiser
        {
            self.heap.set_role(array, Role::Immutable);
        }
    }
}

/// Whether a library call's access to a slot and the application's write to it could have happened
/// in either order. `overlap` says that of two events, and is asked only about a write made after
/// the call began.
#[inline(always)]
pub fn may_have_raced(
    accessor: Writer,
    last_writer: Writer,
    overlap: impl FnOnce(EventId, EventId) -> bool,
) -> bool {
    match (accessor, last_writer) {
        (Writer::Library(call), Writer::Application(write)) => write > call && overlap(call, write),
        _ => false,
    }
}

/// A static number of the JDK, or a number in an object that it shares: its count of pools, say.
fn is_jdk_counter(heap: &Heap, classes: &Classes, cell: Cell) -> bool {
    let object = heap.object(cell.object);
    (object.role == Role::Statics || heap.is_jdk_constant(cell.object))
        && classes[object.class].origin == Origin::Jdk
        && heap.kind_of(classes, cell) != Kind::Reference
}

/// The value of a static variable of the JDK, if no step has changed it and lost code is assumed
/// not to have either. It then counts as a constant.
///
/// `reading_code` is the method that reads it. `was_recorded` says whether the agent read its
/// value.
#[inline]
pub fn steady_static_value(
    heap: &Heap,
    classes: &Classes,
    (cell, field): (Cell, &Field),
    reading_code: Option<&Code>,
    was_recorded: impl FnOnce() -> bool,
) -> Option<Value> {
    let class = &classes[field.class];
    if class.name == SHARED_SECRETS {
        return Some(heap.peek(classes, cell));
    }
    if class.origin != Origin::Jdk || field.flags.any(Flags::FINAL) {
        return None;
    }
    let version = heap.version(heap.head(cell)?);
    if version.writer != Writer::Initialiser || version.source.is_guess() {
        return None;
    }
    let assigns_it = |op: &Op| matches!(op, Op::PutStatic(assigned) if assigned.name == field.name);
    let is_counter = || {
        field.kind != Kind::Boolean
            && reading_code.is_some_and(|code| code.ops.iter().any(assigns_it))
    };
    let is_steady = match version.value {
        // What the JDK shares and replaces, it keeps in volatile fields.
        Value::Ref(_) => {
            !field.flags.any(Flags::VOLATILE) && !heap.escapes.of(cell.object).in_initialiser
        }
        // Counters move on after the boot. The settings that the agent read stay as they were.
        _ => was_recorded() && !is_counter(),
    };
    if is_steady { Some(version.value) } else { None }
}
