//! Skims a run chunk by chunk while it is recorded, so that its old records can be dropped.

use super::{Skimmer, Track};
use recov_trace::{ArrayLengths, Chunk, Malformed, Records, Stacks, Sweep};

#[derive(Default)]
pub struct Checkpointer {
    skimmer: Skimmer,
    lengths: ArrayLengths,
    tracks: Vec<Track>,
    reached: u64,
}

impl Checkpointer {
    /// No sweep may be left out. One that it has had before is passed over.
    pub fn add(&mut self, chunk: &Chunk) -> Result<(), Malformed> {
        match chunk {
            Chunk::ApplicationClass(class) => self.skimmer.add_class(class),
            Chunk::Sweep(sweep) if sweep.complete_until > self.reached => self.skim(sweep)?,
            _ => {}
        }
        Ok(())
    }

    /// The tick of the last sweep added.
    pub fn reached(&self) -> u64 {
        self.reached
    }

    /// They belong right after that sweep.
    pub fn stacks(&self) -> Stacks {
        Stacks { threads: self.tracks.iter().map(|track| track.stack.clone()).collect() }
    }

    fn skim(&mut self, sweep: &Sweep) -> Result<(), Malformed> {
        self.lengths.add(&sweep.declarations)?;
        self.tracks.extend(sweep.threads.iter().map(|_| Track::default()));
        for (thread, batch) in &sweep.records {
            let Some(track) = self.tracks.get_mut(*thread as usize) else { continue };
            let mut records = Records::after(track.stack.tick, std::slice::from_ref(batch));
            while self.skimmer.skim_turn(track, &mut records, &|id| self.lengths.get(id))? {}
        }
        self.reached = sweep.complete_until;
        Ok(())
    }
}
