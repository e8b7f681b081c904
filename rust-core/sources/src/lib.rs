//! Finds and decodes source files: the application's, to show their lines, and the libraries', for
//! a model's prompts. It knows the classes of a trace, but nothing of what happened in the run.
//!
//! Start at `Sources::read`.

mod application;
mod decode;
mod digest;
mod freshness;
mod library;
mod names;
mod search;

pub use application::{SourceText, Sources, application_sources};
pub use digest::SourceDigester;
pub use library::{CodeForm, LibraryCode, decompile_class, java_command, library_file};
pub use names::{file_name, qualified_name};
