//! The rebuilt run, and the ways to read it.

use crate::{
    Call, CallId, Content, Entry, Event, EventId, Frame, FrameId, Gate, Object, ObjectId, Step,
    StepId, Thread, ThreadId, Value, What, follow,
};
use recov_bytecode::{Classes, Code, Method, Op};
use recov_trace::Malformed;
use std::ops::{Range, RangeInclusive};

/// Told how much of some long work is done, and how much there is.
pub type Progress<'p> = &'p dyn Fn(u64, u64);

/// Consecutive ids, earliest first.
pub trait Ids<Id>: DoubleEndedIterator<Item = Id> + ExactSizeIterator + Clone {}

impl<Id, T: DoubleEndedIterator<Item = Id> + ExactSizeIterator + Clone> Ids<Id> for T {}

/// Why a timeline ends before its trace does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Malformed(Malformed),
    TooLong,
}

/// Other crates read it only through its methods, which give ids and small copies. So how it is
/// stored can change without touching them.
#[derive(Debug, Default)]
pub struct Timeline {
    pub(crate) threads: Vec<Thread>,
    pub(crate) frames: Vec<Frame>,
    pub(crate) steps: Vec<Step>,
    pub(crate) calls: Vec<Call>,
    pub(crate) events: Vec<Event>,
    pub(crate) objects: Vec<Object>,
    /// Each `Gap` event, with its cause.
    pub(crate) gaps: Vec<(EventId, &'static str)>,
    /// Each `Gate` event, in order.
    pub(crate) gates: Vec<(EventId, Gate)>,
    pub(crate) shortfall: Option<Shortfall>,
    /// The percentage of the trace that comes before the timeline, if any does.
    pub(crate) loaded_from: Option<f64>,
    /// How many events only set the scene, since the start of the run is not here.
    pub(crate) resumed_before: usize,
    pub(crate) inputs: Vec<EventId>,
    /// For each interrupted event, in order: the event, and when its thread was last seen.
    pub(crate) interruptions: Vec<(EventId, EventId)>,
}

impl Timeline {
    /// `from` is a percentage of the trace. Without it, a run that is too long gives its last part.
    pub fn build(classes: &Classes, from: Option<f64>, progress: Progress<'_>) -> Self {
        follow::follow(classes, from, progress)
    }

    #[inline]
    pub fn event(&self, id: EventId) -> Event {
        self.events[id.index()]
    }

    /// `None` for `now()`, which is a time but no event.
    pub fn try_event(&self, id: EventId) -> Option<Event> {
        self.events.get(id.index()).copied()
    }

    #[inline]
    pub fn step(&self, id: StepId) -> Step {
        self.steps[id.index()]
    }

    #[inline]
    pub fn frame(&self, id: FrameId) -> Frame {
        self.frames[id.index()]
    }

    #[inline]
    pub fn call(&self, id: CallId) -> Call {
        self.calls[id.index()]
    }

