//! One model on one server.

use crate::cache::Entry;
use crate::prompt::{self, CONTEXT_TOKENS, REPLY_TOKENS, SEED};
use crate::server::{Choice, Request};
use crate::{Fault, Question, Server};
use serde::Serialize;
use std::time::Instant;

pub struct Model {
    server: Server,
    choice: Choice,
}

/// A prompt, and what came back.
#[derive(Clone, Debug, Serialize)]
pub struct Exchange {
    /// The part of the method that asked.
    pub part: &'static str,
    pub prompt: String,
    /// As it came, valid or not; `None` if none did.
    pub reply: Option<String>,
    pub cached: bool,
    pub seconds: f64,
}

impl Model {
    /// Finds the model that the server's settings mean. Never downloads one.
    pub fn on(server: Server) -> Result<Self, Fault> {
        Ok(Self { choice: server.choose_model()?, server })
    }

    pub fn name(&self) -> &str {
        &self.choice.name
    }

    pub fn server(&self) -> &Server {
        &self.server
    }

    pub fn ask<Q: Question>(&self, question: &Q) -> (Exchange, Result<Q::Answer, Fault>) {
        let (started, prompt, schema) =
            (Instant::now(), prompt::render(question), question.schema());
        let options = format!("{schema} {SEED} {CONTEXT_TOKENS} {REPLY_TOKENS}");
        let entry = (self.server.settings.cache.as_ref().filter(|_| Q::CACHED)).map(|folder| {
            Entry::new(
                &folder.join("replies"),
                &[self.name(), &self.choice.edition, &options, &prompt],
            )
        });
        let kept = entry.as_ref().and_then(Entry::read).filter(|kept| read(question, kept).is_ok());
        let cached = kept.is_some();
        let request = Request { model: self.name(), prompt: &prompt, schema: &schema };
        let reply = kept.map_or_else(|| self.server.chat(&request), Ok);
        let answer = reply.as_ref().map_err(Fault::clone).and_then(|reply| read(question, reply));
        if let (Some(entry), Ok(reply), Ok(_), false) = (&entry, &reply, &answer, cached) {
            entry.write(reply);
        }
        let seconds = started.elapsed().as_secs_f64();
        (Exchange { part: Q::PART, prompt, reply: reply.ok(), cached, seconds }, answer)
    }
}

/// A server may ignore the schema, so nothing in a reply is taken on trust.
fn read<Q: Question>(question: &Q, reply: &str) -> Result<Q::Answer, Fault> {
    let reply = serde_json::from_str(reply).map_err(|error| Fault::of_json(&error))?;
    question.validate(reply).map_err(Fault::Malformed)
}
