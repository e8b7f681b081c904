//! The changed line to which a step's difference is put down.

use crate::aligned::Aligned;
use crate::changes::Edit;
use crate::hunks::Hunk;
use crate::side::Side;
use recov_timeline::StepId;

/// How far above a method's first statement its header may be.
const HEADER_LINES: usize = 3;

/// A changed line.
pub struct Blame {
    pub side: Side,
    pub file: usize,
    pub line: usize,
    pub hunk: Hunk,
}

pub fn of_step(aligned: &Aligned<'_>, side: Side, step: StepId) -> Option<Blame> {
    let statement = aligned.changes.statement_at(side, step);
    let in_statement = [side, side.other()].into_iter().find_map(|side| {
        let (file, lines) = statement.place[side].clone()?;
        let (hunk, line) = aligned.changes.files[file].first_change(side, lines)?;
        Some(Blame { side, file, line, hunk: hunk.clone() })
    });
    let (file, lines) = statement.place[side].clone()?;
    let declared = statement.declaration.and_then(|(file, line)| {
        let (hunk, line) =
            aligned.changes.files[file].first_change(Side::Failing, line..line + 1)?;
        Some(Blame { side: Side::Failing, file, line, hunk: hunk.clone() })
    });
    declared
        .or(in_statement)
        .or_else(|| if statement.edit == Edit::Added { moved(aligned, side, step) } else { None })
        .or_else(|| nearest_in_method(aligned, side, step, file, lines.start))
}

/// It has moved past a brace, which a comparison of lines takes to have moved instead.
fn moved(aligned: &Aligned<'_>, side: Side, step: StepId) -> Option<Blame> {
    let (file, lines) = aligned.changes.statement_at(side, step).place[side].clone()?;
    Some(Blame {
        side,
        file,
        line: lines.start,
        hunk: aligned.changes.files[file].as_hunk(side, lines)?,
    })
}

/// A change that no statement shows, such as a brace that moved, or a parameter's type.
fn nearest_in_method(
    aligned: &Aligned<'_>,
    side: Side,
    step: StepId,
    file: usize,
    near: usize,
) -> Option<Blame> {
    let run = aligned.runs[side];
    let lines = &run.code_of(step)?.lines;
    let (first, last) = (*lines.iter().min()? as usize, *lines.iter().max()? as usize);
    let hunks = aligned.changes.files[file].hunks.iter();
    let inside =
        hunks.filter(|hunk| hunk[side].end + HEADER_LINES >= first && hunk[side].start <= last);
    let words = |hunk: &Hunk| {
        Side::BOTH
            .map(|side| aligned.changes.files[file].text[side].words(hunk[side].clone()))
            .concat()
    };
    // A hunk with a statement in it would have shown as an edit.
    let kind = |hunk: &Hunk| match &words(hunk)[..] {
        [] => 1,
        ["try" | "finally" | "catch" | "synchronized", ..] => 0,
        _ => 2,
    };
    let hunk = inside.min_by_key(|hunk| (kind(hunk), hunk[side].start.abs_diff(near)))?;
    if words(hunk).is_empty() {
        return moved(aligned, side, step);
    }
    let side = if hunk.failing.is_empty() { Side::Passing } else { Side::Failing };
    Some(Blame { side, file, line: hunk[side].start, hunk: hunk.clone() })
}
