//! Opens a trace as the flags say.

use crate::agent_jar::find_jar;
use crate::arguments::{self, Asking, Reading, Serving};
use crate::failure::Failure;
use recov_session::{Estimation, Estimator, Options, Session};
use recov_trace::{OpenError, Trace};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

const HOW_TO_RECORD: &str = "make one with `recov record -o run.recov -- java …`";

pub fn options(reading: &Reading, estimation: Estimation) -> Options {
    Options {
        source_folders: reading.sources.clone(),
        progress: None,
        estimation,
        limits: reading.limits(),
        from: reading.skip,
    }
}

/// `sources` are searched before those of the flags.
pub fn serving(flags: &Serving, sources: &[PathBuf]) -> Options {
    let mut options = options(&flags.reading, estimation(flags.estimator, &flags.asking));
    options.source_folders.splice(..0, sources.iter().cloned());
    options
}

pub fn session(trace: &Path, options: Options) -> Result<Session, Failure> {
    if let Some(folder) = options.source_folders.iter().find(|folder| !folder.exists()) {
        return Err(Failure::misuse(
            format!("--source {} does not exist", folder.display()),
            "give the folder that holds your sources",
        ));
    }
    Ok(Session::new(open(trace)?, options))
}

pub fn estimation(estimator: arguments::Estimator, asking: &Asking) -> Estimation {
    let mut estimation = Estimation::by(match estimator {
        arguments::Estimator::Auto => Estimator::Auto,
        arguments::Estimator::Replay => Estimator::Replay,
        arguments::Estimator::Model => Estimator::Model,
    });
    asking.choice.apply(&mut estimation.settings);
    Estimation {
        with_example: !asking.no_example,
        most_questions: asking.max_questions,
        agent_jar: find_jar().ok(),
        ..estimation
    }
}

fn open(trace: &Path) -> Result<Trace, Failure> {
    let _phase = tracing::info_span!("read_file").entered();
    Trace::open(trace).map_err(|error| {
        let advice = match &error {
            OpenError::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                "a trace is readable only by the user who recorded it"
            }
            OpenError::Newer(_) => "open it with the Recov that recorded it, or a later one",
            OpenError::NoHeader => "record the program again",
            OpenError::Io(_) | OpenError::NotATrace => HOW_TO_RECORD,
        };
        Failure::new(format!("cannot open {}: {error}", trace.display()), advice)
    })
}
