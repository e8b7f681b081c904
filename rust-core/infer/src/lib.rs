//! Asks a language model small questions, and gives back only replies that fit them.
//!
//! This is the one crate that knows HTTP. It knows nothing of traces: a question is lines of text,
//! and a reply can only choose among what the question offered.

mod address;
mod cache;
mod chat;
mod fault;
mod model;
mod ollama;
mod openai;
mod parts;
mod prompt;
mod schema;
mod server;
mod settings;

pub use fault::Fault;
pub use model::{Exchange, Model};
pub use parts::{
    Alias, AliasQuestion, DefinitionQuestion, Example, ExampleRequest, Greeting, Hop, Judgement,
    Place, Recovered, RecoveryQuestion,
};
pub use prompt::{Lines, Question};
pub use server::Server;
pub use settings::Settings;
