//! The tables of objects and versions, and the operations on them.

mod contents;
#[cfg(test)]
mod tests;

use crate::{
    Cell, Layer, Layered, Leaf, Role, Shadow, ShadowId, Source, Start, Value, Version, VersionId,
    Writer,
};
use bytes::Bytes;
use recov_bytecode::{ClassId, Classes, Field, Kind};
use recov_ids::{EventId, ObjectId};

/// An array longer than this keeps its slots in pages, each made when it is first written.
const PAGE: u32 = 1024;

/// All objects and all versions. They are handed out as copies, so that how they are stored can
/// change without touching any reader.
#[derive(Clone, Debug)]
pub struct Store {
    objects: Layered<Shadow>,
    /// For each slot, the index of its latest version plus one, or 0 if it has none. A long array
    /// has one entry for each page instead, which says where that page's entries begin.
    heads: Layered<u32>,
    versions: Layered<Version>,
    joins: Layered<(Source, Source)>,
    byte_strings: Layered<Bytes>,
    /// For each recorded object, its shadow.
    bindings: Layered<Option<ShadowId>>,
    /// The first version written since the last `publish`.
    first_unpublished: usize,
    /// In a fork: the original's versions from this time on have not happened yet.
    horizon: Option<EventId>,
}

/// A request to put a value in a slot.
#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub cell: Cell,
    pub value: Value,
    pub source: Source,
    pub writer: Writer,
    pub at: EventId,
}

/// Forking and rolling back.
impl Store {
    pub fn new(recorded_objects: usize) -> Self {
        let mut store = Self {
            objects: Layered::default(),
            heads: Layered::default(),
            versions: Layered::default(),
            joins: Layered::default(),
            byte_strings: Layered::default(),
            bindings: Layered::default(),
            first_unpublished: 0,
            horizon: None,
        };
        // No page may begin at 0, which stands for a page that was never written.
        store.heads.push(0);
        store.bindings.grow(recorded_objects, None);
        store
    }

    /// The tables that must be sealed, marked and rolled back together.
    pub fn layers(&mut self) -> [&mut dyn Layer; 6] {
        [
            &mut self.objects,
            &mut self.heads,
            &mut self.versions,
            &mut self.joins,
            &mut self.byte_strings,
            &mut self.bindings,
        ]
    }

    /// A scratch copy of a sealed store, as it was just before `time`.
    pub fn fork(&self, time: EventId) -> Self {
        debug_assert_eq!(self.versions.sealed_len(), self.versions.len(), "seal before forking");
        Self { horizon: Some(time), ..self.clone() }
    }

    /// The time at which this store was forked; `None` if it is no fork.
    #[inline]
    pub fn horizon(&self) -> Option<EventId> {
        self.horizon
    }

    #[inline]
    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    #[inline]
    pub fn version_count(&self) -> usize {
        self.versions.len()
    }

    /// The bytes taken by the tables other than those of objects and versions, roughly.
    #[inline]
    pub fn overhead_bytes(&self) -> usize {
        self.heads.len() * size_of::<u32>() + self.joins.len() * size_of::<(Source, Source)>()
    }
}

/// Objects.
impl Store {
    #[inline(always)]
    pub fn object(&self, id: ShadowId) -> Shadow {
        self.objects[id.index()]
    }

    #[inline]
    pub fn allocate(
        &mut self,
        class: ClassId,
        length: u32,
        start: Start,
        maker: Writer,
        born: EventId,
    ) -> ShadowId {
        let heads = if length > PAGE { length.div_ceil(PAGE) } else { length };
        let first_head = self.heads.grow(heads as usize, 0) as u32;
        let (role, known_as) = (Role::Plain, None);
        let object = Shadow { class, length, role, known_as, maker, start, born, first_head };
        ShadowId::new(self.objects.push(object))
    }

    /// Keeps the first contents of a byte array, which then needs no version for each element.
    pub fn keep_bytes(&mut self, bytes: Bytes) -> Start {
        Start::Bytes(self.byte_strings.push(bytes) as u32)
    }

    #[inline]
    pub fn set_role(&mut self, object: ShadowId, role: Role) {
        self.objects[object.index()].role = role;
    }

    /// From now on, each slot of the object that has no version holds an unknown value.
    pub fn forget_starting_values(&mut self, object: ShadowId) {
        self.objects[object.index()].start = Start::Unknown;
    }

    /// The shadow of a recorded object, if replay has met it.
    #[inline]
    pub fn binding(&self, object: ObjectId) -> Option<ShadowId> {
        self.bindings[object.index()]
    }

