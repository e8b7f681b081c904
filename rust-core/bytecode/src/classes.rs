//! Loads classes on demand and hands out ids for them and their members.

use crate::classfile::parse_code;
use crate::finder::{Definition, Finder};
use crate::runner::runner_classes;
use crate::{
    Class, ClassFile, ClassId, Code, Field, FieldId, FieldRef, Flags, Kind, Member, Method,
    MethodId, Origin, Signature, class_of_descriptor,
};
use bytes::Bytes;
use recov_trace::Trace;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Index;
use std::sync::{Arc, OnceLock};

const OBJECT: &str = "java/lang/Object";

/// Deeper than any real hierarchy; a damaged trace could make one circular.
const DEEPEST_NESTING: usize = 300;

/// Every class of one run. A class that cannot be had still gets an id, as `Origin::Missing`.
pub struct Classes {
    trace: Arc<Trace>,
    finder: Finder,
    rewritten: FxHashSet<String>,
    has_gates: bool,
    runner: FxHashSet<String>,
    pub(crate) is_application_named: OnceLock<bool>,
    classes: boxcar::Vec<Class>,
    methods: boxcar::Vec<Method>,
    fields: boxcar::Vec<Field>,
    loaded: RefCell<FxHashMap<(String, Definition), ClassId>>,
    arrays: RefCell<FxHashMap<ClassId, ClassId>>,
    unplaced_fields: RefCell<FxHashMap<(ClassId, String), FieldId>>,
}

impl Classes {
    pub fn new(trace: Arc<Trace>) -> Self {
        Self {
            finder: Finder::new(trace.clone()),
            rewritten: trace.rewritten.iter().cloned().collect(),
            runner: runner_classes(&trace),
            is_application_named: OnceLock::new(),
            has_gates: trace.header.has_gates(),
            trace,
            classes: boxcar::Vec::new(),
            methods: boxcar::Vec::new(),
            fields: boxcar::Vec::new(),
            loaded: RefCell::default(),
            arrays: RefCell::default(),
            unplaced_fields: RefCell::default(),
        }
    }

    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// `Header::has_gates`, without a look-up.
    #[inline]
    pub fn has_gates(&self) -> bool {
        self.has_gates
    }

    /// Whether the JVM was started on a class that is not recorded, such as a test runner.
    #[inline]
    pub fn has_runner(&self) -> bool {
        !self.runner.is_empty()
    }

    /// Whether the class's code may run outside any recorded call.
    pub fn is_in_runner(&self, class: &Class) -> bool {
        class.origin == Origin::Library && self.runner.contains(&class.name)
    }

    /// Why the JDK's classes cannot be had, if so.
    pub fn jdk_problem(&self) -> Option<&str> {
        self.finder.jdk_problem()
    }

    /// Those loaded so far.
    pub fn all(&self) -> impl Iterator<Item = &Class> {
        (0..self.classes.count()).map(|index| &self.classes[index])
    }

    /// Why jars that the run used cannot be had, as far as their classes have been asked for.
    pub fn jar_problems(&self) -> BTreeSet<Arc<str>> {
        let loaded = self.loaded.borrow();
        let listed = loaded.iter().filter(|entry| matches!(entry.0.1, Definition::Library(_)));
        let why = |(_, &class): (_, &ClassId)| match &self[class].origin {
            Origin::Missing(why) => Some(why.clone()),
            _ => None,
        };
        listed.filter_map(why).collect()
    }

    /// The class of this name, for code that belongs to no particular loader.
    pub fn named(&self, name: &str) -> &Class {
        self.load(name, &[], 0)
    }

    /// The class that this name means to the code of `user`.
    pub fn seen_from(&self, user: ClassId, name: &str) -> &Class {
        self.load(name, &self[user].loaders, 0)
    }

    pub fn defined_by(&self, loader: u64, name: &str) -> &Class {
        self.load(name, &[loader], 0)
    }

