//! Walks the timeline: applies recorded writes, replays library calls, and checks both against
//! what was recorded.

mod accesses;
mod background;
mod callbacks;
mod calls;
mod contention;
mod other_paths;
mod postponed;
mod reorder;
mod schedule;
mod stretch;

use crate::heap::Reach;
use crate::machine::{Machine, Task, World};
use crate::{Choice, Heap, Libraries, Limits, Loss, Reason, ShadowId, Source, View};
use background::Background;
use contention::Claims;
use recov_bytecode::{ClassId, Classes, MethodId};
use recov_timeline::{CallId, EventId, FrameId, Progress, StepId, ThreadId, Timeline, What};
use reorder::Order;
use rustc_hash::FxHashMap;
use schedule::{Schedule, Waiting};

const EVENTS_BETWEEN_REPORTS: usize = 1 << 14;

/// How a call into a library fared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It never left application code, or never ended.
    NotReplayed,
    Exact {
        /// It changed an object that was there before.
        wrote: bool,
    },
    /// Some of it was given up or guessed, first in this method.
    Partial {
        method: Option<MethodId>,
        reason: Reason,
        /// It still arrived at the recorded result.
        agreed: bool,
    },
}

/// The whole run, replayed. Questions do not change it, so none depends on those before.
pub struct Replay {
    world: World,
    links: Vec<Source>,
    verdicts: Vec<Verdict>,
    choices: Vec<Option<Choice>>,
    steering: FxHashMap<EventId, Source>,
    /// How many were interpreted for the calls, class initialisers apart.
    pub instructions: u64,
    /// The first call that ran into a limit, which later ones may have suffered from.
    pub first_over_limit: Option<(Option<MethodId>, Reason)>,
}

/// A library call that has begun and not ended.
struct InFlight<'c> {
    task: Task<'c>,
    /// The heap's first version that the call may have written.
    first_version: usize,
    /// The callback that it waits for the end of.
    serving: Option<FrameId>,
    /// Its effects were taken back, or it was never interpreted. Any callback may come.
    detached: bool,
    /// Given while its next stretch is put off.
    waiting: Option<Waiting>,
    /// Its entries in `Claims`, and in `Machine::locked`.
    claimed: Vec<ShadowId>,
    locked: Vec<ShadowId>,
}

impl<'c> InFlight<'c> {
    fn new(task: Task<'c>, first_version: usize, detached: bool) -> Box<Self> {
        let (serving, waiting, claimed, locked) = Default::default();
        Box::new(Self { task, first_version, serving, detached, waiting, claimed, locked })
    }
}

struct Driver<'c> {
    machine: Machine<'c>,
    in_flight: FxHashMap<CallId, Box<InFlight<'c>>>,
    last_ended: Option<Box<InFlight<'c>>>,
    links: Vec<Source>,
    verdicts: Vec<Verdict>,
    choices: Vec<Option<Choice>>,
    steering: FxHashMap<EventId, Source>,
    schedule: Schedule,
    /// Calls, and where their stretches begin, by the event that they wait for.
    postponed: FxHashMap<EventId, (CallId, EventId)>,
    claims: Claims,
    background: Background<'c>,
    order: Order,
    /// Instructions left for the whole run.
    budget: u64,
    thread: Option<ThreadId>,
    /// How far code may have written between calls from outside.
    reach_from_outside: Reach,
}

impl Replay {
    pub fn run(
        classes: &Classes,
        timeline: &Timeline,
        (libraries, limits): (Libraries, Limits),
        progress: Progress<'_>,
    ) -> Self {
        let (mut schedule, mut order) = (Schedule::of(timeline), Order::default());
        loop {
            let heap = Heap::new(timeline.objects.len());
            let world = World { heap, libraries, limits, ..World::default() };
            let mut driver = Driver::new(Machine::new(classes, timeline, world), schedule, order);
            if driver.follow(progress) {
                let Driver { machine, links, verdicts, choices, steering, budget, .. } = driver;
                let mut world = machine.world;
                world.heap.seal();
                let instructions = limits.for_run() - budget;
                let first_over_limit = verdicts.iter().find_map(|verdict| match *verdict {
                    Verdict::Partial {
                        method,
                        reason: reason @ (Reason::Budget | Reason::Memory),
                        ..
                    } => Some((method, reason)),
                    _ => None,
                });
                return Self {
                    world,
                    links,
                    verdicts,
                    choices,
                    steering,
                    instructions,
                    first_over_limit,
                };
            }
            (schedule, order) = (driver.schedule.afresh(), driver.order);
        }
    }

    pub fn heap(&self) -> &Heap {
        &self.world.heap
    }

    /// Where a value that came from the heap or from a library came from. For a `Read`, the version
    /// read; likewise for a library call's `Result` or `Throw`, and a callback's `Parameter`.
    pub fn link(&self, event: EventId) -> Source {
        self.links[event.index()]
    }

    /// For a `Call` event: the results of the callbacks that decided what the call did.
    pub fn steering(&self, call: EventId) -> Source {
        self.steering.get(&call).copied().unwrap_or(Source::NONE)
    }

