//! Finds the step at which a run's failure arose.

use recov_inspect::{Refusal, obstacles};
use recov_memory::Memory;
use recov_provenance::{Handle, Provenance};
use recov_replay::Cell;
use recov_run::{Run, calls, exceptions};
use recov_timeline::{CallId, Entry, EventId, Frame, ObjectId, Shortfall, StepId, What};
use recov_trace::TestFailure;

const NONE_IN_THIS_PART: &str = "no failure arose in the part of the run that is here";
const NAME_A_LINE: &str = "name a line instead, as File.java:LINE";

/// How many libraries' wrappers around an exception are looked through.
const MOST_WRAPPERS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub step: StepId,
    pub ending: Ending,
}

/// How the failing code ended.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    Throw(EventId),
    /// The test ended with this `Return`, and its framework failed it all the same.
    Return(EventId),
    /// The test was still running, as when its time ran out.
    Stuck,
}

impl Origin {
    /// The last failure of a test. Or else the last exception that nothing caught, or failing
    /// that, the last to leave application code.
    pub fn of_failure(provenance: &Provenance) -> Result<Self, Refusal> {
        let run = provenance.run();
        if run.timeline.shortfall() == Some(Shortfall::TooLong) {
            return Err(Refusal::new(
                "the run is too long to load as far as its failure",
                "load a later part with --skip",
            ));
        }
        let origin = match run.trace().failures.last() {
            Some(reported) => of_failed_test(&provenance.memory, reported),
            None => of_escaped_exception(provenance),
        };
        origin.map_err(|refusal| match run.timeline.loaded_from() {
            Some(_) => Refusal::new(NONE_IN_THIS_PART, "choose another part with --skip"),
            None => refusal,
        })
    }

    /// Where an exception arose, looking through library calls that passed it on or wrapped it.
    pub fn of_exception(memory: &Memory, passed_on: EventId) -> Option<Self> {
        let run = &memory.run;
        let mut throw = exceptions::first_throw(run, passed_on);
        for _ in 0..MOST_WRAPPERS {
            let What::Throw(Some(call)) = run.timeline.event(throw).what else { break };
            let inner = failed_callback(run, call, throw).or_else(|| failed_task(memory, throw));
            let Some(inner) = inner else { break };
            throw = exceptions::first_throw(run, inner);
        }
        Some(Self { step: run.timeline.event(throw).step?, ending: Ending::Throw(throw) })
    }

    pub fn exception_name(self, run: &Run) -> Option<String> {
        let Ending::Throw(throw) = self.ending else { return None };
        exceptions::class_name(run, throw)
    }
}

/// Whether an exception ended the main thread, or a thread that the application made.
pub fn has_uncaught_exception(provenance: &Provenance) -> bool {
    let run = provenance.run();
    exceptions::unwound_roots(run).any(|(frame, _)| is_bottom_of_thread(provenance, frame))
        || main_ends_in_frame_left_out(run)
}

/// `CartTest.addsItem`.
pub fn failed_test_name(run: &Run) -> Option<String> {
    let TestFailure { class, method, .. } = run.trace().failures.last()?;
    let class = class.rsplit('.').next().unwrap_or(class).replace('$', ".");
    Some(if method.is_empty() { class } else { format!("{class}.{method}") })
}

fn of_escaped_exception(provenance: &Provenance) -> Result<Origin, Refusal> {
    let run = provenance.run();
    let uncaught = exceptions::unwound_roots(run)
        .filter(|&(frame, _)| is_bottom_of_thread(provenance, frame))
        .map(|(_, unwind)| unwind)
        .max();
    if uncaught.is_none() && main_ends_in_frame_left_out(run) {
        return Err(Refusal::new(
            "the exception arose in a method that began before the part of the run that was kept",
            "raise the agent option disk, or record less with include= or exclude=",
        ));
    }
    let last = uncaught.or_else(|| exceptions::unwound_roots(run).map(|(_, unwind)| unwind).max());
    last.and_then(|unwind| Origin::of_exception(&provenance.memory, unwind)).ok_or_else(|| {
        let problem = if run.timeline.lacks_its_start() {
            NONE_IN_THIS_PART
        } else {
            "no exception left the application's code in this run"
        };
        Refusal::new(problem, NAME_A_LINE)
    })
}

fn main_ends_in_frame_left_out(run: &Run) -> bool {
    let main = run.timeline.thread_ids().next();
    main.is_some_and(|main| run.timeline.thread(main).ended_by.is_some())
}

