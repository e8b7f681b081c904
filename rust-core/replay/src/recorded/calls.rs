//! Feeds recorded calls and callbacks to a task, and checks the task against them.

use super::{Agreement, Recorded};
use recov_bytecode::{DynamicCall, Flags, Kind, Method, Op, Shuffle, Signature};
use recov_heap::{Source, Value};
use recov_interpreter::{Machine, Operand, State, Task};
use recov_timeline::{CallId, Content, Entry, EventId, FrameId, What};

impl<'c> Recorded<'c> {
    /// Sets the machine's task going. The event is its `Call`, or the end of its latest callback.
    pub fn go_on_from(self, machine: &mut Machine<'_>, event: EventId) {
        let Self { classes, timeline } = self;
        let outcome =
            Operand { value: self.value_of(machine, event), source: Source::event(event) };
        machine.task_mut().set_state(State::Running);
        match (timeline.event(event).what, outcome.value) {
            (What::Return(frame), _) => {
                if self.method_of(frame).signature.result != Kind::Void {
                    machine.task_mut().push(outcome);
                }
            }
            (What::Unwind(_), Value::Ref(exception)) => machine.throw(exception, outcome.source),
            _ => {
                let Some(step) = timeline.event(event).step else { return };
                let caller = timeline.method_of(classes, step);
                match timeline.op_of(classes, event) {
                    Some(Op::Invoke(kind, method)) => machine.invoke(*kind, method, caller.class),
                    Some(Op::InvokeDynamic(site)) => {
                        machine.invoke_dynamic(site, caller.id, timeline.event(event).pc.into())
                    }
                    _ => {}
                }
            }
        }
    }

    pub fn method_of(self, frame: FrameId) -> &'c Method {
        &self.classes[self.timeline.frame(frame).method]
    }

    /// Whether the trace holds the result or the exception with which a callback ended.
    pub fn has_outcome(self, end: EventId) -> bool {
        let value = self.timeline.event(end).value();
        match self.timeline.event(end).what {
            What::Return(frame) => {
                self.method_of(frame).signature.result == Kind::Void || !value.is_unknown()
            }
            _ => value.object().is_some(),
        }
    }

    /// Whether a task has called the method that this frame runs, with the frame's arguments.
    pub fn is_awaited_by(self, machine: &Machine<'_>, frame: FrameId, task: &Task<'_>) -> bool {
        let Self { classes, timeline } = self;
        let State::AwaitingCallback(awaited, arguments) = task.state() else { return false };
        let (awaited, method) = (&classes[*awaited], self.method_of(frame));
        awaited.name == method.name
            && awaited.signature.descriptor == method.signature.descriptor
            && classes[awaited.class].name == classes[method.class].name
            && arguments.iter().zip(timeline.parameters(frame)).all(|(argument, parameter)| {
                self.agreement(machine, argument.value, timeline.event(parameter).value())
                    != Agreement::Different
            })
    }

    /// Whether a call's task has come to `next`, its thread's next event, as far as can be told.
    pub fn has_task_reached(
        self,
        machine: &Machine<'_>,
        call: CallId,
        task: &Task<'_>,
        next: EventId,
    ) -> bool {
        let Some(next) = self.timeline.try_event(next) else { return true };
        let agrees = |value| self.agreement(machine, value, next.value()) != Agreement::Different;
        // Lost code may have led anywhere.
        let has_lost_code = task.doubt().lost_reach().is_some();
        match (task.state(), next.what) {
            _ if task.thread().has_entered_held_monitor() => false,
            (State::Parked(_), _) => false,
            (State::Returned(result), What::Result(_)) => {
                result.is_none_or(|result| agrees(result.value))
            }
            (&State::Threw(exception, _), What::Throw(_)) => agrees(Value::Ref(exception)),
            (_, What::Enter(frame)) => {
                self.timeline.frame(frame).entry != Entry::Callback(call)
                    || has_lost_code
                    || self.is_awaited_by(machine, frame, task)
                    || self.is_jvm_housekeeping(frame)
            }
            _ => has_lost_code,
        }
    }

    /// Whether the frame runs a method that the JVM may call at any moment: a class loader's
    /// `loadClass`, or an enum's `values`. Such a callback says nothing about a library's path.
    pub fn is_jvm_housekeeping(self, frame: FrameId) -> bool {
        let method = self.method_of(frame);
        match method.name.as_str() {
            "values" => {
                method.flags.is_static() && self.classes[method.class].flags.any(Flags::ENUM)
            }
            "loadClass" => self.classes.extends(method.class, "java/lang/ClassLoader"),
            _ => false,
        }
    }

    /// The parameters that a frame's caller passed. A lambda's body also has parameters for what it
    /// captured, which its caller never holds.
    pub fn parameters_from_caller(self, frame: FrameId) -> impl Iterator<Item = EventId> + 'c {
        let timeline = self.timeline;
        timeline.parameters(frame).filter(|&parameter| timeline.inputs(parameter).is_empty())
    }

    /// Whether an `invokedynamic` need not be replayed. The JVM's code for records, pattern
    /// switches and the concatenation of plain values writes nothing, and its result is in the
    /// trace.
    pub fn only_reads_arguments(self, call: CallId, site: &DynamicCall) -> bool {
        let timeline = self.timeline;
        let is_plain = |argument: EventId| {
            let content = timeline
                .event(argument)
                .value()
                .object()
                .map(|object| &timeline.object(object).content);
            content.is_none_or(|content| {
                content.text().is_some() || matches!(content, Content::Boxed(_))
            })
        };
        site.bootstrap.class.name.starts_with("java/lang/runtime/")
            || site.is_concatenation() && timeline.call(call).arguments().all(is_plain)
    }

    /// Whether `next`, the thread's next event, is the call's end with an `InterruptedException`.
    pub fn ends_interrupted_at(self, call: CallId, next: EventId) -> bool {
        let Self { classes, timeline } = self;
        timeline.call(call).end == Some(next)
            && timeline.event(next).what == What::Throw(Some(call))
            && timeline.event(next).value().object().is_some_and(|exception| {
                classes[timeline.object(exception).class].name == "java/lang/InterruptedException"
            })
    }

    /// Whether the call ended because the JVM ran out of stack or memory, which no path of the
    /// library decides. On a full stack the exception may not even have been recorded.
    pub fn is_out_of_resources(self, end: EventId) -> bool {
        let Self { classes, timeline } = self;
        matches!(timeline.event(end).what, What::Throw(_))
            && timeline.event(end).value().object().is_none_or(|exception| {
                classes.extends(timeline.object(exception).class, "java/lang/VirtualMachineError")
            })
    }

    /// The signature of the called method, if it has a result and the program does not drop that.
    pub fn signature_if_result_is_used(self, call: CallId) -> Option<&'c Signature> {
        let event = self.timeline.event(self.timeline.call(call).event);
        let code = self.timeline.code_of(self.classes, event.step?)?;
        let [Op::Invoke(_, method), next, ..] = code.ops.get(event.pc.into()..)? else {
            return None;
        };
        let is_used = method.signature.result != Kind::Void
            && !matches!(next, Op::Shuffle(Shuffle::Pop { .. }));
        if is_used { Some(&method.signature) } else { None }
    }
}
