//! Notices that a jar or a JDK has changed, without reading all of it.

use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// A JDK image keeps its index at the start; a jar keeps its own, with checksums, at the end.
const SAMPLE: u64 = 256 * 1024;

/// A file's size and a checksum of both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint {
    size: u64,
    checksum: u32,
}

impl Fingerprint {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let size = file.metadata()?.len();
        let mut ends = Vec::new();
        (&mut file).take(SAMPLE).read_to_end(&mut ends)?;
        file.seek(SeekFrom::Start(size.saturating_sub(SAMPLE)))?;
        file.take(SAMPLE).read_to_end(&mut ends)?;
        Ok(Self { size, checksum: crc32fast::hash(&ends) })
    }
}