fn of_failed_test(memory: &Memory, reported: &TestFailure) -> Result<Origin, Refusal> {
    let run = &memory.run;
    let timeline = &run.timeline;
    let throws_reported = |&event: &EventId| {
        let thrown = || timeline.object(timeline.event(event).value().object()?).recorded_id;
        exceptions::is_throw(run, event) && thrown().map(u64::from) == Some(reported.exception)
    };
    let origin = timeline.event_ids().rfind(throws_reported);
    let origin = origin.and_then(|throw| Origin::of_exception(memory, throw));
    origin.or_else(|| end_of_test(memory, reported)).ok_or_else(|| {
        let problem = "the failure arose in the test framework, outside the recorded code";
        if run.trace().application_classes.is_empty() {
            Refusal::new(problem, obstacles::why_nothing_was_recorded(&run.trace().header))
        } else {
            Refusal::new(problem, NAME_A_LINE)
        }
    })
}

/// For an exception that the framework made: a time-out, or one that wraps the test's own.
fn end_of_test(memory: &Memory, reported: &TestFailure) -> Option<Origin> {
    let run = &memory.run;
    let timeline = &run.timeline;
    let mut frames = timeline.frame_ids().map(|frame| timeline.frame(frame));
    let test = frames.rfind(|&frame| is_reported_test(run, frame, reported))?;
    if let Some(unwind) = exceptions::unwind_of(run, test) {
        return Origin::of_exception(memory, unwind);
    }
    Some(match test.left {
        Some(left) => Origin { step: timeline.event(left).step?, ending: Ending::Return(left) },
        None => {
            let step = timeline.step_ids().rfind(|&step| run.thread_of(step) == test.thread)?;
            Origin { step, ending: Ending::Stuck }
        }
    })
}

fn is_reported_test(run: &Run, frame: Frame, reported: &TestFailure) -> bool {
    let Run { classes, timeline, .. } = run;
    let method = &classes[frame.method];
    if matches!(frame.entry, Entry::Direct(_)) || method.name != reported.method {
        return false;
    }
    // An inherited test is reported under its subclass.
    let this = timeline.try_event(frame.entered.after(1)).and_then(|this| this.value().object());
    let mut owners = [method.class].into_iter().chain(this.map(|this| timeline.object(this).class));
    owners.any(|class| classes[class].java_name() == reported.class)
}

/// The `Unwind` of the first callback that failed inside a call, as one of `assertAll`'s does.
fn failed_callback(run: &Run, call: CallId, throw: EventId) -> Option<EventId> {
    let timeline = &run.timeline;
    let during = timeline.frames_entered_in(timeline.call(call).event..throw);
    let frames = during.map(|frame| timeline.frame(frame));
    frames
        .filter(|frame| frame.entry == Entry::Callback(call))
        .find_map(|frame| exceptions::unwind_of(run, frame))
}

/// The `Unwind` of a task on another thread that ended with this exception, or with its cause.
fn failed_task(memory: &Memory, throw: EventId) -> Option<EventId> {
    let timeline = &memory.run.timeline;
    let exception = timeline.event(throw).value().object()?;
    let unwinds: Vec<EventId> = exceptions::unwound_roots(&memory.run)
        .map(|(_, unwind)| unwind)
        .filter(|&unwind| unwind < throw && timeline.thread_of(unwind) != timeline.thread_of(throw))
        .collect();
    // Reading the cause takes a replay, which most failures can do without.
    if unwinds.is_empty() {
        return None;
    }
    let cause = cause_of(memory, exception);
    unwinds.into_iter().rfind(|&unwind| {
        let thrown = timeline.event(unwind).value().object();
        thrown.is_some_and(|thrown| thrown == exception || Some(thrown) == cause)
    })
}

/// What `getCause()` gives at the end of the run.
fn cause_of(memory: &Memory, exception: ObjectId) -> Option<ObjectId> {
    let (heap, classes) = (memory.heap(), &memory.run.classes);
    let throwable = classes.named("java/lang/Throwable");
    let object = heap.binding(exception)?;
    let slot = classes.find_field(throwable.id, "cause")?.slot?;
    if slot >= heap.object(object).length {
        return None;
    }
    let cause = heap.version(heap.latest(Cell { object, slot })?).value.object()?;
    heap.object(cause).known_as
}

/// Whether no library lay beneath the frame, to catch what it threw.
fn is_bottom_of_thread(provenance: &Provenance, frame: Frame) -> bool {
    let run = provenance.run();
    let Run { classes, timeline, .. } = run;
    let thread = timeline.thread(frame.thread);
    let is_main = frame.thread.index() == 0;
    if is_main {
        let method = &classes[frame.method];
        return match thread.ended_by {
            Some(last) => {
                frame.left.and_then(|left| timeline.event(left).value().object()) == Some(last)
            }
            None => method.name == "main" || method.is_class_initialiser(),
        };
    }
    // As for `new Thread(() -> …)`, and unlike a pool's thread.
    let Some(thread) = thread.object.filter(|&thread| timeline.object(thread).created) else {
        return false;
    };
    let is_application_code = |object: ObjectId| {
        let class = &classes[timeline.object(object).class];
        class.is_application() || class.is_lambda()
    };
    let construction = provenance.calls_with(Handle::Object(thread), frame.entered).first();
    construction.is_some_and(|&call| calls::given_objects(run, call).any(is_application_code))
}