    #[inline]
    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id.index()]
    }

    #[inline]
    pub fn thread(&self, id: ThreadId) -> &Thread {
        &self.threads[id.index()]
    }

    pub fn event_ids(&self) -> impl Ids<EventId> + use<> {
        (0..self.events.len()).map(EventId::new)
    }

    pub fn step_ids(&self) -> impl Ids<StepId> + use<> {
        (0..self.steps.len()).map(StepId::new)
    }

    pub fn frame_ids(&self) -> impl Ids<FrameId> + use<> {
        (0..self.frames.len()).map(FrameId::new)
    }

    pub fn call_ids(&self) -> impl Ids<CallId> + use<> {
        (0..self.calls.len()).map(CallId::new)
    }

    pub fn object_ids(&self) -> impl Ids<ObjectId> + use<> {
        (0..self.objects.len()).map(ObjectId::new)
    }

    pub fn thread_ids(&self) -> impl Ids<ThreadId> + use<> {
        (0..self.threads.len()).map(ThreadId::new)
    }

    pub fn event_count(&self) -> usize {
        self.events.len()
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn frame_count(&self) -> usize {
        self.frames.len()
    }

    pub fn call_count(&self) -> usize {
        self.calls.len()
    }

    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub fn thread_count(&self) -> usize {
        self.threads.len()
    }

    /// The events of all threads in a span of time.
    pub fn events_in(&self, span: Range<EventId>) -> impl Ids<EventId> + use<> {
        (span.start.index()..span.end.index()).map(EventId::new)
    }

    /// The frames of all threads that were entered in a span of time.
    pub fn frames_entered_in(&self, span: Range<EventId>) -> impl Ids<FrameId> + use<> {
        let entered_before = |time| self.frames.partition_point(|frame| frame.entered < time);
        (entered_before(span.start)..entered_before(span.end)).map(FrameId::new)
    }

    pub fn calls_begun_before(&self, time: EventId) -> impl Ids<CallId> + use<> {
        (0..self.calls.partition_point(|call| call.event < time)).map(CallId::new)
    }

    /// Each `Gap` event, with its cause.
    pub fn gaps(&self) -> impl Iterator<Item = (EventId, &'static str)> {
        self.gaps.iter().copied()
    }

    /// `None` for any event but a `Gate`.
    pub fn gate(&self, event: EventId) -> Option<Gate> {
        let index = self.gates.binary_search_by_key(&event, |entry| entry.0).ok()?;
        Some(self.gates[index].1)
    }

    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
    }

    /// The percentage of the trace that comes before the timeline, if any does.
    pub fn loaded_from(&self) -> Option<f64> {
        self.loaded_from
    }

    pub fn lacks_its_start(&self) -> bool {
        self.resumed_before > 0
    }

    /// Whether it stands in for something that happened before the timeline begins.
    pub fn is_stand_in(&self, event: EventId) -> bool {
        event.index() < self.resumed_before
    }

    /// The time after the last event.
    pub fn now(&self) -> EventId {
        EventId::new(self.events.len())
    }

    /// The events whose values this one was computed from.
    pub fn inputs(&self, event: EventId) -> &[EventId] {
        let next = self.events.get(event.index() + 1);
        let end = next.map_or(self.inputs.len(), |next| next.first_input as usize);
        &self.inputs[self.event(event).first_input as usize..end]
    }

    /// A step's own events, in order.
    pub fn events_of(&self, step: StepId) -> impl Iterator<Item = EventId> + '_ {
        let Step { frame, begin, end, .. } = self.step(step);
        // A callee may run for millions of events, and none of them is the step's.
        let past_callee = move |event: EventId| {
            let inner = self.step(self.event(event).step?).frame;
            let is_callee = inner > frame && self.frame(inner).thread == self.frame(frame).thread;
            self.frame(inner).left.filter(|&left| is_callee && left > event)
        };
        let next = move |&event: &EventId| {
            Some(past_callee(event).unwrap_or(event.after(1))).filter(|&next| next < end)
        };
        std::iter::successors((begin < end).then_some(begin), next)
            .filter(move |&event| self.event(event).step == Some(step))
    }

    /// The frame whose variable a `Local` or `Parameter` event sets, and the variable's slot.
    pub fn local_set_by(&self, event: EventId) -> Option<(FrameId, u16)> {
        match self.event(event).what {
            What::Local { slot } => Some((self.step(self.event(event).step?).frame, slot)),
            What::Parameter { frame, slot } => Some((frame, slot)),
            _ => None,
        }
    }

    /// A frame's `Parameter` events. A constructor's receiver is among them.
    pub fn parameters(&self, frame: FrameId) -> impl Iterator<Item = EventId> + '_ {
        (self.frame(frame).entered.index() + 1..self.events.len())
            .map(EventId::new)
            .take_while(move |&event| matches!(self.event(event).what, What::Parameter { .. }))
    }

    pub fn thread_of(&self, event: EventId) -> Option<ThreadId> {
        let frame = match self.event(event).what {
            What::Enter(frame) | What::Parameter { frame, .. } => frame,
            _ => self.step(self.event(event).step?).frame,
        };
        Some(self.frame(frame).thread)
    }

    /// The times between which an access or a call really took place.
    pub fn interval(&self, event: EventId) -> RangeInclusive<EventId> {
        if let What::Call(call) = self.event(event).what {
            return event..=self.call(call).end.unwrap_or(self.now());
        }
        if self.event(event).interrupted
            && let Ok(index) = self.interruptions.binary_search_by_key(&event, |entry| entry.0)
        {
            return self.interruptions[index].1..=event;
        }
        event..=event
    }

    /// Whether two threads' accesses or calls could have happened in either order.
    pub fn overlap(&self, a: EventId, b: EventId) -> bool {
        if self.threads.len() < 2 || self.thread_of(a) == self.thread_of(b) {
            return false;
        }
        let (a, b) = (self.interval(a), self.interval(b));
        a.start() <= b.end() && b.start() <= a.end()
    }

    /// The step, and those that wait for it on the stack, innermost first.
    pub fn stack(&self, step: StepId) -> impl Iterator<Item = StepId> + '_ {
        std::iter::successors(Some(step), |&step| self.frame(self.step(step).frame).caller)
    }

    /// The call that a frame was entered from, directly or through a library.
    pub fn call_into(&self, frame: FrameId) -> Option<CallId> {
        match self.frame(frame).entry {
            Entry::Direct(call) | Entry::Callback(call) => Some(call),
            Entry::Spontaneous => None,
        }
    }

    pub fn method_of<'c>(&self, classes: &'c Classes, step: StepId) -> &'c Method {
        &classes[self.frame(self.step(step).frame).method]
    }

    pub fn code_of<'c>(&self, classes: &'c Classes, step: StepId) -> Option<&'c Code> {
        classes.code(self.frame(self.step(step).frame).method)
    }

    /// The instruction behind an event.
    #[inline]
    pub fn op_of<'c>(&self, classes: &'c Classes, event: EventId) -> Option<&'c Op> {
        self.code_of(classes, self.event(event).step?)?.ops.get(usize::from(self.event(event).pc))
    }

    /// The same value, counting boxes and strings of equal content as the same.
    pub fn same_value(&self, a: Value, b: Value) -> bool {
        let (Value::Ref(a), Value::Ref(b)) = (a, b) else { return a.same_as(b) };
        a == b
            || match (&self.object(a).content, &self.object(b).content) {
                (Content::Boxed(x), Content::Boxed(y)) => {
                    x.same_as(*y) && self.object(a).class == self.object(b).class
                }
                (x, y) => x.text().is_some() && x.text() == y.text(),
            }
    }
}
