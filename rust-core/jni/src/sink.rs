//! Keeps the trace in memory and writes it to its file, off the program's threads.

use crate::jars::Jars;
use crate::lanes::RawSweep;
use crate::recorder::warn;
use crossbeam_channel::{Receiver, Sender};
use recov_query::{SourceDigester, why_nothing_was_recorded};
use recov_trace::{Chunk, Header, Trace, TraceWriter};
use std::path::{Path, PathBuf};

const DEFAULT_NAME: &str = "recov-%p.recov";

pub enum Message {
    Chunk(Chunk),
    Sweep(RawSweep),
    Snapshot(Sender<Trace>),
    Finish(Sender<()>),
}

pub struct Sink {
    trace: Trace,
    path: PathBuf,
    /// `None` after a write has failed.
    file: Option<TraceWriter>,
    jars: Jars,
    sources: SourceDigester,
}

impl Sink {
    pub fn create(header: Header) -> Result<Self, String> {
        let name =
            Some(header.setting("out")).filter(|out| !out.is_empty()).unwrap_or(DEFAULT_NAME);
        // A comma would end the option, so it has an escape, and so has the escape's own sign.
        let name = name
            .replace("%p", &std::process::id().to_string())
            .replace("%2C", ",")
            .replace("%25", "%");
        let path = Path::new(&header.working_folder).join(name);
        let file = TraceWriter::create(&path).map_err(|error| {
            format!(
                "cannot save a trace as {} ({error}); choose another with out=FILE",
                path.display()
            )
        })?;
        let mut sink = Self {
            trace: Trace::default(),
            path,
            file: Some(file),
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
                Message::Snapshot(reply) => drop(reply.send(self.trace.clone())),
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
        if let Some(Err(error)) = self.file.as_mut().map(|file| file.write(&chunk)) {
            warn(&format!("cannot write {} ({error}); the trace ends there", self.path.display()));
            self.file = None;
        }
        self.trace.add(chunk);
    }

    fn report(&self) {
        let path = self.path.display();
        if self.trace.application_classes.is_empty() {
            warn(&format!("{path} is empty: {}", why_nothing_was_recorded(&self.trace.header)));
        } else if self.file.is_some() && self.trace.header.setting("quiet") != "true" {
            warn(&format!("trace saved to {path}"));
        }
    }
}
