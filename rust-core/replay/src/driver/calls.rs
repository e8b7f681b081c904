//! The start and the end of a call into a library.

use super::{Driver, InFlight, Verdict};
use crate::heap::Reach;
use crate::machine::{Agreement, Operand, State, Task};
use crate::{Leaf, Reason, Role, Source, Value, Writer};
use recov_bytecode::{DynamicCall, Kind, Op, Shuffle};
use recov_timeline::{CallId, Content, EventId, What};

/// Instructions for each call once the run's are spent.
const LAST_BUDGET: u64 = 1_000;

impl<'c> Driver<'c> {
    pub fn begin_call(&mut self, id: CallId) {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let call = timeline[id];
        let (Some(step), Some(op)) =
            (timeline[call.event].step, timeline.op_of(classes, call.event))
        else {
            return;
        };
        let host = timeline.method_of(classes, step);
        let budget = self.budget_for_call();
        let mut task =
            Task::new(Writer::Library(call.event), timeline.thread_of(call.event), budget);
        task.caller = Some(host.class);
        task.is_interrupted = self.ends_interrupted(id);
        let first_version = self.machine.world.heap.version_count();
        if matches!(op, Op::InvokeDynamic(site) if self.only_reads_arguments(site, id)) {
            let heap = &mut self.machine.world.heap;
            let source =
                call.arguments().fold(Source::NONE, |all, one| heap.join(all, Source::event(one)));
            task.state = State::Returned(Some(Operand { value: Value::Unknown, source }));
            self.in_flight.insert(id, InFlight::new(task, first_version, true));
            return;
        }
        if let Some(ended) = &mut self.last_ended {
            task.take_room_of(&mut ended.task);
        }
        task.stack.extend(self.arguments(id));
        let receiver = task.stack.first().and_then(|receiver| receiver.value.object());
        task.on_console = receiver
            .is_some_and(|receiver| self.machine.world.heap[receiver].role == Role::Console);
        self.in_flight.insert(id, InFlight::new(task, first_version, false));
        // It is part of the way through, and nobody knows how far.
        if timeline.is_stand_in(call.event) {
            self.detach(id, Reason::Gap)
        } else {
            self.advance(id, call.event)
        }
    }

    pub fn budget_for_call(&self) -> u64 {
        self.budget.max(LAST_BUDGET).min(self.machine.world.limits.instructions)
    }

    /// No one else can tell when the interrupt came, so it may as well have been there all along.
    fn ends_interrupted(&self, id: CallId) -> bool {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let next = self.schedule.deadline(timeline[id].event);
        let thrown = timeline[id]
            .end
            .filter(|&end| end == next && timeline[end].what == What::Throw(Some(id)));
        let exception = thrown.and_then(|end| timeline[end].value().object());
        exception.is_some_and(|one| {
            classes[timeline[one].class].name == "java/lang/InterruptedException"
        })
    }

