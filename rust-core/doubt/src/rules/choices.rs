//! Accounts for what a task might have done, had replay chosen differently.
//!
//! The JDK's classes only pass along what they are given, so the objects that they touched are all
//! that could differ. A jar's code might have written anything within its reach.

use super::{LostCode, Rules};
use crate::escape::{Route, is_hidden, is_jar_task, is_library_task};
use crate::unsettled::Period;
use crate::{Choice, Heap, Reach, Reason};
use recov_bytecode::{Classes, Origin};
use recov_heap::{Role, ShadowId, Value, Writer};
use recov_ids::EventId;
use rustc_hash::FxHashSet;

/// Bounds a search through all that an object holds.
const MOST_OBJECTS_SEARCHED: usize = 10_000;

impl Rules<'_> {
    /// Unsettles what a call has touched so far, if its path rests on a choice.
    ///
    /// `arguments` are the objects that it was given, `on_stack` are the values in its frames, and
    /// `end` is when it ends.
    pub fn account_for_choices_of_call(
        &mut self,
        arguments: &[ShadowId],
        on_stack: impl IntoIterator<Item = Value>,
        end: Option<EventId>,
    ) {
        let Some(choice) = self.task.choice() else { return };
        // With other timing, the call itself might have run library code that it was given.
        let mut held_by_code = Vec::new();
        if choice >= Choice::Timing && !self.task.footprint().was_unsettled_under(choice) {
            for &argument in arguments {
                if self.heap.choice_around(argument, self.now) < Some(choice) {
                    held_by_code.extend(held_by_library_code(self.heap, self.classes, argument));
                }
                self.lose_if_jar_task(argument);
            }
        }
        self.account_for_jar_code(arguments, on_stack);
        self.unsettle_footprint(choice, held_by_code, end);
    }

    /// The same for a thread that a library runs by itself.
    pub fn account_for_choices_of_thread(
        &mut self,
        thread: ShadowId,
        on_stack: impl IntoIterator<Item = Value>,
    ) {
        debug_assert_eq!(self.task.choice(), Some(Choice::Background));
        self.account_for_jar_code(&[thread], on_stack);
        self.unsettle_footprint(Choice::Background, Vec::new(), None);
    }

    /// A timer may run a jar's task when replay does not, since no record shows that it is due.
    fn lose_if_jar_task(&mut self, object: ShadowId) {
        if is_jar_task(self.classes, self.heap.object(object).class) {
            self.heap.note_concurrent_jar_code();
            let code =
                LostCode { method: None, reach: Reach::ApplicationFields, reason: Reason::Timing };
            self.lose(code, [Value::Ref(object)]);
        }
    }

    /// In a jar's code, a choice of timing is a loss.
    fn account_for_jar_code(
        &mut self,
        arguments: &[ShadowId],
        on_stack: impl IntoIterator<Item = Value>,
    ) {
        let method @ Some(_) = self.task.choices.latest_jar_method else { return };
        if self.task.choice() == Some(Choice::Layout) {
            return self.unsettle_objects_of_written_classes(arguments);
        }
        let code = LostCode { method, reach: Reach::ApplicationFields, reason: Reason::Timing };
        self.lose(code, arguments.iter().copied().map(Value::Ref).chain(on_stack));
    }

    /// With another layout, a jar's code might have written to another object of the same class.
    /// For example, it may update whichever element a `HashSet` yields first.
    fn unsettle_objects_of_written_classes(&mut self, arguments: &[ShadowId]) {
        let heap = &mut *self.heap;
        let is_newly_changed = |&object: &ShadowId| {
            ![self.task.writer, Writer::Initialiser].contains(&heap.object(object).maker)
                && heap.group_of(object).is_none()
        };
        let writes =
            self.task.footprint().touches_of_latest_stretch().iter().filter(|touch| touch.wrote);
        let changed: Vec<ShadowId> =
            writes.map(|touch| touch.object).filter(is_newly_changed).collect();
        if changed.is_empty() {
            return;
        }
        let mut candidates =
            reachable_from(heap, self.classes, arguments, Reach::ApplicationFields);
        candidates.retain(|&candidate| {
            changed.iter().any(|&object| heap.object(object).class == heap.object(candidate).class)
        });
        if candidates.iter().all(|candidate| changed.contains(candidate)) {
            return;
        }
        let group = &mut self.task.choices.footprint.group;
        heap.unsettled.add(
            candidates.iter().copied(),
            Choice::Layout,
            Period::from(self.now),
            group,
        );
        for &candidate in &candidates {
            heap.unsettled.include_application_fields(candidate);
        }
    }

    /// Unsettles `objects`, and those that the task has touched since it last did this.
    fn unsettle_footprint(
        &mut self,
        choice: Choice,
        mut objects: Vec<ShadowId>,
        end: Option<EventId>,
    ) {
        let footprint = &mut self.task.choices.footprint;
        for touch in footprint.take_touches_to_unsettle(choice) {
            // With other timing, a read might have been a write. But what a class initialiser
            // made is a constant, until a step is seen to write it.
            let is_constant = self.heap.object(touch.object).maker == Writer::Initialiser;
            if touch.wrote || choice > Choice::Layout && !is_constant {
                objects.push(touch.object);
            }
        }
        let until = if choice == Choice::Background { None } else { end };
        self.heap.unsettled.add(
            objects,
            choice,
            Period { from: self.now, until },
            &mut footprint.group,
        );
    }

    /// Whether a replayed object may be the wrong one, even though it fits a recorded one.
    ///
    /// `chooser` picked it on a path that rests on a choice. If earlier calls made the object and
    /// the application has never held it, another choice might have picked another such object:
    /// another of a map's entries, say.
    #[inline]
    pub fn is_one_of_many(&self, object: ShadowId, chooser: Writer) -> bool {
        let shadow = self.heap.object(object);
        shadow.known_as.is_none()
            && matches!(shadow.role, Role::Plain | Role::FieldHandle(_) | Role::Executable(_))
            && shadow.maker.is_replayed()
            && shadow.maker != chooser
    }

    /// Returns whether an object that `is_one_of_many` may be bound to the recorded one anyway.
    ///
    /// It may if it is unsettled: should it be the wrong one, later writes to it still land in the
    /// right group. Otherwise it escapes, which makes it a twin of the recorded object.
    pub fn accept_one_of_many(&mut self, object: ShadowId) -> bool {
        let is_unsettled = self.heap.unsettled.contains(object);
        if is_unsettled {
            self.heap.unsettled.add([object], Choice::Layout, Period::from(self.now), &mut None);
        } else {
            self.heap.escape(self.classes, object, Route::default());
        }
        is_unsettled
    }
}

/// If the object is library code that can be run, such as `list::clear`: all that it may work on.
fn held_by_library_code(heap: &Heap, classes: &Classes, object: ShadowId) -> Vec<ShadowId> {
    let class = heap.object(object).class;
    if classes[class].origin != Origin::Generated && !is_library_task(classes, class) {
        return Vec::new();
    }
    reachable_from(heap, classes, &[object], Reach::LibraryFields)
}

/// The mutable objects that code of this reach can find from `roots`.
pub(super) fn reachable_from(
    heap: &Heap,
    classes: &Classes,
    roots: &[ShadowId],
    reach: Reach,
) -> Vec<ShadowId> {
    let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while found.len() < MOST_OBJECTS_SEARCHED
        && let Some(object) = pending.pop()
    {
        let is_mutable = heap.object(object).role == Role::Plain
            && heap.object(object).maker != Writer::Initialiser;
        if !is_mutable || !seen.insert(object) {
            continue;
        }
        found.push(object);
        let cells = heap
            .written_cells(object)
            .filter(|&cell| reach.includes_reflection() || !is_hidden(heap, classes, cell));
        pending.extend(cells.filter_map(|cell| heap.peek(classes, cell).object()));
    }
    found
}
