//! Keeps the latest trace open. An assistant runs the tests again, so a file may have changed.

use recov_session::Session;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Opens a trace, or says why it cannot.
pub type Opener = Box<dyn Fn(&Path) -> Result<Session, String> + Send>;

/// A file, with its size and the time of its last change.
type Stamp = (PathBuf, Option<(u64, Option<SystemTime>)>);

pub struct OpenTrace {
    open: Opener,
    default_trace: Option<PathBuf>,
    latest: Option<(Stamp, Session)>,
}

impl OpenTrace {
    pub fn new(open: Opener, default_trace: Option<PathBuf>) -> Self {
        Self { open, default_trace, latest: None }
    }

    pub fn session(&mut self, trace: Option<&Path>) -> Result<&Session, String> {
        let latest = self.latest.as_ref().map(|(stamp, _)| stamp.0.as_path());
        let path = trace.or(latest).or(self.default_trace.as_deref());
        let path = path.ok_or(
            "no trace is open; give `trace`, the .recov file that a failed test's report names",
        )?;
        let stamp =
            (path.to_owned(), path.metadata().ok().map(|file| (file.len(), file.modified().ok())));
        let latest = match self.latest.take_if(|latest| latest.0 == stamp) {
            Some(same) => same,
            None => {
                let session = (self.open)(&stamp.0)?;
                (stamp, session)
            }
        };
        Ok(&self.latest.insert(latest).1)
    }
}
