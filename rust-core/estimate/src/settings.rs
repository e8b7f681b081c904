//! Whether a model is asked, which one, and how much.

use recov_infer::{Exchange, Settings};
use std::path::PathBuf;

/// How to find what happened inside libraries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Estimator {
    /// By replay, and then by a model if one is there.
    #[default]
    Auto,
    Replay,
    Model,
}

type Listener = Box<dyn Fn(&Exchange) + Send>;

pub struct Estimation {
    pub estimator: Estimator,
    pub settings: Settings,
    pub with_example: bool,
    /// For one query. Cached ones count too, so that an answer does not depend on the cache.
    pub most_questions: usize,
    /// Recov's own jar, which holds the decompiler.
    pub agent_jar: Option<PathBuf>,
    /// Told of each prompt and its reply.
    pub listener: Option<Listener>,
}

impl Estimation {
    pub const MOST_QUESTIONS: usize = 20;

    /// With the model and the server that the environment names.
    pub fn by(estimator: Estimator) -> Self {
        let mut settings = Settings::from_environment();
        settings.wanted = estimator == Estimator::Model;
        Self {
            estimator,
            settings,
            with_example: true,
            most_questions: Self::MOST_QUESTIONS,
            agent_jar: None,
            listener: None,
        }
    }
}
