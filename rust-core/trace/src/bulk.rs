//! Bytes that may be left in a file until they are needed.

use bytes::Bytes;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fs::File;
use std::io;
use std::sync::Arc;

/// It is saved as its bytes, wherever they are.
#[derive(Clone, Debug)]
pub(crate) enum Bulk {
    Held(Bytes),
    /// Read and not mapped, since a mapped file that is truncated would crash the program.
    InFile {
        file: Arc<File>,
        offset: u64,
        length: u32,
        checksum: u32,
    },
}

impl Bulk {
    /// Elsewhere a read would move the position at which the file is being written.
    const CAN_BE_LEFT: bool = cfg!(unix);

    /// Lets go of the bytes if they are in `text`, which lies at `offset` in `file`. Gives how much
    /// of `text` lies up to their end.
    pub fn leave_in(&mut self, file: &Arc<File>, offset: u64, text: &[u8]) -> Option<usize> {
        let (Self::Held(bytes), true) = (&*self, Self::CAN_BE_LEFT) else { return None };
        let start = (0..text.len()).find(|&start| text[start..].starts_with(bytes))?;
        let (length, checksum) = (bytes.len(), crc32fast::hash(bytes));
        let offset = offset + start as u64;
        *self = Self::InFile { file: file.clone(), offset, length: length as u32, checksum };
        Some(start + length)
    }

    pub fn length(&self) -> usize {
        match self {
            Self::Held(bytes) => bytes.len(),
            Self::InFile { length, .. } => *length as usize,
        }
    }

    pub fn read(&self) -> io::Result<Bytes> {
        match self {
            Self::Held(bytes) => Ok(bytes.clone()),
            Self::InFile { file, offset, checksum, .. } => {
                let mut bytes = vec![0; self.length()];
                #[cfg(unix)]
                std::os::unix::fs::FileExt::read_exact_at(&**file, &mut bytes, *offset)?;
                let is_intact = crc32fast::hash(&bytes) == *checksum;
                is_intact
                    .then(|| bytes.into())
                    .ok_or_else(|| io::Error::other("the file has changed"))
            }
        }
    }
}

impl Serialize for Bulk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.read().map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Bulk {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Bytes::deserialize(deserializer).map(Self::Held)
    }
}
