//! Applies what the JDK's gates reported: reflection on the application's fields, and changes to
//! global settings.
//!
//! Inside a call that is replayed, a report only repeats what replay has done itself, and replay
//! knows more: where the value came from. So reports wait with their call, and are applied only if
//! some of its code was lost.

use super::Scheduler;
use crate::recorded::{Agreement, Standing};
use recov_doubt::Reach;
use recov_heap::{Cell, Role, Source, Value, Write, Writer};
use recov_timeline::{CallId, EventId, GateAction, Place};

impl Scheduler<'_> {
    pub(super) fn note_gate(&mut self, event: EventId) {
        let Some(gate) = self.recorded.timeline.gate(event) else { return };
        let Some((id, call)) = gate.call.and_then(|id| Some((id, self.calls.get_mut(id)?))) else {
            return self.apply_gate(event);
        };
        call.gates.push(event);
        // Other threads can see a global value at once. An object may be one that replay has made,
        // which is known only when the call hands it to the application.
        if !matches!(gate.action, GateAction::Read | GateAction::Write(Place::Field(..))) {
            self.apply_gates_of(id);
        }
    }

    /// Applies the call's waiting reports, unless it has been replayed exactly so far.
    pub(super) fn apply_gates_of(&mut self, id: CallId) {
        let Some(call) = self.calls.get_mut(id) else { return };
        if call.gates.is_empty() || call.task.doubt().first_trouble().is_none() {
            return;
        }
        let (writer, gates) = (call.task.writer(), std::mem::take(&mut call.gates));
        // Latest first, since a child is filled before it is stored in its parent.
        let missed: Vec<EventId> =
            gates.into_iter().rev().filter(|&event| !self.was_replayed(event, writer)).collect();
        for event in missed.into_iter().rev() {
            self.apply_gate(event);
        }
    }

    /// Whether the slot holds the reported value from this writer. If so, the value is bound.
    fn was_replayed(&mut self, event: EventId, writer: Writer) -> bool {
        let timeline = self.recorded.timeline;
        let Some(gate) = timeline.gate(event) else { return false };
        if let GateAction::Write(Place::Field(holder, _)) = gate.action
            && self.machine.heap().binding(holder).is_none()
        {
            return false;
        }
        let Some(cell) = self.cell_written_at_gate(gate.action) else { return false };
        let heap = self.machine.heap();
        let Some(head) = heap.head(cell).map(|head| heap.version(head)) else { return false };
        if head.writer != writer {
            return false;
        }
        let standing = Standing { chooser: None, is_guess: head.source.is_guess() };
        let reported = timeline.event(event).value();
        let agreement =
            self.recorded.bind_if_same(&mut self.machine, head.value, reported, standing);
        let is_known = agreement == Agreement::Same
            || agreement == Agreement::Undecided && !head.value.is_unknown();
        is_known && !head.source.is_guess()
    }

    fn apply_gate(&mut self, event: EventId) {
        let Some(gate) = self.recorded.timeline.gate(event) else { return };
        let value = self.recorded.value_of(&mut self.machine, event);
        self.machine.rules().let_escape([value], Reach::LibraryFields);
        if let GateAction::Write(Place::Field(holder, _)) = gate.action {
            let holder =
                self.recorded.shadow(&mut self.machine, recov_timeline::Value::Ref(holder));
            self.machine.rules().let_escape([holder], Reach::LibraryFields);
        }
        let Some(cell) = self.cell_written_at_gate(gate.action) else { return };
        self.note_if_redirection(gate.action, value);
        let (classes, now) = (self.recorded.classes, self.machine.now());
        let heap = self.machine.heap_mut();
        // While the report waited, a callback or another thread may have written the slot again.
        let is_outdated = heap.head(cell).is_some_and(|head| {
            heap.version(head).writer.event().is_some_and(|write| write > event)
        });
        if !is_outdated {
            let writer = Writer::Gate(event);
            heap.write(classes, Write { cell, value, source: Source::NONE, writer, at: now });
        }
    }

    fn note_if_redirection(&mut self, action: GateAction, value: Value) {
        let classes = self.recorded.classes;
        if let (GateAction::Write(Place::Static(field)), Value::Ref(stream)) = (action, value)
            && classes[classes[field].class].name == "java/lang/System"
            && self.machine.heap().object(stream).role != Role::Console
        {
            self.redirected_consoles.insert(stream);
        }
    }

    fn cell_written_at_gate(&mut self, action: GateAction) -> Option<Cell> {
        let name = match action {
            GateAction::Read => return None,
            GateAction::Write(place) => return self.recorded.cell_at(&mut self.machine, place),
            // A redacted name could be any.
            GateAction::SetProperty(name) => self.recorded.timeline.object(name).content.text(),
            GateAction::ChangeAnyProperty => None,
        };
        Some(recov_jvm::property_cell(&mut self.machine, name.map(ToString::to_string)))
    }
}