    /// By its index in `Trace::application_classes`.
    pub fn application(&self, index: usize) -> &Class {
        let name = &self.trace.application_classes[index].name;
        self.load_definition(name, Definition::Application(index), 0)
    }

    /// By its index in `Trace::library_classes`.
    pub(crate) fn library(&self, index: usize) -> &Class {
        self.load_definition(&self.trace.library_classes[index].name, Definition::Library(index), 0)
    }

    pub fn array_of(&self, element: ClassId) -> &Class {
        if let Some(&array) = self.arrays.borrow().get(&element) {
            return &self[array];
        }
        let file = ClassFile {
            name: format!("[{}", self[element].descriptor()),
            flags: Flags(Flags::PUBLIC | Flags::FINAL | Flags::ABSTRACT),
            parent: Some(OBJECT.to_owned()),
            interfaces: vec!["java/lang/Cloneable".to_owned(), "java/io/Serializable".to_owned()],
            ..ClassFile::default()
        };
        let array = self.link(file, Origin::Array { element }, &[], Bytes::new(), 0);
        self.arrays.borrow_mut().insert(element, array.id);
        array
    }

    /// Adds a class that stands in for one that the JVM generates for `host`. `bodies` makes the
    /// code of its methods.
    pub fn generate(
        &self,
        host: ClassId,
        file: ClassFile,
        bodies: impl FnOnce(&Class) -> Vec<Code>,
    ) -> &Class {
        let class = self.link(file, Origin::Generated, &self[host].loaders, Bytes::new(), 0);
        for (&method, code) in class.methods.iter().zip(bodies(class)) {
            self[method].code.get_or_init(|| Some(code));
        }
        class
    }

    /// `None` for a native or abstract method, or one whose code cannot be read.
    #[inline]
    pub fn code(&self, method: MethodId) -> Option<&Code> {
        let method = &self[method];
        method.code.get_or_init(|| parse_code(&self[method.class].bytes, method.index)).as_ref()
    }

    /// A name for a field that no known class declares.
    pub(crate) fn unplaced_field(&self, class: ClassId, field: &FieldRef) -> FieldId {
        let mut known = self.unplaced_fields.borrow_mut();
        *known.entry((class, field.name.clone())).or_insert_with(|| {
            let member = Member {
                name: field.name.clone(),
                descriptor: field.descriptor.clone(),
                ..Member::default()
            };
            self.add_field(class, member, None, false)
        })
    }

    fn load(&self, name: &str, loaders: &[u64], depth: usize) -> &Class {
        match name.strip_prefix('[') {
            Some(element) if depth < DEEPEST_NESTING => {
                self.array_of(self.load(class_of_descriptor(element), loaders, depth + 1).id)
            }
            _ => self.load_definition(name, self.finder.choose(name, loaders), depth),
        }
    }

    fn load_definition(&self, name: &str, definition: Definition, depth: usize) -> &Class {
        let key = (name.to_owned(), definition);
        if let Some(&class) = self.loaded.borrow().get(&key) {
            return &self[class];
        }
        let bare = |origin, parent: Option<&str>| {
            let parent = if name == OBJECT { None } else { parent.map(str::to_owned) };
            (
                ClassFile { name: name.to_owned(), parent, ..ClassFile::default() },
                origin,
                Bytes::new(),
            )
        };
        let missing = |why: Arc<str>| bare(Origin::Missing(why), Some(OBJECT));
        let (file, origin, bytes) = match Kind::of_keyword(name) {
            Some(kind) => bare(Origin::Primitive(kind), None),
            None if depth >= DEEPEST_NESTING => {
                bare(Origin::Missing("its hierarchy is circular".into()), None)
            }
            None => match self.finder.find(name, definition) {
                Ok(located) => match ClassFile::parse(&located.bytes) {
                    Some(file) => (file, located.origin, located.bytes),
                    None => missing("its class file cannot be read".into()),
                },
                Err(why) => missing(why),
            },
        };
        let class = self.link(file, origin, self.finder.loaders(definition), bytes, depth);
        &self[*self.loaded.borrow_mut().entry(key).or_insert(class.id)]
    }

