//! Which slots lost code may have overwritten.
//!
//! The general rule is that a slot of an escaped object is in doubt from the next loss until the
//! slot is written again. The exceptions in `threats` keep that doubt from spreading to everything.
//! Each of them is an assumption on which the evidence labels rest.

use super::Heap;
use crate::escape::{Escape, Handle, NEVER};
use crate::twins::Twin;
use crate::{Loss, Reach};
use recov_bytecode::{Classes, Field, Flags};
use recov_heap::{Cell, Role, VersionId, Writer};
use recov_ids::EventId;

/// The static fields of the JDK whose setters are gates, as their classes and their names' start.
const GATED_SETTINGS: [(&str, &str); 2] =
    [("java/util/Locale", "default"), ("java/util/TimeZone", "defaultTimeZone")];

/// The losses that may have overwritten a version: those of at least this reach, from this one on.
#[derive(Clone, Copy)]
struct Threat {
    reach: Reach,
    first_loss: u32,
}

type Threats = [Option<Threat>; 3];
const NO_THREATS: Threats = [None; 3];

impl Heap {
    /// Whether unseen code may have written the slot since `version`. `None` for `version` means
    /// since the object was made.
    #[inline]
    pub fn is_in_doubt(&self, classes: &Classes, cell: Cell, version: Option<VersionId>) -> bool {
        let escape = self.escapes.of(cell.object);
        if !escape.has_escaped() && self.object(cell.object).role != Role::Statics {
            // Nearly every read ends here.
            if !self.losses.any_since(0, Reach::Everything) {
                return false;
            }
            let losses_before = match version {
                Some(version) => self.losses.count_before_version(version),
                None => escape.losses_at_birth,
            };
            if !self.losses.any_since(losses_before, Reach::Everything) {
                return false;
            }
        }
        self.has_threat_come_true(classes, cell, version)
    }

    fn has_threat_come_true(
        &self,
        classes: &Classes,
        cell: Cell,
        version: Option<VersionId>,
    ) -> bool {
        let mut threats = self.threats(classes, cell, version).into_iter().flatten();
        let written_at =
            version.map_or(self.object(cell.object).born, |version| self.version(version).at);
        threats.any(|threat| self.losses.any_since(threat.first_loss, threat.reach))
            || self.twin_write_between(cell, written_at, self.horizon()).is_some()
    }

    /// Whether lost code, or a write to a twin, may have replaced a version before `time`.
    pub fn may_be_overwritten(&self, classes: &Classes, version: VersionId, time: EventId) -> bool {
        self.suspects(classes, version, time).next().is_some()
            || self.latest_twin_write(version, time).is_some()
    }

