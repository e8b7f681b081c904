//! Linked classes and their members.

use crate::origin::NEVER_LOADED;
use crate::{
    ClassId, ClassRef, Code, Constant, FieldId, Flags, Kind, Metadata, MethodId, MethodRef, Origin,
    OutsideUse, Signature, metadata,
};
use bytes::Bytes;
use std::sync::OnceLock;

#[derive(Debug)]
pub struct Class {
    pub id: ClassId,
    /// As class files spell it: `java/util/Map$Entry`, `[I`; or a primitive's keyword.
    pub name: String,
    pub origin: Origin,
    pub flags: Flags,
    pub parent: Option<ClassId>,
    pub interfaces: Vec<ClassId>,
    pub fields: Vec<FieldId>,
    pub methods: Vec<MethodId>,
    /// An instance's fields, inherited ones first, indexed by `Field::slot`.
    pub layout: Vec<FieldId>,
    /// Its own static fields, indexed by `Field::slot`.
    pub statics: Vec<FieldId>,
    /// The kind of its elements, for an array.
    pub element_kind: Option<Kind>,
    /// The primitive that it wraps, for a box.
    pub boxes: Option<Kind>,
    /// A `Reference` or a `ReferenceQueue`, which the garbage collector writes to.
    pub known_to_collector: bool,
    pub source_file: Option<String>,
    /// Another agent changed it, so its bytecode is not what ran.
    pub rewritten: bool,
    /// The classes that may use its private members. A nested class names only its host.
    pub nest: Vec<String>,
    pub(crate) loaders: Vec<u64>,
    pub(crate) bytes: Bytes,
    pub(crate) metadata: OnceLock<Option<Box<Metadata>>>,
}

impl Class {
    pub fn is_application(&self) -> bool {
        matches!(self.origin, Origin::Application(_))
    }

    pub fn is_missing(&self) -> bool {
        matches!(self.origin, Origin::Missing(_))
    }

    /// Neither the JDK nor any jar has it, and the run never met it.
    pub fn does_not_exist(&self) -> bool {
        matches!(&self.origin, Origin::Missing(why) if **why == *NEVER_LOADED)
    }

    /// `None` if it has no class file.
    pub fn metadata(&self) -> Option<&Metadata> {
        self.metadata.get_or_init(|| Metadata::parse(&self.bytes).map(Box::new)).as_deref()
    }

    pub fn pool_entry(&self, index: u16) -> Option<Constant> {
        metadata::pool_entry(&self.bytes, index)
    }

    /// Its class file; empty if it has none.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The object id of its loader; `None` for the JDK's.
    pub fn loader(&self) -> Option<u64> {
        self.loaders.first().copied()
    }

    pub fn is_lambda(&self) -> bool {
        self.name.contains("$$Lambda")
    }

    /// One that `java.lang.reflect.Proxy` made.
    pub fn is_proxy(&self) -> bool {
        self.name.rsplit('/').next().is_some_and(|simple_name| simple_name.starts_with("$Proxy"))
    }

    /// As `Class.getName` gives it.
    pub fn java_name(&self) -> String {
        self.name.replace('/', ".")
    }

    /// With slashes; empty for the default package.
    pub fn package(&self) -> &str {
        self.name.rsplit_once('/').map_or("", |(package, _)| package)
    }

    pub fn descriptor(&self) -> String {
        match self.origin {
            Origin::Primitive(kind) => kind.descriptor().to_owned(),
            Origin::Array { .. } => self.name.clone(),
            _ => format!("L{};", self.name),
        }
    }
}

#[derive(Debug)]
pub struct Field {
    pub id: FieldId,
    pub class: ClassId,
    pub name: String,
    pub descriptor: String,
    pub kind: Kind,
    pub flags: Flags,
    /// `None` if the class that declares it is missing.
    pub slot: Option<u32>,
    pub constant: Option<Constant>,
    pub in_application: bool,
    pub(crate) never_reassigned: OnceLock<bool>,
    pub(crate) outside_use: OnceLock<OutsideUse>,
}

#[derive(Debug)]
pub struct Method {
    pub id: MethodId,
    pub class: ClassId,
    pub name: String,
    pub signature: Signature,
    pub flags: Flags,
    /// It carried probes, so the trace has its steps.
    pub recorded: bool,
    pub(crate) index: usize,
    pub(crate) code: OnceLock<Option<Code>>,
}

impl Method {
    /// The kinds of its arguments, the receiver first.
    pub fn argument_kinds(&self) -> impl Iterator<Item = Kind> + '_ {
        let receiver = (!self.flags.is_static()).then_some(Kind::Reference);
        receiver.into_iter().chain(self.signature.parameters.iter().copied())
    }

    pub fn is_constructor(&self) -> bool {
        self.name == "<init>"
    }

    pub fn is_class_initialiser(&self) -> bool {
        self.name == "<clinit>"
    }

    /// A bridge or an accessor: the compiler made it only to pass a call on.
    pub fn is_relay(&self) -> bool {
        self.flags.any(Flags::SYNTHETIC)
            && (self.flags.any(Flags::BRIDGE) || self.name.starts_with("access$"))
    }

    pub fn is_lambda_body(&self) -> bool {
        self.flags.any(Flags::SYNTHETIC) && self.name.contains("lambda$")
    }
}

impl ClassRef {
    /// A reference to exactly this class, which may have no name that it could be found by.
    pub fn to(class: &Class) -> Self {
        Self { name: class.name.clone(), resolved: OnceLock::from(class.id) }
    }
}

impl MethodRef {
    /// A reference to exactly this method.
    pub fn to(class: &Class, method: &Method) -> Self {
        Self {
            class: ClassRef::to(class),
            name: method.name.clone(),
            signature: method.signature.clone(),
            resolved: OnceLock::from(Some(method.id)),
        }
    }
}
