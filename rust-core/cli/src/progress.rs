//! Progress on stderr, for work that turns out to be long. It draws only on a terminal.

use indicatif::{ProgressBar, ProgressStyle};
use recov_render::Page;
use recov_session::Work;
use std::io::Write;
use std::time::{Duration, Instant};

const DELAY_BEFORE_DRAWING: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(120);

#[derive(Clone)]
pub struct Progress {
    bar: ProgressBar,
    started: Instant,
}

impl Progress {
    pub fn new() -> Self {
        Self { bar: ProgressBar::no_length(), started: Instant::now() }
    }

    pub fn report(&self, work: Work, done: u64, total: u64) {
        let message = match work {
            Work::Asking => {
                self.restyle("{spinner} {msg} ({elapsed}); Ctrl-C stops it");
                self.bar.set_message(format!(
                    "asking the model, question {} of at most {total}",
                    done + 1
                ));
                return self.bar.enable_steady_tick(TICK);
            }
            _ if self.started.elapsed() < DELAY_BEFORE_DRAWING => return,
            Work::Reading => "reading the trace",
            Work::Replaying => "replaying library calls",
        };
        self.restyle("{msg:24} [{bar:30}] {percent:>3}%");
        self.bar.update(|state| {
            state.set_len(total);
            state.set_pos(done);
        });
        self.bar.set_message(message);
    }

    pub fn reporter(&self) -> Box<dyn Fn(Work, u64, u64) + Send + Sync> {
        let progress = self.clone();
        Box::new(move |work, done, total| progress.report(work, done, total))
    }

    pub fn print_above(&self, page: &Page) {
        self.bar.suspend(|| anstream::stderr().write_all(page.text().as_bytes()).ok());
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    fn restyle(&self, template: &str) {
        let style = ProgressStyle::with_template(template);
        self.bar.set_style(
            style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "),
        );
    }
}
