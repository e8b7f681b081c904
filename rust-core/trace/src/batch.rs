//! A run of bytes as an LZ4 block. Part of the file format.

use crate::Malformed;
use crate::bulk::Bulk;
use serde::{Deserialize, Serialize};

/// The agent's largest block is a quarter of this.
pub(crate) const LARGEST_BATCH: usize = 4 << 20;
const SAMPLE: usize = 16 << 10;

/// Whole records, compressed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    length: u32,
    pub(crate) lz4: Bulk,
}

impl Batch {
    pub fn compress(records: &[u8]) -> Self {
        let mut lz4 = if is_worth_compressing(records) {
            lz4_flex::block::compress(records)
        } else {
            as_literals(records)
        };
        lz4.shrink_to_fit();
        Self { length: records.len() as u32, lz4: Bulk::Held(lz4.into()) }
    }

    /// The size of the records before compression.
    pub fn record_bytes(&self) -> u64 {
        self.length.into()
    }

    pub(crate) fn stored_bytes(&self) -> usize {
        size_of::<Self>() + self.lz4.length()
    }

    pub fn decompress(&self) -> Result<Vec<u8>, Malformed> {
        if self.length as usize > LARGEST_BATCH {
            return Err(Malformed("a batch is larger than the agent ever writes"));
        }
        let lz4 = self.lz4.read().map_err(|_| Malformed("its file has changed"))?;
        lz4_flex::block::decompress(&lz4, self.length as usize)
            .map_err(|_| Malformed("a batch does not decompress"))
    }
}

/// Numbers that never repeat take longer to compress than to record, and hardly shrink.
fn is_worth_compressing(records: &[u8]) -> bool {
    if records.len() <= 8 * SAMPLE {
        return true;
    }
    let sample = &records[records.len() / 2..][..SAMPLE];
    lz4_flex::block::compress(sample).len() < SAMPLE * 3 / 4
}

/// A block of one sequence without a match. Its length, 15 or more, is spelt in steps of 255.
fn as_literals(records: &[u8]) -> Vec<u8> {
    let rest = records.len() - 15;
    [&[0xf0][..], &vec![0xff; rest / 255], &[(rest % 255) as u8], records].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_does_not_shrink_comes_back_the_same() {
        let noise = (0..200_000u32).map(|index| {
            crc32fast::hash(&index.to_le_bytes()) as u8 ^ index.wrapping_pow(2).to_le_bytes()[2]
        });
        let noise: Vec<u8> = noise.collect();
        for length in [700 * 255 + 14, 700 * 255 + 15, 700 * 255 + 16] {
            let bytes = &noise[..length];
            assert!(!is_worth_compressing(bytes));
            assert_eq!(Batch::compress(bytes).decompress().unwrap(), bytes);
        }
        assert!(Batch::compress(&[7; 200_000]).stored_bytes() < 2_000);
    }
}
