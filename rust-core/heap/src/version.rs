//! The values that a slot has held, and who wrote them.

use crate::{Cell, Source, Value};
use recov_ids::{EventId, define_id};

define_id!(VersionId);

/// One value that a slot held. The versions of a slot form a doubly linked list, in order of time.
#[derive(Clone, Copy, Debug)]
pub struct Version {
    pub cell: Cell,
    pub value: Value,
    pub writer: Writer,
    pub source: Source,
    /// If a library only moved the value here, the version that first held it. For example, when
    /// an `ArrayList` grows, each element of the new array points at the version that `add` wrote.
    pub moved_from: Option<VersionId>,
    /// No write made this version: it is the value that the slot began with.
    pub is_initial: bool,
    pub previous: Option<VersionId>,
    pub next: Option<VersionId>,
    /// When the value was written.
    pub at: EventId,
}

// Versions take most of replay's memory.
const _: () = assert!(size_of::<Version>() == 56);

/// The code that wrote a value or made an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writer {
    /// Application code, in this `Write` event or allocation.
    Application(EventId),
    /// Library code, while this `Call` event was replayed.
    Library(EventId),
    /// Library code on a thread of its own, such as a pool's worker. The event is the call that
    /// started or woke the thread, or the end of the thread's latest callback.
    Background(EventId),
    /// A library's class initialiser, which belongs to no step.
    Initialiser,
    /// Code that was not replayed, whose write this `Gate` event reported.
    Gate(EventId),
    /// Code that was neither recorded nor replayed. The event is where its work came to light.
    Unseen(Option<EventId>),
    /// A user's expression, on a scratch copy of the heap.
    Scratch,
}

impl Writer {
    /// The recorded event that is responsible for the write, if there is one.
    #[inline]
    pub fn event(self) -> Option<EventId> {
        match self {
            Self::Application(event) | Self::Library(event) | Self::Background(event) => {
                Some(event)
            }
            _ => None,
        }
    }

    /// Whether this is library code that ran as part of the recorded run.
    #[inline]
    pub fn is_replayed(self) -> bool {
        matches!(self, Self::Library(_) | Self::Background(_))
    }
}
