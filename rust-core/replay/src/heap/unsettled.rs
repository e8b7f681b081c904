//! Which slots could have turned out otherwise, had replay chosen otherwise.
//!
//! The trace does not hold everything that a library's path depends on. Where any choice gives a
//! run that could have happened, replay makes one and goes on. The objects that such a call touches
//! are *unsettled*, and a call that reads one is in the same position. Unlike a loss, that never
//! spreads to an object that the library only passes along.

use super::exposure::is_task;
use super::{Cell, Heap, Role, ShadowId, VersionId, Writer};
use recov_bytecode::{Classes, Kind, Origin};
use recov_timeline::EventId;
use rustc_hash::FxHashSet;

/// Bounds the search through what a task holds.
const MOST_HELD: usize = 10_000;

/// What replay had to choose. Each leaves open all that those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Choice {
    /// A hash or the like, which decides where things are put, but not which objects change.
    Layout,
    /// The order of threads, a clock, or when the collector ran.
    Timing,
    /// When a library's own thread ran, which may be at any later time.
    Background,
}

#[derive(Clone, Copy, Debug)]
pub struct Unsettled {
    choice: Choice,
    from: EventId,
    /// A version written after this is settled again. `None` is for good.
    until: Option<EventId>,
    group: u32,
    /// What the application wrote to its own fields may have been overwritten too.
    with_own_fields: bool,
}

impl Heap {
    /// The choice on which a slot's version rests at `time`, if any.
    #[inline]
    pub fn choice_behind(
        &self,
        classes: &Classes,
        cell: Cell,
        version: Option<VersionId>,
        time: EventId,
    ) -> Option<Choice> {
        let object = &self[cell.object];
        let unsettled = object.unsettled.filter(|unsettled| unsettled.from <= time)?;
        let (writer, at) =
            version.map_or((object.maker, object.born), |one| (self[one].writer, self[one].at));
        let is_settled = match self.field_of(classes, cell) {
            _ if unsettled.until.is_some_and(|until| at > until) => true,
            Some(field) if field.in_application => {
                !writer.is_replayed() && !unsettled.with_own_fields
            }
            Some(_) if object.role == Role::Statics => writer == Writer::Initialiser,
            Some(field) => at < unsettled.from && classes.is_never_reassigned(field),
            None => false,
        };
        (!is_settled).then_some(unsettled.choice)
    }

    /// A static number of the JDK, or one in an object that it shares: the count of its pools, say.
    pub(crate) fn is_jdk_counter(&self, classes: &Classes, cell: Cell) -> bool {
        let (object, class) = (&self[cell.object], &classes[self[cell.object].class]);
        let is_static = object.role == Role::Statics || object.exposure.jdk_constant;
        is_static && class.origin == Origin::Jdk && self.kind_of(classes, cell) != Kind::Reference
    }

    /// The choice that leaves it open whether a write to the object at `time` is the last.
    #[inline]
    pub fn choice_around(&self, object: ShadowId, time: EventId) -> Option<Choice> {
        let unsettled = self[object].unsettled?;
        (unsettled.from <= time && unsettled.until.is_none_or(|until| time < until))
            .then_some(unsettled.choice)
    }

    /// Objects that one unsettled call touched are in one group. Under another choice, a value
    /// could have ended up elsewhere in its group.
    pub fn group_of(&self, object: ShadowId) -> Option<u32> {
        self[object].unsettled.map(|unsettled| self.root_group(unsettled.group))
    }

    pub(crate) fn unsettle(
        &mut self,
        objects: impl IntoIterator<Item = ShadowId>,
        choice: Choice,
        (from, until): (EventId, Option<EventId>),
        group: &mut Option<u32>,
    ) {
        for object in objects {
            let own = self.group_of(object);
            let joint = match (group.map(|group| self.root_group(group)), own) {
                (Some(a), Some(b)) if a != b => {
                    self.groups[a.max(b) as usize] = a.min(b);
                    a.min(b)
                }
                (Some(one), _) | (_, Some(one)) => one,
                (None, None) => self.groups.push(self.groups.len() as u32) as u32,
            };
            *group = Some(joint);
            let new = Unsettled { choice, from, until, group: joint, with_own_fields: false };
            let old = self[object].unsettled.unwrap_or(new);
            self.object_mut(object).unsettled = Some(Unsettled {
                choice: choice.max(old.choice),
                from: from.min(old.from),
                until: until.zip(old.until).map(|(a, b)| a.max(b)),
                group: joint,
                with_own_fields: old.with_own_fields,
            });
        }
    }

    /// If this is library code to be run, such as `list::clear`: all that it may work on.
    pub(crate) fn held_by_task(&self, classes: &Classes, task: ShadowId) -> Vec<ShadowId> {
        let class = self[task].class;
        let is_code = classes[class].origin == Origin::Generated || is_task(classes, class);
        self.within_reach(classes, Vec::from_iter(is_code.then_some(task)), false)
    }

    pub(crate) fn unsettle_with_own_fields(
        &mut self,
        objects: &[ShadowId],
        from: EventId,
        group: &mut Option<u32>,
    ) {
        self.unsettle(objects.iter().copied(), Choice::Layout, (from, None), group);
        for &object in objects {
            self.object_mut(object).unsettled.iter_mut().for_each(|one| one.with_own_fields = true);
        }
    }

    pub(crate) fn within_reach(
        &self,
        classes: &Classes,
        mut pending: Vec<ShadowId>,
        with_own_fields: bool,
    ) -> Vec<ShadowId> {
        let (mut seen, mut held) = (FxHashSet::default(), Vec::new());
        while let Some(object) = pending.pop().filter(|_| held.len() < MOST_HELD) {
            let shadow = &self[object];
            if shadow.role != Role::Plain
                || shadow.maker == Writer::Initialiser
                || !seen.insert(object)
            {
                continue;
            }
            held.push(object);
            let cells = self.written_cells(object).filter(|&cell| {
                self.field_of(classes, cell).is_none_or(|f| with_own_fields || !f.in_application)
            });
            pending.extend(cells.filter_map(|cell| self.peek(classes, cell).object()));
        }
        held
    }

    fn root_group(&self, mut group: u32) -> u32 {
        while self.groups[group as usize] != group {
            group = self.groups[group as usize];
        }
        group
    }
}
