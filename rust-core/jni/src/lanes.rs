//! The buffers that probes write to, and the sweep that collects what they hold.
//! The agent's side is `Lane.java`.
#![allow(unsafe_code, reason = "the buffers are shared with Java")]

use crossbeam_utils::CachePadded;
use recov_trace::{Batch, Sweep, Thread};
use std::collections::BTreeMap;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering};

/// Orders the threads. A thread advances it only on finding that someone else has.
pub static CLOCK: CachePadded<AtomicU64> = CachePadded::new(AtomicU64::new(1));

const HEADER: usize = size_of::<u64>();

/// Memory that one Java thread appends to. The first word is the address of the committed end.
struct Block {
    memory: NonNull<[u64]>,
    /// Bytes before this offset have been collected.
    collected: usize,
}

// SAFETY: a block owns its memory, and Java writes only to the header and past the committed end.
unsafe impl Send for Block {}

impl Block {
    fn new(size: usize) -> Self {
        let words = vec![0u64; size.div_ceil(HEADER).max(1)].into_boxed_slice();
        let mut block = Self { memory: NonNull::from(Box::leak(words)), collected: HEADER };
        block.reset();
        block
    }

    fn address(&self) -> u64 {
        self.memory.as_ptr().expose_provenance() as u64
    }

    fn size(&self) -> usize {
        self.memory.len() * HEADER
    }

    fn committed(&self) -> &AtomicU64 {
        // SAFETY: the first word is aligned, lives as long as `self`, and is only used atomically.
        unsafe { AtomicU64::from_ptr(self.memory.cast().as_ptr()) }
    }

    fn reset(&mut self) {
        self.collected = HEADER;
        self.committed().store(self.address() + HEADER as u64, Ordering::Release);
    }

    fn collect(&mut self) -> Option<Vec<u8>> {
        let end = self.committed().load(Ordering::Acquire).wrapping_sub(self.address()) as usize;
        if end <= self.collected || end > self.size() {
            return None;
        }
        let start = std::mem::replace(&mut self.collected, end);
        // SAFETY: the range is inside the block, and its writer is done with it.
        let bytes = unsafe {
            std::slice::from_raw_parts(self.memory.cast::<u8>().as_ptr().add(start), end - start)
        };
        Some(bytes.to_vec())
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: it came from `Box::leak`, and Java has moved on to another block or ended.
        drop(unsafe { Box::from_raw(self.memory.as_ptr()) });
    }
}

/// Threads' lanes are numbered as the threads are. This one sorts after them all.
pub const OBJECT_LANE: u32 = u32::MAX;

/// A sweep whose records are not yet compressed.
#[derive(Default)]
pub struct RawSweep {
    threads: Vec<Thread>,
    pieces: Vec<(u32, Vec<u8>)>,
    complete_until: u64,
}

impl RawSweep {
    pub fn compress(self) -> Sweep {
        let Self { threads, pieces, complete_until } = self;
        let mut sweep = Sweep { threads, complete_until, ..Sweep::default() };
        for (lane, records) in pieces {
            match lane {
                OBJECT_LANE => sweep.declarations.push(Batch::compress(&records)),
                thread => sweep.records.push((thread, Batch::compress(&records))),
            }
        }
        sweep
    }
}

#[derive(Default)]
pub struct Lanes {
    blocks: BTreeMap<u32, Block>,
    thread_count: u32,
    next: RawSweep,
    waiting_bytes: usize,
    last_sweep_had_records: bool,
}

impl Lanes {
    pub fn open(&mut self, thread: Thread) -> u32 {
        self.next.threads.push(thread);
        self.thread_count += 1;
        self.thread_count - 1
    }

    /// Collects a lane's records for its own writer, and gives the address of an empty block.
    pub fn renew(&mut self, lane: u32, size: usize) -> u64 {
        let reusable = self.close_block(lane).filter(|block| block.size() == size);
        let mut block = reusable.unwrap_or_else(|| Block::new(size));
        block.reset();
        self.blocks.entry(lane).or_insert(block).address()
    }

    /// Collects the last records of a thread that has ended.
    pub fn close(&mut self, lane: u32) {
        self.close_block(lane);
    }

    /// Collected, and not yet in a sweep.
    pub fn waiting_bytes(&self) -> usize {
        self.waiting_bytes
    }

    /// Collects from every lane; `None` if the last sweep already said all.
    pub fn sweep(&mut self) -> Option<RawSweep> {
        // Each thread will now begin its next record with a later tick than this.
        self.next.complete_until = CLOCK.fetch_add(1, Ordering::SeqCst) + 1;
        // The object lane comes last, so it declares all that the others mention.
        for (&lane, block) in &mut self.blocks {
            self.next.pieces.extend(block.collect().map(|records| (lane, records)));
        }
        self.waiting_bytes = 0;
        let has_records = !self.next.pieces.is_empty();
        // Records that came after the last sweep's tick count only once a later one follows.
        let needed = std::mem::replace(&mut self.last_sweep_had_records, has_records);
        if has_records || needed { Some(std::mem::take(&mut self.next)) } else { None }
    }

    fn close_block(&mut self, lane: u32) -> Option<Block> {
        let mut block = self.blocks.remove(&lane)?;
        if let Some(records) = block.collect() {
            self.waiting_bytes += records.len();
            self.next.pieces.push((lane, records));
        }
        Some(block)
    }
}
