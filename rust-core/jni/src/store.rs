//! Holds the trace within two caps: its latest part in memory, and more of it on disk.

use crate::recorder::warn;
use recov_trace::{Chunk, Header, Redactor, Sweep, TraceWriter, recent};
use std::fs::File;
use std::io;
use std::path::PathBuf;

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
    /// The run's file, if it must stay empty until the end: a text may only later prove a secret.
    held_back: Option<Disk>,
    pub has_lost_its_start: bool,
}

enum Disk {
    /// The run has no file of its own, and still fits in memory.
    NotYet,
    Named(PathBuf, TraceWriter),
    /// It has no name, so it goes with the process.
    Spill(File, TraceWriter),
    Failed,
}

impl Store {
    /// The error is worded for the user.
    pub fn create(header: &Header, path: Option<PathBuf>) -> Result<Self, String> {
        let cap = |name| header.setting(name).parse().unwrap_or(u64::MAX).saturating_mul(MIB);
        let named = |path: PathBuf| match TraceWriter::create(&path) {
            Ok(writer) => Ok(Disk::Named(path, writer)),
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
    }

    pub fn finish(&mut self, redactor: Option<&Redactor>) {
        if let Some(file) = self.held_back.take() {
            let chunks = self.since(0);
            self.disk = file;
            for mut chunk in chunks {
                redactor.inspect(|redactor| redactor.apply(&mut chunk));
                self.write(&chunk);
            }
        }
        self.write(&Chunk::End);
    }

    pub fn in_memory(&self) -> &[Chunk] {
        &self.chunks
    }

    pub fn is_in_its_file(&self) -> bool {
        matches!(self.disk, Disk::Named(..))
    }

    /// All from this tick on, as far as it is still held. Those from memory share their bulk.
    pub fn since(&mut self, tick: u64) -> Vec<Chunk> {
        let from_disk = match &mut self.disk {
            _ if tick >= self.starts_at => None,
            Disk::Named(path, writer) if path.is_file() => {
                File::open(path).and_then(|file| writer.read_back(&file)).ok()
            }
            Disk::Spill(file, writer) => writer.read_back(file).ok(),
            _ => None,
        };
        from_disk.unwrap_or_else(|| self.chunks.clone())
    }

    fn write(&mut self, chunk: &Chunk) {
        if let Disk::Named(_, writer) | Disk::Spill(_, writer) = &mut self.disk
            && let Err(error) = writer.write(chunk)
        {
            self.give_up_disk(&error);
        }
    }

    fn trim(&mut self) {
        if let Disk::NotYet = self.disk {
            self.start_file_again();
        }
        self.chunks = recent(
            std::mem::take(&mut self.chunks),
            Sweep::stored_bytes,
            self.memory_cap / 2,
            u64::MAX,
        );
        self.bytes = self.chunks.iter().map(size_of).sum();
        // What is alive stays, and may by itself be more than the cap.
        self.trim_at = self.memory_cap.max(self.bytes + self.memory_cap / 4);
        let starts = self
            .chunks
            .iter()
            .filter_map(|chunk| if let Chunk::StartsAt(tick) = chunk { Some(*tick) } else { None });
        self.starts_at = starts.max().unwrap_or(0);
        if let Disk::Named(_, writer) | Disk::Spill(_, writer) = &self.disk
            && writer.bytes_written() + (self.trim_at - self.bytes) > self.disk_cap
        {
            self.start_file_again();
        }
    }

    fn start_file_again(&mut self) {
        let spill = || {
            let file = tempfile::tempfile()?;
            let mut writer = TraceWriter::on(file.try_clone()?)?;
            self.chunks.iter().try_for_each(|chunk| writer.write(chunk))?;
            Ok(Disk::Spill(file, writer))
        };
        let fresh = match &self.disk {
            // A pipe or a device takes no room.
            Disk::Named(path, _) if !path.is_file() => return,
            Disk::Named(path, _) => TraceWriter::replace(path, &self.chunks)
                .map(|writer| Disk::Named(path.clone(), writer)),
            _ => spill(),
        };
        self.has_lost_its_start = self.starts_at > 0;
        match fresh {
            Ok(fresh) => self.disk = fresh,
            Err(error) => self.give_up_disk(&error),
        }
    }

    fn give_up_disk(&mut self, error: &io::Error) {
        warn(&match std::mem::replace(&mut self.disk, Disk::Failed) {
            Disk::Named(path, _) => {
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