    /// The losses before `time` that may have overwritten a version, latest first.
    pub fn suspects<'h>(
        &'h self,
        classes: &Classes,
        version: VersionId,
        time: EventId,
    ) -> impl Iterator<Item = &'h Loss> + use<'h> {
        let threats = self.threats(classes, self.version(version).cell, Some(version));
        let threats = move || threats.into_iter().flatten();
        // A threat that no loss at all fits need not be searched for.
        let real =
            threats().filter(|threat| self.losses.any_since(threat.first_loss, threat.reach));
        let first = real.map(|threat| threat.first_loss as usize).min().unwrap_or(usize::MAX);
        (first..self.losses.count_before_time(time)).rev().filter_map(move |number| {
            let loss = self.losses.of_the_run(number)?;
            let fits =
                |threat: Threat| loss.reach >= threat.reach && number as u32 >= threat.first_loss;
            if threats().any(fits) { Some(loss) } else { None }
        })
    }

    /// The latest event before `time` that may have overwritten a version by writing to a twin.
    pub fn latest_twin_write(&self, version: VersionId, time: EventId) -> Option<EventId> {
        self.twin_write_between(self.version(version).cell, self.version(version).at, Some(time))
    }

    fn twin_write_between(
        &self,
        cell: Cell,
        from: EventId,
        until: Option<EventId>,
    ) -> Option<EventId> {
        let side = Twin::of(&self.store, &self.escapes, cell.object)?;
        self.twin_writes.latest_to_other_side(&self.store, side, cell, from, until)
    }

    /// Whether a jar's lost code may have seen the slot as it was before this version.
    pub(crate) fn was_written_after_jar_loss(
        &self,
        classes: &Classes,
        version: VersionId,
        counts_runner: bool,
    ) -> bool {
        let cell = self.version(version).cell;
        let never_changes = self.object(cell.object).role == Role::Immutable
            || self.field_of(classes, cell).is_some_and(|field| classes.is_never_reassigned(field));
        !never_changes
            && self.losses.count_before_version(version) > self.first_in_jar(counts_runner)
    }

    /// The first loss that may include a jar's code. The runner's begins with the run.
    #[inline]
    fn first_in_jar(&self, counts_runner: bool) -> u32 {
        if counts_runner { 0 } else { self.losses.count_before_first_in_jar().unwrap_or(NEVER) }
    }

    #[inline]
    fn threats(&self, classes: &Classes, cell: Cell, version: Option<VersionId>) -> Threats {
        let (object, escape) = (self.object(cell.object), self.escapes.of(cell.object));
        // Strings and boxes never change. In the others, lost code can only fill caches.
        if object.role.is_constant()
            || matches!(object.role, Role::Immutable | Role::FieldHandle(_) | Role::Executable(_))
        {
            return NO_THREATS;
        }
        let (is_written, writer, losses_before) = match version {
            Some(version) if !self.version(version).is_initial => {
                (true, self.version(version).writer, self.losses.count_before_version(version))
            }
            _ => (false, object.maker, escape.losses_at_birth),
        };
        let concurrent = self.losses.count_before_first_concurrent_in_jar().unwrap_or(NEVER);
        let slot = Slot {
            escape,
            escaped: self.when_escaped(escape),
            is_written,
            losses_before,
            concurrent,
        };
        let is_as_initialised = writer == Writer::Initialiser && !escape.in_initialiser;
        let field = self.field_of(classes, cell);
        // The JDK fills in a setting that nobody has set, and no gate reports that.
        let was_set = is_written && writer != Writer::Initialiser;
        if classes.has_gates()
            && (object.role == Role::Property
                || was_set && field.is_some_and(|field| is_gated_setting(classes, field)))
        {
            return [slot.threat(Reach::Everything, 0), None, None];
        }
        match field {
            _ if escape.is_identity_a_guess => threats_to_library_slot(slot),
            Some(field) if field.in_application && field.flags.is_static() => {
                self.threats_to_application_static(classes, field, slot)
            }
            Some(field) if field.in_application => {
                self.threats_to_application_field(classes, field, slot)
            }
            Some(field) if is_written && classes.is_never_reassigned(field) => NO_THREATS,
            // What the JDK shares and changes, it keeps in volatile fields or in caches.
            Some(field)
                if is_as_initialised
                    && escape.is_jdk_constant
                    && !field.flags.any(Flags::VOLATILE) =>
            {
                NO_THREATS
            }
            // The arrays that the JDK's initialisers build are constant tables. A jar's may be a
            // buffer or a counter, unless its bytecode proves otherwise.
            None if is_as_initialised && (escape.is_jdk_constant || escape.is_constant_table) => {
                NO_THREATS
            }
            _ => threats_to_library_slot(slot),
        }
    }

    /// An object that can only be found from a jar's static field is safe from the JDK's code. It
    /// counts as escaped once it is handed over, or once code outside the JDK has been lost.
    fn when_escaped(&self, escape: &Escape) -> u32 {
        escape.handed_over.min(escape.escaped.max(self.first_in_jar(escape.to_runner)))
    }

    /// From a library that names one of the application's fields, or has made a handle to it.
    fn threat_from_outside_use(
        &self,
        classes: &Classes,
        field: &Field,
        slot: Slot<'_>,
    ) -> Option<Threat> {
        let first_in_jar = self.first_in_jar(classes.has_runner());
        if first_in_jar == NEVER || slot.escaped == NEVER || !classes.outside_use(field).writes {
            return None;
        }
        // While the application runs on one thread, the runner may go on on another.
        let is_runner_concurrent = classes.has_runner() && classes.trace().threads.len() > 1;
        let concurrent = if is_runner_concurrent { 0 } else { slot.concurrent };
        let first_loss = slot.losses_before.min(concurrent).max(first_in_jar).max(slot.escaped);
        Some(Threat { reach: Reach::LibraryFields, first_loss })
    }

    /// A library needs to name the field, or a handle to it, or reflection and the field's `Class`.
    fn threats_to_application_static(
        &self,
        classes: &Classes,
        field: &Field,
        slot: Slot<'_>,
    ) -> Threats {
        if field.flags.any(Flags::FINAL) {
            return if slot.is_written {
                NO_THREATS
            } else {
                [slot.threat(Reach::Everything, 0), None, None]
            };
        }
        let by_handle = match self.escapes.when_handle_escaped(Handle::Field(field.id)) {
            Some(since) => slot.threat(Reach::LibraryFields, since),
            None => self
                .escapes
                .when_handle_escaped(Handle::Statics(field.class))
                .and_then(|since| slot.threat(Reach::ApplicationFields, since)),
        };
        let by_name = self.threat_from_outside_use(classes, field, slot);
        [slot.threat(Reach::ApplicationStatics, 0), by_handle, by_name]
    }

    /// A library needs the object, and to name the field, or a handle to it, or reflection.
    fn threats_to_application_field(
        &self,
        classes: &Classes,
        field: &Field,
        slot: Slot<'_>,
    ) -> Threats {
        let by_library = match self.escapes.when_handle_escaped(Handle::Field(field.id)) {
            Some(since) if slot.escaped != NEVER => {
                slot.threat(Reach::LibraryFields, since.max(slot.escaped))
            }
            _ => slot.threat(Reach::ApplicationFields, slot.escape.to_reflection),
        };
        let by_name = self.threat_from_outside_use(classes, field, slot);
        [by_library, slot.threat(Reach::Everything, 0), by_name]
    }
}