    /// Does something to a call's task, and runs it as far as it goes.
    pub fn resume(&mut self, id: CallId, change: impl FnOnce(&mut crate::machine::Machine<'c>)) {
        let Some(call) = self.in_flight.get_mut(&id) else { return };
        let budget = call.task.budget;
        std::mem::swap(&mut self.machine.task, &mut call.task);
        change(&mut self.machine);
        self.machine.run();
        std::mem::swap(&mut self.machine.task, &mut call.task);
        self.budget = self.budget.saturating_sub(budget - call.task.budget);
    }

    pub fn end_call(&mut self, id: CallId, end: EventId) {
        self.catch_up(id);
        let Some(call) = self.in_flight.get(&id) else { return };
        let (state, detached, troubled) =
            (call.task.state.clone(), call.detached, call.task.trouble.is_some());
        let (event, chooser) = (self.machine.timeline[end], call.task.chooser());
        let threw = matches!(event.what, What::Throw(_));
        let (outcome, agreement) = match state {
            State::Returned(Some(result)) if !threw => {
                (result, self.machine.unify_chosen(result.value, event.value(), chooser))
            }
            State::Returned(None) if !threw => {
                (Operand::plain(Value::Unknown), self.check_constructed(end))
            }
            State::Threw(exception, source) if threw => {
                let exception = Value::Ref(exception);
                (Operand { value: exception, source }, self.machine.unify(exception, event.value()))
            }
            _ => (Operand::plain(Value::Unknown), Agreement::Different),
        };
        if agreement == Agreement::Different && !detached {
            self.seek_another_order(id, Some((outcome.source, event.value())));
        }
        let mut source = outcome.source;
        if agreement == Agreement::Same && !threw {
            source = self.explain(id, outcome);
        }
        let mut steering = Vec::new();
        if self.in_flight.get(&id).is_some_and(|call| call.task.examined.tests.is_some()) {
            self.resume(id, |machine| steering = machine.steering());
        }
        if let Some(&last) = steering.last() {
            let heap = &mut self.machine.world.heap;
            let all =
                steering.iter().fold(Source::NONE, |all, &one| heap.join(all, Source::event(one)));
            self.steering.insert(self.machine.timeline[id].event, all);
            if source.copy_of().is_none() {
                source = heap.join(source, Source::event(last));
            }
        }
        if agreement != Agreement::Same && !detached {
            // A wrong guess needs no voiding: what rested on it is in doubt already.
            if agreement == Agreement::Different && !source.is_guess() {
                self.void(id);
            }
            source = match source.copy_of() {
                Some(Leaf::Version(stale)) if !threw && self.is_present(stale, end) => {
                    Source::version(self.learn(self.machine.world.heap[stale].cell, end))
                        .guess_if(troubled)
                }
                _ if agreement == Agreement::Open && !troubled => source,
                _ => source.computed().guess_if(true),
            };
        }
        let Some(call) = self.in_flight.get(&id) else { return };
        self.verdicts[id.index()] = match call.task.trouble {
            Some((method, reason)) => {
                Verdict::Partial { method, reason, agreed: agreement == Agreement::Same }
            }
            None => {
                let (heap, touches) = (&self.machine.world.heap, &call.task.footprint.touches);
                let mut written = touches.iter().filter(|touch| touch.wrote);
                Verdict::Exact {
                    wrote: written.any(|touch| heap[touch.object].maker != call.task.writer),
                }
            }
        };
        self.choices[id.index()] = call.task.choice;
        if let Some(reach) = call.task.lost {
            self.continue_loss(id, reach);
            self.keep_with_arguments(id, end);
        }
        self.links[end.index()] = source;
        self.release(id);
        self.last_ended = self.in_flight.remove(&id);
    }

    /// Replay and the trace disagree.
    pub fn void(&mut self, id: CallId) {
        self.detach(id, Reason::Mismatch);
    }

    /// Takes back what the call wrote, and doubts all that it touched.
    fn detach(&mut self, id: CallId, reason: Reason) {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let mut touched: Vec<_> = self.arguments(id).collect();
        let Some(call) = self.in_flight.get_mut(&id) else { return };
        call.detached = true;
        let written = self.machine.world.heap.void(timeline[id].event, call.first_version);
        touched.extend(written.into_iter().map(Operand::reference));
        touched.append(&mut call.task.locals);
        touched.append(&mut call.task.stack);
        if let State::AwaitingCallback(_, arguments) = &mut call.task.state {
            touched.append(arguments);
        }
        let entry = match (timeline.op_of(classes, timeline[id].event), call.task.caller) {
            (Some(Op::Invoke(_, named)), Some(host)) => classes.resolve_method(host, named),
            _ => None,
        };
        let machine = &self.machine;
        let receiver = touched
            .first()
            .and_then(|receiver| receiver.value.object())
            .map(|object| machine.class_of(object).id);
        let owners = call
            .task
            .frames
            .drain(..)
            .map(|frame| frame.method.class)
            .chain(entry.map(|method| method.class));
        let in_library =
            receiver.into_iter().chain(owners).filter(|&class| !classes[class].is_application());
        let reach = in_library.map(|class| machine.reach_of(class)).max().unwrap_or(Reach::Fields);
        call.task.guessing_from = None;
        call.task.monitors.clear();
        call.task.state = State::Returned(Some(Operand {
            value: Value::Unknown,
            source: Source::NONE.guess_if(true),
        }));
        self.resume(id, |machine| {
            machine.lose(&touched, reach, entry.map(|method| method.id), reason)
        });
    }

    /// What lost code returned may be a view of what it was given, or a container of it.
    fn keep_with_arguments(&mut self, id: CallId, end: EventId) {
        let (timeline, machine) = (self.machine.timeline, &mut self.machine);
        let result = timeline[end].value().object().map(|result| machine.shadow_of(result));
        let heap = &mut machine.world.heap;
        let Some(result) = result.filter(|&result| heap.is_exposed(result)) else { return };
        let given = timeline[id].arguments().filter_map(|one| timeline[one].value().object());
        let exposed = given.filter_map(|one| heap.binding(one)).filter(|&one| heap.is_exposed(one));
        let objects: Vec<_> = [result].into_iter().chain(exposed).collect();
        heap.keep_together(machine.classes, &objects);
    }

    /// A result that the program drops is not worth explaining in full.
    fn explain(&mut self, id: CallId, result: Operand) -> Source {
        let (classes, timeline) = (self.machine.classes, self.machine.timeline);
        let event = timeline[timeline[id].event];
        let code = event.step.and_then(|step| timeline.code_of(classes, step));
        let mut source = result.source;
        if let Some([Op::Invoke(_, method), next, ..]) =
            code.and_then(|code| code.ops.get(event.pc.into()..))
            && !matches!(next, Op::Shuffle(Shuffle::Pop { .. }))
            && method.signature.result != Kind::Void
        {
            let has_key = !method.signature.parameters.is_empty();
            self.resume(id, |machine| {
                source = machine.explain(result, method.signature.result, has_key)
            });
        }
        source
    }

    fn arguments(&mut self, id: CallId) -> impl Iterator<Item = Operand> {
        let timeline = self.machine.timeline;
        let operand = move |event: EventId| Operand {
            value: self.machine.shadow(timeline[event].value()),
            source: Source::event(event),
        };
        timeline[id].arguments().map(operand)
    }

    /// The slot that a result was copied from still holds that version, and is of the same kind.
    fn is_present(&self, version: crate::VersionId, end: EventId) -> bool {
        let heap = &self.machine.world.heap;
        let (cell, recorded) = (heap[version].cell, self.machine.timeline[end].value());
        let is_reference =
            matches!(recorded, recov_timeline::Value::Null | recov_timeline::Value::Ref(_));
        heap[version].value.is_unknown()
            && heap.head(cell) == Some(version)
            && is_reference
            && heap.kind_of(self.machine.classes, cell) == Kind::Reference
    }

    /// A string or box whose constructor was not replayed exactly takes its recorded content.
    fn check_constructed(&mut self, end: EventId) -> Agreement {
        let machine = &mut self.machine;
        let Some(recorded) = machine.timeline[end].value().object() else { return Agreement::Same };
        let object = machine.shadow_of(recorded);
        let maker = Writer::Unseen(Some(end));
        let truth = match &machine.timeline[recorded].content {
            Content::Text(text) if machine.text(object).as_ref() != Some(text) => {
                machine.new_string(text, maker)
            }
            Content::Boxed(held)
                if machine.unboxed(object).is_none_or(|own| own.1.bits() != held.bits()) =>
            {
                machine.new_box(machine.class_of(object), held.map_object(|()| Value::Null), maker)
            }
            _ => return Agreement::Same,
        };
        machine.world.heap.bind(recorded, truth);
        Agreement::Open
    }

    /// The JVM's generated code for records, pattern switches and the concatenation of plain
    /// values writes nothing, and its result is in the trace.
    fn only_reads_arguments(&self, site: &DynamicCall, id: CallId) -> bool {
        let timeline = self.machine.timeline;
        let is_plain = |argument: EventId| {
            let content =
                timeline[argument].value().object().map(|object| &timeline[object].content);
            content.is_none_or(|content| {
                content.text().is_some() || matches!(content, Content::Boxed(_))
            })
        };
        site.bootstrap.class.name.starts_with("java/lang/runtime/")
            || site.is_concatenation() && timeline[id].arguments().all(is_plain)
    }
}
