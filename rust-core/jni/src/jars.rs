//! Keeps out of the trace the classes that can be read from a jar later, and what is already known
//! about that jar.

use recov_bytecode::hash_of_class;
use recov_trace::{Fingerprint, Jar, LibraryClass, Mentions};
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use zip::ZipArchive;

#[derive(Default)]
pub struct Jars {
    /// `None` for an origin that is no jar.
    opened: HashMap<String, Option<OpenJar>>,
}

struct OpenJar {
    archive: ZipArchive<BufReader<File>>,
    /// The hashes of the classes that its classes have named so far, and have extended.
    named: HashSet<u32>,
    extended: HashSet<u32>,
}

impl Jars {
    /// Drops a class's bytes if its jar has the same. One that was generated, or changed by an
    /// earlier agent, keeps them. Gives the jar when it is first met.
    pub fn drop_bytes_if_in_jar(&mut self, class: &mut LibraryClass) -> Option<Jar> {
        let path = Path::new(&class.origin);
        let is_new = !self.opened.contains_key(&class.origin);
        let open = || {
            let archive = ZipArchive::new(BufReader::new(File::open(path).ok()?)).ok()?;
            Some(OpenJar { archive, named: HashSet::new(), extended: HashSet::new() })
        };
        let jar = self.opened.entry(class.origin.clone()).or_insert_with(open).as_mut()?;
        let entry = jar.archive.index_for_name(&format!("{}.class", class.name));
        let stored = entry.and_then(|index| Some(jar.archive.by_index_raw(index).ok()?.crc32()));
        if stored == Some(class.checksum) {
            class.bytes = None;
        }
        if !is_new {
            return None;
        }
        let fingerprint = Fingerprint::of(path).ok()?;
        Some(Jar { path: class.origin.clone(), fingerprint })
    }

    /// What must be saved of a class's mentions, if anything. Its jar must have been met.
    pub fn new_mentions(
        &mut self,
        class: &LibraryClass,
        mentions: recov_bytecode::Mentions,
    ) -> Option<Mentions> {
        let recov_bytecode::Mentions { fields, mut classes, mut supertypes } = mentions;
        if let Some(Some(OpenJar { archive, named, extended })) = self.opened.get_mut(&class.origin)
        {
            let is_foreign =
                |name: &str| archive.index_for_name(&format!("{name}.class")).is_none();
            classes.retain(|name| named.insert(hash_of_class(name)) && is_foreign(name));
            supertypes.retain(|name| extended.insert(hash_of_class(name)) && is_foreign(name));
        }
        let hashes = |names: Vec<String>| names.iter().map(|name| hash_of_class(name)).collect();
        let new = Mentions { fields, classes: hashes(classes), supertypes: hashes(supertypes) };
        if new == Mentions::default() { None } else { Some(new) }
    }
}
