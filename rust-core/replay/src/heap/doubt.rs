//! Which slots unseen code may have written.
//!
//! A *loss* is a stretch of code that ran but was not replayed. An object that such code was given
//! is *exposed*, for good and with all that it holds, since the code may have kept it. A slot of
//! an exposed object is in doubt from the next loss until it is written again. An unknown
//! reference can only be to an exposed object.
//!
//! What a jar's static fields lead to is exposed from the start, but the JDK cannot name it. So it
//! is in doubt only once it is handed over, or code outside the JDK has been lost.

use super::exposure::NEVER;
use super::loss::Named;
use super::{Cell, Heap, Loss, Reach, Role, ShadowId, VersionId, Writer};
use recov_bytecode::{Classes, Flags};
use recov_timeline::EventId;

/// Which losses put a version in doubt: those of at least this reach, from this one on.
#[derive(Clone, Copy)]
struct Threat {
    reach: Reach,
    from: u32,
}

impl Heap {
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
        let written = version.map_or(object.born, |version| self[version].at);
        self.threats(classes, cell, version)
            .any(|threat| latest[threat.reach as usize] > threat.from)
            || self.twin_write_in(cell, written, self.horizon).is_some()
    }

    /// Whether unseen code, or a write under another name, may have replaced a version by `time`.
    pub fn may_be_overwritten(&self, classes: &Classes, version: VersionId, time: EventId) -> bool {
        self.suspects(classes, version, time).next().is_some()
            || self.twin_write(version, time).is_some()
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

    /// Whether lost code of a jar may have seen the slot as it was before this version.
    pub(crate) fn follows_jar_loss(&self, classes: &Classes, version: VersionId) -> bool {
        let version = &self[version];
        let is_fixed = self[version.cell.object].role == Role::Immutable
            || self.field_of(classes, version.cell).is_some_and(|f| classes.is_never_reassigned(f));
        !is_fixed && self.losses.summary.before_jars.is_some_and(|n| version.losses_before > n)
    }

    /// The loss in which unseen code first got hold of an object.
    pub fn exposing_loss(&self, object: ShadowId) -> Option<&Loss> {
        let index = self[object].exposure.exposed as usize;
        (index > 0 && index < self.losses.all.sealed_len()).then(|| &self.losses.all[index])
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
            // The JDK's tables are constants in all but name. A jar's may be a buffer or a counter.
            None if timeless
                && !exposure.spoiled
                && (exposure.jdk_constant || exposure.constant_table) =>
            {
                [None, None]
            }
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
