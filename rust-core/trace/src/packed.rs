//! The files that a packed trace carries, so that it opens without them. Part of the file format.

use crate::Batch;
use crate::batch::LARGEST_BATCH;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Packed {
    JdkClass,
    JarClass,
    /// A library looked for it, and neither the JDK nor any jar had it.
    NoSuchClass,
    /// In UTF-8.
    Source,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PackedFile {
    pub kind: Packed,
    /// `java/util/List`, or `com/acme/Cart.java`.
    pub name: String,
    content: Batch,
}

impl PackedFile {
    /// `None` if it is too large.
    pub fn new(kind: Packed, name: &str, content: &[u8]) -> Option<Self> {
        (content.len() <= LARGEST_BATCH).then(|| Self {
            kind,
            name: name.to_owned(),
            content: Batch::compress(content),
        })
    }

    /// `None` if it is damaged.
    pub fn content(&self) -> Option<Vec<u8>> {
        self.content.decompress().ok()
    }
}
