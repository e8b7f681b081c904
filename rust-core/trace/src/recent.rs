//! The last part of a long run, as a trace of its own.

use crate::declaration::survivors;
use crate::record::start_of;
use crate::{Chunk, Sweep};
use std::collections::BTreeSet;

/// Keeps the latest sweeps up to a total `size` of about `most`, and in any case all from the tick
/// `since` on. Of the earlier ones it keeps the threads, and the objects that are still alive.
pub fn recent(chunks: Vec<Chunk>, size: fn(&Sweep) -> u64, most: u64, since: u64) -> Vec<Chunk> {
    let sweeps = chunks.iter().enumerate().rev().filter_map(|(index, chunk)| match chunk {
        Chunk::Sweep(sweep) => Some((index, sweep)),
        _ => None,
    });
    let mut later = 0;
    let mut beyond = sweeps.filter(|(_, sweep)| {
        let is_beyond = later > most && sweep.complete_until <= since;
        later += size(sweep);
        is_beyond
    });
    let Some((cut, start)) = beyond.next().map(|(index, sweep)| (index, sweep.complete_until))
    else {
        return chunks;
    };
    // That sweep stays whole, since its last records may be from after its own tick.
    let (mut kept, mut earlier) = (Vec::new(), Sweep::default());
    for (index, chunk) in chunks.into_iter().enumerate() {
        match chunk {
            Chunk::Sweep(sweep) if index < cut => {
                earlier.threads.extend(sweep.threads);
                earlier.declarations.extend(sweep.declarations);
                earlier.records.extend(sweep.records);
            }
            Chunk::Sweep(_) if index == cut => {
                kept.push(Chunk::StartsAt(start));
                kept.extend(what_is_needed_of(std::mem::take(&mut earlier)).map(Chunk::Sweep));
                kept.push(chunk);
            }
            Chunk::Stacks(_) if index < cut => {}
            Chunk::StartsAt(tick) if tick <= start => {}
            chunk => kept.push(chunk),
        }
    }
    kept
}

/// In several sweeps, since a chunk's size is limited.
fn what_is_needed_of(
    Sweep { threads, declarations, mut records, .. }: Sweep,
) -> impl Iterator<Item = Sweep> {
    // A thread's records can be read from the last batch that states its own time.
    let mut readable = BTreeSet::new();
    records.reverse();
    records.retain(|(thread, batch)| {
        let is_needed = !readable.contains(thread);
        if is_needed && start_of(batch).is_some() {
            readable.insert(*thread);
        }
        is_needed
    });
    let declarations = survivors(&declarations).unwrap_or(declarations);
    let declared = declarations
        .into_iter()
        .map(|batch| Sweep { declarations: vec![batch], ..Sweep::default() });
    let recorded =
        records.into_iter().rev().map(|batch| Sweep { records: vec![batch], ..Sweep::default() });
    [Sweep { threads, ..Sweep::default() }].into_iter().chain(declared).chain(recorded)
}
