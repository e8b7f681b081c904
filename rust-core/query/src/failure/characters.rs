//! Follows the character at which a string differs from the expected one, back through the
//! builders, writers and substrings that carried it.

use super::leads::{COPY, Clue, Lead, SKIPPED};
use crate::attribution::Look;
use crate::why::Finding;
use crate::{Estimated, Role, Session};
use recov_bytecode::Kind;
use recov_replay::{Cell, Leaf, ShadowId, Value, VersionId};
use recov_timeline::{CallId, EventId};

/// How many characters on each side are matched to find one in the string that it came from.
const CONTEXT: u32 = 64;
const PLACES_TRIED: usize = 4096;
const MOST_COPIES: usize = 1000;

/// A character of a string that a library built.
#[derive(Clone, Copy)]
pub struct Character {
    string: ShadowId,
    index: usize,
}

impl Session {
    /// For a call that found a string not to equal, start with or contain another.
    pub(super) fn difference_found_by(&self, call: CallId) -> Option<Clue> {
        let (mut given, name) =
            (self.timeline[call].arguments(), self.called_name(self.timeline[call].event)?);
        let is_no = self.timeline[self.timeline[call].end?].value().int() == Some(0);
        (is_no && ["equals", "startsWith", "contains"].contains(&name)).then_some(())?;
        self.first_difference(given.next()?, given.next()?, name == "contains")
    }

    /// Each is the `Argument` that holds a string. With `anywhere`, the expected one is laid where
    /// it fits best.
    pub(super) fn first_difference(
        &self,
        actual: EventId,
        expected: EventId,
        anywhere: bool,
    ) -> Option<Clue> {
        let text_of =
            |event: EventId| self.timeline[self.timeline[event].value().object()?].content.text();
        let (own, wanted) = (text_of(actual)?, text_of(expected)?);
        let units: Vec<u16> = own.units().collect();
        let matched = |start: usize| {
            units[start..].iter().zip(wanted.units()).take_while(|&(&a, b)| a == b).count()
        };
        let start = (0..units.len())
            .take(if anywhere { PLACES_TRIED } else { 1 })
            .rev()
            .max_by_key(|&start| matched(start))?;
        let alike = start + matched(start);
        let string = self.heap().binding(self.timeline[actual].value().object()?)?;
        let character = Character { string, index: alike.min(own.units().len().checked_sub(1)?) };
        (own != wanted && self.supply_of(character).is_some())
            .then_some(Clue { lead: Lead::Character(character), cost: 0 })
    }

    /// Who put it into its string, and what to follow from there.
    pub(super) fn look_into_character(&self, character: Character) -> Option<(Finding, Vec<Clue>)> {
        let (heap, supply) = (self.heap(), self.supply_of(character)?);
        let (text, writer) =
            (heap.text(&self.classes, character.string)?, heap[supply].writer.event()?);
        let mut attribution = self.attribute_version(heap, supply, Look::BeforeCall(writer));
        attribution.suspects.clear();
        let unit = recov_timeline::Value::Int(text.units().nth(character.index)?.into());
        let finding = Finding {
            variable: format!("character {}", character.index),
            path: None,
            value: self.show_recorded(unit, Some(Kind::Char)),
            was_seen: true,
            estimated: Estimated::default(),
            attribution,
        };
        let mut clues = self.clues_of_value(None, Some(writer));
        if let Some(earlier) = self.source_of(supply) {
            // This call only passed it on, so the rest of what it read matters less.
            clues.iter_mut().for_each(|clue| clue.cost = clue.cost * 3 + SKIPPED);
            clues.push(Clue { lead: Lead::Character(earlier), cost: COPY });
        }
        let before = character
            .index
            .checked_sub(1)
            .and_then(|index| self.supply_of(Character { index, ..character }));
        let since =
            before.and_then(|before| heap[before].writer.event()).filter(|&since| since < writer);
        let skipped = since.and_then(|since| self.skipped_call_like(writer, since));
        clues.extend(skipped.map(|branch| Clue {
            lead: Lead::Condition(branch, Role::SkippedWrite),
            cost: SKIPPED,
        }));
        Some((finding, clues))
    }

    /// The version in which a call first stored it, before any library moved it.
    fn supply_of(&self, Character { string, index }: Character) -> Option<VersionId> {
        let (heap, classes) = (self.heap(), &self.classes);
        let field = |name| {
            Some(heap.peek(
                classes,
                Cell { object: string, slot: classes.find_field(heap[string].class, name)?.slot? },
            ))
        };
        let (object, coder) = (field("value")?.object()?, field("coder")?.int()?);
        let slot =
            u32::try_from(index << (coder & 1)).ok().filter(|&slot| slot < heap[object].length)?;
        let version = heap.latest(Cell { object, slot })?;
        // To replay, a character that went through a string inside one call was computed.
        let earlier = |&later: &VersionId| match (heap[later].moved_from, heap[later].source.leaf())
        {
            (Some(moved), _) => Some(moved),
            (None, Some(Leaf::Version(read))) if read < later => {
                let low_byte = |id: VersionId| heap[id].value.int().map(|number| number as u8);
                (heap.field_of(classes, heap[read].cell).is_none()
                    && low_byte(read) == low_byte(later))
                .then_some(read)
            }
            _ => None,
        };
        let first = std::iter::successors(Some(version), earlier).take(MOST_COPIES).last()?;
        heap[first].writer.event().map(|_| first)
    }

    /// The same character in the string that the call took it from, if a library built that too.
    fn source_of(&self, supply: VersionId) -> Option<Character> {
        let (heap, version) = (self.heap(), &self.heap()[supply]);
        let string = match version.source.leaf()? {
            Leaf::Event(given) => heap.binding(self.timeline[given].value().object()?)?,
            Leaf::Version(holder) => heap[holder].value.object()?,
        };
        let text: Vec<u16> = heap.text(&self.classes, string)?.units().collect();
        // A string is one source to replay, so the place in it is found from the neighbours.
        let neighbour = |slot: u32| {
            let cell = Cell { slot, ..version.cell };
            let mut versions = (slot < heap[cell.object].length).then(|| heap.versions_of(cell))?;
            let found = versions.find(|&other| {
                heap[other].writer == version.writer
                    && heap[other].source.bare() == version.source.bare()
            })?;
            let Value::Int(unit) = heap[found].value else { return None };
            Some(if unit < 0 { u16::from(unit as u8) } else { unit as u16 })
        };
        let own = version.cell.slot;
        let mut piece: Vec<u16> =
            (own.saturating_sub(CONTEXT)..own).rev().map_while(neighbour).collect();
        let offset = piece.len();
        piece.reverse();
        piece.extend((own..own + CONTEXT).map_while(neighbour));
        let start = text.windows(piece.len().max(1)).position(|window| window == piece)?;
        Some(Character { string, index: start + offset })
            .filter(|&earlier| self.supply_of(earlier).is_some_and(|other| other != supply))
    }
}
