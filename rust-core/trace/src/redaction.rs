//! Takes out of a trace every string that holds a secret, or is a part of one.

use crate::record::{BOX, Cursor, REDACTED, TEXT};
use crate::{Batch, Chunk, Held, Malformed, StaticValue, declaration};
use aho_corasick::AhoCorasick;
use std::collections::HashSet;

/// In bytes. With more, every string is taken out.
const MOST_SECRETS: usize = 64 << 10;
/// In bytes. A shorter part of a secret is as likely a text of its own.
const SHORTEST_PART: usize = 4;
const IN_ITS_PLACE: &str = "[redacted]";

/// The texts that variables of certain names or types have held.
#[derive(Default)]
pub struct Secrets {
    texts: HashSet<String>,
    bytes: usize,
}

pub struct Redactor {
    /// `None` if there are too many.
    search: Option<AhoCorasick>,
    joined: String,
}

impl Secrets {
    pub fn add(&mut self, text: &str) {
        // An array may not be full.
        let text = text.trim_matches('\0').to_owned();
        let length = text.len();
        if length > 0 && self.bytes <= MOST_SECRETS && self.texts.insert(text) {
            self.bytes += length;
        }
    }

    /// `None` if there is nothing to hide.
    pub fn redactor(&self) -> Option<Redactor> {
        let search = || AhoCorasick::new(&self.texts).ok();
        (self.bytes > 0).then(|| Redactor {
            search: (self.bytes <= MOST_SECRETS).then(search).flatten(),
            joined: self.texts.iter().flat_map(|text| [text, "\0"]).collect(),
        })
    }
}

impl Redactor {
    pub fn apply(&self, chunk: &mut Chunk) {
        match chunk {
            Chunk::Header(header) => {
                header
                    .settings
                    .get_mut("sun.java.command")
                    .into_iter()
                    .for_each(|command| self.in_words(command));
            }
            Chunk::Statics(statics) => {
                for (_, fields) in &mut statics.classes {
                    fields.retain(|(_, value)| {
                        !matches!(value, StaticValue::Text(Some(text)) if self.hides(&text.to_string()))
                    });
                }
            }
            Chunk::Sweep(sweep) => {
                sweep.threads.iter_mut().for_each(|thread| self.in_words(&mut thread.name));
                let records = sweep.records.iter_mut().map(|(_, batch)| (batch, false));
                for (batch, declares) in
                    records.chain(sweep.declarations.iter_mut().map(|batch| (batch, true)))
                {
                    match self.in_batch(batch, declares) {
                        // It may be in a file, and can stay there.
                        Ok(None) => {}
                        Ok(Some(kept)) => *batch = Batch::compress(&kept),
                        // What cannot be searched must not be kept.
                        Err(_) => *batch = Batch::compress(&[]),
                    }
                }
            }
            Chunk::Stacks(stacks) => {
                let frames = stacks.threads.iter_mut().flat_map(|stack| &mut stack.frames);
                let parts = frames.flat_map(|frame| {
                    [&mut frame.arguments, &mut frame.locals, &mut frame.operands]
                });
                for held in parts.flatten() {
                    if matches!(held, Held::Text(text) if self.hides(&text.to_string())) {
                        *held = Held::Redacted;
                    }
                }
            }
            _ => {}
        }
    }

    fn hides(&self, text: &str) -> bool {
        self.search.as_ref().is_none_or(|secrets| secrets.is_match(text))
            || text.len() >= SHORTEST_PART && self.joined.contains(text)
    }

    fn in_words(&self, text: &mut String) {
        if self.hides(text) {
            *text = IN_ITS_PLACE.to_owned();
        }
    }

    /// `None` if it has nothing to hide.
    fn in_batch(&self, batch: &Batch, declares: bool) -> Result<Option<Vec<u8>>, Malformed> {
        let (mut cursor, mut kept, mut start) =
            (Cursor::new(std::slice::from_ref(batch)), Vec::new(), 0);
        // The name of a class or an enum constant is code, not data.
        let (mut is_a_name, mut is_changed) = (false, false);
        while let Some((kind, payload)) = cursor.next()? {
            let is_hidden = match kind {
                TEXT => self.hides(&cursor.text(payload)?.to_string()) && !is_a_name,
                BOX => cursor.take(1).map(|_| false)?,
                _ => false,
            };
            is_a_name = kind != TEXT && (is_a_name || declares && declaration::has_a_name(kind));
            let record_bytes = cursor.read_since(start);
            start += record_bytes.len();
            kept.extend_from_slice(if is_hidden { &[REDACTED << 4] } else { record_bytes });
            is_changed |= is_hidden;
        }
        Ok(is_changed.then_some(kept))
    }
}
