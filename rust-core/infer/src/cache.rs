//! Replies, and what prompts are made from, on disk. A cache that cannot be read or written only makes asking slower.

use sha2::{Digest, Sha256};
use std::fs::{self, DirBuilder};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The file for one text.
pub struct Entry(PathBuf);

impl Entry {
    /// `key` is all that the text depends on.
    pub fn new(folder: &Path, key: &[impl AsRef<[u8]>]) -> Self {
        let mut hash = Sha256::new();
        for part in key.iter().map(AsRef::as_ref) {
            hash.update((part.len() as u64).to_le_bytes());
            hash.update(part);
        }
        let name: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Self(folder.join(name))
    }

    pub fn read(&self) -> Option<String> {
        fs::read_to_string(&self.0).ok()
    }

    /// Replies quote the program's data, so only their owner may read them. The file appears whole
    /// or not at all.
    pub fn write(&self, text: &str) -> Option<()> {
        let (folder, mut builder) = (self.0.parent()?, DirBuilder::new());
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder).ok()?;
        let mut file = tempfile::NamedTempFile::new_in(folder).ok()?;
        file.write_all(text.as_bytes()).ok()?;
        file.persist(&self.0).ok().map(drop)
    }
}
