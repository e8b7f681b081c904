//! The finished replay of a run.

use crate::deadlines::Deadlines;
use crate::findings::{Findings, Forecast, Verdict};
use crate::order::Order;
use crate::recorded::Recorded;
use crate::scheduler::Scheduler;
use crate::view::View;
use recov_bytecode::{Classes, MethodId};
use recov_doubt::{Choice, Heap, Reason};
use recov_heap::Source;
use recov_interpreter::{Deciders, Libraries, Limits, World};
use recov_timeline::{CallId, EventId, Progress, StepId, Timeline};

/// The whole run, replayed. Questions do not change it, so no answer depends on earlier questions.
pub struct Replay {
    world: World,
    findings: Findings,
    /// How many instructions were interpreted, not counting class initialisers.
    pub instructions: u64,
    /// The first call that ran into a limit. Later calls may have suffered from that.
    pub first_over_limit: Option<(Option<MethodId>, Reason)>,
}

impl Replay {
    pub fn run(
        classes: &Classes,
        timeline: &Timeline,
        (libraries, limits): (Libraries, Limits),
        progress: Progress<'_>,
    ) -> Self {
        let (recorded, deadlines) = (Recorded::new(classes, timeline), Deadlines::of(timeline));
        let mut order = Order::default();
        // A pass stops early if it learns that two overlapping calls ran in the other order.
        loop {
            let machine =
                recorded.new_machine(World::new(timeline.object_count(), libraries, limits));
            let scheduler = Scheduler::new(recorded, machine, limits, &deadlines, &mut order);
            if let Some(mut pass) = scheduler.run(progress) {
                pass.world.seal();
                return Self {
                    first_over_limit: pass.findings.first_over_limit(),
                    world: pass.world,
                    findings: pass.findings,
                    instructions: pass.instructions,
                };
            }
        }
    }

    pub fn heap(&self) -> &Heap {
        self.world.heap()
    }

    /// The source of a value that application code got from the heap or from a library. For a
    /// `Read`, that is the version read. A library call's `Result` or `Throw` has one too, and so
    /// does a callback's `Parameter`.
    pub fn source_of(&self, event: EventId) -> Source {
        self.findings.source_of(event)
    }

    /// For a `Call` event: the results of the callbacks that decided what the call did, such as
    /// those of the predicate given to `removeIf`.
    pub fn steering(&self, call: EventId) -> Source {
        self.findings.steering(call)
    }

    /// Of those callbacks, the end of the latest before `time`.
    pub fn steering_before(&self, call: EventId, time: EventId) -> Option<EventId> {
        self.findings.steering_before(call, time)
    }

    pub fn deciders(&self, call: CallId) -> Deciders<'_> {
        self.findings.deciders(call)
    }

    pub fn verdict(&self, call: CallId) -> Verdict {
        self.findings.verdict(call)
    }

    /// Whether replay knew the call's outcome without the record.
    pub fn forecast(&self, call: CallId) -> Forecast {
        self.findings.forecast(call)
    }

    /// What replay had to choose, for the call's own path or for something that it read.
    pub fn choice(&self, call: CallId) -> Option<Choice> {
        self.findings.choice(call)
    }

    /// A scratch copy of the heap just before `time`, as the thread of `step` sees it.
    pub fn view<'c>(
        &self,
        classes: &'c Classes,
        timeline: &'c Timeline,
        step: StepId,
        time: EventId,
    ) -> View<'c> {
        View::new(Recorded::new(classes, timeline), self.world.fork(time), step, time)
    }
}
