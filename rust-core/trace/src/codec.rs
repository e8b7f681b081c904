//! The only module that knows bincode, which is no longer maintained.

use crate::Chunk;
use bincode::config::{self, Config};
use std::io;

/// No chunk is written or read that is larger.
pub const LARGEST_CHUNK: usize = 256 << 20;

fn format() -> impl Config {
    config::standard().with_limit::<LARGEST_CHUNK>()
}

pub fn encode(chunk: &Chunk) -> io::Result<Vec<u8>> {
    let bytes = bincode::serde::encode_to_vec(chunk, format()).map_err(io::Error::other)?;
    let fits = bytes.len() <= LARGEST_CHUNK;
    fits.then_some(bytes).ok_or_else(|| io::Error::other("a chunk is too large"))
}

pub fn decode(bytes: &[u8]) -> Option<Chunk> {
    let (chunk, used) = bincode::serde::borrow_decode_from_slice(bytes, format()).ok()?;
    (used == bytes.len()).then_some(chunk)
}
