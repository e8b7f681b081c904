//! Reads `File.java:LINE`, `@STEP` and their other spellings, and finds the steps on a line.

use crate::Run;
use recov_bytecode::ClassId;
use recov_sources::qualified_name;
use recov_timeline::StepId;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::Path;

#[derive(Debug, PartialEq, Eq)]
pub enum Location {
    /// `@12`, counted from 1.
    Step(usize),
    Failure,
    /// `Cart.java:31`, or `Cart.java:31#2` for the line's second execution.
    Line {
        file: String,
        line: u32,
        execution: Option<usize>,
    },
}

impl Location {
    /// It also reads a line of a stack trace, as people paste it.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if text == "failure" {
            return Some(Self::Failure);
        }
        if let Some(number) = text.strip_prefix('@') {
            return number.parse().ok().map(Self::Step);
        }
        let (text, execution) =
            match text.rsplit_once('#').filter(|(_, after)| !after.contains(':')) {
                Some((before, number)) => (before, Some(number.parse().ok()?)),
                None => (text, None),
            };
        let (package, text) = match text.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')) {
            Some((method, inside)) => (package_of_frame(method), inside),
            None => (String::new(), text),
        };
        let (file, line) = text.rsplit_once(':')?;
        Some(Self::Line {
            file: package + &file.replace('\\', "/"),
            line: line.parse().ok()?,
            execution,
        })
    }
}

/// `at app//com.acme.Cart.total` gives `./com/acme/`.
fn package_of_frame(method: &str) -> String {
    let name = method.rsplit([' ', '\t', '/']).next().unwrap_or(method);
    let parts: Vec<&str> = name.split('.').collect();
    parts[..parts.len().saturating_sub(2)]
        .iter()
        .fold("./".to_owned(), |path, part| path + part + "/")
}

/// The recorded classes that were compiled from one source file.
pub struct RecordedFile {
    pub classes: FxHashSet<ClassId>,
}

pub enum NoSuchFile {
    NotRecorded,
    /// Several files fit. Each is given in a spelling that fits it alone.
    Ambiguous(Vec<String>),
}

impl RecordedFile {
    /// `path` is as the user wrote it, with forward slashes.
    pub fn named(run: &Run, path: &str) -> Result<Self, NoSuchFile> {
        let files: Vec<(String, ClassId)> =
            run.application_classes().map(|class| (qualified_name(class), class.id)).collect();
        let names: BTreeSet<&str> = files.iter().map(|(name, _)| name.as_str()).collect();
        match matching_files(path, &names)[..] {
            [] => Err(NoSuchFile::NotRecorded),
            [only] => {
                let in_file = files.iter().filter(|(name, _)| name == only);
                Ok(Self { classes: in_file.map(|&(_, class)| class).collect() })
            }
            ref several => {
                let spell = |&name: &&str| match matching_files(name, &names).len() {
                    1 => name.to_owned(),
                    _ => format!("./{name}"),
                };
                Err(NoSuchFile::Ambiguous(several.iter().map(spell).collect()))
            }
        }
    }

    pub fn steps(&self, run: &Run) -> impl Iterator<Item = StepId> {
        run.timeline.step_ids().filter(|&step| self.holds(run, step))
    }

    pub fn steps_on_line(&self, run: &Run, line: u32) -> Vec<StepId> {
        let is_on_line = |step| u32::from(run.timeline.step(step).line) == line;
        run.timeline.step_ids().filter(|&step| is_on_line(step) && self.holds(run, step)).collect()
    }

    fn holds(&self, run: &Run, step: StepId) -> bool {
        self.classes.contains(&run.method_of(step).class)
    }
}

pub fn last_part(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The user may give less than the package's folders, or more.
fn matching_files<'n>(given: &str, names: &BTreeSet<&'n str>) -> Vec<&'n str> {
    let ends_with = |path: &str, tail: &str| {
        path.strip_suffix(tail).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
    };
    let given =
        if last_part(given).contains('.') { given.to_owned() } else { format!("{given}.java") };
    let having = |fits: &dyn Fn(&str) -> bool| {
        names.iter().copied().filter(|name| fits(name)).collect::<Vec<_>>()
    };
    let longest = having(&|name| ends_with(&given, name)).into_iter().max_by_key(|name| name.len());
    let by_tail = having(&|name| ends_with(name, given.trim_start_matches("./")));
    match longest {
        Some(name) if given.starts_with("./") && name == &given[2..] => vec![name],
        _ if !by_tail.is_empty() => by_tail,
        Some(name) => vec![name],
        None if Path::new(&given).is_file() => having(&|name| last_part(name) == last_part(&given)),
        None => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(file: &str, line: u32, execution: Option<usize>) -> Option<Location> {
        Some(Location::Line { file: file.into(), line, execution })
    }

    #[test]
    fn locations_are_read_as_people_paste_them() {
        assert_eq!(Location::parse("Cart.java:31#2"), line("Cart.java", 31, Some(2)));
        assert_eq!(Location::parse(r"C:\src\Cart.java:31"), line("C:/src/Cart.java", 31, None));
        let frame = "\tat app//com.acme.Cart$Item.<init>(Cart.java:31)";
        assert_eq!(Location::parse(frame), line("./com/acme/Cart.java", 31, None));
        assert_eq!(Location::parse("Cart.java"), None);
    }

    #[test]
    fn a_path_picks_the_file_that_shares_most_of_it() {
        let names = BTreeSet::from(["Util.java", "a/Util.java", "b/a/Util.java"]);
        assert_eq!(matching_files("Util.java", &names).len(), 3);
        assert_eq!(matching_files("./Util.java", &names), ["Util.java"]);
        assert_eq!(matching_files("./a/Util.java", &names), ["a/Util.java"]);
        assert_eq!(matching_files("src/main/java/b/a/Util.java", &names), ["b/a/Util.java"]);
        assert_eq!(matching_files("MyUtil.java", &names).len(), 0);
    }
}
