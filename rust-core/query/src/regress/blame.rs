//! The changed line to which a step's difference is put down.

use super::changes::Edit;
use super::hunks::Hunk;
use super::{Comparison, Side};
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

impl Comparison {
    pub(super) fn blame(&self, side: Side, step: StepId) -> Option<Blame> {
        let statement = self.changes.statement_at(side, step);
        let own = [side, side.other()].into_iter().find_map(|side| {
            let (file, lines) = statement.place[side].clone()?;
            let (hunk, line) = self.changes.files[file].first_change(side, lines)?;
            Some(Blame { side, file, line, hunk: hunk.clone() })
        });
        let (file, lines) = statement.place[side].clone()?;
        let declared = statement.declaration.and_then(|(file, line)| {
            let (hunk, line) =
                self.changes.files[file].first_change(Side::Failing, line..line + 1)?;
            Some(Blame { side: Side::Failing, file, line, hunk: hunk.clone() })
        });
        declared
            .or(own)
            .or_else(|| self.moved(side, step).filter(|_| statement.edit == Edit::Added))
            .or_else(|| self.nearest_in_method(side, step, file, lines.start))
    }

    /// It has moved past a brace, which a comparison of lines takes to have moved instead.
    fn moved(&self, side: Side, step: StepId) -> Option<Blame> {
        let (file, lines) = self.changes.statement_at(side, step).place[side].clone()?;
        Some(Blame {
            side,
            file,
            line: lines.start,
            hunk: self.changes.files[file].as_hunk(side, lines)?,
        })
    }

    /// A change that no statement shows, such as a brace that moved, or a parameter's type.
    fn nearest_in_method(
        &self,
        side: Side,
        step: StepId,
        file: usize,
        near: usize,
    ) -> Option<Blame> {
        let run = &self.runs[side];
        let lines = &run.timeline.code_of(&run.classes, step)?.lines;
        let (first, last) = (*lines.iter().min()? as usize, *lines.iter().max()? as usize);
        let hunks = self.changes.files[file].hunks.iter();
        let inside =
            hunks.filter(|hunk| hunk[side].end + HEADER_LINES >= first && hunk[side].start <= last);
        let words = |hunk: &Hunk| {
            Side::BOTH
                .map(|side| self.changes.files[file].text[side].words(hunk[side].clone()))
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
            return self.moved(side, step);
        }
        let side = if hunk.failing.is_empty() { Side::Passing } else { Side::Failing };
        Some(Blame { side, file, line: hunk[side].start, hunk: hunk.clone() })
    }
}