    pub fn verdict(&self, call: CallId) -> Verdict {
        self.verdicts[call.index()]
    }

    /// What replay had to choose, for the call's path or for what it read.
    pub fn choice(&self, call: CallId) -> Option<Choice> {
        self.choices[call.index()]
    }

    /// A scratch copy of the heap just before `time`, as the thread of `step` sees it.
    pub fn view<'c>(
        &self,
        classes: &'c Classes,
        timeline: &'c Timeline,
        step: StepId,
        time: EventId,
    ) -> View<'c> {
        let world = World {
            heap: self.world.heap.fork(time),
            singletons: self.world.singletons.clone(),
            generated: self.world.generated.clone(),
            ..self.world
        };
        View::new(Machine::new(classes, timeline, world), step, time)
    }
}

impl<'c> Driver<'c> {
    fn new(machine: Machine<'c>, schedule: Schedule, order: Order) -> Self {
        let (classes, timeline) = (machine.classes, machine.timeline);
        Self {
            in_flight: FxHashMap::default(),
            last_ended: None,
            links: vec![Source::NONE; timeline.events.len()],
            verdicts: vec![Verdict::NotReplayed; timeline.calls.len()],
            choices: vec![None; timeline.calls.len()],
            steering: FxHashMap::default(),
            postponed: FxHashMap::default(),
            claims: Claims::default(),
            background: Background::default(),
            budget: machine.world.limits.for_run(),
            thread: None,
            reach_from_outside: if has_unrecorded_methods(classes) {
                Reach::Everything
            } else {
                Reach::Exposed
            },
            machine,
            schedule,
            order,
        }
    }

    /// Gives `false` if it has found that some calls must go in another order.
    fn follow(&mut self, progress: Progress<'_>) -> bool {
        let events = self.machine.timeline.events.len();
        (0..events).all(|index| {
            if index % EVENTS_BETWEEN_REPORTS == 0 {
                progress(index as u64, events as u64);
            }
            self.apply(EventId::new(index));
            !std::mem::take(&mut self.order.has_changed)
        })
    }

    fn apply(&mut self, id: EventId) {
        let timeline = self.machine.timeline;
        self.machine.now = id;
        if timeline.threads.len() > 1 {
            self.switch_to(timeline.thread_of(id));
        }
        match timeline[id].what {
            What::New => self.allocate(id),
            What::Read(place) => self.read(id, place),
            What::Write(place) => self.write(id, place),
            What::Call(call) if timeline[call].callee.is_none() => self.begin_call(call),
            What::Result(call) | What::Throw(Some(call)) => self.end_call(call, id),
            What::Enter(frame) => self.enter(frame),
            What::Return(frame) | What::Unwind(frame) => {
                self.leave(frame, id);
                self.run_postponed(id);
            }
            What::Gap => self.add_loss(None, Reach::Everything, Reason::Gap),
            _ => {}
        }
    }

    /// Application code has just used the class, outside any call.
    fn initialise(&mut self, class: ClassId) {
        let machine = &mut self.machine;
        machine.task.thread = machine.timeline.thread_of(machine.now);
        machine.initialise_jar_classes_of(class);
        machine.task.thread = None;
    }

    /// Lost code in another thread's unfinished call may have run in the meantime.
    fn switch_to(&mut self, thread: Option<ThreadId>) {
        if thread.is_none() || std::mem::replace(&mut self.thread, thread) == thread {
            return;
        }
        let others = self.in_flight.iter().filter(|(_, call)| call.task.thread != thread);
        let widest = others.filter_map(|(&id, call)| Some((call.task.lost?, id))).max();
        if let Some((reach, call)) = widest {
            self.continue_loss(call, reach);
        }
    }

    /// The lost part of a call may have gone on until now.
    fn continue_loss(&mut self, call: CallId, reach: Reach) {
        let trouble = self.in_flight.get(&call).and_then(|call| call.task.trouble);
        let (method, reason) = trouble.unwrap_or((None, Reason::Mismatch));
        let call = Some(self.machine.timeline[call].event);
        self.machine.world.heap.add_loss(Loss {
            at: self.machine.now,
            call,
            method,
            reason,
            reach,
        });
    }

    fn add_loss(&mut self, call: Option<EventId>, reach: Reach, reason: Reason) {
        let loss = Loss { at: self.machine.now, call, method: None, reason, reach };
        self.machine.world.heap.add_loss(loss);
    }
}

/// Application code without probes can write any field, and leaves no mark when it does.
fn has_unrecorded_methods(classes: &Classes) -> bool {
    let trace = classes.trace();
    trace.library_classes.iter().any(|class| class.failure.is_some())
        || trace.application_classes.iter().enumerate().any(|(index, class)| {
            class.skipped.iter().any(|&(method, _)| {
                let method = classes.application(index).methods.get(method as usize);
                method.is_none_or(|&method| !classes[method].is_class_initialiser())
            })
        })
}
