//! Holds the trace within two caps: its latest part in memory, and more of it on disk.

use crate::checkpoints::Checkpoints;
use crate::warnings::warn;
use recov_trace::{Chunk, Header, Redactor, Sweep, TraceWriter, recent};
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

const MIB: u64 = 1 << 20;

pub struct Store {
    chunks: Vec<Chunk>,
    /// The size of the sweeps among them, and the size at which the older half goes.
    bytes: u64,
    trim_at: u64,
    memory_cap: u64,
    /// The tick before which memory has no steps.
    starts_at: u64,
    disk: Disk,
    disk_cap: u64,
    /// With `redact`, the run's file is written only at the end, because a text that was recorded
    /// early may turn out later to be a secret.
    held_back: Option<Disk>,
    checkpoints: Checkpoints,
    pub has_lost_its_start: bool,
}

enum Disk {
    /// The run has no file of its own, and still fits in memory.
    NotYet,
    Open(OpenFile),
    Failed,
}

struct OpenFile {
    /// `None` for a temporary file, which takes what memory cannot hold and ends with the process.
    path: Option<PathBuf>,
    writer: TraceWriter,
    /// `None` for a pipe or a device, which cannot be read back.
    reader: Option<Arc<File>>,
}

impl OpenFile {
    fn named(path: PathBuf, writer: TraceWriter) -> Self {
        let reader = if path.is_file() { File::open(&path).ok().map(Arc::new) } else { None };
        Self { path: Some(path), writer, reader }
    }

    fn spill(chunks: &[Chunk]) -> io::Result<Self> {
        let file = tempfile::tempfile()?;
        let mut writer = TraceWriter::on(file.try_clone()?)?;
        chunks.iter().try_for_each(|chunk| writer.write(chunk))?;
        Ok(Self { path: None, writer, reader: Some(Arc::new(file)) })
    }
}

impl Disk {
    fn bytes_written(&self) -> u64 {
        if let Self::Open(file) = self { file.writer.bytes_written() } else { 0 }
    }

    fn reader(&self) -> Option<&File> {
        if let Self::Open(file) = self { file.reader.as_deref() } else { None }
    }
}

impl Store {
    /// The error is worded for the user.
    pub fn create(header: &Header, path: Option<PathBuf>) -> Result<Self, String> {
        let cap = |name| header.setting(name).parse().unwrap_or(u64::MAX).saturating_mul(MIB);
        let named = |path: PathBuf| match TraceWriter::create(&path) {
            Ok(writer) => Ok(Disk::Open(OpenFile::named(path, writer))),
            Err(error) => Err(format!(
                "cannot save a trace as {} ({error}); choose another with out=FILE",
                path.display()
            )),
        };
        // The file starts again from what is in memory, so that must be much the smaller.
        let memory_cap = cap("memory").min(cap("disk") / 2);
        let file = path.map(named).transpose()?;
        let (disk, held_back) =
            if header.setting("redact").is_empty() { (file, None) } else { (None, file) };
        Ok(Self {
            chunks: Vec::new(),
            bytes: 0,
            trim_at: memory_cap,
            memory_cap,
            starts_at: 0,
            disk: disk.unwrap_or(Disk::NotYet),
            held_back,
            disk_cap: cap("disk"),
            checkpoints: Checkpoints::new(),
            has_lost_its_start: false,
        })
    }

    pub fn add(&mut self, chunk: Chunk) {
        self.write(&chunk);
        self.bytes += size_of(&chunk);
        self.chunks.push(chunk);
        if self.bytes > self.trim_at {
            self.trim();
        }
        // Twice as fast as the file grows, so that the program never waits for all of it at once.
        self.catch_up(
            (2 * self.disk.bytes_written()).saturating_sub(self.disk_cap - self.memory_cap),
        );
    }

