//! The start and the end of a call into a library.

use super::Scheduler;
use crate::accesses;
use crate::findings::Verdict;
use crate::open_calls::OpenCall;
use crate::order::Mismatch;
use crate::recorded::{Agreement, Recorded, Standing};
use recov_bytecode::{Kind, Op};
use recov_doubt::{Heap, LostCode, Reach, Reason};
use recov_heap::{Leaf, Role, ShadowId, Source, Value, VersionId, Writer};
use recov_interpreter::{Operand, Recording, State, Task};
use recov_timeline::{CallId, EventId, Value as RecordedValue, What};
use rustc_hash::FxHashSet;

impl Scheduler<'_> {
    pub(super) fn begin_call(&mut self, id: CallId) {
        let Recorded { classes, timeline } = self.recorded;
        let event = timeline.call(id).event;
        let (Some(step), Some(op)) = (timeline.event(event).step, timeline.op_of(classes, event))
        else {
            return;
        };
        let task = Task::new(
            Writer::Library(event),
            timeline.thread_of(event),
            self.budget.for_next_call(),
        );
        let mut call = OpenCall::new(task, self.machine.heap().version_count());
        let task = &mut call.task;
        task.set_caller(Some(timeline.method_of(classes, step).class));
        // Nobody can tell when the interrupt came, so it may as well have been there all along.
        let is_interrupted = self.recorded.ends_interrupted_at(id, self.deadlines.after(event));
        task.thread_mut().set_pending_interrupt(is_interrupted);
        if matches!(op, Op::InvokeDynamic(site) if self.recorded.only_reads_arguments(id, site)) {
            let source =
                self.machine.heap_mut().join_all(timeline.call(id).arguments().map(Source::event));
            task.set_state(State::Returned(Some(Operand { value: Value::Unknown, source })));
            call.is_detached = true;
            return self.calls.open(id, call);
        }
        self.calls.lend_buffers(task);
        for (index, argument) in timeline.call(id).arguments().enumerate() {
            let value = self.recorded.value_of(&mut self.machine, argument);
            if index == 0
                && value.object().is_some_and(|receiver| {
                    self.machine.heap().object(receiver).role == Role::Console
                })
            {
                task.doubt_mut().mark_on_console();
            }
            task.push(Operand { value, source: Source::event(argument) });
        }
        self.calls.open(id, call);
        if timeline.is_stand_in(event) {
            // The call began before the timeline does, and nobody knows how far it had come.
            self.detach(id, Reason::Gap);
        } else {
            self.begin_stretch(id, event);
        }
    }

    /// The trace shows that the call has ended, with the event `end`.
    pub(super) fn end_call(&mut self, id: CallId, end: EventId) {
        // Most calls stay in application code.
        if self.calls.get(id).is_none() {
            return;
        }
        self.catch_up(id);
        let agreement = self.link_outcome(id, end);
        self.apply_gates_of(id);
        let Some(task) = self.calls.task(id) else { return };
        let verdict = verdict_on(task, self.machine.heap(), agreement == Some(Agreement::Same));
        self.findings.set_outcome(id, verdict, task.doubt().choice());
        self.findings.set_deciders(id, task.deciders());
        if let Some(reach) = task.doubt().lost_reach() {
            self.note_value_from_lost_code(end);
            self.continue_loss(id, reach);
            self.keep_result_with_arguments(id, end);
        } else if task.doubt().may_run_unseen_code() && self.is_on_redirected_console(id) {
            self.continue_loss(id, Reach::LibraryFields);
        }
        self.calls.close(id, &mut self.machine);
    }

    fn is_on_redirected_console(&self, id: CallId) -> bool {
        self.bound_arguments(id).next().is_some_and(|it| self.redirected_consoles.contains(&it))
    }

    /// Compares the call's replayed outcome with the recorded one, and notes where that came from.
    fn link_outcome(&mut self, id: CallId, end: EventId) -> Option<Agreement> {
        let (recorded, call) = (self.recorded, self.calls.get(id)?);
        let (is_detached, had_trouble) =
            (call.is_detached, call.task.doubt().first_trouble().is_some());
        let recorded_value = recorded.timeline.event(end).value();
        let threw = matches!(recorded.timeline.event(end).what, What::Throw(_));
        let machine = &mut self.machine;
        let (outcome, agreement) = match *call.task.state() {
            State::Returned(Some(result)) if !threw => (
                result,
                recorded.bind_if_same(
                    machine,
                    result.value,
                    recorded_value,
                    Standing::of(result, &call.task),
                ),
            ),
            State::Returned(None) if !threw => {
                (Operand::plain(Value::Unknown), recorded.check_constructed(machine, end))
            }
            State::Threw(exception, source) if threw => {
                let value = Value::Ref(exception);
                (
                    Operand { value, source },
                    recorded.bind_if_same(machine, value, recorded_value, Standing::SURE),
                )
            }
            _ => (Operand::plain(Value::Unknown), Agreement::Different),
        };
        self.note_forecast(id, end, agreement);
        if agreement == Agreement::Different && !is_detached {
            self.seek_another_order(id, Some((outcome.source, recorded_value)));
        }
        let mut source = outcome.source;
        // A result that the program drops is not worth explaining in full.
        if agreement == Agreement::Same
            && !threw
            && let Some(signature) = recorded.signature_if_result_is_used(id)
        {
            let task = self.calls.task_mut(id)?;
            source =
                self.machine.with_task(task, |machine| machine.explain_result(outcome, signature));
        }
        source = self.note_steering(id, source);
        if agreement != Agreement::Same && !is_detached {
            // After a wrong guess nothing need be taken back: what rested on it is in doubt
            // already.
            if agreement == Agreement::Different && !source.is_guess() {
                self.detach(id, self.reason_for_mismatch(id));
            }
            source = match source.copy_of() {
                Some(Leaf::Version(copied)) if !threw && self.reveals_unknown_slot(copied, end) => {
                    let cell = self.machine.heap().version(copied).cell;
                    let revealed =
                        accesses::add_unseen_write(recorded, &mut self.machine, cell, end);
                    Source::version(revealed).guess_if(had_trouble)
                }
                _ if agreement == Agreement::Undecided && !had_trouble => source,
                _ => source.computed().guess_if(true),
            };
        }
        self.findings.set_source(end, source);
        Some(agreement)
    }

    /// Notes the callbacks on whose results the call branched, such as a comparator's. Returns the
    /// source of the call's result, which depends on the last of them unless it is a plain copy.
    fn note_steering(&mut self, id: CallId, result: Source) -> Source {
        let Some(branches) = self.calls.task(id).and_then(Task::branches_since_first_callback)
        else {
            return result;
        };
        let heap = self.machine.heap_mut();
        let callback_ends = callback_ends_in(self.recorded, heap, branches);
        let Some(&last) = callback_ends.last() else { return result };
        let steering = heap.join_all(callback_ends.iter().copied().map(Source::event));
        self.findings.set_steering(self.recorded.timeline.call(id).event, steering, callback_ends);
        if result.copy_of().is_some() { result } else { heap.join(result, Source::event(last)) }
    }

    /// Whether a result was copied from a slot that still holds an unknown reference. The recorded
    /// result then shows what is in that slot.
    fn reveals_unknown_slot(&self, copied: VersionId, end: EventId) -> bool {
        let heap = self.machine.heap();
        heap.version(copied).value.is_unknown()
            && heap.head(heap.version(copied).cell) == Some(copied)
            && matches!(
                self.recorded.timeline.event(end).value(),
                RecordedValue::Null | RecordedValue::Ref(_)
            )
            && heap.kind_of(self.recorded.classes, heap.version(copied).cell) == Kind::Reference
    }

    /// The call disagrees with the trace, perhaps because replay ran two calls in the wrong order.
    pub(super) fn seek_another_order(
        &mut self,
        call: CallId,
        result: Option<(Source, RecordedValue)>,
    ) {
        let Some(task) = self.calls.task(call) else { return };
        let work_done = self.budget.spent() + self.machine.now().index() as u64;
        self.order.learn_from(
            self.recorded.timeline,
            self.machine.heap(),
            Mismatch { call, task, result, work_done },
        );
    }

    /// A recorded method that another agent has changed, as Mockito does, may return without running.
    pub(super) fn reason_for_mismatch(&self, id: CallId) -> Reason {
        let classes = self.recorded.classes;
        match self.calls.task(id).map(Task::state) {
            Some(&State::AwaitingCallback(method, _))
                if classes[classes[method].class].rewritten =>
            {
                Reason::Rewritten
            }
            _ => Reason::Mismatch,
        }
    }

    /// Stops following a call. Its writes are taken back, and the whole of it counts as lost code.
    pub(super) fn detach(&mut self, id: CallId, reason: Reason) {
        let Recorded { classes, timeline } = self.recorded;
        let arguments = timeline
            .call(id)
            .arguments()
            .map(|argument| self.recorded.value_of(&mut self.machine, argument));
        let mut held: Vec<Value> = arguments.collect();
        let Some(call) = self.calls.get_mut(id) else { return };
        call.is_detached = true;
        let written =
            self.machine.heap_mut().take_back_writes(timeline.call(id).event, call.first_version);
        held.extend(written.into_iter().map(Value::Ref));
        let mut involved: Vec<_> = call.task.methods().map(|method| method.class).collect();
        held.extend(call.task.discard());

        // The lost code reaches as far as any library class that is known to have taken part.
        let called = match (timeline.op_of(classes, timeline.call(id).event), call.task.caller()) {
            (Some(Op::Invoke(_, named)), Some(caller)) => classes.resolve_method(caller, named),
            _ => None,
        };
        let receiver = held.first().and_then(|receiver| receiver.object());
        involved.extend(called.map(|method| method.class));
        involved.extend(receiver.map(|receiver| self.machine.class_of(receiver).id));
        involved.retain(|&class| !classes[class].is_application());
        let reaches = involved.into_iter().map(|class| Reach::of_class(classes, class, []));
        let reach = reaches.max().unwrap_or(Reach::ApplicationFields);
        let (mut rules, _) = self.machine.rules_for(&mut call.task);
        rules.lose(LostCode { method: called.map(|method| method.id), reach, reason }, held);
    }

    /// An object that is new to replay shows whose code has run.
    pub(super) fn note_value_from_lost_code(&mut self, event: EventId) {
        let Recorded { classes, timeline } = self.recorded;
        if let Some(object) = timeline.event(event).value().object()
            && self.machine.heap().binding(object).is_none()
        {
            self.machine
                .heap_mut()
                .note_object_from_lost_code(classes, timeline.object(object).class);
        }
    }

    /// An object that lost code returned may be a view of an argument, or a container of it.
    fn keep_result_with_arguments(&mut self, id: CallId, end: EventId) {
        let Some(result) = self.recorded.value_of(&mut self.machine, end).object() else { return };
        if !self.machine.heap().has_escaped(result) {
            return;
        }
        let mut objects = vec![result];
        objects.extend(
            self.bound_arguments(id).filter(|&argument| self.machine.heap().has_escaped(argument)),
        );
        self.machine.heap_mut().keep_together(self.recorded.classes, &objects);
    }

    /// The shadows of the call's arguments, as far as they have any yet.
    pub(super) fn bound_arguments(&self, id: CallId) -> impl Iterator<Item = ShadowId> + '_ {
        let (timeline, heap) = (self.recorded.timeline, self.machine.heap());
        timeline
            .call(id)
            .arguments()
            .filter_map(|argument| heap.binding(timeline.event(argument).value().object()?))
    }
}

fn verdict_on(task: &Task<'_>, heap: &Heap, agreed: bool) -> Verdict {
    if let Some((method, reason)) = task.doubt().first_trouble() {
        return Verdict::Partial { method, reason, agreed };
    }
    let mut touches = task.doubt().footprint().touches().iter();
    Verdict::Exact {
        wrote: touches.any(|touch| touch.wrote && heap.object(touch.object).maker != task.writer()),
    }
}

/// The ends of callbacks among the origins of a source, in order of time.
fn callback_ends_in(recorded: Recorded<'_>, heap: &Heap, source: Source) -> Vec<EventId> {
    let (mut pending, mut seen, mut ends) = (vec![source], FxHashSet::default(), Vec::new());
    while let Some(source) = pending.pop() {
        if !seen.insert(source.without_flags()) {
            continue;
        }
        match source.leaf() {
            Some(Leaf::Event(event)) if !recorded.is_argument(event) => ends.push(event),
            _ => pending.extend(heap.parts_of_join(source).into_iter().flatten()),
        }
    }
    ends.sort_unstable();
    ends
}
