//! What is written once about each object with an id, apart from the records of steps.

use crate::record::{Cursor, NUMBER};
use crate::{Batch, Malformed, Text};
use rustc_hash::FxHashMap;

const PLAIN: u8 = 5;
const ARRAY: u8 = 6;
const STRING: u8 = 7;
const ENUM: u8 = 8;
const CLASS: u8 = 9;
const COLLECTED: u8 = 10;
/// So many ids have no declaration. Only `survivors` writes it.
const SKIPPED: u8 = 11;
/// Of the batches that `survivors` makes.
const BATCH_SIZE: usize = 1 << 20;

/// More objects than the events that can be loaded could meet.
const MOST_DECLARATIONS: usize = 100_000_000;

/// Ids 0 and 1 stand for null and for an unidentified object.
const FIRST_ID: u64 = 2;

#[derive(Clone, Debug)]
pub struct Declaration {
    /// The id of the object's class, or for a class, of its loader.
    pub owner: u64,
    pub identity_hash: i32,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Plain,
    Array {
        length: u32,
    },
    /// Only the start of a very long string is kept.
    String {
        text: Box<Text>,
        whole: bool,
    },
    /// A string whose text was taken out.
    Redacted,
    Enum {
        name: Box<Text>,
    },
    Class {
        name: Box<Text>,
    },
}

#[derive(Debug, Default)]
pub struct Declarations {
    all: Vec<Declaration>,
    ids: Ids,
}

/// Ids go up by one with each declaration, apart from those that were skipped.
#[derive(Debug, Default)]
struct Ids {
    /// After each skip: the next id, and its declaration's index.
    restarts: Vec<(u64, usize)>,
    count: usize,
}

enum Entry {
    Declared(Declaration),
    Collected(u64),
    Skipped(u64),
}

impl Declaration {
    pub fn array_length(&self) -> Option<u32> {
        if let Shape::Array { length } = self.shape { Some(length) } else { None }
    }
}

impl Ids {
    fn note(&mut self, entry: &Entry) {
        match *entry {
            Entry::Declared(_) => self.count += 1,
            Entry::Skipped(count) => {
                let (id, index) = self.restarts.last().copied().unwrap_or((FIRST_ID, 0));
                let next = id.saturating_add((self.count - index) as u64).saturating_add(count);
                self.restarts.push((next, self.count));
            }
            Entry::Collected(_) => {}
        }
    }

    fn index_of(&self, id: u64) -> Option<usize> {
        let later = self.restarts.partition_point(|restart| restart.0 <= id);
        let (first, index) =
            later.checked_sub(1).map_or((FIRST_ID, 0), |restart| self.restarts[restart]);
        let end = self.restarts.get(later).map_or(self.count, |next| next.1);
        index
            .checked_add(usize::try_from(id.checked_sub(first)?).ok()?)
            .filter(|&index| index < end)
    }
}

impl Declarations {
    pub fn read(batches: &[Batch]) -> Result<Self, Malformed> {
        let (mut cursor, mut read) = (Cursor::new(batches), Self::default());
        while read.ids.count + read.ids.restarts.len() < MOST_DECLARATIONS
            && let Some(entry) = read_entry(&mut cursor)?
        {
            read.ids.note(&entry);
            if let Entry::Declared(declaration) = entry {
                read.all.push(declaration);
            }
        }
        Ok(read)
    }

    pub fn get(&self, id: u64) -> Option<&Declaration> {
        self.all.get(self.index_of(id)?)
    }

    /// Below `count`, for a table with a place for each.
    pub fn index_of(&self, id: u64) -> Option<usize> {
        self.ids.index_of(id)
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }
}

/// The lengths of the arrays that are alive, from a run's declarations as they come.
#[derive(Debug, Default)]
pub struct ArrayLengths {
    lengths: FxHashMap<u64, u32>,
    declared: u64,
    /// The records that come with the latest batches may still mention them.
    collected: Vec<u64>,
}

impl ArrayLengths {
    pub fn add(&mut self, batches: &[Batch]) -> Result<(), Malformed> {
        for id in self.collected.drain(..) {
            self.lengths.remove(&id);
        }
        let mut cursor = Cursor::new(batches);
        while let Some(entry) = read_entry(&mut cursor)? {
            match entry {
                Entry::Declared(declaration) => {
                    let id = FIRST_ID + self.declared;
                    self.lengths.extend(declaration.array_length().map(|length| (id, length)));
                    self.declared += 1;
                }
                Entry::Skipped(count) => self.declared += count,
                Entry::Collected(id) => self.collected.push(id),
            }
        }
        Ok(())
    }

