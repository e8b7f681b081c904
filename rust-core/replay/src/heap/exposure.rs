//! Which objects unseen code can reach, since when, and what it can do with them.

use super::loss::Named;
use super::{Cell, Heap, Role, Shadow, ShadowId, Start, Writer};
use crate::Value;
use recov_bytecode::{ClassId, Classes, Kind};
use std::sync::Arc;

pub(super) const NEVER: u32 = u32::MAX;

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
    pub(super) exposed: u32,
    /// Exposed otherwise than by name.
    pub(super) handed: u32,
    pub(super) opened: u32,
    pub(super) shared: u32,
    pub(super) spoiled: bool,
    /// The latest of its entries in `Losses::companions`.
    companion: Option<u32>,
    /// One of the JDK's class initialisers made it.
    pub jdk_constant: bool,
    /// An array that a class initialiser made, and that no other code can write.
    pub constant_table: bool,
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
        constant_table: false,
    };
    pub const BY_NAME: Self = Self { exposed: 0, ..Self::PRIVATE };
    pub const PUBLIC: Self = Self { handed: 0, ..Self::BY_NAME };
    pub const JDK_CONSTANT: Self = Self { jdk_constant: true, ..Self::PUBLIC };
}

impl Heap {
    pub fn is_exposed(&self, object: ShadowId) -> bool {
        self[object].exposure.exposed != NEVER
    }

    /// Whether an object's slots may be doubted for good, whatever the losses.
    pub(crate) fn is_spoiled(&self, object: ShadowId) -> bool {
        self[object].exposure.spoiled
    }

    /// Hands a value, and all that it holds, to unseen code.
    pub(crate) fn expose(&mut self, classes: &Classes, value: Value, access: Access) {
        let now = self.losses.count();
        let mut pending: Vec<_> = value.object().map(|root| (root, access)).into_iter().collect();
        while let Some((id, mut access)) = pending.pop() {
            self.expose_what_it_names(classes, id, access);
            self.forget_if_half_made(classes, id);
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
            _ => None,
        };
        if let Some(named) = named.filter(|named| !self.losses.summary.named.contains_key(named)) {
            let now = self.losses.count();
            Arc::make_mut(&mut self.losses.summary.named).insert(named, now);
        }
    }

    /// A string that is handed over before its constructor has run is finished unseen.
    fn forget_if_half_made(&mut self, classes: &Classes, id: ShadowId) {
        let is_string_or_box =
            self[id].role == Role::Immutable && classes[self[id].class].element_kind.is_none();
        if is_string_or_box && self.written_cells(id).next().is_none() {
            self.object_mut(id).start = Start::Unknown;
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
