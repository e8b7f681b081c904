//! Pairs each method with its other version: by name, or if it was renamed or moved, by its code.

use crate::hunks::File;
use crate::side::{Both, Side};
use crate::statements::likeness;
use recov_bytecode::{Class, Method};
use recov_run::Run;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;

const LEAST_LIKENESS: f32 = 0.8;
/// What is added for the same class, and again for the same name.
const KINSHIP: f32 = 0.3;

/// The recorded classes that come from one source file.
pub type ClassesOfFile<'s> = Both<Vec<&'s Class>>;

/// A method with its statements.
pub struct Body<'s> {
    pub method: &'s Method,
    class: &'s Class,
    pub class_is_in_both: bool,
    pub has_no_lines: bool,
    pub file: usize,
    /// Those that have code, in the order of the file.
    pub statements: Vec<Written<'s>>,
}

pub struct Written<'s> {
    pub lines: Range<usize>,
    pub words: Vec<&'s str>,
}

impl Body<'_> {
    fn words(&self) -> Vec<&str> {
        self.statements.iter().flat_map(|statement| statement.words.iter().copied()).collect()
    }

    /// A lambda's number shifts when another is added before it.
    fn stem(&self) -> &str {
        let name = &self.method.name;
        if self.method.is_lambda_body() {
            name.trim_end_matches(|letter: char| letter.is_ascii_digit())
        } else {
            name
        }
    }
}

pub fn pair<'s: 'c, 'c>(
    runs: Both<&'s Run>,
    files: &'s [File],
    classes: impl Iterator<Item = &'c ClassesOfFile<'s>> + Clone,
) -> Vec<Both<Option<Body<'s>>>> {
    let mut unpaired = Both::from_fn(|side| {
        let all = classes
            .clone()
            .enumerate()
            .flat_map(|(file, classes)| bodies(runs[side], side, (file, &files[file]), classes));
        all.map(Some).collect::<Vec<_>>()
    });
    let identity =
        |body: &Body<'s>| (&body.class.name, &body.method.name, &body.method.signature.descriptor);
    let by_identity: FxHashMap<_, usize> =
        unpaired.passing.iter().flatten().map(identity).zip(0..).collect();
    let mut pairs = Vec::new();
    for failing in &mut unpaired.failing {
        let Some(body) = failing.as_ref() else { continue };
        let namesake = by_identity.get(&identity(body)).and_then(|&index| {
            unpaired.passing[index]
                .take_if(|other| !body.method.is_lambda_body() || other.words() == body.words())
        });
        if namesake.is_some() {
            pairs.push(Both::new(namesake, failing.take()));
        }
    }
    // The search is quadratic, so it is only among methods that ran.
    let ran = Both::from_fn(|side| {
        let ran: FxHashSet<_> = runs[side]
            .timeline
            .frame_ids()
            .map(|frame| runs[side].timeline.frame(frame).method)
            .collect();
        let bodies = unpaired[side]
            .iter()
            .enumerate()
            .filter_map(|(index, body)| Some((index, body.as_ref()?)));
        bodies
            .filter(|(_, body)| ran.contains(&body.method.id))
            .map(|(index, body)| (index, body, body.words()))
            .collect::<Vec<_>>()
    });
    let mut alike = Vec::new();
    for (a, old, old_words) in &ran.passing {
        for (b, new, new_words) in ran.failing.iter().filter(|new| {
            new.1.class_is_in_both == old.class_is_in_both || new.1.stem() == old.stem()
        }) {
            let is_kin = old.class.name == new.class.name;
            let kinship =
                KINSHIP * (f32::from(is_kin) + f32::from(is_kin && old.stem() == new.stem()));
            alike.push((likeness(old_words, new_words) + kinship, *a, *b));
        }
    }
    alike.retain(|&(score, ..)| score >= LEAST_LIKENESS);
    alike.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, a, b) in alike {
        if unpaired.passing[a].is_some() && unpaired.failing[b].is_some() {
            pairs.push(Both::new(unpaired.passing[a].take(), unpaired.failing[b].take()));
        }
    }
    for side in Side::BOTH {
        pairs.extend(
            unpaired[side].drain(..).flatten().map(|body| Both::seen_from(side, Some(body), None)),
        );
    }
    pairs
}

fn bodies<'s>(
    run: &'s Run,
    side: Side,
    (index, file): (usize, &'s File),
    classes: &ClassesOfFile<'s>,
) -> Vec<Body<'s>> {
    let (text, mut bodies) = (&file.text[side], Vec::new());
    for &class in &classes[side] {
        for method in run.classes.methods_of(class) {
            let Some(code) = run.classes.code(method.id) else { continue };
            // A lambda in a long chain of calls is only its own lines of that statement.
            let extent = match (code.lines.iter().min(), code.lines.iter().max()) {
                (Some(&first), Some(&last)) if method.is_lambda_body() => {
                    (first as usize).saturating_sub(1)..last as usize
                }
                _ => 0..usize::MAX,
            };
            let of_line = |line| match text.statement_at(line) {
                all if text.words(all.clone()).contains(&"->") => {
                    all.start.max(extent.start)..all.end.min(extent.end)
                }
                all => all,
            };
            let lines = code
                .lines
                .iter()
                .map(|&line| of_line(line))
                .chain(code.lines.is_empty().then_some(0..0));
            let distinct: BTreeSet<_> = lines.map(|lines| (lines.start, lines.end)).collect();
            let written =
                |(start, end)| Written { lines: start..end, words: text.words(start..end) };
            bodies.push(Body {
                method,
                class,
                class_is_in_both: classes[side.other()]
                    .iter()
                    .any(|other| other.name == class.name),
                has_no_lines: code.lines.is_empty(),
                file: index,
                statements: distinct.into_iter().map(written).collect(),
            });
        }
    }
    bodies
}
