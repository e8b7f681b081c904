//! The application's source files. A file that has changed since it was compiled is never shown.

use crate::decode;
use crate::freshness::matches_bytecode;
use crate::names::{file_name, qualified_name};
use crate::search::{self, Candidate, packed_text};
use recov_bytecode::{Class, Classes, Origin};
use recov_trace::{Packed, PackedFile, SourceDigest, Trace};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Finds each file when it is first needed, and keeps it.
pub struct Sources {
    folders: Vec<PathBuf>,
    digests: FxHashMap<String, SourceDigest>,
    /// Each file, or why it cannot be shown.
    files: RefCell<FxHashMap<String, Result<SourceText, String>>>,
}

pub struct SourceText {
    pub lines: Vec<String>,
    /// `None` if the text came from a jar or from the trace.
    pub path: Option<PathBuf>,
}

impl Sources {
    pub fn new(trace: &Trace, folders: Vec<PathBuf>) -> Self {
        let digests = trace.sources.iter().map(|digest| (digest.name.clone(), digest.clone()));
        Self { folders, digests: digests.collect(), files: RefCell::default() }
    }

    /// The folders that the user named, which are searched before the usual places.
    pub fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    /// `None` for a line past the end of the file, as inlined Kotlin code has.
    pub fn line(
        &self,
        classes: &Classes,
        class: &Class,
        line: u32,
    ) -> Result<Option<String>, String> {
        self.read(classes, class, |source| source.lines.get(line as usize - 1).cloned())
    }

    /// Gives `read` the class's file. The error says why it cannot be shown.
    pub fn read<T>(
        &self,
        classes: &Classes,
        class: &Class,
        read: impl FnOnce(&SourceText) -> T,
    ) -> Result<T, String> {
        let mut files = self.files.borrow_mut();
        let file = files
            .entry(qualified_name(class))
            .or_insert_with_key(|name| self.load(classes, class, name));
        file.as_ref().map(read).map_err(String::clone)
    }

    fn load(&self, classes: &Classes, class: &Class, name: &str) -> Result<SourceText, String> {
        let trace = classes.trace();
        if let Some(text) = packed_text(trace, name) {
            return Ok(SourceText {
                lines: text.split('\n').map(str::to_owned).collect(),
                path: None,
            });
        }
        let read = |candidate: &Candidate| {
            Some(decode::lines(&candidate.read()?, trace.header.setting("native.encoding")))
        };
        // The file found while recording may only have been a namesake of the right one.
        let digest = self.digests.get(name).filter(|digest| {
            let lines = read(&Candidate::file(digest.path.clone().into()));
            lines.is_none_or(|lines| {
                decode::checksum(&lines) != digest.checksum
                    || matches_bytecode(classes, class, &lines)
            })
        });
        let origin = match class.origin {
            Origin::Application(index) => trace.application_classes[index].origin.as_str(),
            _ => "",
        };
        let given = self.folders.iter().flat_map(|folder| search::under(folder, name));
        let recorded = digest
            .map(|digest| PathBuf::from(&digest.path))
            .filter(|path| path.ends_with(file_name(class)));
        let usual = (recorded.map(Candidate::file).into_iter())
            .chain(search::around(origin, Path::new(&trace.header.working_folder), name))
            .chain(search::under(Path::new("."), name));
        let mut changed = None;
        for candidate in given.chain(usual) {
            let Some(lines) = read(&candidate) else { continue };
            let is_unchanged =
                digest.is_none_or(|digest| digest.checksum == decode::checksum(&lines));
            if is_unchanged && matches_bytecode(classes, class, &lines) {
                let path = if candidate.is_in_jar() {
                    None
                } else {
                    std::path::absolute(&candidate.path).ok()
                };
                return Ok(SourceText { lines, path });
            }
            changed.get_or_insert(candidate.path);
        }
        Err(match changed {
            Some(path) => format!(
                "{} has changed since it was compiled and run, so its lines are not shown; record again, or give the old version with --source DIR",
                path.display()
            ),
            None => {
                format!("the source of {name} was not found; give its folder with --source DIR")
            }
        })
    }
}

/// The application's source files, ready to be stored in the trace. Changed files are left out.
pub fn application_sources(trace: &Trace) -> Vec<PackedFile> {
    let sources = Sources::new(trace, Vec::new());
    let classes = Classes::new(Arc::new(trace.clone()));
    let recorded = (0..trace.application_classes.len()).map(|index| classes.application(index));
    // Reversed, so that each file is checked against its first class.
    let by_file: BTreeMap<String, &Class> =
        recorded.rev().map(|class| (qualified_name(class), class)).collect();
    let pack = |(name, class): (String, &Class)| {
        let text = sources.read(&classes, class, |source| source.lines.join("\n")).ok()?;
        PackedFile::new(Packed::Source, &name, text.as_bytes())
    };
    by_file.into_iter().filter_map(pack).collect()
}