    fn link(
        &self,
        file: ClassFile,
        origin: Origin,
        loaders: &[u64],
        bytes: Bytes,
        depth: usize,
    ) -> &Class {
        let parent = file.parent.map(|name| self.load(&name, loaders, depth + 1));
        let interfaces = file.interfaces.iter().map(|name| self.load(name, loaders, depth + 1).id);
        let interfaces = interfaces.collect();
        let id = ClassId(self.classes.count() as u32);
        let skipped = match origin {
            Origin::Application(index) => Some(&self.trace.application_classes[index].skipped),
            _ => None,
        };
        let mut layout = parent.map_or_else(Vec::new, |parent| parent.layout.clone());
        let (mut statics, mut fields) = (Vec::new(), Vec::new());
        for member in file.fields {
            let slots = if member.flags.is_static() { &mut statics } else { &mut layout };
            let field = self.add_field(id, member, Some(slots.len() as u32), skipped.is_some());
            slots.push(field);
            fields.push(field);
        }
        let methods = file.methods.into_iter().enumerate().map(|(index, member)| {
            let probed = skipped.is_some_and(|all| all.iter().all(|skip| skip.0 as usize != index));
            self.add_method(id, member, index, probed)
        });
        let element_kind = match origin {
            Origin::Array { .. } => file.name.get(1..).map(Kind::of),
            _ => None,
        };
        let class = Class {
            id,
            methods: methods.collect(),
            boxes: Kind::boxed_by(&file.name),
            known_to_collector: parent.is_some_and(|parent| parent.known_to_collector)
                || matches!(
                    file.name.as_str(),
                    "java/lang/ref/Reference" | "java/lang/ref/ReferenceQueue"
                ),
            rewritten: self.rewritten.contains(&file.name),
            name: file.name,
            flags: file.flags,
            source_file: file.source_file,
            nest: file.nest,
            parent: parent.map(|parent| parent.id),
            loaders: loaders.to_vec(),
            origin,
            interfaces,
            fields,
            layout,
            statics,
            element_kind,
            bytes,
            metadata: OnceLock::new(),
        };
        &self.classes[self.classes.push(class)]
    }

    fn add_field(
        &self,
        class: ClassId,
        member: Member,
        slot: Option<u32>,
        in_application: bool,
    ) -> FieldId {
        let Member { name, descriptor, flags, constant } = member;
        let (id, kind) = (FieldId(self.fields.count() as u32), Kind::of(&descriptor));
        self.fields.push(Field {
            id,
            class,
            name,
            descriptor,
            kind,
            flags,
            slot,
            constant,
            in_application,
            never_reassigned: OnceLock::new(),
            outside_use: OnceLock::new(),
        });
        id
    }

    fn add_method(&self, class: ClassId, member: Member, index: usize, probed: bool) -> MethodId {
        let id = MethodId(self.methods.count() as u32);
        self.methods.push(Method {
            id,
            class,
            name: member.name,
            signature: Signature::new(member.descriptor),
            flags: member.flags,
            recorded: probed && !member.flags.any(Flags::NATIVE | Flags::ABSTRACT),
            index,
            code: OnceLock::new(),
        });
        id
    }
}

impl Index<ClassId> for Classes {
    type Output = Class;

    #[inline]
    fn index(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }
}

impl Index<MethodId> for Classes {
    type Output = Method;

    #[inline]
    fn index(&self, id: MethodId) -> &Method {
        &self.methods[id.0 as usize]
    }
}

impl Index<FieldId> for Classes {
    type Output = Field;

    #[inline]
    fn index(&self, id: FieldId) -> &Field {
        &self.fields[id.0 as usize]
    }
}
