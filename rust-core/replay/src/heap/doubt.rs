//! Which slots unseen code may have written.
//!
//! A *loss* is a stretch of code that ran but was not replayed. An object that such code was given
//! is *exposed*, for good and with all that it holds, since the code may have kept it. A slot of
//! an exposed object is in doubt from the next loss until it is written again. An unknown
//! reference can only be to an exposed object.
//!
//! What a jar's static fields lead to is exposed from the start, but the JDK cannot name it. So it
//! is in doubt only once it is handed over, or code outside the JDK has been lost.

use super::layered::Layered;
use super::{Cell, Heap, Role, Shadow, ShadowId, Start, VersionId, Writer};
use crate::Value;
use recov_bytecode::{ClassId, Classes, FieldId, Flags, Kind, MethodId};
use recov_timeline::EventId;
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::Arc;

const NEVER: u32 = u32::MAX;

/// How far a loss may have written. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Arrays, and the fields that library classes declare.
    Exposed,
    /// By reflection, the application's own fields of the objects opened to it.
    Fields,
    Statics,
    Everything,
}

/// What lost code can do with an object that it is given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    /// It may use reflection.
    pub opened: bool,
    /// It may run on an unrecorded thread, and so write at any time.
    pub shared: bool,
    /// It was part of a class initialiser, whose tables can otherwise be trusted.
    pub spoiled: bool,
    /// It is not given the object, but can find it from a jar's static field.
    pub by_name: bool,
}

/// For each kind of access, how many losses had happened when it began.
#[derive(Clone, Copy, Debug)]
pub struct Exposure {
    exposed: u32,
    /// Exposed otherwise than by name.
    handed: u32,
    opened: u32,
    shared: u32,
    spoiled: bool,
    /// The latest of its entries in `Losses::companions`.
    companion: Option<u32>,
    /// One of the JDK's class initialisers made it.
    pub jdk_constant: bool,
}

