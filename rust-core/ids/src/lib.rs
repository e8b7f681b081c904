//! The ids of a run's events, steps, frames, calls, objects and threads.
//!
//! The timeline hands them out. They have a crate of their own so that the shadow heap and the
//! interpreter can name an event or an object without being able to look it up.

/// Defines an index that counts from 1, so that an `Option` of it takes no more room.
#[macro_export]
macro_rules! define_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(std::num::NonZeroU32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    };
}

define_id!(
    /// Events of all threads are numbered in one order, so this is also a time.
    EventId
);
define_id!(StepId);
define_id!(FrameId);
define_id!(CallId);
define_id!(ObjectId);
define_id!(ThreadId);

impl EventId {
    #[inline]
    pub fn after(self, count: usize) -> Self {
        Self::new(self.index() + count)
    }
}

impl StepId {
    /// The number that users see.
    pub fn number(self) -> u32 {
        self.0.get()
    }
}
