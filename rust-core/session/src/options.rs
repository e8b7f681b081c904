//! How a trace is to be opened.

use recov_estimate::Estimation;
use recov_replay::Limits;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    Reading,
    Replaying,
    /// Waiting for the model. It counts prompts, up to the cap.
    Asking,
}

/// Told of long work: its kind, how much is done, and how much there is.
pub type Progress = dyn Fn(Work, u64, u64) + Send + Sync;

pub struct Options {
    /// Searched for sources before the usual places.
    pub source_folders: Vec<PathBuf>,
    pub progress: Option<Box<Progress>>,
    pub estimation: Estimation,
    pub limits: Limits,
    /// The percentage of the trace to pass over. Without it, as little as can be.
    pub from: Option<f64>,
}

impl Options {
    /// With the usual sources and limits, and no word of progress.
    pub fn with(estimation: Estimation) -> Self {
        Self {
            source_folders: Vec::new(),
            progress: None,
            estimation,
            limits: Limits::DEFAULT,
            from: None,
        }
    }
}
