//! Which model to ask, and where.

use crate::cache::Entry;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// It has no `Debug`, so that the key cannot be logged.
#[derive(Clone)]
pub struct Settings {
    /// `None` takes an installed Gemma.
    pub model: Option<String>,
    /// Asked instead of Ollama.
    pub openai_url: Option<String>,
    /// The user asked for a model, and did not just leave one to be found.
    pub wanted: bool,
    /// For one reply, which may include loading the model.
    pub timeout: Duration,
    /// Setting it ends the wait for a reply.
    pub stop: Arc<AtomicBool>,
    pub(crate) ollama_host: String,
    pub(crate) openai_key: Option<String>,
    pub(crate) cache: Option<PathBuf>,
}

impl Settings {
    pub const TIMEOUT_SECONDS: u64 = 180;

    pub fn from_environment() -> Self {
        let variable = |name| {
            let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
            if value.is_empty() { None } else { Some(value) }
        };
        let chosen = variable("XDG_CACHE_HOME").map(PathBuf::from);
        let caches = chosen.filter(|folder| folder.is_absolute()).or_else(dirs::cache_dir);
        Self {
            model: variable("RECOV_MODEL"),
            openai_url: variable("RECOV_OPENAI_URL"),
            wanted: false,
            timeout: Duration::from_secs(Self::TIMEOUT_SECONDS),
            stop: Arc::default(),
            ollama_host: variable("OLLAMA_HOST").unwrap_or_default(),
            // Not OPENAI_API_KEY, which may be meant for another server than this one.
            openai_key: variable("RECOV_OPENAI_KEY"),
            cache: caches.map(|folder| folder.join("recov")),
        }
    }

    /// Text that is slow to make, kept in a folder of the cache under all that it depends on.
    pub fn cached(
        &self,
        folder: &str,
        key: &[&[u8]],
        make: impl FnOnce() -> Option<String>,
    ) -> Option<String> {
        let entry = self.cache.as_ref().map(|cache| Entry::new(&cache.join(folder), key));
        entry.as_ref().and_then(Entry::read).or_else(|| {
            let text = make()?;
            entry.and_then(|entry| entry.write(&text));
            Some(text)
        })
    }
}
