//! Follows the character at which a string differs from the expected one, back through the
//! builders, writers and substrings that carried it.

use super::clue::{Character, Clue, Lead};
use crate::findings::Finding;
use recov_bytecode::Kind;
use recov_inspect::values;
use recov_memory::{Look, Memory, objects};
use recov_provenance::{Provenance, attribute_version};
use recov_replay::{Cell, Leaf, Value, VersionId};
use recov_run::calls;
use recov_timeline::{CallId, EventId};

/// How many characters on each side are matched to find one in the string that it came from.
const CONTEXT: u32 = 64;
/// How many starting places are tried for `contains`.
const PLACES_TRIED: usize = 4096;
const MOST_COPIES: usize = 1000;

/// How a character came into its string.
pub struct Supply {
    pub finding: Finding,
    /// The call that stored it, such as an `append`.
    pub writer: EventId,
    /// The same character in a string that the writer only passed on.
    pub copied_from: Option<Character>,
    /// The earlier call that stored the character before it.
    pub previous_writer: Option<EventId>,
}

/// For a call that found a string not to equal, start with or contain another.
pub fn difference_found_by(memory: &Memory, call: CallId) -> Option<Clue> {
    let timeline = &memory.run.timeline;
    let name = calls::method_name(&memory.run, call)?;
    let gave_false = timeline.event(timeline.call(call).end?).value().int() == Some(0);
    if !gave_false || !["equals", "startsWith", "contains"].contains(&name) {
        return None;
    }
    let mut arguments = timeline.call(call).arguments();
    first_difference(memory, arguments.next()?, arguments.next()?, name == "contains")
}

/// Each event is the `Argument` that holds a string. With `may_be_anywhere`, the expected string is
/// laid where it fits the actual one best.
pub fn first_difference(
    memory: &Memory,
    actual: EventId,
    expected: EventId,
    may_be_anywhere: bool,
) -> Option<Clue> {
    let timeline = &memory.run.timeline;
    let text_of = |event| timeline.object(timeline.event(event).value().object()?).content.text();
    let (actual_text, expected_text) = (text_of(actual)?, text_of(expected)?);
    let units: Vec<u16> = actual_text.units().collect();
    let matching_length = |start: usize| {
        units[start..].iter().zip(expected_text.units()).take_while(|&(&a, b)| a == b).count()
    };
    let starts = (0..units.len()).take(if may_be_anywhere { PLACES_TRIED } else { 1 });
    // Reversed, so that the first of equally good places wins.
    let start = starts.rev().max_by_key(|&start| matching_length(start))?;
    let index = (start + matching_length(start)).min(units.len() - 1);
    let character = Character { string: objects::shadow_of(memory, actual)?, index };
    if actual_text == expected_text || first_version(memory, character).is_none() {
        return None;
    }
    Some(Clue { lead: Lead::Character(character), cost: 0 })
}

pub fn supply_of(provenance: &Provenance, character: Character) -> Option<Supply> {
    let (memory, run) = (&provenance.memory, provenance.run());
    let heap = memory.heap();
    let version = first_version(memory, character)?;
    let unit = heap.text(&run.classes, character.string)?.units().nth(character.index)?;
    let writer = heap.version(version).writer.event()?;
    let mut attribution = attribute_version(provenance, heap, version, Look::BeforeCall(writer));
    attribution.suspects.clear();
    let value = values::recorded(run, recov_timeline::Value::Int(unit.into()), Some(Kind::Char));
    let previous = character.index.checked_sub(1).map(|index| Character { index, ..character });
    let previous_writer = previous
        .and_then(|previous| heap.version(first_version(memory, previous)?).writer.event())
        .filter(|&previous_writer| previous_writer < writer);
    Some(Supply {
        finding: Finding::new(run, format!("character {}", character.index), value, attribution),
        writer,
        copied_from: in_source_string(memory, version),
        previous_writer,
    })
}

/// The version in which a call first stored the character, before any library moved it.
fn first_version(memory: &Memory, Character { string, index }: Character) -> Option<VersionId> {
    let (heap, classes) = (memory.heap(), &memory.run.classes);
    let field = |name| {
        let slot = classes.find_field(heap.object(string).class, name)?.slot?;
        Some(heap.peek(classes, Cell { object: string, slot }))
    };
    // A string keeps one byte for each character, or two if `coder` is 1.
    let (bytes, coder) = (field("value")?.object()?, field("coder")?.int()?);
    let slot = u32::try_from(index << (coder & 1))
        .ok()
        .filter(|&slot| slot < heap.object(bytes).length)?;
    let latest = heap.latest(Cell { object: bytes, slot })?;
    let low_byte = |id: VersionId| heap.version(id).value.int().map(|number| number as u8);
    let copied_from = |&later: &VersionId| match (
        heap.version(later).moved_from,
        heap.version(later).source.leaf(),
    ) {
        (Some(original), _) => Some(original),
        // To replay, a character that went through a string inside one call was computed.
        (None, Some(Leaf::Version(read))) if read < later => {
            let is_element = heap.field_of(classes, heap.version(read).cell).is_none();
            (is_element && low_byte(read) == low_byte(later)).then_some(read)
        }
        _ => None,
    };
    let first = std::iter::successors(Some(latest), copied_from).take(MOST_COPIES).last()?;
    heap.version(first).writer.event().is_some().then_some(first)
}

/// The same character in the string that the call took it from, if a library built that too.
fn in_source_string(memory: &Memory, supplied: VersionId) -> Option<Character> {
    let heap = memory.heap();
    let version = heap.version(supplied);
    let string = match version.source.leaf()? {
        Leaf::Event(argument) => objects::shadow_of(memory, argument)?,
        Leaf::Version(holder) => heap.version(holder).value.object()?,
    };
    let text: Vec<u16> = heap.text(&memory.run.classes, string)?.units().collect();
    // A whole string is one source to replay, so the place in it is found from the neighbours.
    let neighbour = |slot: u32| {
        if slot >= heap.object(version.cell.object).length {
            return None;
        }
        let copied_along = heap.versions_of(Cell { slot, ..version.cell }).find(|&other| {
            heap.version(other).writer == version.writer
                && heap.version(other).source.without_flags() == version.source.without_flags()
        })?;
        let Value::Int(unit) = heap.version(copied_along).value else { return None };
        Some(if unit < 0 { u16::from(unit as u8) } else { unit as u16 })
    };
    let slot = version.cell.slot;
    let mut piece: Vec<u16> =
        (slot.saturating_sub(CONTEXT)..slot).rev().map_while(neighbour).collect();
    let offset = piece.len();
    piece.reverse();
    piece.extend((slot..slot + CONTEXT).map_while(neighbour));
    let start = text.windows(piece.len().max(1)).position(|window| window == piece)?;
    let earlier = Character { string, index: start + offset };
    (first_version(memory, earlier)? != supplied).then_some(earlier)
}
