//! The thread that a task runs on, and the task's dealings with other threads.

use recov_heap::ShadowId;
use recov_ids::ThreadId;

/// What a task asks of the threads that libraries run by themselves. The scheduler acts on it.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    Start(ShadowId),
    Wake(ShadowId),
    /// Waiting on a monitor may end for no reason, so `notify` need not know who waits.
    WakeAll,
}

#[derive(Clone, Default)]
pub struct ThreadState {
    id: Option<ThreadId>,
    library_thread: Option<ShadowId>,
    signals: Vec<Signal>,
    has_entered_held_monitor: bool,
    has_pending_interrupt: bool,
    spins: u32,
    /// The JDK's own `ThreadLocal`s that the task has used, each with its storage.
    scratch_thread_locals: Vec<(ShadowId, ShadowId)>,
}

impl ThreadState {
    #[inline]
    pub(crate) fn new(id: Option<ThreadId>) -> Self {
        Self { id, ..Self::default() }
    }

    /// The recorded thread. A library's thread has none until its first callback.
    #[inline]
    pub fn id(&self) -> Option<ThreadId> {
        self.id
    }

    #[inline]
    pub fn set_id(&mut self, id: Option<ThreadId>) {
        self.id = id;
    }

    /// If the task is a thread that a library runs by itself: its `Thread` object.
    pub fn library_thread(&self) -> Option<ShadowId> {
        self.library_thread
    }

    pub(crate) fn set_library_thread(&mut self, thread: ShadowId) {
        self.library_thread = Some(thread);
    }

    pub fn send(&mut self, signal: Signal) {
        self.signals.push(signal);
    }

    #[inline]
    pub fn take_signals(&mut self) -> impl Iterator<Item = Signal> + '_ {
        self.signals.drain(..)
    }

    /// Whether the latest stretch entered a monitor that another thread holds. The real call would
    /// have waited there.
    pub fn has_entered_held_monitor(&self) -> bool {
        self.has_entered_held_monitor
    }

    #[inline]
    pub(crate) fn set_entered_held_monitor(&mut self, has_entered: bool) {
        self.has_entered_held_monitor = has_entered;
    }

    /// Whether the trace shows that the call ends with an `InterruptedException`, and the task has
    /// not cleared that interrupt yet.
    pub fn has_pending_interrupt(&self) -> bool {
        self.has_pending_interrupt
    }

    #[inline]
    pub fn set_pending_interrupt(&mut self, is_pending: bool) {
        self.has_pending_interrupt = is_pending;
    }

    /// Counts one `yield` or `onSpinWait`, and returns how many there have been.
    pub fn count_spin(&mut self) -> u32 {
        self.spins += 1;
        self.spins
    }

    /// The storage that the task uses for one of the JDK's own `ThreadLocal`s, if it has any yet.
    pub fn scratch_storage_of(&self, thread_local: ShadowId) -> Option<ShadowId> {
        let mut known = self.scratch_thread_locals.iter();
        known.find(|&&(owner, _)| owner == thread_local).map(|&(_, storage)| storage)
    }

    pub fn add_scratch_storage(&mut self, thread_local: ShadowId, storage: ShadowId) {
        self.scratch_thread_locals.push((thread_local, storage));
    }
}
