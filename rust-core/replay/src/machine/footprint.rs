//! The objects that a task has read and written, and the choices made on its way.

use super::{Machine, Operand};
use crate::{Choice, Role, ShadowId, Source, Value, Writer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Touch {
    pub object: ShadowId,
    pub wrote: bool,
}

#[derive(Clone, Default)]
pub struct Footprint {
    pub touches: Vec<Touch>,
    /// Where those of the latest stretch begin.
    pub latest: usize,
    /// How many are unsettled already, under which choice, and in which group.
    pub unsettled: (usize, Option<Choice>),
    pub group: Option<u32>,
    distinct: usize,
}

/// Tells in constant time whether the present stretch has touched an object.
#[derive(Default)]
pub struct Stamps {
    /// The stretch's number for a read, and one more for a write.
    by_object: Vec<u32>,
    stretch: u32,
}

impl Footprint {
    /// A call with many callbacks touches the same objects in each stretch.
    pub fn begin_stretch(&mut self) {
        if self.touches.len() > 2 * self.distinct + 64 {
            self.touches.sort_unstable();
            self.touches.dedup();
            (self.distinct, self.unsettled.0) = (self.touches.len(), 0);
        }
        self.latest = self.touches.len();
    }

    pub fn of_latest_stretch(&self) -> &[Touch] {
        &self.touches[self.latest..]
    }
}

impl Stamps {
    pub fn begin_stretch(&mut self) {
        self.stretch = self.stretch.wrapping_add(2);
    }

    pub fn was_written(&self, object: ShadowId) -> bool {
        self.by_object.get(object.index()) == Some(&(self.stretch + 1))
    }
}

impl Machine<'_> {
    #[inline]
    pub fn touch(&mut self, object: ShadowId, wrote: bool) {
        let (stamps, index) = (&mut self.stamps, object.index());
        let stamp = stamps.stretch + u32::from(wrote);
        if !self.task.writer.is_replayed()
            || stamps.by_object.get(index).is_some_and(|&old| old >= stamp)
        {
            return;
        }
        if index >= stamps.by_object.len() {
            stamps.by_object.resize(index + 1, 0);
        }
        stamps.by_object[index] = stamp;
        let role = self.world.heap[object].role;
        if !role.is_constant()
            && !matches!(role, Role::Immutable | Role::FieldHandle(_) | Role::Executable(_))
        {
            self.task.footprint.touches.push(Touch { object, wrote });
        }
    }

    /// A value that replay picks, of the many that the run may have had.
    pub fn chosen(&mut self, value: Value, choice: Choice) -> Operand {
        Operand { value, source: Source::NONE.guess_if(self.choose(choice)) }
    }

    /// Says whether that must count as a guess: no record will confirm what an expression gives.
    pub fn choose(&mut self, choice: Choice) -> bool {
        self.task.choice = self.task.choice.max(Some(choice));
        self.task.writer == Writer::Scratch
    }
}
