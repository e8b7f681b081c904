//! Keeps the trace in memory and writes it to its file, off the program's threads.

use crate::jars::Jars;
use crate::lanes::RawSweep;
use crate::recorder::warn;
use crossbeam_channel::{Receiver, Sender};
use recov_query::{SourceDigester, why_nothing_was_recorded};
use recov_trace::{Chunk, Header, TraceWriter};
use std::path::{Path, PathBuf};

const DEFAULT_NAME: &str = "recov-%p.recov";

pub enum Message {
    Chunk(Chunk),
    Sweep(RawSweep),
    Snapshot(Sender<Vec<Chunk>>),
    Finish(Sender<()>),
}

pub struct Sink {
    header: Header,
    chunks: Vec<Chunk>,
    path: Option<PathBuf>,
    /// `None` if there is no path, or after a write has failed.
    file: Option<TraceWriter>,
    jars: Jars,
    sources: SourceDigester,
}

/// Where the whole run is saved. A run of tests has no such file unless the user names one.
pub fn path_of_run(header: &Header) -> Option<PathBuf> {
    let name = match header.setting("out") {
        "" if header.setting("runs.tests") == "true" => return None,
        "" => DEFAULT_NAME,
        out => out,
    };
    Some(Path::new(&header.working_folder).join(expand(name)))
}

/// A comma would end the option, so it has an escape, and so has the escape's own sign.
pub fn expand(name: &str) -> String {
    name.replace("%p", &std::process::id().to_string()).replace("%2C", ",").replace("%25", "%")
}

impl Sink {
    pub fn create(header: Header) -> Result<Self, String> {
        let path = path_of_run(&header);
        let create = |path: &PathBuf| {
            TraceWriter::create(path).map_err(|error| {
                format!(
                    "cannot save a trace as {} ({error}); choose another with out=FILE",
                    path.display()
                )
            })
        };
        let mut sink = Self {
            header: header.clone(),
            chunks: Vec::new(),
            file: path.as_ref().map(create).transpose()?,
            path,
            jars: Jars::default(),
            sources: SourceDigester::new(&header),
        };
        sink.add(Chunk::Header(header));
        Ok(sink)
    }

    pub fn run(mut self, messages: &Receiver<Message>) {
        for message in messages {
            match message {
                Message::Chunk(mut chunk) => {
                    let companion = self.companion(&mut chunk);
                    [chunk].into_iter().chain(companion).for_each(|chunk| self.add(chunk));
                }
                Message::Sweep(sweep) => self.add(Chunk::Sweep(sweep.compress())),
                Message::Snapshot(reply) => drop(reply.send(self.chunks.clone())),
                Message::Finish(reply) => {
                    self.add(Chunk::End);
                    self.report();
                    reply.send(()).ok();
                    return;
                }
            }
        }
    }

    /// What lets a later reader notice that a class's jar or source has changed.
    fn companion(&mut self, chunk: &mut Chunk) -> Option<Chunk> {
        match chunk {
            Chunk::ApplicationClass(class) => self.sources.digest(class).map(Chunk::Source),
            Chunk::LibraryClass(class) => self.jars.take_over(class).map(Chunk::Jar),
            _ => None,
        }
    }

    fn add(&mut self, chunk: Chunk) {
        if let (Some(Err(error)), Some(path)) =
            (self.file.as_mut().map(|file| file.write(&chunk)), &self.path)
        {
            warn(&format!("cannot write {} ({error}); the trace ends there", path.display()));
            self.file = None;
        }
        self.chunks.push(chunk);
    }

    fn report(&self) {
        let Some(path) = self.path.as_deref().map(Path::display) else { return };
        if !self.chunks.iter().any(|chunk| matches!(chunk, Chunk::ApplicationClass(_))) {
            warn(&format!("{path} is empty: {}", why_nothing_was_recorded(&self.header)));
        } else if self.file.is_some() && self.header.setting("quiet") != "true" {
            warn(&format!("trace saved to {path}"));
        }
    }
}
