//! The objects that a task has read and written.
//!
//! A task runs in *stretches*: from its start or the end of a callback, up to its next callback or
//! its end. The scheduler compares the stretches of different threads to see if their order
//! mattered.

use crate::Choice;
use recov_heap::{Role, ShadowId, Store};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Touch {
    pub object: ShadowId,
    pub wrote: bool,
}

#[derive(Clone, Default)]
pub struct Footprint {
    touches: Vec<Touch>,
    /// Where the touches of the latest stretch begin.
    latest_stretch: usize,
    /// The number of touches after duplicates were last removed.
    distinct: usize,
    /// How many touches have been unsettled already, and under which choice.
    unsettled_count: usize,
    unsettled_under: Option<Choice>,
    /// The group of the objects that the task has unsettled.
    pub(crate) group: Option<u32>,
}

impl Footprint {
    #[inline]
    pub fn touches(&self) -> &[Touch] {
        &self.touches
    }

    #[inline]
    pub fn touches_of_latest_stretch(&self) -> &[Touch] {
        &self.touches[self.latest_stretch..]
    }

    #[inline]
    pub(crate) fn begin_stretch(&mut self) {
        // A call with many callbacks touches the same objects in each stretch.
        if self.touches.len() > 2 * self.distinct + 64 {
            self.touches.sort_unstable();
            self.touches.dedup();
            (self.distinct, self.unsettled_count) = (self.touches.len(), 0);
        }
        self.latest_stretch = self.touches.len();
    }

    pub(crate) fn extend(&mut self, touches: impl IntoIterator<Item = Touch>) {
        self.touches.extend(touches);
    }

    /// Adds a touch, unless the stretch has made it before or the object never changes.
    #[inline]
    pub(crate) fn note(&mut self, stamps: &mut TouchStamps, store: &Store, touch: Touch) {
        if !stamps.stamp(touch) {
            return;
        }
        let role = store.object(touch.object).role;
        if !role.is_constant()
            && !matches!(role, Role::Immutable | Role::FieldHandle(_) | Role::Executable(_))
        {
            self.touches.push(touch);
        }
    }

    pub(crate) fn was_unsettled_under(&self, choice: Choice) -> bool {
        self.unsettled_under == Some(choice)
    }

    /// The touches that have not been unsettled under this choice yet. They count as such from now.
    pub(crate) fn take_touches_to_unsettle(&mut self, choice: Choice) -> &[Touch] {
        let first = if self.was_unsettled_under(choice) { self.unsettled_count } else { 0 };
        (self.unsettled_count, self.unsettled_under) = (self.touches.len(), Some(choice));
        &self.touches[first..]
    }

    #[inline]
    pub(crate) fn reuse_buffer_of(&mut self, ended: &mut Self) {
        ended.touches.clear();
        std::mem::swap(&mut self.touches, &mut ended.touches);
    }
}

/// Tells in constant time whether the running stretch has touched an object. All tasks share one.
#[derive(Default)]
pub struct TouchStamps {
    /// The number of the last stretch that touched each object, plus one if it wrote.
    by_object: Vec<u32>,
    /// Always even.
    stretch: u32,
}

impl TouchStamps {
    #[inline]
    pub(crate) fn begin_stretch(&mut self) {
        self.stretch = self.stretch.wrapping_add(2);
    }

    pub fn was_written_in_latest_stretch(&self, object: ShadowId) -> bool {
        self.by_object.get(object.index()) == Some(&(self.stretch + 1))
    }

    /// Returns whether the touch is new. A read after a write is not.
    #[inline]
    fn stamp(&mut self, touch: Touch) -> bool {
        let (index, stamp) = (touch.object.index(), self.stretch + u32::from(touch.wrote));
        match self.by_object.get_mut(index) {
            Some(old) if *old >= stamp => return false,
            Some(old) => *old = stamp,
            None => {
                self.by_object.resize(index + 1, 0);
                self.by_object[index] = stamp;
            }
        }
        true
    }
}
