//! A recording in memory.

use crate::{
    ApplicationClass, Batch, Chunk, Header, Jar, LibraryClass, LoadedClass, Packed, PackedFile,
    Properties, SourceDigest, Statics, Sweep, TestFailure, Thread,
};
use std::collections::BTreeMap;

/// A recording, whole or so far. Cloning shares the bulk, so a live one is cheap to snapshot.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub header: Header,
    pub application_classes: Vec<ApplicationClass>,
    pub library_classes: Vec<LibraryClass>,
    pub jars: Vec<Jar>,
    pub rewritten: Vec<String>,
    pub statics: Vec<Statics>,
    /// At the start, at each question from inside, and at the exit.
    pub properties: Vec<Properties>,
    pub loaded_classes: Vec<LoadedClass>,
    pub sources: Vec<SourceDigest>,
    /// By name. Two loaders may have had different classes of one name.
    pub packed: BTreeMap<String, Vec<PackedFile>>,
    pub failures: Vec<TestFailure>,
    /// The class and the method of each saved test that passed.
    pub passed: Vec<(String, String)>,
    pub threads: Vec<ThreadTrace>,
    pub declarations: Vec<Batch>,
    /// Records before this tick must be ignored; 0 if the run is here from its start.
    pub starts_at: u64,
    /// Records after this tick must be ignored: other threads' records may be missing there.
    pub complete_until: u64,
    pub ending: Ending,
}

#[derive(Clone, Debug)]
pub struct ThreadTrace {
    pub thread: Thread,
    pub batches: Vec<Batch>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Running,
    Exited,
    /// The file ends early: the program was killed or still runs, or the file was truncated.
    Cut,
    /// The chunk at this offset fails its checksum; it and the rest were left out.
    Damaged {
        offset: u64,
    },
}

impl Trace {
    pub fn add(&mut self, chunk: Chunk) {
        match chunk {
            Chunk::Header(header) => self.header = header,
            Chunk::ApplicationClass(class) => self.application_classes.push(class),
            Chunk::LibraryClass(class) => self.library_classes.push(class),
            Chunk::Jar(jar) => self.jars.push(jar),
            Chunk::Rewritten(name) => self.rewritten.push(name),
            Chunk::Statics(statics) => self.statics.push(statics),
            Chunk::Properties(properties) => self.properties.push(properties),
            Chunk::LoadedClasses(classes) => self.loaded_classes.extend(classes),
            Chunk::Packed(file) => self.packed.entry(file.name.clone()).or_default().push(file),
            Chunk::TestFailure(failure) => self.failures.push(failure),
            Chunk::TestPassed(class, method) => self.passed.push((class, method)),
            Chunk::StartsAt(tick) => self.starts_at = self.starts_at.max(tick),
            Chunk::Source(digest) => self.sources.push(digest),
            Chunk::Sweep(sweep) => self.add_sweep(sweep),
            Chunk::End => self.ending = Ending::Exited,
        }
    }

    /// The contents of the packed files of this kind and name.
    pub fn unpack(&self, kind: Packed, name: &str) -> impl Iterator<Item = Vec<u8>> {
        let named = self.packed.get(name).into_iter().flatten();
        named.filter(move |file| file.kind == kind).filter_map(PackedFile::content)
    }

    fn add_sweep(&mut self, sweep: Sweep) {
        let begun = sweep.threads.into_iter();
        self.threads.extend(begun.map(|thread| ThreadTrace { thread, batches: Vec::new() }));
        self.declarations.extend(sweep.declarations);
        for (thread, batch) in sweep.records {
            if let Some(thread) = self.threads.get_mut(thread as usize) {
                thread.batches.push(batch);
            }
        }
        self.complete_until = sweep.complete_until;
    }
}

impl FromIterator<Chunk> for Trace {
    fn from_iter<I: IntoIterator<Item = Chunk>>(chunks: I) -> Self {
        let mut trace = Self::default();
        chunks.into_iter().for_each(|chunk| trace.add(chunk));
        trace
    }
}
