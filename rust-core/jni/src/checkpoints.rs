//! Works out the threads' stacks where the kept part of a run will begin.
//!
//! That takes longer than recording, so it starts only when old steps are about to be dropped, and
//! then catches up by reading the file.

use recov_timeline::Checkpointer;
use recov_trace::{Chunk, ChunkReader};
use std::fs::File;

pub struct Checkpoints {
    /// `None` once it has missed a part of the run.
    checkpointer: Option<Checkpointer>,
    reader: ChunkReader,
}

impl Checkpoints {
    pub fn new() -> Self {
        Self { checkpointer: Some(Checkpointer::default()), reader: ChunkReader::default() }
    }

    pub fn file_has_started_again(&mut self) {
        self.reader = ChunkReader::default();
    }

    /// Reads on to about this offset, but not past the sweep of this tick.
    pub fn catch_up(&mut self, file: &File, offset: u64, tick: u64) {
        while self.reader.bytes_read() < offset
            && self.is_before(tick)
            && let Ok(Some(chunk)) = self.reader.next(file)
        {
            self.add(&chunk);
        }
    }

    /// Skims what memory holds from one tick to another.
    pub fn pass(&mut self, chunks: &[Chunk], from: u64, to: u64) {
        if self.is_before(from) {
            self.checkpointer = None;
        }
        for chunk in chunks {
            if self.is_before(to) {
                self.add(chunk);
            }
        }
    }

    /// Adds the stacks after the sweep of this tick, if it has come that far.
    pub fn insert_into(&self, chunks: &mut Vec<Chunk>, tick: u64) {
        let Some(checkpointer) = &self.checkpointer else { return };
        if checkpointer.reached() != tick {
            return;
        }
        chunks.retain(|chunk| !matches!(chunk, Chunk::Stacks(_)));
        let is_last =
            |chunk: &Chunk| matches!(chunk, Chunk::Sweep(sweep) if sweep.complete_until == tick);
        if tick > 0
            && let Some(index) = chunks.iter().position(is_last)
        {
            chunks.insert(index + 1, Chunk::Stacks(checkpointer.stacks()));
        }
    }

    fn is_before(&self, tick: u64) -> bool {
        self.checkpointer.as_ref().is_some_and(|checkpointer| checkpointer.reached() < tick)
    }

    fn add(&mut self, chunk: &Chunk) {
        self.checkpointer.take_if(|checkpointer| checkpointer.add(chunk).is_err());
    }
}
