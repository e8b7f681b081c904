//! The objects of the shadow heap.

use crate::Writer;
use recov_bytecode::{ClassId, FieldId, Kind, MethodId};
use recov_ids::{EventId, ObjectId, define_id};

define_id!(ShadowId);

/// The address of one field, static field or array element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub object: ShadowId,
    pub slot: u32,
}

/// Replay's copy of one Java object. The values of its slots are kept apart, as `Version`s.
#[derive(Clone, Copy, Debug)]
pub struct Shadow {
    pub class: ClassId,
    /// The number of slots.
    pub length: u32,
    pub role: Role,
    /// The recorded object that this one turned out to be, if application code ever held it.
    pub known_as: Option<ObjectId>,
    /// Who gave the slots their first values.
    pub maker: Writer,
    pub start: Start,
    /// When the object was allocated, or else when replay first met it.
    pub born: EventId,
    /// Where the object's entries begin in the store's table of latest versions.
    pub(crate) first_head: u32,
}

// A long run has tens of millions of these.
const _: () = assert!(size_of::<Shadow>() == 56);

/// What each slot of an object holds before its first write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Zero, false or null, as in any object whose allocation was seen.
    Zero,
    /// The object was made by code that was neither recorded nor replayed.
    Unknown,
    /// A byte array begins with contents that were given to `Store::keep_bytes`.
    Bytes(u32),
}

/// What an object means to the JVM, beyond its class and its slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A string, a string's array, or a box. People read it as one value, with no history inside.
    Immutable,
    /// Not a Java object: its slots are the static fields of its class.
    Statics,
    /// The `Class` object of this class.
    Mirror(ClassId),
    /// The JVM's own `Field`, `Method` or `Constructor`, of which the JDK hands out copies.
    Metadata,
    /// A lambda whose body is recorded. A library can call it, but not reach what it captured.
    RecordedLambda,
    /// `System.out` or `System.err`, as set up before the recording began.
    Console,
    /// Not a Java object: its one slot holds a system property.
    Property,
    /// A `Field` or `VarHandle` for this field.
    FieldHandle(FieldId),
    /// A `Method` or `Constructor`.
    Executable(MethodId),
    /// The class loader with this id in the trace.
    Loader(u64),
    /// A `VarHandle` for the elements of an array.
    ElementHandle,
    /// A `VarHandle` that reads a byte array as wider numbers.
    ByteViewHandle {
        kind: Kind,
        big_endian: bool,
    },
}

impl Role {
    /// Whether only caches ever change in such an object. Replay leaves those caches empty.
    #[inline]
    pub fn is_constant(self) -> bool {
        matches!(self, Self::Mirror(_) | Self::Metadata)
    }
}
