//! Compresses and stores the trace, off the program's threads.

use crate::jars::Jars;
use crate::lanes::RawSweep;
use crate::store::Store;
use crate::trace_paths::path_of_run;
use crate::warnings::warn;
use crossbeam_channel::{Receiver, Sender};
use recov_bytecode::Mentions;
use recov_session::{SourceDigester, why_nothing_was_recorded};
use recov_trace::{Chunk, Header, Redactor};

pub enum Message {
    Chunk(Chunk),
    Sweep(RawSweep),
    /// Asks for the chunks from this tick on.
    Snapshot(u64, Sender<Vec<Chunk>>),
    Finish(Option<Redactor>, Sender<()>),
}

pub struct Sink {
    header: Header,
    store: Store,
    jars: Jars,
    sources: SourceDigester,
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
                Message::Chunk(chunk) => self.add(chunk),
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

    /// A class is followed by the fingerprint of its source file or its jar, with which a later
    /// reader notices if the file has changed.
    fn add(&mut self, mut chunk: Chunk) {
        let mut following = Vec::new();
        match &mut chunk {
            Chunk::ApplicationClass(class) => {
                following.extend(self.sources.digest(class).map(Chunk::Source));
            }
            Chunk::LibraryClass(class) => {
                let mentions = Mentions::of(class.bytes.as_deref().unwrap_or_default());
                following.extend(self.jars.drop_bytes_if_in_jar(class).map(Chunk::Jar));
                following.extend(self.jars.new_mentions(class, mentions).map(Chunk::Mentions));
            }
            _ => {}
        }
        self.store.add(chunk);
        following.into_iter().for_each(|chunk| self.store.add(chunk));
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
