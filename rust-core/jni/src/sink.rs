//! Compresses and stores the trace, off the program's threads.

use crate::jars::Jars;
use crate::lanes::RawSweep;
use crate::recorder::warn;
use crate::store::Store;
use crossbeam_channel::{Receiver, Sender};
use recov_query::{SourceDigester, why_nothing_was_recorded};
use recov_trace::{Chunk, Header, Redactor};
use std::path::{Path, PathBuf};

const DEFAULT_NAME: &str = "recov-%p.recov";

pub enum Message {
    Chunk(Chunk),
    Sweep(RawSweep),
    /// For all from this tick on.
    Snapshot(u64, Sender<Vec<Chunk>>),
    Finish(Option<Redactor>, Sender<()>),
}

pub struct Sink {
    header: Header,
    store: Store,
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
        let mut sink = Self {
            header: header.clone(),
            store: Store::create(&header, path_of_run(&header))?,
            jars: Jars::default(),
            sources: SourceDigester::new(&header),
        };
        sink.store.add(Chunk::Header(header));
        Ok(sink)
    }

    pub fn run(mut self, messages: &Receiver<Message>) {
        for message in messages {
            match message {
                Message::Chunk(mut chunk) => {
                    let companion = self.companion(&mut chunk);
                    [chunk].into_iter().chain(companion).for_each(|chunk| self.store.add(chunk));
                }
                Message::Sweep(sweep) => self.store.add(Chunk::Sweep(sweep.compress())),
                Message::Snapshot(since, reply) => drop(reply.send(self.store.since(since))),
                Message::Finish(redactor, reply) => {
                    self.store.finish(redactor.as_ref());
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

    fn report(&self) {
        let Some(path) = path_of_run(&self.header) else { return };
        let path = path.display();
        if !self.store.in_memory().iter().any(|chunk| matches!(chunk, Chunk::ApplicationClass(_))) {
            warn(&format!("{path} is empty: {}", why_nothing_was_recorded(&self.header)));
        } else if self.store.has_lost_its_start {
            warn(&format!(
                "{path} has only the last part of the run; allow a larger file with the agent option disk"
            ));
        } else if self.store.is_in_its_file() && self.header.setting("quiet") != "true" {
            warn(&format!("trace saved to {path}"));
        }
    }
}