    /// Notes that a recorded object is this shadow. Several may be one shadow, since short strings
    /// and boxes are recorded by value. The shadow is then known as the first of them.
    #[inline]
    pub fn bind(&mut self, object: ObjectId, shadow: ShadowId) {
        self.bindings[object.index()] = Some(shadow);
        self.objects[shadow.index()].known_as.get_or_insert(object);
    }

    /// The field that a slot stands for; `None` for an array's element.
    #[inline]
    pub fn field_of<'c>(&self, classes: &'c Classes, cell: Cell) -> Option<&'c Field> {
        let object = self.object(cell.object);
        let class = &classes[object.class];
        let fields = if object.role == Role::Statics { &class.statics } else { &class.layout };
        fields.get(cell.slot as usize).map(|&field| &classes[field])
    }

    pub fn kind_of(&self, classes: &Classes, cell: Cell) -> Kind {
        match self.field_of(classes, cell) {
            Some(field) => field.kind,
            None => classes[self.object(cell.object).class].element_kind.unwrap_or(Kind::Reference),
        }
    }
}

/// Reading versions.
impl Store {
    #[inline(always)]
    pub fn version(&self, id: VersionId) -> Version {
        self.versions[id.index()]
    }

    /// The slot's present version; `None` if it still holds the value that it began with.
    #[inline(always)]
    pub fn head(&self, cell: Cell) -> Option<VersionId> {
        let mut head = self.latest(cell)?;
        if let Some(horizon) = self.horizon {
            while head.index() < self.versions.sealed_len()
                && self.version(head).at >= horizon
                && !self.version(head).is_initial
            {
                head = self.version(head).previous?;
            }
        }
        Some(head)
    }

    /// The slot's last version in the whole run. In a fork, that may lie beyond the horizon.
    #[inline(always)]
    pub fn latest(&self, cell: Cell) -> Option<VersionId> {
        let head = self.heads[self.head_index(cell)?];
        head.checked_sub(1).map(|index| VersionId::new(index as usize))
    }

    /// The slot's present value, whether or not it can be trusted.
    pub fn peek(&self, classes: &Classes, cell: Cell) -> Value {
        match self.head(cell) {
            Some(head) => self.version(head).value,
            None => self.starting_value(classes, cell),
        }
    }

    /// The value that a slot holds before its first write.
    pub fn starting_value(&self, classes: &Classes, cell: Cell) -> Value {
        match self.object(cell.object).start {
            Start::Zero => Value::zero(self.kind_of(classes, cell)),
            Start::Unknown => Value::unknown(self.kind_of(classes, cell)),
            Start::Bytes(index) => {
                Value::Int((self.byte_strings[index as usize][cell.slot as usize] as i8).into())
            }
        }
    }

    pub fn all_versions(&self) -> impl Iterator<Item = Version> {
        (0..self.versions.len()).map(|index| self.versions[index])
    }

    /// Every version of a slot, latest first.
    pub fn versions_of(&self, cell: Cell) -> impl Iterator<Item = VersionId> + '_ {
        std::iter::successors(self.latest(cell), |&version| self.version(version).previous)
    }

    /// The slot's earliest version, other than the value that it began with.
    pub fn first_write(&self, cell: Cell) -> Option<VersionId> {
        self.versions_of(cell).filter(|&version| !self.version(version).is_initial).last()
    }

    /// The version that a slot held just before `time`, if it had been written by then.
    pub fn version_at(&self, cell: Cell, time: EventId) -> Option<VersionId> {
        self.versions_of(cell).find(|&version| self.version(version).at < time)
    }

    /// The slots of an object that have versions. Skips the unwritten pages of a long array.
    pub fn written_cells(&self, object: ShadowId) -> impl Iterator<Item = Cell> + '_ {
        let length = self.object(object).length;
        let cell = move |slot| Cell { object, slot };
        (0..length.div_ceil(PAGE))
            .filter(move |page| self.head_index(cell(page * PAGE)).is_some())
            .flat_map(move |page| page * PAGE..length.min((page + 1) * PAGE))
            .map(cell)
            .filter(|&cell| self.latest(cell).is_some())
    }

    /// Where the slot's entry is in `heads`; `None` if its page has not been made.
    #[inline(always)]
    fn head_index(&self, cell: Cell) -> Option<usize> {
        let Shadow { first_head, length, .. } = self.object(cell.object);
        if length <= PAGE {
            return Some((first_head + cell.slot) as usize);
        }
        let page = self.heads[(first_head + cell.slot / PAGE) as usize];
        if page == 0 { None } else { Some((page + cell.slot % PAGE) as usize) }
    }
}

