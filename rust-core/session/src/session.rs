//! One trace, opened for questions. Each question is documented where it is answered.

use crate::options::{Options, Progress, Work};
use recov_estimate::{ConfiguredEstimator, Estimator};
use recov_explain::{
    Analysis, Explanation, History, LabelReport, Links, Question, Slice, Unanswered, Window,
    origin, subject,
};
use recov_explore::activity::{self, Activity};
use recov_explore::call_tree::{self, TreeNode, TreePage};
use recov_explore::files::{self, SourceFile};
use recov_explore::info::{self, Info};
use recov_explore::members::{self, Member, Members};
use recov_explore::moment::{self, Moment, Outline};
use recov_explore::search::{self, Hits};
use recov_explore::show::{self, Snapshot};
use recov_explore::steps::{self, StepList};
use recov_explore::travel::{self, LiveThread, Stride};
use recov_inspect::expression::Aspect;
use recov_inspect::{Refusal, StepReport, obstacles};
use recov_memory::{Memory, ReplaySettings};
use recov_pack::Pack;
use recov_provenance::Provenance;
use recov_replay::Libraries;
use recov_run::{Direction, Run};
use recov_sources::Sources;
use recov_trace::Trace;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use tracing::info_span;

pub struct Session {
    provenance: Provenance,
    sources: Sources,
    estimator: ConfiguredEstimator,
}

impl Session {
    /// Builds the timeline. Replay and the indexes wait for the first question that needs them.
    pub fn new(trace: Trace, options: Options) -> Self {
        let Options { source_folders, progress, estimation, limits, from } = options;
        let progress: Option<Arc<Progress>> = progress.map(Arc::from);
        let progress_of = |work| {
            let progress = progress.clone();
            Box::new(move |done, total| progress.iter().for_each(|tell| tell(work, done, total)))
        };
        let libraries = match estimation.estimator {
            Estimator::Model => Libraries::Skipped,
            Estimator::Auto | Estimator::Replay => Libraries::Interpreted,
        };
        let sources = Sources::new(&trace, source_folders);
        let run = Run::load(trace, from, &progress_of(Work::Reading));
        let replay = ReplaySettings { libraries, limits, progress: progress_of(Work::Replaying) };
        Self {
            provenance: Provenance::new(Memory::new(run, replay)),
            sources,
            estimator: ConfiguredEstimator::new(estimation, progress_of(Work::Asking)),
        }
    }

    /// Does now the long work that the first questions of a front end would wait for.
    pub fn prepare(&self) {
        info_span!("prepare").in_scope(|| {
            self.provenance.memory.prepare();
            self.run().prepare();
            self.provenance.prepare();
        });
    }

    /// Replays the run if need be, and says how much work that was.
    pub fn replayed_instructions(&self) -> u64 {
        self.provenance.memory.replay().instructions
    }

    pub(crate) fn analysis(&self) -> Analysis<'_> {
        Analysis {
            provenance: &self.provenance,
            sources: &self.sources,
            estimator: &self.estimator,
        }
    }

    fn run(&self) -> &Run {
        self.provenance.run()
    }
}

/// Why a value is what it is.
impl Session {
    pub fn why(&self, question: &Question, with_chain: bool) -> Result<Explanation, Unanswered> {
        info_span!("why").in_scope(|| recov_explain::why(self.analysis(), question, with_chain))
    }

    pub fn slice(
        &self,
        question: &Question,
        direction: Direction,
        data_only: bool,
    ) -> Result<Slice, Unanswered> {
        let _phase = info_span!("slice").entered();
        recov_explain::slice(self.analysis(), question, direction, data_only)
    }

    pub fn links(&self, question: &Question, most: usize) -> Result<Links, Unanswered> {
        info_span!("links").in_scope(|| recov_explain::links(self.analysis(), question, most))
    }

    pub fn history(&self, question: &Question, window: Window) -> Result<History, Refusal> {
        info_span!("history").in_scope(|| recov_explain::history(self.analysis(), question, window))
    }

    pub fn writing_steps(&self, question: &Question) -> Result<(String, Vec<u32>), Refusal> {
        recov_explain::writing_steps(&self.provenance, question)
    }

    /// The number of the step that a question is about, if it can be asked.
    pub fn step_asked_about(&self, question: &Question) -> Result<u32, Refusal> {
        subject::resolve(&self.provenance, question).map(|(step, _)| step.number())
    }
}

