//! Keeps out of the trace the classes that can be read from a jar later.

use recov_trace::{Fingerprint, Jar, LibraryClass};
use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use zip::ZipArchive;

#[derive(Default)]
pub struct Jars {
    /// `None` for an origin that is no jar.
    opened: HashMap<String, Option<ZipArchive<BufReader<File>>>>,
}

impl Jars {
    /// Drops a class's bytes if its jar has the same. One that was generated, or changed by an
    /// earlier agent, keeps them. Gives the jar when it is first met.
    pub fn drop_bytes_if_in_jar(&mut self, class: &mut LibraryClass) -> Option<Jar> {
        let path = Path::new(&class.origin);
        let is_new = !self.opened.contains_key(&class.origin);
        let open = || ZipArchive::new(BufReader::new(File::open(path).ok()?)).ok();
        let archive = self.opened.entry(class.origin.clone()).or_insert_with(open).as_mut()?;
        let entry = archive.index_for_name(&format!("{}.class", class.name));
        let stored = entry.and_then(|index| Some(archive.by_index_raw(index).ok()?.crc32()));
        if stored == Some(class.checksum) {
            class.bytes = None;
        }
        if !is_new {
            return None;
        }
        let fingerprint = Fingerprint::of(path).ok()?;
        Some(Jar { path: class.origin.clone(), fingerprint })
    }
}
