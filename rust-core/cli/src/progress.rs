//! A progress bar on stderr, for work that turns out to be long. It draws only on a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use recov_query::Work;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(400);

#[derive(Clone)]
pub struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:24} [{bar:30}] {percent:>3}%");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Self { bar: ProgressBar::no_length().with_style(style), started: Instant::now() }
    }

    pub fn report(&self, work: Work, done: u64, total: u64) {
        if self.started.elapsed() >= PATIENCE {
            self.bar.update(|state| {
                state.set_len(total);
                state.set_pos(done);
            });
            self.bar.set_message(match work {
                Work::Reading => "reading the trace",
                Work::Replaying => "replaying library calls",
            });
        }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}
