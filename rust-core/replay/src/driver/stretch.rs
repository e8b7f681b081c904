//! Runs one stretch of a call, for good or on trial.

use super::Driver;
use crate::heap::Mark;
use crate::machine::{Machine, Operand, Singleton, State, Task};
use crate::{ShadowId, Source, Value};
use recov_bytecode::{Kind, Op};
use recov_timeline::{CallId, EventId, What};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How things stood before a stretch. It ends when the mark is kept, or all is taken back.
pub struct Trial<'c> {
    pub before: Task<'c>,
    pub mark: Mark,
    singletons: Arc<FxHashMap<Singleton, ShadowId>>,
}

impl<'c> Driver<'c> {
    pub fn run_stretch(&mut self, id: CallId, begin: impl FnOnce(&mut Machine<'_>)) {
        self.resume(id, |machine| {
            machine.begin_stretch();
            begin(machine);
        });
    }

    pub fn try_stretch(&mut self, id: CallId, from: EventId) -> Option<Trial<'c>> {
        let (before, world) = (self.in_flight.get(&id)?.task.clone(), &mut self.machine.world);
        let trial = Trial { before, singletons: world.singletons.clone(), mark: world.heap.mark() };
        self.run_stretch(id, |machine| machine.go_on_from(from));
        Some(trial)
    }

    /// Gives the task as the stretch left it.
    pub fn take_back(&mut self, id: CallId, trial: Trial<'c>) -> Option<Task<'c>> {
        self.machine.world.heap.roll_back(trial.mark);
        self.machine.world.singletons = trial.singletons;
        Some(std::mem::replace(&mut self.in_flight.get_mut(&id)?.task, trial.before))
    }
}

impl Machine<'_> {
    pub(super) fn begin_stretch(&mut self) {
        self.stamps.begin_stretch();
        self.task.footprint.begin_stretch();
        self.task.has_trespassed = false;
        self.world.heap.publish();
    }

    /// Makes the call of a `Call` event, or takes the outcome of a callback.
    pub(super) fn go_on_from(&mut self, event: EventId) {
        let (classes, timeline) = (self.classes, self.timeline);
        let (value, source) = (self.shadow(timeline[event].value()), Source::event(event));
        self.task.state = State::Running;
        match (timeline[event].what, value) {
            (What::Return(frame), _) => {
                let returns = classes[timeline[frame].method].signature.result != Kind::Void;
                self.task.stack.extend(returns.then_some(Operand { value, source }));
            }
            (What::Unwind(_), Value::Ref(exception)) => self.throw(exception, source),
            _ => {
                let Some(step) = timeline[event].step else { return };
                let host = timeline.method_of(classes, step);
                match timeline.op_of(classes, event) {
                    Some(Op::Invoke(kind, method)) => self.invoke(*kind, method, host.class),
                    Some(Op::InvokeDynamic(site)) => {
                        self.invoke_dynamic(site, (host.id, timeline[event].pc.into()))
                    }
                    _ => {}
                }
            }
        }
    }
}
