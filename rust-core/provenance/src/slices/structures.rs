//! *Structures*: an object together with the parts that a library made for it, such as a `HashMap`
//! with its table and its nodes. A structure is named by its *root*, the object that users know.

use recov_bytecode::{ClassId, Classes, Origin};
use recov_replay::{Heap, Role, ShadowId, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Bounds the search for the structures inside others.
const MOST_NESTED: usize = 1000;

const SEQUENCES: [&str; 4] =
    ["java/util/Collection", "java/util/Map", "java/lang/AbstractStringBuilder", "java/nio/Buffer"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One of the JDK's maps or sets, in which calls with different keys do not affect each other.
    Keyed,
    /// Any other collection, a buffer or an array.
    Sequence,
    Entry,
    Other,
}

pub struct Structures {
    /// For each object of the run.
    roots: Vec<ShadowId>,
    shapes: FxHashMap<ClassId, Shape>,
    /// By root: the roots of the mutable objects that the structure has held at some time.
    held: FxHashMap<ShadowId, Vec<ShadowId>>,
}

impl Structures {
    pub fn of(classes: &Classes, heap: &Heap) -> Self {
        let objects = (0..heap.object_count()).map(ShadowId::new);
        let mut shapes = FxHashMap::default();
        for class in objects.clone().map(|object| heap.object(object).class) {
            shapes.entry(class).or_insert_with(|| shape_of(classes, class));
        }
        let mut structures = Self { roots: objects.collect(), shapes, held: FxHashMap::default() };
        structures.attach_parts(heap);
        structures.note_held_structures(classes, heap);
        structures
    }

    /// An object of a scratch heap is a structure by itself.
    #[inline]
    pub fn root_of(&self, object: ShadowId) -> ShadowId {
        self.roots.get(object.index()).copied().unwrap_or(object)
    }

    pub fn shape_of(&self, heap: &Heap, object: ShadowId) -> Shape {
        self.shapes.get(&heap.object(object).class).copied().unwrap_or(Shape::Other)
    }

    pub fn held_by(&self, root: ShadowId) -> &[ShadowId] {
        self.held.get(&root).map_or(&[], Vec::as_slice)
    }

    /// These roots, and those of the structures inside them.
    pub fn with_nested(&self, mut pending: Vec<ShadowId>) -> FxHashSet<ShadowId> {
        let mut found = FxHashSet::default();
        while found.len() < MOST_NESTED
            && let Some(root) = pending.pop()
        {
            if found.insert(root) {
                pending.extend(self.held_by(root).iter().take(MOST_NESTED));
            }
        }
        found
    }

    /// A part belongs to the first structure that it is stored in.
    fn attach_parts(&mut self, heap: &Heap) {
        for version in heap.all_versions() {
            let Value::Ref(stored) = version.value else { continue };
            let part = self.find(stored);
            if self.is_part(heap, part) {
                self.roots[part.index()] = self.find(version.cell.object);
            }
        }
        for object in (0..self.roots.len()).map(ShadowId::new) {
            self.roots[object.index()] = self.find(object);
        }
    }

    /// An object that the application has held is no part, unless it is a map's entry.
    fn is_part(&self, heap: &Heap, object: ShadowId) -> bool {
        let shadow = heap.object(object);
        shadow.role == Role::Plain
            && shadow.maker.is_replayed()
            && (shadow.known_as.is_none() || self.shape_of(heap, object) == Shape::Entry)
    }

    /// Shortens the path on its way, since a linked list's nodes form a long one.
    fn find(&mut self, mut object: ShadowId) -> ShadowId {
        while self.roots[object.index()] != object {
            let grandparent = self.roots[self.roots[object.index()].index()];
            self.roots[object.index()] = grandparent;
            object = grandparent;
        }
        object
    }

    fn note_held_structures(&mut self, classes: &Classes, heap: &Heap) {
        let mut seen = FxHashSet::default();
        for version in heap.all_versions() {
            let Value::Ref(stored) = version.value else { continue };
            let (holder, inner) = (self.root_of(version.cell.object), self.root_of(stored));
            let shadow = heap.object(inner);
            // A library sees the application's objects only through their recorded methods.
            let is_library_state = shadow.role == Role::Plain
                && (!classes[shadow.class].is_application()
                    || self.shape_of(heap, inner) != Shape::Other);
            if holder != inner && is_library_state && seen.insert((holder, inner)) {
                self.held.entry(holder).or_default().push(inner);
            }
        }
    }
}

fn shape_of(classes: &Classes, class: ClassId) -> Shape {
    let supertypes = classes.supertypes(class);
    let is_a = |name: &str| supertypes.iter().any(|supertype| supertype.name == name);
    // A subclass may tie keys together, as a cache does that drops its eldest entry.
    if classes[class].origin == Origin::Jdk && (is_a("java/util/Map") || is_a("java/util/Set")) {
        Shape::Keyed
    } else if SEQUENCES.into_iter().any(is_a) || classes[class].element_kind.is_some() {
        Shape::Sequence
    } else if is_a("java/util/Map$Entry") {
        Shape::Entry
    } else {
        Shape::Other
    }
}
