//! The shadow heap: every value that each slot has held, and who wrote it.

mod contents;
mod doubt;
mod exposure;
mod layered;
mod loss;
mod shadow;
mod twins;
mod unsettled;

pub(crate) use exposure::{Access, Exposure};
pub(crate) use loss::Reach;
pub use loss::{Loss, Reason};
pub(crate) use shadow::Start;
pub use shadow::{Cell, Role, Shadow, ShadowId, Version, VersionId, Writer};
pub use unsettled::Choice;

use crate::{Leaf, Source, Value};
use bytes::Bytes;
use layered::{Layer, Layered};
use loss::Losses;
use recov_bytecode::{ClassId, Classes, Field, Kind};
use recov_timeline::{EventId, ObjectId};
use std::ops::Index;
use twins::TwinWrites;

/// A longer array keeps its slots in pages, made when first written.
const PAGE: u32 = 1024;

#[derive(Clone, Debug, Default)]
pub struct Heap {
    objects: Layered<Shadow>,
    /// For each slot, its latest version, plus one; or for a page, where its slots begin.
    heads: Layered<u32>,
    versions: Layered<Version>,
    joins: Layered<(Source, Source)>,
    byte_strings: Layered<Bytes>,
    bindings: Layered<Option<ShadowId>>,
    losses: Losses,
    twin_writes: TwinWrites,
    /// For each group of unsettled objects, the one that it was merged into, or itself.
    groups: Layered<u32>,
    /// The first version written since another thread or the application last had a turn.
    first_private: usize,
    /// In a fork: the original's versions from this time on have not happened.
    horizon: Option<EventId>,
}

pub(crate) struct Mark(loss::Summary);

impl Heap {
    pub(crate) fn new(recorded_objects: usize) -> Self {
        let mut heap = Self::default();
        heap.heads.push(0);
        heap.bindings.grow(recorded_objects, None);
        heap
    }

    /// Makes `fork` cheap.
    pub(crate) fn seal(&mut self) {
        self.layers().into_iter().for_each(Layer::seal);
    }

    /// Begins an attempt, which must be ended with what this gives.
    pub(crate) fn mark(&mut self) -> Mark {
        self.layers().into_iter().for_each(Layer::mark);
        Mark(self.losses.summary.clone())
    }

    pub(crate) fn keep(&mut self, _: Mark) {
        self.layers().into_iter().for_each(Layer::keep);
    }

    pub(crate) fn roll_back(&mut self, mark: Mark) {
        self.layers().into_iter().for_each(Layer::roll_back);
        self.losses.summary = mark.0;
    }

    /// Others may have seen the versions so far.
    pub(crate) fn publish(&mut self) {
        self.first_private = self.versions.len();
    }

    fn layers(&mut self) -> [&mut dyn Layer; 9] {
        [
            &mut self.objects,
            &mut self.heads,
            &mut self.versions,
            &mut self.joins,
            &mut self.byte_strings,
            &mut self.bindings,
            &mut self.groups,
            &mut self.losses.all,
            &mut self.losses.companions,
        ]
    }

    /// A scratch copy, as the heap was just before `time`.
    pub(crate) fn fork(&self, time: EventId) -> Self {
        Self { horizon: Some(time), losses: self.losses.fork(time), ..self.clone() }
    }

    pub(crate) fn is_a_fork(&self) -> bool {
        self.horizon.is_some()
    }

