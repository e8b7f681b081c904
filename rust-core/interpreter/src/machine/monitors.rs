//! `synchronized`.
//!
//! No task ever waits for a monitor. One that would have had to is only marked, and the scheduler
//! rolls it back and tries it again later.

use super::Machine;
use crate::operand::NULL_POINTER;
use crate::{Fault, Operand};
use recov_heap::{ShadowId, Value};
use recov_ids::ThreadId;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// The monitors that suspended calls hold while they wait for a callback, each with its thread.
pub(super) type HeldMonitors = FxHashMap<ShadowId, Option<ThreadId>>;

impl Machine<'_> {
    /// Notes that a suspended call holds a monitor. Returns false if it is held already.
    pub fn hold_monitor(&mut self, monitor: ShadowId, thread: Option<ThreadId>) -> bool {
        let Entry::Vacant(entry) = self.held_monitors.entry(monitor) else { return false };
        entry.insert(thread);
        true
    }

    pub fn release_monitor(&mut self, monitor: ShadowId) {
        self.held_monitors.remove(&monitor);
    }

    pub(super) fn enter_monitor(&mut self, monitor: Operand) -> Result<(), Fault> {
        match monitor.value {
            Value::Null => return Err(NULL_POINTER),
            Value::Ref(monitor) => self.note_entered_monitor(monitor),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn note_entered_monitor(&mut self, monitor: ShadowId) {
        if !self.run.has_several_threads {
            return;
        }
        if self.held_monitors.get(&monitor).is_some_and(|&holder| holder != self.task.thread.id()) {
            self.task.thread.set_entered_held_monitor(true);
        }
        self.task.stack.monitors.push(monitor);
    }

    #[inline]
    pub(super) fn exit_monitor(&mut self, monitor: Operand) {
        self.task.stack.monitors.pop_if(|held| Some(*held) == monitor.value.object());
    }
}