    pub fn finish(&mut self, redactor: Option<&Redactor>) {
        if let Some(file) = self.held_back.take() {
            let chunks = self.since(0);
            self.disk = file;
            for mut chunk in chunks {
                if let Some(redactor) = redactor {
                    redactor.apply(&mut chunk);
                }
                self.write(&chunk);
            }
        }
        self.write(&Chunk::End);
    }

    pub fn in_memory(&self) -> &[Chunk] {
        &self.chunks
    }

    pub fn is_in_its_file(&self) -> bool {
        matches!(self.disk, Disk::Open(OpenFile { path: Some(_), .. }))
    }

    /// All from this tick on, as far as it is still held. They share their bulk with the store.
    pub fn since(&mut self, tick: u64) -> Vec<Chunk> {
        let from_disk = match &mut self.disk {
            Disk::Open(OpenFile { writer, reader: Some(file), .. }) if tick < self.starts_at => {
                writer.read_back(file).ok()
            }
            _ => None,
        };
        from_disk.unwrap_or_else(|| self.chunks.clone())
    }

    fn catch_up(&mut self, offset: u64) {
        if let Some(file) = self.disk.reader() {
            self.checkpoints.catch_up(file, offset, self.starts_at);
        }
    }

    fn write(&mut self, chunk: &Chunk) {
        if let Disk::Open(file) = &mut self.disk
            && let Err(error) = file.writer.write(chunk)
        {
            self.give_up_disk(&error);
        }
    }

    fn trim(&mut self) {
        if let Disk::NotYet = self.disk {
            self.start_file_again();
        }
        let (before, old_start) = (std::mem::take(&mut self.chunks), self.starts_at);
        self.chunks = recent(before.clone(), Sweep::stored_bytes, self.memory_cap / 2, u64::MAX);
        self.bytes = self.chunks.iter().map(size_of).sum();
        // What is alive stays, and may by itself be more than the cap.
        self.trim_at = self.memory_cap.max(self.bytes + self.memory_cap / 4);
        let starts = self
            .chunks
            .iter()
            .filter_map(|chunk| if let Chunk::StartsAt(tick) = chunk { Some(*tick) } else { None });
        self.starts_at = starts.max().unwrap_or(0);
        let is_full = self.disk.bytes_written() + (self.trim_at - self.bytes) > self.disk_cap;
        if is_full || self.disk.reader().is_none() {
            self.catch_up(u64::MAX);
            self.checkpoints.pass(&before, old_start, self.starts_at);
            self.checkpoints.insert_into(&mut self.chunks, self.starts_at);
        }
        if is_full {
            self.start_file_again();
        }
    }

    fn start_file_again(&mut self) {
        let fresh = match &self.disk {
            Disk::Failed => return,
            // A pipe or a device takes no room.
            Disk::Open(OpenFile { path: Some(path), .. }) if !path.is_file() => return,
            Disk::Open(OpenFile { path: Some(path), .. }) => {
                TraceWriter::replace(path, &self.chunks)
                    .map(|writer| OpenFile::named(path.clone(), writer))
            }
            _ => OpenFile::spill(&self.chunks),
        };
        self.has_lost_its_start = self.starts_at > 0;
        match fresh {
            Ok(fresh) => {
                self.disk = Disk::Open(fresh);
                self.checkpoints.file_has_started_again();
            }
            Err(error) => self.give_up_disk(&error),
        }
    }

    fn give_up_disk(&mut self, error: &io::Error) {
        self.catch_up(u64::MAX);
        warn(&match std::mem::replace(&mut self.disk, Disk::Failed) {
            Disk::Open(OpenFile { path: Some(path), .. }) => {
                format!("cannot write {} ({error}); the trace ends there", path.display())
            }
            _ => format!(
                "cannot keep old steps in the temporary folder ({error}); only the latest are kept"
            ),
        });
    }
}

fn size_of(chunk: &Chunk) -> u64 {
    if let Chunk::Sweep(sweep) = chunk { sweep.stored_bytes() } else { 0 }
}
