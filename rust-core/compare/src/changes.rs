//! Maps methods and statements from one version to the other.

mod declarations;
mod methods;

use crate::hunks::File;
use crate::side::{Both, Side};
use crate::statements::{Text, likeness};
use methods::{Body, ClassesOfFile};
use recov_bytecode::{Class, MethodId};
use recov_inspect::Refusal;
use recov_run::Run;
use recov_sources::{Sources, qualified_name};
use recov_timeline::StepId;
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffTag};
use std::collections::BTreeMap;
use std::ops::Range;

/// Two statements less alike than this are the same one only if nothing else is left.
const LEAST_LIKENESS: f32 = 0.4;

const STEERING: [&str; 6] = ["if", "while", "for", "switch", "return", "throw"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    None,
    Modified,
    /// Only one version has it.
    Added,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub edit: Edit,
    /// An index into the files, and indices of lines.
    pub place: Both<Option<(usize, Range<usize>)>>,
    /// The changed declaration of a constant or a field that it names.
    pub declaration: Option<declarations::Place>,
}

#[derive(Default)]
pub struct Changes {
    pub files: Vec<File>,
    pub statements: Vec<Statement>,
    /// A method has the same number in both versions.
    pub methods: Both<FxHashMap<MethodId, u32>>,
    /// Those that both versions have.
    pub shared_methods: FxHashSet<u32>,
    /// For each step, the index of its statement.
    pub of_step: Both<Vec<u32>>,
    /// False if the sources differ in comments and layout alone.
    pub is_any: bool,
}

impl Changes {
    pub fn between(runs: Both<&Run>, sources: Both<&Sources>) -> Result<Self, Refusal> {
        let mut by_file = BTreeMap::<String, ClassesOfFile<'_>>::new();
        for side in Side::BOTH {
            for class in runs[side].application_classes() {
                by_file.entry(qualified_name(class)).or_default()[side].push(class);
            }
        }
        let mut changes = Self::default();
        for (name, classes) in &by_file {
            changes.files.push(read(runs, sources, name, classes)?);
        }
        changes.is_any = changes.files.iter().any(|file| !file.hunks.is_empty());
        let (mut statements, mut by_line) = (Vec::new(), Both::<FxHashMap<_, u32>>::default());
        let declared = declarations::changed(&changes.files);
        for (number, pair) in (0..).zip(methods::pair(runs, &changes.files, by_file.values())) {
            for side in Side::BOTH {
                changes.methods[side]
                    .extend(pair[side].iter().map(|body| (body.method.id, number)));
            }
            changes
                .shared_methods
                .extend((pair.passing.is_some() && pair.failing.is_some()).then_some(number));
            for (edit, indices) in map_statements(&pair) {
                let versions = Both::from_fn(|side| Some((pair[side].as_ref()?, indices[side]?)));
                for side in Side::BOTH {
                    let Some((body, index)) = versions[side] else { continue };
                    let lines = body.statements[index]
                        .lines
                        .clone()
                        .chain(body.has_no_lines.then_some(usize::MAX));
                    by_line[side].extend(lines.map(|line| {
                        ((body.method.id, line.wrapping_add(1) as u16), statements.len() as u32)
                    }));
                }
                let place = Both::from_fn(|side| {
                    versions[side]
                        .map(|(body, index)| (body.file, body.statements[index].lines.clone()))
                });
                let written = Side::BOTH.into_iter().filter_map(|side| versions[side]);
                let declaration = written
                    .flat_map(|(body, index)| &body.statements[index].words)
                    .find_map(|word| declared.get(word).copied());
                // Without the other version of its method, it may have been as it is.
                let is_changed = edit == Edit::None
                    && declaration.is_some()
                    && place.passing.is_some()
                    && place.failing.is_some();
                let edit = if is_changed { Edit::Modified } else { edit };
                statements.push(Statement { edit, place, declaration });
            }
        }
        let unplaced = statements.len() as u32;
        statements.push(Statement { edit: Edit::None, place: Both::default(), declaration: None });
        changes.statements = statements;
        changes.of_step = Both::from_fn(|side| {
            let timeline = &runs[side].timeline;
            let steps = timeline
                .step_ids()
                .map(|step| timeline.step(step))
                .map(|step| by_line[side].get(&(timeline.frame(step.frame).method, step.line)));
            steps.map(|statement| statement.copied().unwrap_or(unplaced)).collect()
        });
        Ok(changes)
    }

    pub fn statement_at(&self, side: Side, step: StepId) -> &Statement {
        &self.statements[self.of_step[side][step.index()] as usize]
    }

    pub fn is_jump(&self, side: Side, step: StepId) -> bool {
        self.statement_at(side, step).place[side].clone().is_some_and(|(file, lines)| {
            matches!(
                self.files[file].text[side].words(lines)[..],
                ["break" | "continue" | "return", ..]
            )
        })
    }
}