    pub fn get(&self, id: u64) -> Option<u32> {
        self.lengths.get(&id).copied()
    }
}

/// The first declarations of a run, without the objects that they also say were collected. Every
/// other keeps its id.
pub(crate) fn survivors(batches: &[Batch]) -> Result<Vec<Batch>, Malformed> {
    let (mut cursor, mut ids, mut is_gone) = (Cursor::new(batches), Ids::default(), Vec::new());
    while let Some(entry) = read_entry(&mut cursor)? {
        ids.note(&entry);
        is_gone.resize(ids.count, false);
        if let Entry::Collected(id) = entry
            && let Some(index) = ids.index_of(id)
        {
            is_gone[index] = true;
        }
    }
    let (mut kept, mut bytes, mut skipped, mut is_gone) =
        (Vec::new(), Vec::new(), 0u64, is_gone.into_iter());
    let skip = |bytes: &mut Vec<u8>, count: u64| {
        if count > 0 {
            bytes.push(SKIPPED << 4 | 8);
            bytes.extend(count.to_le_bytes());
        }
    };
    for batch in batches {
        let (mut cursor, mut start) = (Cursor::new(std::slice::from_ref(batch)), 0);
        while let Some(entry) = read_entry(&mut cursor)? {
            let entry_bytes = cursor.read_since(start);
            start += entry_bytes.len();
            match entry {
                Entry::Declared(_) if is_gone.next() == Some(false) => {
                    skip(&mut bytes, std::mem::take(&mut skipped));
                    bytes.extend_from_slice(entry_bytes);
                }
                Entry::Declared(_) => skipped = skipped.saturating_add(1),
                Entry::Skipped(count) => skipped = skipped.saturating_add(count),
                Entry::Collected(_) => {}
            }
            if bytes.len() >= BATCH_SIZE {
                kept.push(Batch::compress(&std::mem::take(&mut bytes)));
            }
        }
    }
    skip(&mut bytes, skipped);
    kept.push(Batch::compress(&bytes));
    Ok(kept)
}

pub(crate) fn has_a_name(kind: u8) -> bool {
    matches!(kind, ENUM | CLASS)
}

fn read_entry(cursor: &mut Cursor<'_>) -> Result<Option<Entry>, Malformed> {
    Ok(match cursor.next()? {
        None => None,
        Some((COLLECTED, id)) => Some(Entry::Collected(id)),
        Some((SKIPPED, count)) => Some(Entry::Skipped(count)),
        Some((kind, owner)) => {
            let identity_hash = cursor.expect(NUMBER)? as i32;
            Some(Entry::Declared(Declaration {
                owner,
                identity_hash,
                shape: read_shape(kind, cursor)?,
            }))
        }
    })
}

fn read_shape(kind: u8, cursor: &mut Cursor<'_>) -> Result<Shape, Malformed> {
    if kind == PLAIN {
        return Ok(Shape::Plain);
    }
    let length = cursor.expect(NUMBER)? as u32;
    if kind == ARRAY {
        return Ok(Shape::Array { length });
    }
    let Some(text) = cursor.expect_text()?.map(Box::new) else { return Ok(Shape::Redacted) };
    match kind {
        STRING => {
            let whole = text.units().len() == length as usize;
            Ok(Shape::String { whole, text })
        }
        ENUM => Ok(Shape::Enum { name: text }),
        CLASS => Ok(Shape::Class { name: text }),
        _ => Err(Malformed("a declaration is of an unknown kind")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Objects whose identity hashes are their ids, and then word that some were collected.
    fn batch(ids: std::ops::RangeInclusive<u8>, collected: &[u8]) -> Batch {
        let declared = ids.flat_map(|id| [PLAIN << 4, NUMBER << 4 | 1, id]);
        let gone = collected.iter().flat_map(|&id| [COLLECTED << 4 | 1, id]);
        Batch::compress(&declared.chain(gone).collect::<Vec<_>>())
    }

    #[test]
    fn survivors_keep_their_ids_however_often_the_others_are_dropped() {
        let once = survivors(&[batch(2..=6, &[2, 4, 6])]).unwrap();
        let twice = survivors(&[once, vec![batch(7..=9, &[3, 8])]].concat()).unwrap();
        let read = Declarations::read(&[twice, vec![batch(10..=10, &[])]].concat()).unwrap();
        let ids_and_hashes: Vec<_> =
            (0..12).filter_map(|id| Some((id, read.get(id)?.identity_hash))).collect();
        assert_eq!(ids_and_hashes, [(5, 5), (7, 7), (9, 9), (10, 10)]);
    }
}
