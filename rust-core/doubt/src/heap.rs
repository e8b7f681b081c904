//! The store, together with the state of doubt about it.

mod overwrites;

use crate::escape::{Escape, EscapedHandles, Escapes, Route, runs_jar_code};
use crate::loss::{LossCounts, Losses};
use crate::twins::{self, Twin, TwinWrites};
use crate::unsettled::{Period, UnsettledObjects};
use crate::{Choice, Loss, Reach, Reason};
use bytes::Bytes;
use recov_bytecode::{Class, ClassId, Classes};
use recov_heap::{
    Cell, Layer, Role, Shadow, ShadowId, Source, Start, Store, Version, VersionId, Write, Writer,
};
use recov_ids::{EventId, ObjectId};
use std::ops::Deref;

/// What an object counts for against the limit on memory, with its state of doubt. The figure is
/// fixed so that a change of layout does not move the point at which a replay runs out of memory.
const BYTES_PER_OBJECT: usize = 104;
const _: () = assert!(size_of::<Shadow>() + size_of::<Escape>() <= BYTES_PER_OBJECT);
const _: () = assert!(size_of::<Version>() + size_of::<u32>() <= Heap::BYTES_PER_VERSION);

/// The shadow heap.
///
/// It derefs to the `Store` for reading. Writing is possible only through the methods here, so the
/// rules of doubt see every change.
#[derive(Clone, Debug)]
pub struct Heap {
    store: Store,
    losses: Losses,
    pub(crate) escapes: Escapes,
    twin_writes: TwinWrites,
    pub(crate) unsettled: UnsettledObjects,
}

/// A state of the heap to which it can go back. Pass it to `Heap::keep` or `Heap::roll_back`.
#[must_use]
pub struct Checkpoint {
    loss_counts: LossCounts,
    handles: EscapedHandles,
}

impl Deref for Heap {
    type Target = Store;

    #[inline(always)]
    fn deref(&self) -> &Store {
        &self.store
    }
}

/// Forking and rolling back.
impl Heap {
    /// What a version counts for against the limit on memory, with its state of doubt.
    pub const BYTES_PER_VERSION: usize = 64;

    pub fn new(recorded_objects: usize) -> Self {
        Self {
            store: Store::new(recorded_objects),
            losses: Losses::default(),
            escapes: Escapes::default(),
            twin_writes: TwinWrites::default(),
            unsettled: UnsettledObjects::default(),
        }
    }

    /// Ends the run. From now on the heap is only read, or forked.
    pub fn seal(&mut self) {
        self.for_each_layer(|layer| layer.seal());
    }

    /// A scratch copy of a sealed heap, as it was just before `time`.
    pub fn fork(&self, time: EventId) -> Self {
        Self {
            store: self.store.fork(time),
            losses: self.losses.fork(time),
            escapes: self.escapes.clone(),
            twin_writes: self.twin_writes.clone(),
            unsettled: self.unsettled.clone(),
        }
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        self.for_each_layer(|layer| layer.mark());
        Checkpoint { loss_counts: self.losses.counts(), handles: self.escapes.handles() }
    }

    /// Keeps all that has changed since the checkpoint.
    pub fn keep(&mut self, _: Checkpoint) {
        self.for_each_layer(|layer| layer.keep());
    }

    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.for_each_layer(|layer| layer.roll_back());
        self.losses.restore_counts(checkpoint.loss_counts);
        self.escapes.restore_handles(checkpoint.handles);
    }

    /// Roughly how much memory the heap takes.
    #[inline]
    pub fn size_in_bytes(&self) -> usize {
        self.version_count() * Self::BYTES_PER_VERSION
            + self.object_count() * BYTES_PER_OBJECT
            + self.losses.size_in_bytes()
            + self.overhead_bytes()
    }

    fn for_each_layer(&mut self, change: impl Fn(&mut dyn Layer)) {
        self.store.layers().into_iter().for_each(&change);
        self.losses.layers().into_iter().for_each(&change);
        self.escapes.layers().into_iter().for_each(&change);
        self.unsettled.layers().into_iter().for_each(&change);
    }
}

/// Changes to the store. Those without a comment are explained there.
impl Heap {
    /// Adds an object. One that unseen code made has escaped from the start. One that a class
    /// initialiser made can be found by name, and counts as older than the run.
    pub fn allocate(
        &mut self,
        class: ClassId,
        length: u32,
        start: Start,
        maker: Writer,
        now: EventId,
    ) -> ShadowId {
        let is_timeless = maker == Writer::Initialiser;
        let mut escape = match start {
            Start::Unknown => Escape::PUBLIC,
            _ if is_timeless => Escape::BY_NAME,
            _ => Escape::PRIVATE,
        };
        let mut born = EventId::new(0);
        if !is_timeless {
            (born, escape.losses_at_birth) = (now, self.losses.count());
        }
        let object = self.store.allocate(class, length, start, maker, born);
        self.escapes.add_object(object, escape);
        object
    }

