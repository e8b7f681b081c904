//! A run with its replay, which is made when a question first needs it.

use crate::holders::Holders;
use recov_replay::{Heap, Libraries, Limits, Replay, View};
use recov_run::Run;
use recov_timeline::{EventId, StepId};
use std::cell::OnceCell;

pub struct ReplaySettings {
    pub libraries: Libraries,
    pub limits: Limits,
    /// Told how much of the replay is done, and how much there is.
    pub progress: Box<dyn Fn(u64, u64) + Send>,
}

pub struct Memory {
    pub run: Run,
    settings: ReplaySettings,
    replay: OnceCell<Replay>,
    holders: OnceCell<Holders>,
}

impl Memory {
    pub fn new(run: Run, settings: ReplaySettings) -> Self {
        Self { run, settings, replay: OnceCell::new(), holders: OnceCell::new() }
    }

    /// Replays the run and indexes its heap now, so that no later question waits for that.
    pub fn prepare(&self) {
        self.holders();
    }

    /// Replays the whole run on the first call. A question about local variables never calls it.
    pub fn replay(&self) -> &Replay {
        self.replay.get_or_init(|| {
            let phase = tracing::info_span!("replay", bytecodes = tracing::field::Empty).entered();
            let ReplaySettings { libraries, limits, ref progress } = self.settings;
            let replay =
                Replay::run(&self.run.classes, &self.run.timeline, (libraries, limits), progress);
            phase.record("bytecodes", replay.instructions);
            replay
        })
    }

    /// `None` if no question has needed it yet.
    pub fn replay_if_made(&self) -> Option<&Replay> {
        self.replay.get()
    }

    /// False under `--estimator model`, where only the application's own writes reach the heap.
    pub fn replays_libraries(&self) -> bool {
        matches!(self.settings.libraries, Libraries::Interpreted)
    }

    /// Every version of every slot, over the whole run.
    pub fn heap(&self) -> &Heap {
        self.replay().heap()
    }

    /// A scratch copy of the heap just before `time`, as code in `step` sees it.
    pub fn view(&self, step: StepId, time: EventId) -> View<'_> {
        self.replay().view(&self.run.classes, &self.run.timeline, step, time)
    }

    pub(crate) fn holders(&self) -> &Holders {
        self.holders.get_or_init(|| Holders::of(self.heap()))
    }
}