/// A file whose classes are the same in both runs, or ran in only one, has no hunks.
fn read(
    runs: Both<&Run>,
    sources: Both<&Sources>,
    name: &str,
    classes: &ClassesOfFile<'_>,
) -> Result<File, Refusal> {
    let is_unlike = |class: &&Class| {
        let mut namesakes = classes.passing.iter().filter(|other| other.name == class.name);
        namesakes.clone().next().is_some() && namesakes.all(|other| other.bytes() != class.bytes())
    };
    let is_needed = classes.failing.iter().any(is_unlike);
    let load = |side: Side| {
        let (run, class) = (runs[side], classes[side].first()?);
        Some(
            sources[side].read(&run.classes, class, |source| Text::new(name, source.lines.clone())),
        )
    };
    match (load(Side::Passing), load(Side::Failing)) {
        (Some(Ok(passing)), Some(Ok(failing))) => {
            Ok(File::new(name.to_owned(), Both::new(passing, failing)))
        }
        (Some(Err(why)), _) if is_needed => Err(missing(Side::Passing, &why)),
        (_, Some(Err(why))) if is_needed => Err(missing(Side::Failing, &why)),
        (Some(Ok(only)), None) => Ok(File {
            name: name.to_owned(),
            text: Both::new(only, Text::default()),
            hunks: Vec::new(),
        }),
        (None, Some(Ok(only))) => Ok(File {
            name: name.to_owned(),
            text: Both::new(Text::default(), only),
            hunks: Vec::new(),
        }),
        _ => Ok(File { name: name.to_owned(), ..File::default() }),
    }
}

fn missing(side: Side, why: &str) -> Refusal {
    let problem = why.rsplit_once(';').map_or(why, |(problem, _)| problem);
    Refusal::new(
        format!("for the {side} run, {problem}"),
        format!(
            "give that version's sources with --{side}-source DIR. To keep them in a trace, use `recov pack` before they change, or the agent option save for a test"
        ),
    )
}

/// Each statement of a pair of methods, with its index on each side.
fn map_statements(pair: &Both<Option<Body<'_>>>) -> Vec<(Edit, Both<Option<usize>>)> {
    let words = Both::from_fn(|side| {
        pair[side]
            .iter()
            .flat_map(|body| &body.statements)
            .map(|statement| &statement.words)
            .collect::<Vec<_>>()
    });
    // The other run never loaded its class, so nothing says that it is new.
    let is_unseen = Side::BOTH.into_iter().any(|side| {
        pair[side.other()].is_none()
            && pair[side].as_ref().is_some_and(|body| !body.class_is_in_both)
    });
    let (mut mapped, mut pending) = (Vec::new(), Vec::new());
    let edits = similar::capture_diff_slices(Algorithm::Myers, &words.passing, &words.failing);
    for edit in edits {
        match edit.as_tag_tuple() {
            (DiffTag::Equal, old, new) => {
                mapped.extend(old.zip(new).map(|(a, b)| (Edit::None, Both::new(Some(a), Some(b)))))
            }
            (_, old, new) => pending.push((old, new)),
        }
    }
    // Within what differs, the two most alike are one statement, and divide the rest.
    while let Some((old, new)) = pending.pop() {
        let pairs = old.clone().flat_map(|a| new.clone().map(move |b| (a, b)));
        let scored = pairs.map(|(a, b)| (kinship(words.passing[a], words.failing[b]), a, b));
        let scored = scored
            .filter(|&(_, a, b)| !words.passing[a].is_empty() && !words.failing[b].is_empty());
        let best = scored.max_by(|a, b| a.0.total_cmp(&b.0));
        match best.filter(|best| best.0 >= LEAST_LIKENESS || old.len() == 1 && new.len() == 1) {
            Some((_, a, b)) => {
                mapped.push((Edit::Modified, Both::new(Some(a), Some(b))));
                pending.extend([(old.start..a, new.start..b), (a + 1..old.end, b + 1..new.end)]);
            }
            None => {
                let alone = old
                    .map(|a| Both::new(Some(a), None))
                    .chain(new.map(|b| Both::new(None, Some(b))));
                mapped
                    .extend(alone.map(|indices| {
                        (if is_unseen { Edit::None } else { Edit::Added }, indices)
                    }));
            }
        }
    }
    mapped
}

/// When `if (a)` has become `b = a; if (b)`, the second is its other version.
fn kinship(a: &[&str], b: &[&str]) -> f32 {
    let keyword =
        |words: &[&str]| STEERING.iter().position(|keyword| words.first() == Some(keyword));
    likeness(a, b)
        + match (keyword(a), keyword(b)) {
            (None, None) => 0.0,
            (a, b) if a == b => LEAST_LIKENESS,
            _ => -LEAST_LIKENESS,
        }
}