    /// Adds a version. An object that is stored in an escaped one escapes too.
    pub fn write(&mut self, classes: &Classes, mut write: Write) -> VersionId {
        if let Some(object) = write.value.object()
            && let Some(route) =
                self.escapes.route_through(&self.store, classes, write.cell, write.writer)
        {
            self.escape_by_store(classes, object, route, write);
        }
        if let Some(side) = Twin::of(&self.store, &self.escapes, write.cell.object)
            && self.horizon().is_none()
        {
            self.twin_writes.note(&self.store, side, write.cell, write.writer, write.at);
        }
        let mut losses_before = self.losses.count();
        if write.writer == Writer::Initialiser {
            // A class initialiser's write counts as older than the run, unless it overwrites what
            // a step wrote. Then it is a guess, since the JVM may have run it before that step.
            let overwrites_a_step = self.head(write.cell).is_some_and(|previous| {
                self.version(previous).writer != Writer::Initialiser
                    || self.version(previous).at.index() > 0
            });
            if overwrites_a_step {
                write.source = write.source.guess_if(true);
            } else {
                (write.at, losses_before) = (EventId::new(0), 0);
            }
        }
        let version = self.store.write(write);
        self.losses.set_count_before_version(version, losses_before);
        version
    }

    /// The slot's present version, which is made now if the slot has never been written.
    pub fn present_version(&mut self, classes: &Classes, cell: Cell) -> VersionId {
        if let Some(head) = self.head(cell) {
            return head;
        }
        let version = self.store.add_initial_version(classes, cell);
        self.losses.set_count_before_version(version, self.escapes.of(cell.object).losses_at_birth);
        version
    }

    /// Takes back the writes of a call whose replay disagreed with the trace, and returns the
    /// objects that it wrote to. The call wrote nothing before the version `first_version`.
    pub fn take_back_writes(&mut self, call: EventId, first_version: usize) -> Vec<ShadowId> {
        let mut written = Vec::new();
        for version in (first_version..self.version_count()).rev().map(VersionId::new) {
            let Version { cell, writer, is_initial, .. } = self.version(version);
            if writer != Writer::Library(call) || is_initial {
                continue;
            }
            written.push(cell.object);
            self.store.mark_as_guess(version);
            // An object that the call made keeps its contents: a callback may have been given it.
            if self.latest(cell) == Some(version) && self.object(cell.object).maker != writer {
                self.store.unlink(version);
            }
        }
        written
    }

    #[inline]
    pub fn join(&mut self, a: Source, b: Source) -> Source {
        self.store.join(a, b)
    }

    /// The source of a value that was computed from all of these.
    pub fn join_all(&mut self, sources: impl IntoIterator<Item = Source>) -> Source {
        sources.into_iter().fold(Source::NONE, |joined, source| self.join(joined, source))
    }

    #[inline]
    pub fn publish(&mut self) {
        self.store.publish();
    }

    #[inline]
    pub fn bind(&mut self, object: ObjectId, shadow: ShadowId) {
        self.store.bind(object, shadow);
    }

    #[inline]
    pub fn set_role(&mut self, object: ShadowId, role: Role) {
        self.store.set_role(object, role);
    }

    pub fn keep_bytes(&mut self, bytes: Bytes) -> Start {
        self.store.keep_bytes(bytes)
    }

    pub fn forget_starting_values(&mut self, object: ShadowId) {
        self.store.forget_starting_values(object);
    }
}

/// Losses and escapes.
impl Heap {
    pub fn add_loss(&mut self, loss: Loss) {
        self.losses.add(loss);
    }

    /// From now on, a jar's lost code may be running on a thread that the trace does not follow.
    pub(crate) fn note_concurrent_jar_code(&mut self) {
        self.losses.note_concurrent_jar_code();
    }

    /// Whether any code has been lost that is outside the JDK, or may use reflection.
    pub fn has_lost_jar_code(&self) -> bool {
        self.losses.any_since(0, Reach::ApplicationFields)
    }

    #[inline]
    pub fn has_escaped(&self, object: ShadowId) -> bool {
        self.escapes.of(object).has_escaped()
    }

    /// The loss in which unseen code first got hold of an object.
    pub fn loss_of_first_escape(&self, object: ShadowId) -> Option<&Loss> {
        match self.escapes.of(object).escaped {
            // An object that was never private has this number too.
            0 => None,
            number => self.losses.of_the_run(number as usize),
        }
    }

    pub(crate) fn escape(&mut self, classes: &Classes, object: ShadowId, route: Route) {
        let now = self.losses.count();
        if self.escapes.escape(&mut self.store, classes, object, route, now) {
            self.losses.note_jar_code(now);
        }
    }

