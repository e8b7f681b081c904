//! Two shadows that may be one object.
//!
//! An object that came out of unseen code is *foreign*. It may be one that replay made, that unseen
//! code could reach, and that the application has never been seen to hold. A write to either then
//! puts the same slot of the other in doubt.

use super::{Cell, Heap, PAGE, Role, ShadowId, Start, VersionId, Writer};
use recov_bytecode::ClassId;
use recov_timeline::EventId;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Twin {
    Foreign,
    Made,
}

/// A class, a length and a slot. A long array's slots share keys, which only adds doubt.
type Key = (ClassId, u32, u32);

/// For each kind of twin: when it was written, and by which event. An attempt that is taken back
/// leaves its writes here, which only adds doubt too.
pub(super) type TwinWrites = Arc<FxHashMap<Key, [Vec<(EventId, EventId)>; 2]>>;

impl Heap {
    #[inline]
    fn twin_kind(&self, object: ShadowId) -> Option<Twin> {
        let shadow = &self[object];
        if !self.is_exposed(object) || shadow.role != Role::Plain {
            return None;
        }
        if shadow.start == Start::Unknown {
            return Some(Twin::Foreign);
        }
        (shadow.known_as.is_none() && shadow.maker != Writer::Scratch).then_some(Twin::Made)
    }

    /// The latest event before `time` that may have overwritten a version under its other name.
    pub fn twin_write(&self, version: VersionId, time: EventId) -> Option<EventId> {
        self.twin_write_in(self[version].cell, self[version].at, Some(time))
    }

    #[inline]
    pub(super) fn twin_write_in(
        &self,
        cell: Cell,
        from: EventId,
        until: Option<EventId>,
    ) -> Option<EventId> {
        let own = self.twin_kind(cell.object)?;
        let others = &self.twin_writes.get(&self.twin_key(cell))?[1 - own as usize];
        let end = until.map_or(others.len(), |time| others.partition_point(|one| one.0 < time));
        others[..end].last().filter(|write| write.0 >= from).map(|write| write.1)
    }

    #[inline]
    pub(super) fn note_twin_write(&mut self, cell: Cell, writer: Writer, at: EventId) {
        let Some(own) = self.twin_kind(cell.object).filter(|_| !self.is_a_fork()) else { return };
        let key = self.twin_key(cell);
        // Until a foreign slot holds something, there is nothing to doubt.
        if own == Twin::Foreign || self.twin_writes.contains_key(&key) {
            let writes = &mut Arc::make_mut(&mut self.twin_writes).entry(key).or_default();
            let writes = &mut writes[own as usize];
            let is_new = writes.last().is_none_or(|last| last.0 < at);
            writes.extend(writer.event().filter(|_| is_new).map(|event| (at, event)));
        }
    }

    fn twin_key(&self, cell: Cell) -> Key {
        (self[cell.object].class, self[cell.object].length, cell.slot % PAGE)
    }
}
