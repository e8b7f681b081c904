//! Translates between the client's names for source files and lines, and the trace's.

use crate::wire::Outcome;
use recov_session::Session;
use serde::Deserialize;
use serde_json::{Value, json};

/// A source file as the client names it: by its path, or by a number that we gave it.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Source {
    path: Option<String>,
    source_reference: usize,
}

pub struct Sources {
    /// The trace's source files. A `sourceReference` is a position in this list, counted from 1.
    file_names: Vec<String>,
    /// 1 for a client that counts lines from 0, and otherwise 0.
    line_offset: u32,
}

impl Sources {
    pub fn new(file_names: Vec<String>, lines_start_at_1: bool) -> Self {
        Self { file_names, line_offset: u32::from(!lines_start_at_1) }
    }

    pub fn line_for_client(&self, line_in_trace: u32) -> u32 {
        line_in_trace.saturating_sub(self.line_offset)
    }

    pub fn line_in_trace(&self, line_of_client: u32) -> u32 {
        line_of_client.saturating_add(self.line_offset)
    }

    /// The editor opens a file on disk by itself. A file inside a jar or the trace gets a
    /// `sourceReference` instead, with which the editor asks us for its text.
    pub fn source_for_client(&self, session: &Session, file_name: &str) -> Value {
        let short_name = file_name.rsplit('/').next();
        if let Some(path) = session.source_path(file_name) {
            return json!({"name": short_name, "path": path.to_string_lossy()});
        }
        let index = self.file_names.iter().position(|name| name == file_name);
        json!({"name": short_name, "sourceReference": index.map(|index| index + 1)})
    }

    /// The file as it is written in a location, such as `./shop/Cart.java` in `./shop/Cart.java:7`.
    pub fn file_in_trace(&self, source: &Source) -> Outcome<String> {
        match self.referenced_file(source) {
            Some(file_name) => Ok(format!("./{file_name}")),
            None => Ok(source.path.clone().ok_or("the source has no path")?),
        }
    }

    /// Answers `source`.
    pub fn content(&self, session: &Session, source: &Source) -> Outcome {
        let file_name =
            self.referenced_file(source).ok_or("that source is not one of the trace's")?;
        let lines = session.source_file(file_name)?.lines?;
        Ok(json!({"content": lines.join("\n"), "mimeType": "text/x-java"}))
    }

    fn referenced_file(&self, source: &Source) -> Option<&String> {
        self.file_names.get(source.source_reference.checked_sub(1)?)
    }
}
