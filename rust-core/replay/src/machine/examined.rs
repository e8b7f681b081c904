//! What decided a call's result, when that was not copied from a slot.

use super::{Machine, Operand};
use crate::{Leaf, Source, Value, VersionId};
use recov_bytecode::Kind;
use recov_timeline::{EventId, What};
use rustc_hash::FxHashSet;

/// Of a long scan, only the slots written last are kept.
const MOST_SLOTS: usize = 32;

#[derive(Clone, Default)]
pub struct Examined {
    pub slots: Latest,
    /// Those that it branched on.
    pub tested: Latest,
    /// The slots that held the lambdas that it called.
    pub functions: Latest,
    /// What its branches rested on, once it has called application code.
    pub tests: Option<Source>,
    /// The decision to which a returned constant was last put down.
    pub decision: Source,
}

/// The versions written last, of all that it is given.
#[derive(Clone, Default)]
pub struct Latest(pub(super) Vec<VersionId>);

impl Latest {
    #[inline]
    pub fn note(&mut self, source: Source) {
        if let Some(Leaf::Version(version)) = source.leaf() {
            if self.0.len() == MOST_SLOTS * 8 {
                self.trim();
            }
            self.0.push(version);
        }
    }

    /// Latest first.
    pub fn versions(&mut self) -> &[VersionId] {
        self.trim();
        &self.0
    }

    fn trim(&mut self) {
        self.0.sort_unstable_by(|a, b| b.cmp(a));
        self.0.dedup();
        self.0.truncate(MOST_SLOTS);
    }
}

impl Machine<'_> {
    /// The results of the callbacks that the finished task branched on: its predicates and its
    /// comparators. Whatever it wrote or returned depends on them.
    pub fn steering(&mut self) -> Vec<EventId> {
        let (mut pending, mut seen) =
            (Vec::from_iter(self.task.examined.tests), FxHashSet::default());
        let mut returns = Vec::new();
        while let Some(source) = pending.pop() {
            match source.leaf() {
                _ if !seen.insert(source.bare()) => {}
                Some(Leaf::Event(event)) if self.timeline[event].what != What::Argument => {
                    returns.push(event)
                }
                _ => pending.extend(self.world.heap.parts(source).into_iter().flatten()),
            }
        }
        returns.sort_unstable();
        returns
    }

    /// The source of the finished task's result. `has_key` says that the call was given more than
    /// a receiver.
    ///
    /// What was found, or was computed from data, is explained by that. An absence or a count has
    /// no slot of its own, so every slot that was examined had a part in it. A new string's length
    /// is part of its value, and the call's branches decided that.
    pub fn explain(&mut self, result: Operand, kind: Kind, has_key: bool) -> Source {
        let (heap, examined) = (&mut self.world.heap, &mut self.task.examined);
        // An object that the call made is no surer than the call.
        let is_own =
            result.value.object().is_some_and(|object| heap[object].maker == self.task.writer);
        let result = Operand {
            source: result.source.guess_if(is_own && self.task.lost.is_some()),
            ..result
        };
        let is_absence =
            result.value == Value::Null || kind == Kind::Boolean && result.value == Value::Int(0);
        let was_decided = !result.source.is_none() && result.source.same_origin(examined.decision);
        let more = match result.source.copy_of() {
            Some(Leaf::Version(version))
                if result.value == Value::Null && heap[version].initial =>
            {
                true
            }
            Some(Leaf::Event(event)) if self.timeline[event].what != What::Argument => false,
            Some(_) => return result.source,
            None => was_decided && (is_absence || !has_key && kind != Kind::Reference),
        };
        let is_own_string =
            is_own && result.value.object().is_some_and(|one| heap[one].class == self.string.id);
        let tested = if is_own_string { examined.tested.versions() } else { &[] };
        let slots = if more { examined.slots.versions() } else { examined.functions.versions() };
        slots
            .iter()
            .chain(tested)
            .fold(result.source, |all, &version| heap.join(all, Source::version(version)))
    }
}