/// What the rules above need to know about a slot's version.
#[derive(Clone, Copy)]
struct Slot<'h> {
    escape: &'h Escape,
    /// The result of `Heap::when_escaped`.
    escaped: u32,
    /// False if the slot still holds the value that it began with.
    is_written: bool,
    losses_before: u32,
    /// From this loss on, a jar's code may be running on a thread that replay does not follow.
    concurrent: u32,
}

impl Slot<'_> {
    /// A threat from the losses since `first_loss` that also came after the version.
    fn threat(self, reach: Reach, first_loss: u32) -> Option<Threat> {
        Some(Threat { reach, first_loss: first_loss.max(self.losses_before) })
    }
}

/// The general rule, for an array's element or a field that a library declares.
fn threats_to_library_slot(slot: Slot<'_>) -> Threats {
    let mut first_loss = slot.escaped.max(slot.losses_before.min(slot.concurrent));
    if slot.escaped != NEVER {
        // Lost code on another thread may write after this version, though the loss came before.
        first_loss = first_loss.min(slot.escape.to_other_thread);
    }
    [
        Some(Threat { reach: Reach::LibraryFields, first_loss }),
        slot.threat(Reach::Everything, 0),
        None,
    ]
}

#[inline]
fn is_gated_setting(classes: &Classes, field: &Field) -> bool {
    field.flags.is_static()
        && GATED_SETTINGS.iter().any(|&(class, start)| {
            classes[field.class].name == class && field.name.starts_with(start)
        })
}
