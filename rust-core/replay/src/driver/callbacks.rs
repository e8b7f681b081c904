//! Application code that a library calls. Its steps and its result come from the trace.

use super::Driver;
use crate::heap::Reach;
use crate::machine::{Agreement, Operand, State};
use crate::{Reason, Source, Value};
use recov_bytecode::{Flags, Method};
use recov_timeline::{CallId, Entry, EventId, FrameId, Timeline, What};

impl Driver<'_> {
    pub fn enter(&mut self, frame: FrameId) {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let method = &classes[timeline[frame].method];
        match timeline[frame].entry {
            Entry::Direct(_) => {}
            Entry::Spontaneous if method.is_class_initialiser() => {}
            Entry::Spontaneous => {
                self.hand_over(passed_by_caller(timeline, frame), Reach::Exposed);
                self.add_loss(None, self.reach_from_outside, Reason::OutsideAnyCall);
            }
            Entry::Callback(call) => self.enter_callback(call, frame, method),
        }
    }

    pub fn leave(&mut self, frame: FrameId, event: EventId) {
        let timeline = self.machine.timeline;
        let call = match timeline[frame].entry {
            Entry::Direct(_) => return,
            Entry::Callback(call) => self.in_flight.get_mut(&call).map(|state| (call, state)),
            Entry::Spontaneous => None,
        };
        let Some((id, call)) = call else { return self.hand_over([event], Reach::Exposed) };
        if call.serving.take_if(|serving| *serving == frame).is_none() {
            if let Some(reach) = call.task.lost {
                self.hand_over([event], reach.min(Reach::Fields));
            }
            return;
        }
        let value = self.machine.shadow(timeline[event].value());
        let returns = self.machine.classes[timeline[frame].method].signature.result
            != recov_bytecode::Kind::Void;
        match (timeline[event].what, value) {
            (What::Return(_), value) if !returns || !value.is_unknown() => {
                self.resume(id, |machine| {
                    machine.task.state = State::Running;
                    machine
                        .task
                        .stack
                        .extend(returns.then_some(Operand { value, source: Source::event(event) }));
                })
            }
            (What::Unwind(_), Value::Ref(exception)) => self.resume(id, |machine| {
                machine.task.state = State::Running;
                machine.throw(exception, Source::event(event));
            }),
            _ => self.void(id),
        }
    }

    fn enter_callback(&mut self, id: CallId, frame: FrameId, method: &Method) {
        self.wake(id);
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let Some(call) = self.in_flight.get(&id) else { return };
        let (detached, lost) = (call.detached, call.task.lost.is_some() || call.task.on_console);
        // After a loss, the lost code may be the caller, and this one's turn still to come.
        let guess = call.task.guessing_from.is_some() || lost;
        if let State::AwaitingCallback(expected, arguments) = &call.task.state {
            let (expected, arguments) = (&classes[*expected], arguments.clone());
            let is_expected = expected.name == method.name
                && expected.signature.descriptor == method.signature.descriptor
                && classes[expected.class].name == classes[method.class].name;
            if is_expected && self.pass(&arguments, frame, guess) {
                self.in_flight.entry(id).and_modify(|call| call.serving = Some(frame));
                return;
            }
        }
        if self.is_the_jvms_business(method) {
            return;
        }
        if !detached && !lost {
            self.void(id);
        }
        if let Some(reach) = self.in_flight.get(&id).and_then(|call| call.task.lost) {
            self.hand_over(passed_by_caller(timeline, frame), reach.min(Reach::Fields));
            self.continue_loss(id, reach);
        }
    }

    /// Checks a callback's arguments against the trace, and notes where they came from.
    fn pass(&mut self, arguments: &[Operand], frame: FrameId, guess: bool) -> bool {
        let timeline = self.machine.timeline;
        let mut links = Vec::with_capacity(arguments.len());
        for (argument, parameter) in arguments.iter().zip(timeline.parameters(frame)) {
            let agreement = self.machine.unify(argument.value, timeline[parameter].value());
            if agreement == Agreement::Different {
                return false;
            }
            links
                .push((parameter, argument.source.guess_if(guess || agreement == Agreement::Open)));
        }
        for (parameter, source) in links {
            self.links[parameter.index()] = source;
        }
        true
    }

    /// Class loading and the caching of enum constants call application code when they please.
    fn is_the_jvms_business(&self, method: &Method) -> bool {
        let classes = self.machine.classes;
        let lists_constants = method.name == "values"
            && method.flags.is_static()
            && classes[method.class].flags.any(Flags::ENUM);
        lists_constants
            || method.name == "loadClass" && classes.extends(method.class, "java/lang/ClassLoader")
    }

    /// These values are in the hands of code that is not replayed.
    fn hand_over(&mut self, events: impl IntoIterator<Item = EventId>, reach: Reach) {
        for event in events {
            let value = self.machine.shadow(self.machine.timeline[event].value());
            self.machine.expose(&[Operand::plain(value)], reach);
        }
    }
}

/// What a lambda captured comes with it. Its caller never holds that.
fn passed_by_caller(timeline: &Timeline, frame: FrameId) -> impl Iterator<Item = EventId> + '_ {
    timeline.parameters(frame).filter(|&parameter| timeline.inputs(parameter).is_empty())
}
