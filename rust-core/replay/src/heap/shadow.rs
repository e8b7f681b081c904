//! The heap's objects, and the versions of their slots.

use super::Exposure;
use super::unsettled::Unsettled;
use crate::{Source, Value};
use recov_bytecode::{ClassId, FieldId, Kind, MethodId};
use recov_timeline::{EventId, ObjectId, define_id};

define_id!(ShadowId);
define_id!(VersionId);

/// One field, static field or array element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    pub object: ShadowId,
    pub slot: u32,
}

#[derive(Clone, Debug)]
pub struct Shadow {
    pub class: ClassId,
    /// The number of slots.
    pub length: u32,
    pub role: Role,
    /// The recorded object that it was found to be.
    pub known_as: Option<ObjectId>,
    /// Who gave its slots their first values.
    pub maker: Writer,
    pub(crate) start: Start,
    pub(crate) born: EventId,
    pub(crate) losses_at_birth: u32,
    pub(crate) exposure: Exposure,
    pub(crate) unsettled: Option<Unsettled>,
    /// Its identity hash was needed before the trace showed it.
    pub(crate) has_made_up_hash: bool,
    pub(crate) first_head: u32,
}

/// What a slot holds before its first write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Zero,
    Unknown,
    /// The bytes at this index of the heap's table.
    Bytes(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A string, its array, or a box: a value to the reader, with no history inside.
    Immutable,
    /// Holds the static fields of its class.
    Statics,
    /// The `Class` object of this class.
    Mirror(ClassId),
    /// The JVM's own description of a member, of which the JDK hands out copies.
    Metadata,
    /// A lambda whose body is recorded. A library can call it, but not reach what it captured.
    RecordedLambda,
    /// `System.out` or `System.err`, set up before the recording.
    Console,
    /// A `Field` or `VarHandle` for this field.
    FieldHandle(FieldId),
    /// A `Method` or `Constructor`.
    Executable(MethodId),
    /// The class loader with this id in the trace.
    Loader(u64),
    ElementHandle,
    /// A `VarHandle` that reads a byte array as wider numbers.
    ByteViewHandle {
        kind: Kind,
        big_endian: bool,
    },
}

impl Role {
    /// All that changes in it is caches, which replay leaves empty.
    pub(crate) fn is_constant(self) -> bool {
        matches!(self, Self::Mirror(_) | Self::Metadata)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    /// A `Write` or an allocation in application code.
    Application(EventId),
    /// Library code, while replaying this `Call` event.
    Library(EventId),
    /// Library code on a thread of its own, going on from this call, or from this end of a callback.
    Background(EventId),
    /// A library's class initialiser, which belongs to no step.
    Initialiser,
    /// Code that was neither recorded nor replayed. The event is where its work came to light.
    Unseen(Option<EventId>),
    /// A user's expression, on a scratch heap.
    Scratch,
}

impl Writer {
    pub fn event(self) -> Option<EventId> {
        match self {
            Self::Application(event) | Self::Library(event) | Self::Background(event) => {
                Some(event)
            }
            _ => None,
        }
    }

    #[inline]
    pub fn is_replayed(self) -> bool {
        matches!(self, Self::Library(_) | Self::Background(_))
    }
}

/// A value that a slot held. A slot's versions form a list, in the order of time.
#[derive(Clone, Debug)]
pub struct Version {
    pub cell: Cell,
    pub value: Value,
    pub writer: Writer,
    pub source: Source,
    /// If a library only moved the value here: the version that first held it.
    pub moved_from: Option<VersionId>,
    /// No write made it: it is what the slot began with.
    pub initial: bool,
    pub previous: Option<VersionId>,
    pub next: Option<VersionId>,
    pub at: EventId,
    pub(crate) losses_before: u32,
}
