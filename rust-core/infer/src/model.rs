//! One model on one server.

use crate::cache::Entry;
use crate::chat::{ChatRequest, ChosenModel};
use crate::prompt::{self, CONTEXT_TOKENS, REPLY_TOKENS, SEED};
use crate::{Fault, Question, Server};
use serde::Serialize;
use std::time::Instant;

pub struct Model {
    server: Server,
    chosen: ChosenModel,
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
        Ok(Self { chosen: server.choose_model()?, server })
    }

    pub fn name(&self) -> &str {
        &self.chosen.name
    }

    pub fn server(&self) -> &Server {
        &self.server
    }

    /// Takes the reply from the cache if it can. Only a valid reply is ever cached.
    pub fn ask<Q: Question>(&self, question: &Q) -> (Exchange, Result<Q::Answer, Fault>) {
        let started = Instant::now();
        let (prompt, schema) = (prompt::render(question), question.schema());
        let request = ChatRequest { model: self.name(), prompt: &prompt, schema: &schema };
        let cache_entry = if Q::CACHED { self.cache_entry(&request) } else { None };
        let (reply, cached) = match cache_entry.as_ref().and_then(Entry::read) {
            Some(reply) if read(question, &reply).is_ok() => (Ok(reply), true),
            _ => (self.server.chat(&request), false),
        };
        let answer = reply.as_ref().map_err(Fault::clone).and_then(|reply| read(question, reply));
        if !cached
            && answer.is_ok()
            && let (Some(entry), Ok(reply)) = (&cache_entry, &reply)
        {
            entry.write(reply);
        }
        let seconds = started.elapsed().as_secs_f64();
        (Exchange { part: Q::PART, prompt, reply: reply.ok(), cached, seconds }, answer)
    }

    /// `None` if the user has no cache folder.
    fn cache_entry(&self, request: &ChatRequest<'_>) -> Option<Entry> {
        let folder = self.server.settings.cache.as_ref()?.join("replies");
        let options = format!("{} {SEED} {CONTEXT_TOKENS} {REPLY_TOKENS}", request.schema);
        Some(Entry::new(&folder, &[self.name(), &self.chosen.edition, &options, request.prompt]))
    }
}

/// A server may ignore the schema, so nothing in a reply is taken on trust.
fn read<Q: Question>(question: &Q, reply: &str) -> Result<Q::Answer, Fault> {
    let reply = serde_json::from_str(reply).map_err(|error| Fault::of_json(&error))?;
    question.validate(reply).map_err(Fault::Malformed)
}
