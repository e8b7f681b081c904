//! The further clues that a value or a condition gives.

use super::clue::{CALLERS_CONDITION, CONDITION, COPY, Clue, HOLDER, OPERAND, SKIPPED};
use super::{characters, skipped};
use recov_bytecode::Flags;
use recov_inspect::step_values;
use recov_memory::{Memory, objects};
use recov_provenance::{Guard, GuardKind};
use recov_run::{Run, calls, reads};
use recov_timeline::{EventId, Place, StepId, What};

/// How many parts of one long `&&` or `?:` are followed.
const MOST_CHOOSERS: usize = 2;

/// What an event's value was computed from.
pub fn operands_of(memory: &Memory, event: EventId) -> Vec<Clue> {
    reads::behind(&memory.run, event).into_iter().map(|read| operand(memory, read)).collect()
}

/// For a test that was stuck in this step.
pub fn at_step(memory: &Memory, step: StepId) -> Vec<Clue> {
    let reads = step_values::reads_of(&memory.run, step).into_iter();
    let branch =
        Guard::of_step(&memory.run, step).filter(|guard| guard.kind() == GuardKind::Branch);
    let branch = branch.map(|branch| Clue::condition(branch, CONDITION));
    reads.map(|read| operand(memory, read)).chain(branch).collect()
}

/// For a value that `defined` gave. `read` is the event that read it, if one did.
pub fn of_value(memory: &Memory, read: Option<EventId>, defined: Option<EventId>) -> Vec<Clue> {
    let run = &memory.run;
    let mut clues = defined.map(|defined| of_definition(memory, read, defined)).unwrap_or_default();
    let Some(read) = read else { return clues };
    // A library's result also rests on what it was asked: the key, the index, the string.
    if let What::Result(call) = run.timeline.event(read).what
        && calls::left_application(run, call)
    {
        clues.extend(characters::difference_found_by(memory, call));
        clues.extend(operands_of(memory, run.timeline.call(call).event));
    }
    clues.extend(
        skipped::write(memory, read, defined).map(|branch| Clue::condition(branch, SKIPPED)),
    );
    clues
}

/// What a condition tested, with the other parts of an `&&` or `||` on its line.
pub fn of_condition(memory: &Memory, condition: EventId) -> Vec<Clue> {
    let run = &memory.run;
    let is_on_same_line = |&other: &EventId| {
        let other = run.timeline.event(other);
        other.what == What::Branch && other.step == run.timeline.event(condition).step
    };
    let part_before = |&part: &EventId| run.timeline.event(part).control.filter(is_on_same_line);
    let parts: Vec<EventId> = std::iter::successors(Some(condition), part_before).collect();
    let mut clues = Vec::new();
    for (rank, &part) in (0..).zip(&parts) {
        // What the deciding part tested is as near as a copy, and each part before it is further.
        let reprice =
            |clue: Clue| Clue { cost: clue.cost - OPERAND + COPY + rank * OPERAND, ..clue };
        clues.extend(operands_of(memory, part).into_iter().map(reprice));
    }
    let enclosing = parts.last().and_then(|&first| guard_of(run, first));
    clues.extend(enclosing.map(|clue| Clue { cost: clue.cost + CONDITION, ..clue }));
    clues
}

/// False also for an enum's constant, which is a literal to the reader.
pub fn is_worth_a_line(run: &Run, read: EventId) -> bool {
    match run.timeline.event(read).what {
        What::Read(Place::Static(field)) if run.classes[field].flags.any(Flags::ENUM) => false,
        _ => reads::is_telling(run, read),
    }
}

fn of_definition(memory: &Memory, read: Option<EventId>, defined: EventId) -> Vec<Clue> {
    let run = &memory.run;
    let timeline = &run.timeline;
    let read = read.map(|read| timeline.event(read));
    let clue = |input| match read {
        Some(read) if timeline.same_value(timeline.event(input).value(), read.value()) => {
            Clue::value(input, COPY)
        }
        _ => operand(memory, input),
    };
    let mut clues: Vec<Clue> = reads::behind(run, defined).into_iter().map(clue).collect();
    // A result that the reading line computed by itself rests on no further condition.
    let is_made_by_reader = read.is_some_and(|read| {
        matches!(read.what, What::Result(_)) && read.step == timeline.event(defined).step
    });
    if !is_made_by_reader {
        clues.extend(guard_of(run, defined));
    }
    let choosers = Guard::choosing_value_of(run, defined).into_iter().take(MOST_CHOOSERS);
    clues.extend(choosers.map(|branch| Clue::condition(branch, COPY)));
    clues
}

fn operand(memory: &Memory, read: EventId) -> Clue {
    let read = enum_switched_on(&memory.run, read).unwrap_or(read);
    Clue::value(read, if objects::holds_mutable(memory, read) { HOLDER } else { OPERAND })
}

/// `switch (day)` compiles to `$SwitchMap[day.ordinal()]` or to `day.ordinal()`. This gives `day`.
fn enum_switched_on(run: &Run, read: EventId) -> Option<EventId> {
    let is_switch_map = |table: EventId| match run.timeline.event(table).what {
        What::Read(Place::Static(field)) => run.classes[field].name.starts_with("$SwitchMap"),
        _ => false,
    };
    let ordinal = match reads::behind(run, read)[..] {
        [table, index] if is_switch_map(table) => index,
        _ => read,
    };
    let is_ordinal = matches!(run.timeline.event(ordinal).what, What::Result(_))
        && calls::called_name(run, ordinal) == Some("ordinal");
    if is_ordinal { reads::behind(run, ordinal).pop() } else { None }
}

fn guard_of(run: &Run, event: EventId) -> Option<Clue> {
    let guard = Guard::nearest(run, event)?;
    let is_direct = run.timeline.event(event).control == Some(guard.event())
        || guard.kind() == GuardKind::Exception;
    Some(Clue::condition(guard, if is_direct { CONDITION } else { CALLERS_CONDITION }))
}