    /// A thread that is not replayed may find the object at once, which counts as a loss.
    fn escape_by_store(&mut self, classes: &Classes, object: ShadowId, route: Route, write: Write) {
        let was_private = !self.has_escaped(object);
        self.escape(classes, object, route);
        if was_private
            && self.has_escaped(object)
            && write.writer.event().is_some()
            && self.losses.count_before_first_concurrent_in_jar().is_some()
        {
            let (reason, reach) = (Reason::OtherThread, Reach::LibraryFields);
            self.losses.add(Loss { at: write.at, call: None, method: None, reason, reach });
        }
    }

    /// The JDK's lost code has come up with an object of this class, as `ServiceLoader` does. If the
    /// class is a jar's, the latest loss has included that jar's code.
    pub fn note_object_from_lost_code(&mut self, classes: &Classes, class: ClassId) {
        if runs_jar_code(classes, class) {
            self.losses.note_jar_code(self.losses.count().saturating_sub(1));
        }
    }

    /// Notes that lost code held these objects at once, and so may have put one inside another.
    pub fn keep_together(&mut self, classes: &Classes, objects: &[ShadowId]) {
        self.escapes.keep_together(&mut self.store, classes, objects, self.losses.count());
    }

    /// Lets an object that stands for a part of `owner` escape just as `owner` has, and as early.
    pub fn escape_along_with(&mut self, classes: &Classes, part: ShadowId, owner: ShadowId) {
        let owners_escape = *self.escapes.of(owner);
        if owners_escape.has_escaped() {
            self.escape(classes, part, Route::default());
            self.escapes.replace(part, owners_escape);
        }
    }

    /// Whether one of the JDK's class initialisers made the object.
    pub fn is_jdk_constant(&self, object: ShadowId) -> bool {
        self.escapes.of(object).is_jdk_constant
    }

    pub fn mark_jdk_constant(&mut self, object: ShadowId) {
        self.escapes.reset(object, Escape::JDK_CONSTANT);
    }

    /// A guess has led to this object, and all that confirms it is its class. It may be another of
    /// a map's entries, say. Returns whether it may be bound to the recorded object all the same.
    ///
    /// It then counts as one that came out of lost code, whose fields are all in doubt. That would
    /// be too costly for a constant such as `Optional.EMPTY`.
    pub fn accept_guessed_identity(&mut self, classes: &Classes, object: ShadowId) -> bool {
        if self.object(object).role != Role::Plain || !self.has_escaped(object) {
            return true;
        }
        // A class with no fields has nothing to get wrong.
        if classes[self.object(object).class].element_kind.is_none()
            && self.object(object).length == 0
        {
            return true;
        }
        let is_constant = self.object(object).maker == Writer::Initialiser;
        if !is_constant {
            self.escapes.mark_identity_as_guess(object);
        }
        !is_constant
    }

    /// Whether two shadows of one class may be the same Java object.
    pub fn may_be_twins(&self, a: ShadowId, b: ShadowId) -> bool {
        twins::may_be_twin_of(&self.store, &self.escapes, a, b)
            || twins::may_be_twin_of(&self.store, &self.escapes, b, a)
    }

    /// Like `may_be_twins`, for any two shadows.
    pub fn may_be_one_object(&self, a: ShadowId, b: ShadowId) -> bool {
        self.object(a).class == self.object(b).class && self.may_be_twins(a, b)
    }
}

/// Choices.
impl Heap {
    /// The choice on which a slot's version rests at `time`, if any. `None` for `version` means
    /// the value that the slot began with.
    #[inline]
    pub fn choice_behind(
        &self,
        classes: &Classes,
        cell: Cell,
        version: Option<VersionId>,
        time: EventId,
    ) -> Option<Choice> {
        if !self.unsettled.contains(cell.object) {
            return None;
        }
        self.unsettled.choice_behind(&self.store, classes, cell, version, time)
    }

    /// The choice that leaves it open whether a write to the object at `time` is the last.
    #[inline]
    pub fn choice_around(&self, object: ShadowId, time: EventId) -> Option<Choice> {
        self.unsettled.choice_around(object, time)
    }

    /// The group of an unsettled object. The objects that one call unsettled are in one group, and
    /// under another choice a value could have ended up elsewhere in its group.
    pub fn group_of(&self, object: ShadowId) -> Option<u32> {
        self.unsettled.group_of(object)
    }

    /// Unsettles a new `Reference` or `ReferenceQueue`, which the collector may change at any time.
    pub fn unsettle_for_collector(&mut self, classes: &Classes, class: &Class, object: ShadowId) {
        debug_assert!(class.known_to_collector);
        // A soft reference is a cache, and whether it is cleared changes no result.
        let is_soft = classes.extends(class.id, "java/lang/ref/SoftReference");
        let choice = if is_soft { Choice::Layout } else { Choice::Timing };
        self.unsettled.add([object], choice, Period::from(EventId::new(0)), &mut None);
    }

    /// Whether replay has had to choose the object's identity hash.
    pub fn has_chosen_hash(&self, object: ShadowId) -> bool {
        self.unsettled.has_chosen_hash(object)
    }

    pub fn note_chosen_hash(&mut self, object: ShadowId) {
        self.unsettled.note_chosen_hash(object);
    }
}