/// The run as a whole.
impl Session {
    pub fn info(&self) -> Info {
        info_span!("info").in_scope(|| info::info(self.analysis()))
    }

    pub fn check_labels(&self) -> LabelReport {
        info_span!("check labels").in_scope(|| recov_explain::label_report(self.analysis()))
    }

    pub fn outline(&self) -> Outline {
        moment::outline(self.analysis())
    }

    pub fn incompleteness(&self) -> Option<String> {
        obstacles::incompleteness(self.run())
    }

    pub fn has_uncaught_exception(&self) -> bool {
        origin::has_uncaught_exception(&self.provenance)
    }

    pub fn steps(
        &self,
        within: Option<&str>,
        from: u32,
        limit: usize,
    ) -> Result<StepList, Refusal> {
        info_span!("steps").in_scope(|| steps::steps(self.analysis(), within, from, limit))
    }

    pub fn search(&self, text: &str, from: Option<u32>) -> Hits {
        info_span!("search").in_scope(|| search::search(self.analysis(), text, from))
    }

    pub fn activity(&self, steps: RangeInclusive<u32>, columns: usize, kept: usize) -> Activity {
        activity::activity(self.run(), steps, columns, kept)
    }

    pub fn call_tree(&self, node: &TreeNode, window: Window, near: u32) -> TreePage {
        call_tree::page(self.run(), node, window, near)
    }

    pub fn source_file(&self, name: &str) -> Result<SourceFile, Refusal> {
        files::source_file(self.run(), &self.sources, name)
    }

    pub fn source_path(&self, name: &str) -> Option<PathBuf> {
        files::source_path(self.run(), &self.sources, name)
    }

    pub fn pack(&self) -> Pack {
        info_span!("pack").in_scope(|| recov_pack::pack(&self.provenance.memory, &self.sources))
    }
}

/// The state at one step.
impl Session {
    pub fn show(
        &self,
        location: &str,
        variable: Option<&str>,
        depth: usize,
    ) -> Result<Snapshot, Refusal> {
        info_span!("show").in_scope(|| show::show(self.analysis(), location, variable, depth))
    }

    pub fn moment(&self, location: &str) -> Result<Moment, Refusal> {
        info_span!("moment").in_scope(|| moment::moment(self.analysis(), location))
    }

    pub fn variables(&self, question: &Question) -> Result<Vec<Member>, Refusal> {
        info_span!("variables").in_scope(|| members::variables(&self.provenance, question))
    }

    pub fn evaluate(&self, question: &Question) -> Result<Member, Refusal> {
        info_span!("evaluate").in_scope(|| members::evaluate(&self.provenance, question))
    }

    pub fn members(
        &self,
        question: &Question,
        aspect: Aspect,
        window: Window,
    ) -> Result<Members, Refusal> {
        let _phase = info_span!("members").entered();
        members::members(&self.provenance, question, aspect, window)
    }

    pub fn threads_at(&self, step: u32) -> Result<Vec<LiveThread>, Refusal> {
        travel::threads_at(self.run(), step)
    }

    pub fn thread_number(&self, step: u32) -> Result<usize, Refusal> {
        travel::thread_number(self.run(), step)
    }

    pub fn stack_at(
        &self,
        step: u32,
        from: usize,
        limit: usize,
    ) -> Result<(Vec<StepReport>, usize), Refusal> {
        travel::stack_at(self.analysis(), step, from, limit)
    }
}

/// Moving from step to step.
impl Session {
    pub fn step_at(&self, location: &str) -> Result<StepReport, Refusal> {
        travel::step_at(self.analysis(), location)
    }

    pub fn step_from(
        &self,
        from: u32,
        stride: Stride,
        direction: Direction,
    ) -> Result<Option<u32>, Refusal> {
        travel::step_from(self.run(), from, stride, direction)
    }

    pub fn start_of_frame(&self, step: u32) -> Result<u32, Refusal> {
        travel::start_of_frame(self.run(), step)
    }

    pub fn throwing_steps(&self) -> Vec<u32> {
        travel::throwing_steps(self.run())
    }

    pub fn executions_of(&self, file: &str, line: u32) -> Result<Vec<u32>, Refusal> {
        files::executions_of(&self.provenance, file, line)
    }

    pub fn execution_near(&self, name: &str, line: u32, from: u32) -> Result<u32, Refusal> {
        files::execution_near(self.run(), name, line, from)
    }
}
