//! The last part of a long run, which is all that can be loaded while a test waits.

use crate::record::start_of;
use crate::{Chunk, Sweep};
use std::collections::BTreeSet;

/// Keeps about `bytes` of records, and in any case all from the tick `since` on.
pub fn recent(chunks: &[Chunk], bytes: u64, since: u64) -> Vec<Chunk> {
    let mut kept = chunks.to_vec();
    let mut sweeps: Vec<&mut Sweep> = kept
        .iter_mut()
        .rev()
        .filter_map(|chunk| if let Chunk::Sweep(sweep) = chunk { Some(sweep) } else { None })
        .collect();
    let mut later = 0;
    let Some(cut) = sweeps.iter().position(|sweep| {
        let is_beyond = later > bytes && sweep.complete_until <= since;
        later += sweep.records.iter().map(|(_, batch)| batch.record_bytes()).sum::<u64>();
        is_beyond
    }) else {
        return kept;
    };
    let (start, mut readable) = (sweeps[cut].complete_until, BTreeSet::new());
    for sweep in &mut sweeps[cut..] {
        sweep.records.reverse();
        // A thread's records can be read from the last batch that states its own time.
        sweep.records.retain(|(thread, batch)| {
            let is_needed = !readable.contains(thread);
            if is_needed && start_of(batch).is_some_and(|time| time <= start) {
                readable.insert(*thread);
            }
            is_needed
        });
        sweep.records.reverse();
    }
    kept.push(Chunk::StartsAt(start));
    kept
}
