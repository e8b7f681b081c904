//! Application code that a library calls. Its steps and its result come from the trace.

use super::Driver;
use crate::heap::Reach;
use crate::machine::{Agreement, Operand, State, Task};
use crate::{Reason, Writer};
use recov_bytecode::{Flags, Kind, Method};
use recov_timeline::{CallId, Entry, EventId, FrameId, Timeline, What};

impl Driver<'_> {
    pub fn enter(&mut self, frame: FrameId) {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let method = &classes[timeline[frame].method];
        if method.flags.is_static() {
            self.initialise(method.class);
        }
        match timeline[frame].entry {
            Entry::Direct(_) => {}
            Entry::Spontaneous if method.is_class_initialiser() => {}
            Entry::Spontaneous if self.give_to_worker(frame) => {}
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
            _ if self.return_to_worker(frame, event) => return self.extend_wait(frame, event),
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
        if self.can_go_on_from(event) { self.advance(id, event) } else { self.void(id) }
    }

    /// Whether the trace holds the outcome with which a callback ended.
    pub fn can_go_on_from(&self, end: EventId) -> bool {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        match timeline[end].what {
            What::Return(frame) => {
                classes[timeline[frame].method].signature.result == Kind::Void
                    || !timeline[end].value().is_unknown()
            }
            _ => timeline[end].value().object().is_some(),
        }
    }

    /// Whether a task has called the method that this frame runs, with its arguments.
    pub fn awaits(&self, task: &Task<'_>, frame: FrameId) -> bool {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let State::AwaitingCallback(expected, arguments) = &task.state else { return false };
        let (expected, method) = (&classes[*expected], &classes[timeline[frame].method]);
        expected.name == method.name
            && expected.signature.descriptor == method.signature.descriptor
            && classes[expected.class].name == classes[method.class].name
            && arguments.iter().zip(timeline.parameters(frame)).all(|(argument, parameter)| {
                self.machine.agreement(argument.value, timeline[parameter].value())
                    != Agreement::Different
            })
    }

    fn enter_callback(&mut self, id: CallId, frame: FrameId, method: &Method) {
        if self.is_postponed(id) {
            return;
        }
        // A thread that waits for a pool may run one of its tasks meanwhile.
        if self.is_waiting(id) && self.give_to_worker(frame) {
            return;
        }
        self.catch_up(id);
        let timeline = self.machine.timeline;
        let Some(call) = self.in_flight.get(&id) else { return };
        let (detached, lost) = (call.detached, call.task.lost.is_some() || call.task.on_console);
        // After a loss, the lost code may be the caller, and this one's turn still to come.
        let guess = call.task.guessing_from.is_some() || lost;
        if self.awaits(&call.task, frame) {
            self.pass((call.task.state.clone(), call.task.chooser()), frame, guess);
            self.in_flight.entry(id).and_modify(|call| call.serving = Some(frame));
            return;
        }
        if self.is_the_jvms_business(method) {
            return;
        }
        if !detached && !lost {
            self.seek_another_order(id, None);
            self.void(id);
        }
        if let Some(reach) = self.in_flight.get(&id).and_then(|call| call.task.lost) {
            self.hand_over(passed_by_caller(timeline, frame), reach.min(Reach::Fields));
            self.continue_loss(id, reach);
        }
    }

    /// Binds the arguments of an awaited callback, and notes where they came from.
    pub fn pass(
        &mut self,
        (awaiting, chooser): (State, Option<Writer>),
        frame: FrameId,
        guess: bool,
    ) {
        let (timeline, State::AwaitingCallback(_, arguments)) = (self.machine.timeline, awaiting)
        else {
            return;
        };
        for (argument, parameter) in arguments.iter().zip(timeline.parameters(frame)) {
            let agreement =
                self.machine.unify_chosen(argument.value, timeline[parameter].value(), chooser);
            self.links[parameter.index()] =
                argument.source.guess_if(guess || agreement != Agreement::Same);
        }
    }

    /// Class loading and the caching of enum constants call application code when they please.
    pub fn is_the_jvms_business(&self, method: &Method) -> bool {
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