impl Exposure {
    pub const PRIVATE: Self = Self {
        exposed: NEVER,
        handed: NEVER,
        opened: NEVER,
        shared: NEVER,
        spoiled: false,
        companion: None,
        jdk_constant: false,
    };
    pub const BY_NAME: Self = Self { exposed: 0, ..Self::PRIVATE };
    pub const PUBLIC: Self = Self { handed: 0, ..Self::BY_NAME };
    pub const JDK_CONSTANT: Self = Self { jdk_constant: true, ..Self::PUBLIC };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reason {
    UnknownValue,
    UnknownReceiver,
    Guess,
    Native,
    NoBytecode,
    Rewritten,
    Budget,
    Memory,
    Blocked,
    Mismatch,
    Unsupported,
    OutsideAnyCall,
    Gap,
    SwitchedOff,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::UnknownValue => "it depends on a value that the trace does not hold",
            Self::UnknownReceiver => "it was called on an object that the trace does not hold",
            Self::Guess => {
                "it depends on a value that unseen code or another thread may have changed"
            }
            Self::Native => "it is native code",
            Self::NoBytecode => "its bytecode is not available",
            Self::Rewritten => "another agent changed its class",
            Self::Budget => "it ran past replay's limit on instructions (--max-instructions)",
            Self::Memory => "replay reached its limit on memory (--max-memory)",
            Self::Blocked => "it waited for something that replay did not see",
            Self::Mismatch => "replay disagreed with the trace",
            Self::Unsupported => "it uses a JVM feature that replay does not model",
            Self::OutsideAnyCall => "library code ran outside any recorded call",
            Self::Gap => "the recording has a gap",
            Self::SwitchedOff => "replay is switched off",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Loss {
    pub at: EventId,
    /// The `Call` event during which it happened.
    pub call: Option<EventId>,
    pub method: Option<MethodId>,
    pub reason: Reason,
    pub(crate) reach: Reach,
}

#[derive(Clone, Debug, Default)]
pub struct Losses {
    pub all: Layered<Loss>,
    /// Lists of the objects that lost code held together, and so may have put one in another.
    pub companions: Layered<(ShadowId, Option<u32>)>,
    pub summary: Summary,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// For each reach, the number of losses up to the latest that had at least that reach.
    latest: [u32; 4],
    /// How many had happened before the first in code that can name a jar's static fields.
    before_jars: Option<u32>,
    /// What lost code has been given a way to name, and how many losses had happened by then.
    named: Arc<FxHashMap<Named, u32>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Named {
    Field(FieldId),
    Statics(ClassId),
}

impl Losses {
    pub fn fork(&self, time: EventId) -> Self {
        let mut fork = self.clone();
        fork.summary.latest = [0; 4];
        for index in 0..self.before(time) {
            fork.summary.latest[..=self.all[index].reach as usize].fill(index as u32 + 1);
        }
        fork
    }

    pub fn count(&self) -> u32 {
        self.summary.latest[Reach::Exposed as usize]
    }

    fn before(&self, time: EventId) -> usize {
        let (mut low, mut high) = (0, self.all.sealed_len());
        while low < high {
            let middle = low.midpoint(high);
            if self.all[middle].at < time { low = middle + 1 } else { high = middle }
        }
        low
    }
}

/// Which losses put a version in doubt: those of at least this reach, from this one on.
#[derive(Clone, Copy)]
struct Threat {
    reach: Reach,
    from: u32,
}

impl Heap {
    pub(crate) fn add_loss(&mut self, loss: Loss) {
        let count = self.losses.all.push(loss) as u32 + 1;
        self.losses.summary.latest[..=loss.reach as usize].fill(count);
        if loss.reach >= Reach::Fields {
            self.losses.summary.before_jars.get_or_insert(count - 1);
        }
    }

    pub fn is_exposed(&self, object: ShadowId) -> bool {
        self[object].exposure.exposed != NEVER
    }

    /// Whether an object's slots may be doubted for good, whatever the losses.
    pub(crate) fn is_spoiled(&self, object: ShadowId) -> bool {
        self[object].exposure.spoiled
    }

    /// Whether unseen code may have written the slot since `version`, or since it was made.
    #[inline]
    pub(crate) fn in_doubt(
        &self,
        classes: &Classes,
        cell: Cell,
        version: Option<VersionId>,
    ) -> bool {
        let object = &self[cell.object];
        let latest = &self.losses.summary.latest;
        let since = version.map_or(object.losses_at_birth, |version| self[version].losses_before);
        if object.exposure.exposed == NEVER
            && object.role != Role::Statics
            && latest[Reach::Everything as usize] <= since
        {
            return false;
        }
        self.threats(classes, cell, version)
            .any(|threat| latest[threat.reach as usize] > threat.from)
    }

    /// The losses before `time` that may have overwritten a version, latest first.
    pub fn suspects<'h>(
        &'h self,
        classes: &Classes,
        version: VersionId,
        time: EventId,
    ) -> impl Iterator<Item = &'h Loss> + use<'h> {
        let threats: Vec<_> = self.threats(classes, self[version].cell, Some(version)).collect();
        // A threat from no loss at all need not be searched for.
        let possible = threats
            .iter()
            .filter(|threat| self.losses.summary.latest[threat.reach as usize] > threat.from);
        let first = possible.map(|threat| threat.from as usize).min().unwrap_or(usize::MAX);
        (first..self.losses.before(time)).rev().filter_map(move |index| {
            let loss = &self.losses.all[index];
            let hits = |threat: &Threat| loss.reach >= threat.reach && index as u32 >= threat.from;
            threats.iter().any(hits).then_some(loss)
        })
    }

    /// The loss in which unseen code first got hold of an object.
    pub fn exposing_loss(&self, object: ShadowId) -> Option<&Loss> {
        let index = self[object].exposure.exposed as usize;
        (index > 0 && index < self.losses.all.sealed_len()).then(|| &self.losses.all[index])
    }

    /// Hands a value, and all that it holds, to unseen code.
    pub(crate) fn expose(&mut self, classes: &Classes, value: Value, access: Access) {
        let now = self.losses.count();
        let mut pending: Vec<_> = value.object().map(|root| (root, access)).into_iter().collect();
        while let Some((id, mut access)) = pending.pop() {
            self.expose_what_it_names(classes, id, access);
            let object = &self[id];
            let old = object.exposure;
            let adds_nothing = old.exposed <= now
                && (access.by_name || old.handed <= now)
                && (!access.opened || old.opened <= now)
                && (!access.shared || old.shared <= now)
                && (!access.spoiled || old.spoiled);
            if adds_nothing || object.role == Role::Immutable || object.role.is_constant() {
                continue;
            }
            if object.role != Role::RecordedLambda || access.opened {
                access.shared |= is_task(classes, object.class);
                let cells = self.written_cells(id).filter(|&cell| {
                    access.opened || self.field_of(classes, cell).is_none_or(|f| !f.in_application)
                });
                let held = cells.filter_map(|cell| self.peek(classes, cell).object());
                let kept = self.companions(id).filter(|_| access.opened);
                pending.extend(held.chain(kept).map(|inner| (inner, access)));
            }
            let begun = |since: u32, granted: bool| if granted { since.min(now) } else { since };
            self.object_mut(id).exposure = Exposure {
                exposed: old.exposed.min(now),
                handed: begun(old.handed, !access.by_name),
                opened: begun(old.opened, access.opened),
                shared: begun(old.shared, access.shared),
                spoiled: old.spoiled || access.spoiled,
                ..old
            };
        }
    }

    /// Lost code held these objects at once, so whoever can look into one may find the others.
    pub(crate) fn keep_together(&mut self, classes: &Classes, objects: &[ShadowId]) {
        let can_hold = |&&id: &&ShadowId| {
            let is_primitive =
                classes[self[id].class].element_kind.is_some_and(|kind| kind != Kind::Reference);
            matches!(self[id].role, Role::Plain | Role::RecordedLambda)
                && !is_primitive
                && !self[id].exposure.jdk_constant
        };
        let objects: Vec<ShadowId> = objects.iter().filter(can_hold).copied().collect();
        let Some(&first) = objects.first() else { return };
        if objects.iter().any(|&id| self[id].exposure.opened != NEVER) {
            let access = Access { opened: true, ..Access::default() };
            return objects.iter().for_each(|&id| self.expose(classes, Value::Ref(id), access));
        }
        for &other in &objects[1..] {
            if other != first && self.companions(other).next() != Some(first) {
                self.add_companion(first, other);
                self.add_companion(other, first);
            }
        }
    }

    fn add_companion(&mut self, object: ShadowId, companion: ShadowId) {
        let entry = self.losses.companions.push((companion, self[object].exposure.companion));
        self.object_mut(object).exposure.companion = Some(entry as u32);
    }

    fn companions(&self, object: ShadowId) -> impl Iterator<Item = ShadowId> + '_ {
        let entry = |index: Option<u32>| index.map(|index| self.losses.companions[index as usize]);
        let first = entry(self[object].exposure.companion);
        std::iter::successors(first, move |last| entry(last.1)).map(|found| found.0)
    }

    /// A handle lets its holder write its field, and a `Class` lets reflection write its statics.
    /// A string that is handed over half made is finished unseen.
    fn expose_what_it_names(&mut self, classes: &Classes, id: ShadowId, access: Access) {
        let object = &self[id];
        let values =
            || (0..object.length).map(|slot| self.peek(classes, Cell { object: id, slot }));
        let is_array = classes[object.class].element_kind.is_some();
        let named = match object.role {
            Role::FieldHandle(field) => Some(Named::Field(field)),
            Role::Mirror(class) if access.opened => Some(Named::Statics(class)),
            Role::Plain if !is_array && object.exposure.exposed == NEVER => {
                values().find_map(|value| {
                    if let Value::FieldOffset(field) = value {
                        Some(Named::Field(field))
                    } else {
                        None
                    }
                })
            }
            Role::Immutable if !is_array && self.written_cells(id).next().is_none() => {
                return self.object_mut(id).start = Start::Unknown;
            }
            _ => None,
        };
        if let Some(named) = named.filter(|named| !self.losses.summary.named.contains_key(named)) {
            let now = self.losses.count();
            Arc::make_mut(&mut self.losses.summary.named).insert(named, now);
        }
    }

    /// Makes an object that stands for a part of `owner` share its exposure, past included.
    pub(crate) fn expose_like(&mut self, classes: &Classes, part: ShadowId, owner: ShadowId) {
        let Shadow { exposure, losses_at_birth, .. } = self[owner];
        if exposure.exposed != NEVER {
            self.expose(classes, Value::Ref(part), Access::default());
            let part = self.object_mut(part);
            (part.exposure, part.losses_at_birth) = (exposure, losses_at_birth);
        }
    }

    /// What is stored in an exposed object is exposed too.
    #[inline]
    pub(super) fn share_exposure(
        &mut self,
        classes: &Classes,
        cell: Cell,
        value: Value,
        writer: Writer,
    ) {
        let Exposure { exposed, handed, opened, shared, spoiled, .. } = self[cell.object].exposure;
        if exposed == NEVER || value.object().is_none() {
            return;
        }
        let spoiled = spoiled && writer == Writer::Initialiser;
        let access = Access {
            opened: opened != NEVER,
            shared: shared != NEVER,
            spoiled,
            by_name: handed == NEVER,
        };
        if access.opened || self.field_of(classes, cell).is_none_or(|field| !field.in_application) {
            self.expose(classes, value, access);
        }
    }

    fn threats(
        &self,
        classes: &Classes,
        cell: Cell,
        version: Option<VersionId>,
    ) -> impl Iterator<Item = Threat> + use<> {
        let object = &self[cell.object];
        let mut exposure = object.exposure;
        let by_name = exposure.exposed.max(self.losses.summary.before_jars.unwrap_or(NEVER));
        exposure.exposed = exposure.handed.min(by_name);
        let written = version.map(|version| &self[version]).filter(|version| !version.initial);
        let since = written.map_or(object.losses_at_birth, |version| version.losses_before);
        let timeless =
            written.map_or(object.maker, |version| version.writer) == Writer::Initialiser;
        let threat = |reach, from: u32| Some(Threat { reach, from: from.max(since) });
        let named = |what| self.losses.summary.named.get(&what).copied();
        let field = self.field_of(classes, cell);
        let threats = match field {
            _ if object.role == Role::Immutable || object.role.is_constant() => [None, None],
            // Unseen code can only fill its caches.
            _ if matches!(object.role, Role::FieldHandle(_) | Role::Executable(_)) => [None, None],
            Some(field) if field.in_application && field.flags.is_static() => {
                if field.flags.any(Flags::FINAL) {
                    [threat(Reach::Everything, 0).filter(|_| written.is_none()), None]
                } else {
                    let by_handle =
                        named(Named::Field(field.id)).and_then(|from| threat(Reach::Exposed, from));
                    let by_class = || threat(Reach::Fields, named(Named::Statics(field.class))?);
                    [threat(Reach::Statics, 0), by_handle.or_else(by_class)]
                }
            }
            Some(field) if field.in_application => {
                let by_handle = named(Named::Field(field.id)).filter(|_| exposure.exposed != NEVER);
                let by_handle =
                    by_handle.and_then(|from| threat(Reach::Exposed, from.max(exposure.exposed)));
                [by_handle.or(threat(Reach::Fields, exposure.opened)), threat(Reach::Everything, 0)]
            }
            Some(field) if written.is_some() && classes.is_never_reassigned(field) => [None, None],
            // What the JDK shares and changes, it keeps in volatile fields or in caches.
            Some(field)
                if timeless
                    && exposure.jdk_constant
                    && !exposure.spoiled
                    && !field.flags.any(Flags::VOLATILE) =>
            {
                [None, None]
            }
            // The tables that class initialisers build are constants in all but name.
            None if timeless && !exposure.spoiled => [None, None],
            // Another thread may write after this version, though its loss came before.
            _ if exposure.shared != NEVER && exposure.exposed != NEVER => {
                let from = exposure.shared.min(exposure.exposed.max(since));
                [Some(Threat { reach: Reach::Exposed, from }), threat(Reach::Everything, 0)]
            }
            _ => [threat(Reach::Exposed, exposure.exposed), threat(Reach::Everything, 0)],
        };
        threats.into_iter().flatten()
    }
}

/// Library code that someone may run later, on a thread of their own.
pub(super) fn is_task(classes: &Classes, class: ClassId) -> bool {
    let tasks =
        ["java/lang/Runnable", "java/util/concurrent/Callable", "java/util/concurrent/Future"];
    let class = &classes[class];
    class.element_kind.is_none()
        && !class.is_application()
        && classes
            .supertypes(class.id)
            .iter()
            .any(|supertype| tasks.contains(&supertype.name.as_str()))
}