    /// Roughly, in bytes.
    pub(crate) fn size(&self) -> usize {
        self.versions.len() * size_of::<Version>()
            + self.objects.len() * size_of::<Shadow>()
            + self.losses.all.len() * size_of::<Loss>()
            + (self.heads.len() + self.joins.len() * 2) * size_of::<u32>()
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub fn version_count(&self) -> usize {
        self.versions.len()
    }

    pub(crate) fn allocate(
        &mut self,
        class: ClassId,
        length: u32,
        start: Start,
        maker: Writer,
        born: EventId,
    ) -> ShadowId {
        let heads = if length > PAGE { length.div_ceil(PAGE) } else { length };
        let first_head = self.heads.grow(heads as usize, 0) as u32;
        let timeless = maker == Writer::Initialiser;
        ShadowId::new(self.objects.push(Shadow {
            class,
            length,
            role: Role::Plain,
            known_as: None,
            maker,
            start,
            born: if timeless { EventId::new(0) } else { born },
            losses_at_birth: if timeless { 0 } else { self.losses.count() },
            exposure: match start {
                Start::Unknown => Exposure::PUBLIC,
                _ if timeless => Exposure::BY_NAME,
                _ => Exposure::PRIVATE,
            },
            unsettled: None,
            has_made_up_hash: false,
            first_head,
        }))
    }

    pub(crate) fn keep_bytes(&mut self, bytes: Bytes) -> Start {
        Start::Bytes(self.byte_strings.push(bytes) as u32)
    }

    pub(crate) fn object_mut(&mut self, object: ShadowId) -> &mut Shadow {
        &mut self.objects[object.index()]
    }

    /// The shadow of a recorded object, if replay has met it.
    pub fn binding(&self, object: ObjectId) -> Option<ShadowId> {
        self.bindings[object.index()]
    }

    pub(crate) fn bind(&mut self, object: ObjectId, shadow: ShadowId) {
        self.bindings[object.index()] = Some(shadow);
        self.object_mut(shadow).known_as.get_or_insert(object);
    }

    /// `None` for an array's element.
    #[inline]
    pub fn field_of<'c>(&self, classes: &'c Classes, cell: Cell) -> Option<&'c Field> {
        let object = &self[cell.object];
        let class = &classes[object.class];
        let fields = if object.role == Role::Statics { &class.statics } else { &class.layout };
        fields.get(cell.slot as usize).map(|&field| &classes[field])
    }

    pub fn kind_of(&self, classes: &Classes, cell: Cell) -> Kind {
        let element = || classes[self[cell.object].class].element_kind.unwrap_or(Kind::Reference);
        self.field_of(classes, cell).map_or_else(element, |field| field.kind)
    }

    /// The slot's present version; `None` if it still holds what it began with.
    #[inline(always)]
    pub fn head(&self, cell: Cell) -> Option<VersionId> {
        let mut head = self.latest(cell)?;
        if let Some(horizon) = self.horizon {
            while head.index() < self.versions.sealed_len()
                && self[head].at >= horizon
                && !self[head].initial
            {
                head = self[head].previous?;
            }
        }
        Some(head)
    }

    /// The slot's last version in the whole run.
    #[inline(always)]
    pub fn latest(&self, cell: Cell) -> Option<VersionId> {
        let head = self.heads[self.head_index(cell)?];
        head.checked_sub(1).map(|index| VersionId::new(index as usize))
    }

    /// The slot's present value, with no account taken of doubt.
    pub fn peek(&self, classes: &Classes, cell: Cell) -> Value {
        self.head(cell).map_or_else(|| self.starting_value(classes, cell), |head| self[head].value)
    }

    /// The slot's present version, made now if it has never been written.
    pub(crate) fn present(&mut self, classes: &Classes, cell: Cell) -> VersionId {
        self.head(cell).unwrap_or_else(|| {
            let object = &self[cell.object];
            // In a fork, the slot may have versions beyond the horizon.
            let later = self.versions_of(cell).last();
            self.link(Version {
                cell,
                value: self.starting_value(classes, cell),
                writer: object.maker,
                source: Source::NONE,
                moved_from: None,
                initial: true,
                previous: None,
                next: later,
                at: object.born,
                losses_before: object.losses_at_birth,
            })
        })
    }

    pub fn all_versions(&self) -> impl Iterator<Item = &Version> {
        (0..self.versions.len()).map(|index| &self.versions[index])
    }

    /// Every version of a slot, latest first.
    pub fn versions_of(&self, cell: Cell) -> impl Iterator<Item = VersionId> + '_ {
        std::iter::successors(self.latest(cell), |&version| self[version].previous)
    }

    pub(crate) fn write(
        &mut self,
        classes: &Classes,
        cell: Cell,
        (value, source): (Value, Source),
        writer: Writer,
        at: EventId,
    ) -> VersionId {
        self.share_exposure(classes, cell, value, writer);
        self.note_twin_write(cell, writer, at);
        let previous = self.head(cell);
        // An initialiser belongs to no time, unless it overwrites what a step did. Then it may
        // really have run before that step.
        let is_late = writer == Writer::Initialiser
            && previous.is_some_and(|old| self[old].writer != writer || self[old].at.index() > 0);
        let (at, losses_before) = match writer {
            Writer::Initialiser if !is_late => (EventId::new(0), 0),
            _ => (at, self.losses.count()),
        };
        let source = source.guess_if(is_late);
        let moved_from = match source.copy_of() {
            Some(Leaf::Version(from)) if self[from].writer.event().is_some() => {
                // A null that nobody put in is no value: copying it removes something.
                let first = self[from].moved_from.unwrap_or(from);
                let was_put_in = match self[first].writer {
                    Writer::Application(_) => !self[first].initial,
                    _ => matches!(self[first].source.copy_of(), Some(Leaf::Event(_))),
                };
                (value != Value::Null || was_put_in).then_some(first)
            }
            _ => None,
        };
        let mut version = Version {
            cell,
            value,
            writer,
            source,
            moved_from,
            initial: false,
            previous,
            next: None,
            at,
            losses_before,
        };
        // Nothing can have seen what the same call wrote a moment ago, or refer to it.
        if let Some(old) = previous
            && writer.is_replayed()
            && old.index() >= self.first_private
            && (self[old].writer, self[old].initial) == (writer, false)
        {
            version.previous = self[old].previous;
            self.versions[old.index()] = version;
            return old;
        }
        self.link(version)
    }

    /// Takes back the writes of a call, from version `first` on. Gives the objects written.
    pub(crate) fn void(&mut self, call: EventId, first: usize) -> Vec<ShadowId> {
        let mut written = Vec::new();
        for id in (first..self.versions.len()).rev().map(VersionId::new) {
            let Version { cell, previous, writer, initial, .. } = self[id];
            if writer != Writer::Library(call) || initial {
                continue;
            }
            written.push(cell.object);
            let version = &mut self.versions[id.index()];
            version.source = version.source.guess_if(true);
            // An object that the call made keeps its contents: callbacks may have been given it.
            if self.latest(cell) == Some(id) && self[cell.object].maker != writer {
                self.set_head(cell, previous);
                previous.inspect(|old| self.versions[old.index()].next = None);
            }
        }
        written
    }

    /// A source for a value computed from two others.
    #[inline]
    pub(crate) fn join(&mut self, a: Source, b: Source) -> Source {
        let joined = if b.is_none() || a.same_origin(b) {
            a
        } else if a.is_none() {
            b
        } else {
            Source::join(self.joins.push((a, b)))
        };
        joined.computed().guess_if(a.is_guess() || b.is_guess())
    }

    /// The two sources that this one joins, if it does.
    pub fn parts(&self, source: Source) -> Option<[Source; 2]> {
        source.join_index().map(|index| self.joins[index].into())
    }

    /// The version that a slot held just before `time`, if it had been written by then.
    pub fn version_at(&self, cell: Cell, time: EventId) -> Option<VersionId> {
        self.versions_of(cell).find(|&version| self[version].at < time)
    }

    /// The slots of an object that have versions. Skips the unwritten pages of a long array.
    pub fn written_cells(&self, object: ShadowId) -> impl Iterator<Item = Cell> + '_ {
        let length = self[object].length;
        let cell = move |slot| Cell { object, slot };
        (0..length.div_ceil(PAGE))
            .filter(move |page| self.head_index(cell(page * PAGE)).is_some())
            .flat_map(move |page| page * PAGE..length.min((page + 1) * PAGE))
            .map(cell)
            .filter(|&cell| self.latest(cell).is_some())
    }

    fn starting_value(&self, classes: &Classes, cell: Cell) -> Value {
        match self[cell.object].start {
            Start::Zero => Value::zero(self.kind_of(classes, cell)),
            Start::Unknown => Value::unknown(self.kind_of(classes, cell)),
            Start::Bytes(index) => {
                Value::Int((self.byte_strings[index as usize][cell.slot as usize] as i8).into())
            }
        }
    }

    fn link(&mut self, version: Version) -> VersionId {
        let (cell, previous) = (version.cell, version.previous);
        let id = VersionId::new(self.versions.push(version));
        // In a fork, `next` goes on telling what really came next.
        if let Some(previous) = previous.filter(|_| self.horizon.is_none()) {
            self.versions[previous.index()].next = Some(id);
        }
        self.set_head(cell, Some(id));
        id
    }

    #[inline(always)]
    fn head_index(&self, cell: Cell) -> Option<usize> {
        let Shadow { first_head, length, .. } = self[cell.object];
        if length <= PAGE {
            return Some((first_head + cell.slot) as usize);
        }
        let page = self.heads[(first_head + cell.slot / PAGE) as usize];
        (page != 0).then_some((page + cell.slot % PAGE) as usize)
    }

    fn set_head(&mut self, cell: Cell, version: Option<VersionId>) {
        let index = self.head_index(cell).unwrap_or_else(|| {
            let page = self.heads.grow(PAGE as usize, 0);
            let entry = self[cell.object].first_head + cell.slot / PAGE;
            self.heads[entry as usize] = page as u32;
            page + (cell.slot % PAGE) as usize
        });
        self.heads[index] = version.map_or(0, |version| version.index() as u32 + 1);
    }
}

impl Index<ShadowId> for Heap {
    type Output = Shadow;

    #[inline]
    fn index(&self, object: ShadowId) -> &Shadow {
        &self.objects[object.index()]
    }
}

impl Index<VersionId> for Heap {
    type Output = Version;

    #[inline]
    fn index(&self, version: VersionId) -> &Version {
        &self.versions[version.index()]
    }
}
