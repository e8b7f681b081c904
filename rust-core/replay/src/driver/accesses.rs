//! Application code's own allocations, reads and writes.

use super::Driver;
use crate::heap::{Reach, Start};
use crate::machine::{Agreement, Operand, Task};
use crate::{Cell, Role, Source, Value, VersionId, Writer};
use recov_bytecode::Op;
use recov_timeline::{EventId, Place, What};

/// How many versions back to look for the one that a racing read saw.
const RACE_WINDOW: usize = 16;
const MOST_ROWS: u64 = 10_000_000;

impl Driver<'_> {
    pub fn allocate(&mut self, event: EventId) {
        let machine = &mut self.machine;
        let (classes, timeline) = (machine.classes, machine.timeline);
        let Some(recorded) = timeline[event].value().object() else { return };
        if !matches!(timeline.op_of(classes, event), Some(Op::NewArray(_, 2..))) {
            self.initialise(timeline[recorded].class);
            self.machine.shadow_of(recorded);
            return;
        }
        // The rows of `new int[a][b]` are bound as they are read.
        let lengths =
            timeline.inputs(event).iter().map(|&length| machine.shadow(timeline[length].value()));
        let lengths: Vec<_> = lengths.map(Operand::plain).collect();
        machine.task = Task::new(Writer::Application(event), None, MOST_ROWS);
        let array = machine.new_array(&classes[timeline[recorded].class], &lengths);
        machine.task = Task::idle();
        match array.ok().and_then(|array| array.value.object()) {
            Some(array) => machine.world.heap.bind(recorded, array),
            None => {
                let array = machine.shadow_of(recorded);
                machine.world.heap.object_mut(array).start = Start::Unknown;
            }
        }
    }

    pub fn write(&mut self, event: EventId, place: Place) {
        let value = self.machine.shadow(self.machine.timeline[event].value());
        let Some(cell) = self.machine.cell_at(place) else {
            return self.machine.expose(&[Operand::plain(value)], Reach::Fields);
        };
        let (classes, writer) = (self.machine.classes, Writer::Application(event));
        if self.machine.timeline.threads.len() > 1 {
            // A racing read may turn out to have seen the slot's first value.
            self.machine.world.heap.present(classes, cell);
            self.weigh_write(cell.object);
        }
        self.machine.world.heap.write(classes, cell, (value, Source::NONE), writer, event);
    }

    /// A read that disagrees with the heap exposes a write that nobody saw.
    pub fn read(&mut self, event: EventId, place: Place) {
        let Some(cell) = self.machine.cell_at(place) else { return };
        let present = self.machine.world.heap.present(self.machine.classes, cell);
        let seen = self.version_seen(event, present).unwrap_or_else(|| self.learn(cell, event));
        self.links[event.index()] = Source::version(seen);
        if let (Place::Static(field), Value::Ref(object)) =
            (place, self.machine.world.heap[seen].value)
        {
            let (classes, stream) =
                (self.machine.classes, self.machine.world.heap.object_mut(object));
            if stream.start == Start::Unknown
                && classes[classes[field].class].name == "java/lang/System"
                && classes[field].name != "in"
            {
                stream.role = Role::Console;
            }
        }
    }

    /// Notes that the slot holds the value of this event, whoever put it there.
    pub fn learn(&mut self, cell: Cell, event: EventId) -> VersionId {
        let machine = &mut self.machine;
        let value = machine.shadow(machine.timeline[event].value());
        machine.world.heap.write(
            machine.classes,
            cell,
            (value, Source::NONE),
            Writer::Unseen(Some(event)),
            event,
        )
    }

    fn version_seen(&mut self, read: EventId, latest: VersionId) -> Option<VersionId> {
        let timeline = self.machine.timeline;
        let is_element = matches!(timeline[read].what, What::Read(Place::Element(..)));
        let mut candidate = latest;
        for _ in 0..RACE_WINDOW {
            let version = &self.machine.world.heap[candidate];
            let (value, writer, previous) =
                (version.value, version.writer.event(), version.previous);
            let choice = self.machine.world.heap.choice_behind(
                self.machine.classes,
                version.cell,
                Some(candidate),
                read,
            );
            let reader = choice.filter(|_| is_element).map(|_| Writer::Application(read));
            if self.machine.unify_chosen(value, timeline[read].value(), reader) == Agreement::Same {
                return Some(candidate);
            }
            let earlier =
                previous.and_then(|previous| self.machine.world.heap[previous].writer.event());
            let races = |other| writer.is_some_and(|writer| timeline.overlap(writer, other));
            if !races(read) && !earlier.is_some_and(races) {
                return None;
            }
            candidate = previous?;
        }
        None
    }
}
