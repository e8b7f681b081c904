//! Checksums of source files, taken while the program runs, so that a later edit is noticed.

use crate::names::qualified_name_of;
use crate::{decode, search};
use recov_bytecode::ClassFile;
use recov_trace::{ApplicationClass, Header, SourceDigest};
use rustc_hash::FxHashSet;
use std::path::PathBuf;

pub struct SourceDigester {
    working_folder: PathBuf,
    encoding: String,
    digested: FxHashSet<String>,
}

impl SourceDigester {
    pub fn new(header: &Header) -> Self {
        let encoding = header.setting("native.encoding").to_owned();
        Self {
            working_folder: header.working_folder.clone().into(),
            encoding,
            digested: FxHashSet::default(),
        }
    }

    /// `None` if the class's file was digested before, or is not to be found.
    pub fn digest(&mut self, class: &ApplicationClass) -> Option<SourceDigest> {
        let source_file = ClassFile::parse(&class.bytes)?.source_file;
        let name = qualified_name_of(&class.name, source_file.as_deref());
        if !self.digested.insert(name.clone()) {
            return None;
        }
        let (file, bytes) = search::around(&class.origin, &self.working_folder, &name)
            .find_map(|candidate| candidate.read().map(|bytes| (candidate, bytes)))
            .filter(|(file, _)| !file.is_in_jar())?;
        let checksum = decode::checksum(&decode::lines(&bytes, &self.encoding));
        Some(SourceDigest { name, path: file.path.display().to_string(), checksum })
    }
}