/// Writing versions.
impl Store {
    /// Adds a version to a slot.
    ///
    /// A library call that writes one slot again and again, such as a loop's counter, leaves only
    /// its last value: until `publish`, nobody else can have seen the others, or refer to them.
    #[inline]
    pub fn write(&mut self, write: Write) -> VersionId {
        let Write { cell, value, source, writer, at } = write;
        let previous = self.head(cell);
        let mut version = Version {
            cell,
            value,
            writer,
            source,
            moved_from: self.first_holder(value, source),
            is_initial: false,
            previous,
            next: None,
            at,
        };
        if let Some(previous) = previous
            && writer.is_replayed()
            && previous.index() >= self.first_unpublished
            && self.version(previous).writer == writer
            && !self.version(previous).is_initial
        {
            version.previous = self.version(previous).previous;
            self.versions[previous.index()] = version;
            return previous;
        }
        self.link(version)
    }

    /// Declares that another thread or the application may have seen all versions so far, so that
    /// `write` must not replace any of them.
    #[inline]
    pub fn publish(&mut self) {
        self.first_unpublished = self.versions.len();
    }

    /// Gives a slot that has no present version one for the value that it began with, so that a
    /// `Source` can refer to it.
    pub fn add_initial_version(&mut self, classes: &Classes, cell: Cell) -> VersionId {
        debug_assert!(self.head(cell).is_none(), "the slot has been written");
        let Shadow { maker, born, .. } = self.object(cell.object);
        self.link(Version {
            cell,
            value: self.starting_value(classes, cell),
            writer: maker,
            source: Source::NONE,
            moved_from: None,
            is_initial: true,
            previous: None,
            // In a fork, the slot may have versions beyond the horizon.
            next: self.versions_of(cell).last(),
            at: born,
        })
    }

    /// Taints a version after it was written.
    pub fn mark_as_guess(&mut self, version: VersionId) {
        let source = &mut self.versions[version.index()].source;
        *source = source.guess_if(true);
    }

    /// Takes a slot's latest version off its list. Its id stays valid.
    pub fn unlink(&mut self, version: VersionId) {
        let Version { cell, previous, .. } = self.version(version);
        debug_assert_eq!(self.latest(cell), Some(version), "only the latest can be unlinked");
        self.set_head(cell, previous);
        if let Some(previous) = previous {
            self.versions[previous.index()].next = None;
        }
    }

    /// If a value is a copy of what some step wrote: the first version in that chain of copies.
    #[inline]
    fn first_holder(&self, value: Value, source: Source) -> Option<VersionId> {
        let Some(Leaf::Version(copied)) = source.copy_of() else { return None };
        self.version(copied).writer.event()?;
        let first = self.version(copied).moved_from.unwrap_or(copied);
        // A null counts as a moved value only if the application put it in, as in `add(null)`.
        // Copying any other null, such as a last node's `next`, is how a library removes something.
        let was_put_in = match self.version(first).writer {
            Writer::Application(_) => !self.version(first).is_initial,
            _ => matches!(self.version(first).source.copy_of(), Some(Leaf::Event(_))),
        };
        if value != Value::Null || was_put_in { Some(first) } else { None }
    }

    #[inline]
    fn link(&mut self, version: Version) -> VersionId {
        let id = VersionId::new(self.versions.push(version));
        // In a fork, `next` goes on telling what came next in the real run.
        if let Some(previous) = version.previous
            && self.horizon.is_none()
        {
            self.versions[previous.index()].next = Some(id);
        }
        self.set_head(version.cell, Some(id));
        id
    }

    #[inline]
    fn set_head(&mut self, cell: Cell, version: Option<VersionId>) {
        let index = self.head_index(cell).unwrap_or_else(|| self.add_page(cell));
        self.heads[index] = version.map_or(0, |version| version.index() as u32 + 1);
    }

    /// Makes the page of a long array's slot, and returns the index of the slot's entry.
    #[cold]
    fn add_page(&mut self, cell: Cell) -> usize {
        let page = self.heads.grow(PAGE as usize, 0);
        let entry = self.object(cell.object).first_head + cell.slot / PAGE;
        self.heads[entry as usize] = page as u32;
        page + (cell.slot % PAGE) as usize
    }
}

/// Sources with more than one origin.
impl Store {
    /// The source of a value that was computed from two others.
    #[inline]
    pub fn join(&mut self, a: Source, b: Source) -> Source {
        let joined = if b.is_none() || a.has_same_origin(b) {
            a
        } else if a.is_none() {
            b
        } else {
            Source::join(self.joins.push((a, b)))
        };
        joined.computed().guess_if(a.is_guess() || b.is_guess())
    }

    /// The two sources that this one joins, if it is a join.
    pub fn parts_of_join(&self, source: Source) -> Option<[Source; 2]> {
        source.join_index().map(|index| self.joins[index].into())
    }
}
