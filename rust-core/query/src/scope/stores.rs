//! Finds the stores to a frame's variables, without searching a long run for each question.

use crate::Session;
use recov_timeline::{EventId, FrameId};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A search through fewer events than this is quicker than anyone notices.
const LONG: usize = 100_000;

/// The stores of each frame that lives longer than that, by slot and in order.
pub type LongFrames = FxHashMap<(FrameId, u16), Vec<EventId>>;

impl Session {
    /// For each wanted slot, the last event before `time` that set it.
    pub(super) fn last_stores(
        &self,
        frame: FrameId,
        wanted: &[bool],
        time: EventId,
    ) -> Vec<Option<EventId>> {
        let life = self.life_of(frame);
        let so_far = life.start..life.end.min(time.index());
        let mut found = vec![None; wanted.len()];
        if so_far.len() > LONG {
            for slot in (0..wanted.len()).filter(|&slot| wanted[slot]) {
                let stores =
                    self.long_frames().get(&(frame, slot as u16)).map_or(&[][..], Vec::as_slice);
                found[slot] =
                    stores[..stores.partition_point(|&store| store < time)].last().copied();
            }
            return found;
        }
        let mut left = wanted.iter().filter(|&&wanted| wanted).count();
        for event in so_far.rev().map(EventId::new) {
            let own = self.timeline.local_set_by(event).filter(|set| set.0 == frame);
            if let Some(slot) = own.map(|set| usize::from(set.1))
                && wanted.get(slot) == Some(&true)
                && found[slot].is_none()
            {
                found[slot] = Some(event);
                left -= 1;
            }
            if left == 0 {
                break;
            }
        }
        found
    }

    /// Every event that sets this slot, in order.
    pub(crate) fn stores_to(&self, variable: (FrameId, u16)) -> Vec<EventId> {
        let life = self.life_of(variable.0);
        if life.len() > LONG {
            return self.long_frames().get(&variable).cloned().unwrap_or_default();
        }
        life.map(EventId::new)
            .filter(|&event| self.timeline.local_set_by(event) == Some(variable))
            .collect()
    }

    pub(crate) fn long_frames(&self) -> &LongFrames {
        self.long_frames.get_or_init(|| {
            let mut stores = LongFrames::default();
            for event in (0..self.timeline.events.len()).map(EventId::new) {
                let set = self.timeline.local_set_by(event);
                if let Some(variable) = set.filter(|set| self.life_of(set.0).len() > LONG) {
                    stores.entry(variable).or_default().push(event);
                }
            }
            stores
        })
    }

    fn life_of(&self, frame: FrameId) -> Range<usize> {
        let frame = self.timeline[frame];
        frame.entered.index()..frame.left.unwrap_or(self.timeline.now()).index()
    }
}
