//! The lines in which two versions of a file differ.

use crate::report::DiffLine;
use crate::side::{Both, Side};
use crate::statements::Text;
use similar::{Algorithm, DiffTag};
use std::ops::Range;

const CONTEXT: usize = 1;
/// On each side of the line in question.
const MOST_LINES: usize = 6;

/// Indices of lines.
pub type Hunk = Both<Range<usize>>;

#[derive(Debug, Default)]
pub struct File {
    /// With its package's folders.
    pub name: String,
    /// Empty for a version that was not needed, or not found.
    pub text: Both<Text>,
    pub hunks: Vec<Hunk>,
}

impl File {
    pub fn new(name: String, text: Both<Text>) -> Self {
        let code = Both::from_fn(|side| {
            let lines = text[side].tokens.iter().enumerate();
            lines.filter(|line| !line.1.is_empty()).unzip::<_, _, Vec<_>, Vec<_>>()
        });
        let mut hunks: Vec<Hunk> = Vec::new();
        let edits =
            similar::capture_diff_slices(Algorithm::Myers, &code.passing.1, &code.failing.1);
        // An empty range of an edit does not say where it is, so the positions are counted here.
        let mut at = Both::new(0, 0);
        for edit in edits {
            let length = Both::new(edit.old_range().len(), edit.new_range().len());
            let hunk = Both::from_fn(|side| {
                let (numbers, start) = (&code[side].0, at[side]);
                let after = |count: usize| count.checked_sub(1).map_or(0, |last| numbers[last] + 1);
                if length[side] == 0 {
                    after(start)..after(start)
                } else {
                    numbers[start]..after(start + length[side])
                }
            });
            hunks.extend((edit.tag() != DiffTag::Equal).then_some(hunk));
            at = Both::from_fn(|side| at[side] + length[side]);
        }
        // Those that only move braces or wrap lines.
        hunks.retain(|hunk| {
            let tokens = |side| text[side].tokens[hunk[side].clone()].iter().flatten();
            !tokens(Side::Passing).eq(tokens(Side::Failing))
        });
        Self { name, text, hunks }
    }

    /// The first of these lines that is in a hunk.
    pub fn first_change(&self, side: Side, lines: Range<usize>) -> Option<(&Hunk, usize)> {
        let mut code = lines.filter(|&line| !self.text[side].words(line..line + 1).is_empty());
        code.find_map(|line| {
            Some((self.hunks.iter().find(|hunk| hunk[side].contains(&line))?, line))
        })
    }

    /// Lines of one version, put where the nearest hunk is in the other.
    pub fn as_hunk(&self, side: Side, lines: Range<usize>) -> Option<Hunk> {
        let nearest =
            self.hunks.iter().min_by_key(|hunk| hunk[side].start.abs_diff(lines.start))?;
        let other = nearest[side.other()].end;
        Some(Both::seen_from(side, lines, other..other))
    }

    /// `Cart.java:31`.
    pub fn at(&self, line: usize) -> String {
        format!("{}:{}", self.name.rsplit('/').next().unwrap_or(&self.name), line + 1)
    }

    /// Of a long hunk, the part around `line`.
    pub fn show(&self, hunk: &Hunk, side: Side, line: usize) -> Vec<DiffLine> {
        let (passing, failing) = (&hunk.passing, &hunk.failing);
        let shown = |version: Side, lines: Both<Option<usize>>| {
            let number = |side| lines[side].map(|line| line as u32 + 1);
            let text = self.text[version].lines.get(lines[version]?)?.clone();
            Some(DiffLine { passing: number(Side::Passing), failing: number(Side::Failing), text })
        };
        let shared = |passing: Option<usize>, failing: Option<usize>| {
            shown(Side::Failing, Both::new(Some(passing?), failing))
        };
        let before = (1..=CONTEXT)
            .rev()
            .filter_map(|up| shared(passing.start.checked_sub(up), failing.start.checked_sub(up)));
        let after = (0..CONTEXT)
            .filter_map(|down| shared(Some(passing.end + down), Some(failing.end + down)));
        let skipped = line.saturating_sub(hunk[side].start + MOST_LINES);
        let changed = [Side::Passing, Side::Failing].into_iter().flat_map(|version| {
            let lines = hunk[version]
                .clone()
                .skip(skipped.min(hunk[version].len().saturating_sub(2 * MOST_LINES)));
            lines
                .take(2 * MOST_LINES)
                .filter_map(move |line| shown(version, Both::seen_from(version, Some(line), None)))
        });
        before.take(if skipped == 0 { CONTEXT } else { 0 }).chain(changed).chain(after).collect()
    }
}
