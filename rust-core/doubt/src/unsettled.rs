//! Which slots could have turned out differently, had replay chosen differently.
//!
//! The trace does not hold everything that a library's path depends on: the identity hash of an
//! internal object, say, or the order of two overlapping calls. Where any value gives a run that
//! could have happened, replay *chooses* one and goes on. The objects that such a call touches are
//! *unsettled*, and a later call that reads one of them rests on the same choice.
//!
//! Unlike an escape, this never spreads to an object that the library only passes along. A map may
//! be unsettled while the values in it are not.

use recov_bytecode::Classes;
use recov_heap::{Cell, Layer, Layered, Role, ShadowId, Store, VersionId, Writer};
use recov_ids::EventId;

/// What replay had to choose. Each kind leaves open all that the kinds before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Choice {
    /// A hash or the like, which decides where things are put, but not which objects change.
    Layout,
    /// The order of threads, a clock's reading, or when the garbage collector ran.
    Timing,
    /// When a library's own thread ran, which may be at any later time.
    Background,
}

/// The time during which an object's versions rest on a choice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Period {
    pub from: EventId,
    /// A version written after this is settled again. `None` means never.
    pub until: Option<EventId>,
}

impl Period {
    pub fn from(from: EventId) -> Self {
        Self { from, until: None }
    }

    fn union(self, other: Self) -> Self {
        let until = self.until.zip(other.until).map(|(a, b)| a.max(b));
        Self { from: self.from.min(other.from), until }
    }
}

#[derive(Clone, Copy, Debug)]
struct Unsettled {
    choice: Choice,
    period: Period,
    group: u32,
    /// Even what the application wrote to the object's own fields may have been overwritten.
    includes_application_fields: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    unsettled: Option<Unsettled>,
    /// A library needed the object's identity hash before the trace showed it.
    has_chosen_hash: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct UnsettledObjects {
    /// By object, up to the last that has needed an entry. In most runs that is an early one.
    by_object: Layered<Entry>,
    /// A union-find forest: for each group, the group that it was merged into, or itself.
    group_parents: Layered<u32>,
}

impl UnsettledObjects {
    /// Unsettles objects, and merges them and their groups into `group`, which is made if `None`.
    pub fn add(
        &mut self,
        objects: impl IntoIterator<Item = ShadowId>,
        choice: Choice,
        period: Period,
        group: &mut Option<u32>,
    ) {
        for object in objects {
            let merged = self.merge(group.map(|group| self.root_of(group)), self.group_of(object));
            *group = Some(merged);
            let unsettled = self.entry_mut(object).unsettled.get_or_insert(Unsettled {
                choice,
                period,
                group: merged,
                includes_application_fields: false,
            });
            unsettled.choice = unsettled.choice.max(choice);
            unsettled.period = unsettled.period.union(period);
            unsettled.group = merged;
        }
    }

    pub fn include_application_fields(&mut self, object: ShadowId) {
        if let Some(unsettled) = &mut self.entry_mut(object).unsettled {
            unsettled.includes_application_fields = true;
        }
    }

    #[inline]
    pub fn contains(&self, object: ShadowId) -> bool {
        self.get(object).is_some()
    }

    pub fn choice_behind(
        &self,
        store: &Store,
        classes: &Classes,
        cell: Cell,
        version: Option<VersionId>,
        time: EventId,
    ) -> Option<Choice> {
        let Unsettled { choice, period, includes_application_fields, .. } =
            self.get(cell.object)?;
        if time < period.from {
            return None;
        }
        let object = store.object(cell.object);
        let (writer, written_at) = match version {
            Some(version) => (store.version(version).writer, store.version(version).at),
            None => (object.maker, object.born),
        };
        let is_settled = match store.field_of(classes, cell) {
            _ if period.until.is_some_and(|until| written_at > until) => true,
            Some(field) if field.in_application => {
                !writer.is_replayed() && !includes_application_fields
            }
            Some(_) if object.role == Role::Statics => writer == Writer::Initialiser,
            Some(field) => written_at < period.from && classes.is_never_reassigned(field),
            None => false,
        };
        if is_settled { None } else { Some(choice) }
    }

    #[inline]
    pub fn choice_around(&self, object: ShadowId, time: EventId) -> Option<Choice> {
        let Unsettled { choice, period, .. } = self.get(object)?;
        let is_inside = period.from <= time && period.until.is_none_or(|until| time < until);
        if is_inside { Some(choice) } else { None }
    }

    pub fn group_of(&self, object: ShadowId) -> Option<u32> {
        Some(self.root_of(self.get(object)?.group))
    }

    pub fn has_chosen_hash(&self, object: ShadowId) -> bool {
        self.entry(object).is_some_and(|entry| entry.has_chosen_hash)
    }

    pub fn note_chosen_hash(&mut self, object: ShadowId) {
        self.entry_mut(object).has_chosen_hash = true;
    }

    pub fn layers(&mut self) -> [&mut dyn Layer; 2] {
        [&mut self.by_object, &mut self.group_parents]
    }

    #[inline]
    fn get(&self, object: ShadowId) -> Option<Unsettled> {
        self.entry(object)?.unsettled
    }

    #[inline]
    fn entry(&self, object: ShadowId) -> Option<&Entry> {
        if object.index() < self.by_object.len() {
            Some(&self.by_object[object.index()])
        } else {
            None
        }
    }

    fn entry_mut(&mut self, object: ShadowId) -> &mut Entry {
        let missing = (object.index() + 1).saturating_sub(self.by_object.len());
        self.by_object.grow(missing, Entry::default());
        &mut self.by_object[object.index()]
    }

    /// Both groups must be roots. Makes a new group if there is neither.
    fn merge(&mut self, a: Option<u32>, b: Option<u32>) -> u32 {
        match (a, b) {
            (Some(a), Some(b)) if a != b => {
                self.group_parents[a.max(b) as usize] = a.min(b);
                a.min(b)
            }
            (Some(group), _) | (_, Some(group)) => group,
            (None, None) => self.group_parents.push(self.group_parents.len() as u32) as u32,
        }
    }

    fn root_of(&self, mut group: u32) -> u32 {
        while self.group_parents[group as usize] != group {
            group = self.group_parents[group as usize];
        }
        group
    }
}
