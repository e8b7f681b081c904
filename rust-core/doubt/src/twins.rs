//! Twins: two shadows that may be one Java object.
//!
//! An object returned by lost code may be one that replay already knows. For example, replay makes
//! a map's entry, the map escapes, and lost code returns an entry. Nothing says which entry that
//! is, so it gets a new shadow. A write to a slot of either shadow then puts the same slot of the
//! other in doubt.

use crate::escape::Escapes;
use recov_bytecode::ClassId;
use recov_heap::{Cell, Role, ShadowId, Start, Store, Writer};
use recov_ids::EventId;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The elements of a longer array share their keys, which only adds doubt.
const MOST_KEYS_FOR_ARRAY: u32 = 1024;

/// The two sides of a possible pair.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Twin {
    /// The object came out of unseen code.
    Foreign,
    /// Replay made the object, it has escaped, and the application was never seen to hold it.
    Made,
}

impl Twin {
    /// `None` if the object cannot have a twin.
    #[inline]
    pub fn of(store: &Store, escapes: &Escapes, object: ShadowId) -> Option<Self> {
        if !escapes.of(object).has_escaped() {
            return None;
        }
        let shadow = store.object(object);
        if shadow.role != Role::Plain {
            None
        } else if is_foreign(store, escapes, object) {
            Some(Self::Foreign)
        } else if shadow.known_as.is_none() && shadow.maker != Writer::Scratch {
            Some(Self::Made)
        } else {
            None
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Foreign => Self::Made,
            Self::Made => Self::Foreign,
        }
    }
}

/// Whether `foreign`, an object of the same class as `made`, may really be `made`.
pub(crate) fn may_be_twin_of(
    store: &Store,
    escapes: &Escapes,
    foreign: ShadowId,
    made: ShadowId,
) -> bool {
    is_foreign(store, escapes, foreign)
        && store.object(foreign).role == Role::Plain
        && store.object(made).known_as.is_none()
        && escapes.of(made).has_escaped()
        && store.object(made).maker != Writer::Scratch
}

#[inline]
fn is_foreign(store: &Store, escapes: &Escapes, object: ShadowId) -> bool {
    store.object(object).start == Start::Unknown || escapes.of(object).is_identity_a_guess
}

/// Slots with equal keys may be one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct SlotKey {
    class: ClassId,
    length: u32,
    slot: u32,
}

impl SlotKey {
    fn of(store: &Store, cell: Cell) -> Self {
        let object = store.object(cell.object);
        Self { class: object.class, length: object.length, slot: cell.slot % MOST_KEYS_FOR_ARRAY }
    }
}

#[derive(Clone, Copy, Debug)]
struct TwinWrite {
    at: EventId,
    writer: EventId,
}

/// The writes to objects that may have a twin, for each side and in order of time. Rolling back to
/// a checkpoint leaves them here, which only adds doubt.
#[derive(Clone, Debug, Default)]
pub(crate) struct TwinWrites(Arc<FxHashMap<SlotKey, [Vec<TwinWrite>; 2]>>);

impl TwinWrites {
    pub fn note(&mut self, store: &Store, side: Twin, cell: Cell, writer: Writer, at: EventId) {
        let key = SlotKey::of(store, cell);
        // Until a foreign object's slot holds something, there is nothing to doubt.
        if side == Twin::Made && !self.0.contains_key(&key) {
            return;
        }
        let writes = &mut Arc::make_mut(&mut self.0).entry(key).or_default()[side as usize];
        if let Some(writer) = writer.event()
            && writes.last().is_none_or(|last| last.at < at)
        {
            writes.push(TwinWrite { at, writer });
        }
    }

    /// The latest event in `from..until` that wrote this slot of a possible twin.
    pub fn latest_to_other_side(
        &self,
        store: &Store,
        side: Twin,
        cell: Cell,
        from: EventId,
        until: Option<EventId>,
    ) -> Option<EventId> {
        let writes = &self.0.get(&SlotKey::of(store, cell))?[side.other() as usize];
        let end = match until {
            Some(until) => writes.partition_point(|write| write.at < until),
            None => writes.len(),
        };
        let latest = writes[..end].last()?;
        if latest.at >= from { Some(latest.writer) } else { None }
    }
}
