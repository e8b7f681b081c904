//! One pass over the timeline, in which each event is applied to the heap in turn.
//!
//! `apply` says what each kind of event does. The modules below handle a library call's start and
//! end (`calls.rs`), its callbacks (`callbacks.rs`), and when each of its stretches runs
//! (`stretches.rs`, `postponed.rs` and `contention.rs`). `gates.rs` applies the writes that the JDK
//! reported.

mod callbacks;
mod calls;
mod contention;
mod forecasts;
mod gates;
mod postponed;
mod stretches;

use crate::accesses;
use crate::budget::Budget;
use crate::claims::Claims;
use crate::deadlines::Deadlines;
use crate::findings::Findings;
use crate::open_calls::OpenCalls;
use crate::order::Order;
use crate::recorded::Recorded;
use crate::workers::{Surroundings, Workers};
use postponed::Postponed;
use recov_bytecode::ClassId;
use recov_doubt::{Loss, Reach, Reason};
use recov_heap::{ShadowId, Source, Write, Writer};
use recov_interpreter::{Limits, Machine, World};
use recov_timeline::{CallId, EventId, Place, Progress, ThreadId, What};
use rustc_hash::FxHashSet;

const EVENTS_BETWEEN_REPORTS: usize = 1 << 14;

pub(crate) struct Scheduler<'c> {
    recorded: Recorded<'c>,
    deadlines: &'c Deadlines,
    order: &'c mut Order,
    machine: Machine<'c>,
    calls: OpenCalls<'c>,
    workers: Workers<'c>,
    postponed: Postponed,
    claims: Claims,
    budget: Budget,
    findings: Findings,
    /// The thread of the latest event. It is tracked only if the run has several.
    current_thread: Option<ThreadId>,
    reach_between_calls_from_outside: Reach,
    /// The streams that unseen code has made `System.out` or `System.err`. Each may write to a buffer
    /// that the program reads.
    redirected_consoles: FxHashSet<ShadowId>,
}

/// The outcome of a pass that reached the end of the timeline.
pub(crate) struct Pass {
    pub world: World,
    pub findings: Findings,
    pub instructions: u64,
}

impl<'c> Scheduler<'c> {
    pub fn new(
        recorded: Recorded<'c>,
        machine: Machine<'c>,
        limits: Limits,
        deadlines: &'c Deadlines,
        order: &'c mut Order,
    ) -> Self {
        Self {
            recorded,
            deadlines,
            order,
            machine,
            calls: OpenCalls::default(),
            workers: Workers::default(),
            postponed: Postponed::default(),
            claims: Claims::default(),
            budget: Budget::new(limits),
            findings: Findings::new(recorded.timeline),
            current_thread: None,
            reach_between_calls_from_outside: Reach::between_calls_from_outside(recorded.classes),
            redirected_consoles: FxHashSet::default(),
        }
    }

    /// Returns `None` as soon as it learns that some calls must go in another order.
    pub fn run(mut self, progress: Progress<'_>) -> Option<Pass> {
        let event_count = self.recorded.timeline.event_count();
        for index in 0..event_count {
            if index % EVENTS_BETWEEN_REPORTS == 0 {
                progress(index as u64, event_count as u64);
            }
            self.apply(EventId::new(index));
            if self.order.take_change() {
                return None;
            }
        }
        Some(Pass {
            world: self.machine.into_world(),
            findings: self.findings,
            instructions: self.budget.spent(),
        })
    }

    fn apply(&mut self, event: EventId) {
        let timeline = self.recorded.timeline;
        self.machine.set_now(event);
        if self.recorded.has_several_threads()
            && let Some(thread) = timeline.thread_of(event)
        {
            self.switch_to(thread);
        }
        match timeline.event(event).what {
            What::New => self.allocate(event),
            What::Read(place) => self.read(event, place),
            What::Write(place) => self.write(event, place),
            What::Call(call) if timeline.call(call).callee.is_none() => self.begin_call(call),
            What::Result(call) | What::Throw(Some(call)) => self.end_call(call, event),
            What::Enter(frame) => self.enter_frame(frame),
            What::Return(frame) | What::Unwind(frame) => {
                self.leave_frame(frame, event);
                self.run_stretch_postponed_until(event);
            }
            What::Gap => self.add_loss_outside_calls(Reach::Everything, Reason::Gap),
            What::Gate => self.note_gate(event),
            _ => {}
        }
    }

    fn allocate(&mut self, event: EventId) {
        let Some(object) = self.recorded.timeline.event(event).value().object() else { return };
        if accesses::allocates_rows(self.recorded, event) {
            accesses::allocate_with_rows(self.recorded, &mut self.machine, event, object);
        } else {
            self.initialise_for_application(self.recorded.timeline.object(object).class);
            self.recorded.shadow_of(&mut self.machine, object);
        }
    }

    fn read(&mut self, event: EventId, place: Place) {
        if let Some(version) =
            accesses::version_read(self.recorded, &mut self.machine, event, place)
        {
            self.findings.set_source(event, Source::version(version));
        }
    }

    fn write(&mut self, event: EventId, place: Place) {
        let value = self.recorded.value_of(&mut self.machine, event);
        let Some(cell) = self.recorded.cell_at(&mut self.machine, place) else {
            // The value went somewhere that replay cannot follow.
            return self.machine.rules().let_escape([value], Reach::ApplicationFields);
        };
        let classes = self.recorded.classes;
        if self.recorded.has_several_threads() {
            // A racing read may turn out to have seen the slot's first value.
            self.machine.heap_mut().present_version(classes, cell);
            self.contend_with_application_write(cell.object);
        }
        let writer = Writer::Application(event);
        self.machine
            .heap_mut()
            .write(classes, Write { cell, value, source: Source::NONE, writer, at: event });
    }

    /// Application code has just used the class, so the JVM has initialised it.
    fn initialise_for_application(&mut self, class: ClassId) {
        let thread = self.recorded.timeline.thread_of(self.machine.now());
        self.machine.task_mut().thread_mut().set_id(thread);
        self.machine.initialise_jar_classes_of(class);
        self.machine.task_mut().thread_mut().set_id(None);
    }

    /// Since this thread last ran, lost code in another thread's unfinished call may have run too.
    fn switch_to(&mut self, thread: ThreadId) {
        if self.current_thread.replace(thread) != Some(thread)
            && let Some((reach, call)) = self.calls.widest_loss_off_thread(thread)
        {
            self.continue_loss(call, reach);
        }
    }

    /// The lost part of a call may have gone on running until now, which counts as another loss.
    fn continue_loss(&mut self, call: CallId, reach: Reach) {
        let trouble = self.calls.task(call).and_then(|task| task.doubt().first_trouble());
        let (method, reason) = trouble.unwrap_or((None, Reason::Mismatch));
        let (at, call) = (self.machine.now(), Some(self.recorded.timeline.call(call).event));
        self.machine.heap_mut().add_loss(Loss { at, call, method, reason, reach });
    }

    fn add_loss_outside_calls(&mut self, reach: Reach, reason: Reason) {
        let at = self.machine.now();
        self.machine.heap_mut().add_loss(Loss { at, call: None, method: None, reason, reach });
    }

    /// The workers, with what they need in order to run.
    fn workers(&mut self) -> (&mut Workers<'c>, Surroundings<'_, 'c>) {
        let Self { workers, machine, budget, calls, .. } = self;
        (workers, Surroundings { machine, budget, calls })
    }
}
