//! A recording in memory.

use crate::{
    ApplicationClass, Batch, Chunk, FieldHandle, Header, Jar, LibraryClass, LoadedClass, Mentions,
    Packed, PackedFile, Properties, SourceDigest, Stacks, Statics, Sweep, TestFailure, Thread,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A recording, whole or so far. Cloning shares the bulk, so a live one is cheap to snapshot.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub header: Header,
    pub application_classes: Vec<ApplicationClass>,
    pub library_classes: Vec<LibraryClass>,
    /// How many of those were loaded before any application class.
    pub early_library_classes: usize,
    /// Each with the index of its library class.
    pub mentions: Vec<(usize, Mentions)>,
    /// By the hash of a field: the indexes of the library classes that name such a field.
    pub field_namers: FxHashMap<u32, Vec<usize>>,
    pub field_handles: Vec<FieldHandle>,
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
    /// Before this tick, some threads' records are missing; 0 if the run is here from its start.
    pub starts_at: u64,
    /// Where the threads' records take up. Without it, those before `starts_at` cannot be read.
    pub stacks: Option<Stacks>,
    /// After each sweep: how many bytes of records there are, and the tick that they reach.
    pub milestones: Vec<(u64, u64)>,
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
            Chunk::LibraryClass(class) => {
                self.early_library_classes += usize::from(self.application_classes.is_empty());
                self.library_classes.push(class);
            }
            Chunk::Mentions(mentions) => self.add_mentions(mentions),
            Chunk::FieldHandle(handle) => self.field_handles.push(handle),
            Chunk::Jar(jar) => self.jars.push(jar),
            Chunk::Rewritten(name) => self.rewritten.push(name),
            Chunk::Statics(statics) => self.statics.push(statics),
            Chunk::Properties(properties) => self.properties.push(properties),
            Chunk::LoadedClasses(classes) => self.loaded_classes.extend(classes),
            Chunk::Packed(file) => self.packed.entry(file.name.clone()).or_default().push(file),
            Chunk::TestFailure(failure) => self.failures.push(failure),
            Chunk::TestPassed(class, method) => self.passed.push((class, method)),
            Chunk::StartsAt(tick) => self.starts_at = self.starts_at.max(tick),
            Chunk::Stacks(stacks) => {
                self.threads.iter_mut().for_each(|thread| thread.batches.clear());
                self.milestones.clear();
                self.starts_at = self.starts_at.max(stacks.first_whole_tick());
                self.stacks = Some(stacks);
            }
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

    /// The size of the records before compression.
    pub fn record_bytes(&self) -> u64 {
        self.milestones.last().map_or(0, |last| last.0)
    }

    /// The latest tick that leaves out no more than this share of the records.
    pub fn tick_at(&self, percent: f64) -> u64 {
        let bytes = self.record_bytes() as f64 * percent / 100.0;
        let before = self.milestones.iter().take_while(|milestone| (milestone.0 as f64) < bytes);
        before.last().map_or(0, |milestone| milestone.1).max(self.starts_at)
    }

    /// The share of the records that comes before about this many bytes of them.
    pub fn percent_before_last(&self, bytes: u64) -> f64 {
        let total = self.record_bytes().max(1);
        (total.saturating_sub(bytes).saturating_mul(10_000) / total) as f64 / 100.0
    }

    fn add_mentions(&mut self, mentions: Mentions) {
        let Some(latest) = self.library_classes.len().checked_sub(1) else { return };
        for &hash in &mentions.fields {
            self.field_namers.entry(hash).or_default().push(latest);
        }
        self.mentions.push((latest, mentions));
    }

    fn add_sweep(&mut self, sweep: Sweep) {
        self.milestones.push((self.record_bytes() + sweep.record_bytes(), sweep.complete_until));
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
