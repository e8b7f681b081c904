//! Turns `File.java:LINE`, `@STEP` and their other spellings into steps.

use crate::refusal::{Refusal, Result};
use crate::sources::{file_name, qualified_name};
use crate::{Session, why_nothing_was_recorded};
use recov_bytecode::{Class, ClassId};
use recov_timeline::{Shortfall, StepId};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::path::Path;

const SPELLINGS: &str =
    "write File.java:LINE, File.java:LINE#N for its Nth execution, @STEP, or failure";

#[derive(Debug, PartialEq, Eq)]
enum Location {
    Step(usize),
    Failure,
    Line { file: String, line: u32, execution: Option<usize> },
}

impl Location {
    fn parse(text: &str) -> Option<Self> {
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

impl Session {
    /// The steps that a location may mean, in order. A line without `#N` gives all its executions.
    pub(crate) fn locate(&self, text: &str) -> Result<Vec<StepId>> {
        let location = Location::parse(text)
            .ok_or_else(|| Refusal::new(format!("`{text}` is not a location"), SPELLINGS))?;
        let count = self.timeline.steps.len();
        if count == 0 {
            let why = self
                .incompleteness()
                .unwrap_or_else(|| why_nothing_was_recorded(&self.classes.trace().header));
            return Err(Refusal::new("the trace has no steps", why));
        }
        match location {
            Location::Step(number @ 1..) if number <= count => Ok(vec![StepId::new(number - 1)]),
            Location::Step(number) => Err(Refusal::new(
                format!("there is no step @{number}"),
                format!("the steps are @1 to @{count}"),
            )),
            Location::Failure => Ok(vec![self.failure()?.step]),
            Location::Line { file, line, execution } => self.executions(&file, line, execution),
        }
    }

    pub(crate) fn numbered(&self, step: u32) -> Result<StepId> {
        Ok(self.locate(&format!("@{step}"))?[0])
    }

    /// One step for a location: of a line's executions, the last that `suits` the question.
    pub(crate) fn choose_step(
        &self,
        location: &str,
        suits: impl Fn(StepId) -> bool,
    ) -> Result<StepId> {
        let steps = self.locate(location)?;
        let is_open_ended =
            matches!(Location::parse(location), Some(Location::Line { execution: None, .. }));
        if is_open_ended && self.timeline.shortfall == Some(Shortfall::TooLong) {
            let advice = format!(
                "ask about an early one, as in {location}#1, or load a later part with --skip"
            );
            return Err(Refusal::new(
                "the run is too long to find a line's last execution",
                advice,
            ));
        }
        let suitable = steps.iter().rev().copied().find(|&step| suits(step));
        Ok(suitable.unwrap_or_else(|| self.outside_lambdas(&steps)))
    }

    /// The last of some steps, or the one on its line that called it, if it is a lambda's.
    fn outside_lambdas(&self, steps: &[StepId]) -> StepId {
        let last = steps[steps.len() - 1];
        let mut enclosing =
            self.timeline.stack(last).take_while(|step| steps.binary_search(step).is_ok());
        enclosing.find(|&step| !self.method_of(step).is_lambda_body()).unwrap_or(last)
    }

    /// Every step in a file, for a location without a line.
    pub(crate) fn steps_in_file(&self, file: &str) -> Result<Vec<StepId>> {
        let classes = self.classes_in(&file.replace('\\', "/"))?;
        Ok(self
            .timeline
            .step_ids()
            .filter(|&step| classes.contains(&self.method_of(step).class))
            .collect())
    }

    fn executions(&self, file: &str, line: u32, execution: Option<usize>) -> Result<Vec<StepId>> {
        let classes = self.classes_in(file)?;
        let on_line = |&step: &StepId| {
            u32::from(self.timeline[step].line) == line
                && classes.contains(&self.method_of(step).class)
        };
        let steps: Vec<StepId> = self.timeline.step_ids().filter(on_line).collect();
        match (execution, steps.len()) {
            (_, 0) => Err(self.never_ran(file, line, &classes)),
            (None, _) => Ok(steps),
            (Some(number @ 1..), count) if number <= count => Ok(vec![steps[number - 1]]),
            (Some(number), count) => Err(Refusal::new(
                format!("{} has no execution #{number}", self.at(steps[0])),
                if count == 1 {
                    "it ran once, as #1".to_owned()
                } else {
                    format!("it ran {count} times, #1 to #{count}")
                },
            )),
        }
    }

    fn never_ran(&self, file: &str, line: u32, classes: &FxHashSet<ClassId>) -> Refusal {
        let name = classes
            .iter()
            .next()
            .map_or_else(|| file.to_owned(), |&class| file_name(&self.classes[class]));
        let methods =
            classes.iter().flat_map(|&class| self.classes.methods_of(&self.classes[class]));
        let on_line: Vec<_> = methods
            .filter(|method| {
                self.classes.code(method.id).is_some_and(|code| code.lines.contains(&line))
            })
            .collect();
        if let Some(method) = on_line.iter().find(|method| !method.recorded) {
            let problem = format!(
                "{name}:{line} is in {}, which was not recorded",
                self.classes.method_name(method)
            );
            return Refusal::new(problem, "`recov info` says why");
        }
        let is_a_part =
            self.timeline.lacks_its_start() || self.timeline.shortfall == Some(Shortfall::TooLong);
        if is_a_part && !on_line.is_empty() {
            let is_kept = self.timeline.loaded_from.is_some() || !self.timeline.lacks_its_start();
            return Refusal::new(
                format!("{name}:{line} did not run in the part of the run that is here"),
                if is_kept { "choose another part with --skip" } else { "the rest was not kept" },
            );
        }
        let steps =
            self.timeline.step_ids().filter(|&step| classes.contains(&self.method_of(step).class));
        let ran: BTreeSet<u32> = steps.map(|step| self.timeline[step].line.into()).collect();
        let nearest = ran
            .range(1..line.max(1))
            .next_back()
            .into_iter()
            .chain(ran.range(line.max(1)..).next());
        let nearest: Vec<String> = nearest.map(|line| format!("{name}:{line}")).collect();
        let advice = match &nearest[..] {
            [] if ran.is_empty() => "no line of that file did; `recov steps` lists those that ran".to_owned(),
            [] => "its class has no line numbers: compile with `javac -g`, or ask by @STEP from `recov steps`".to_owned(),
            [only] => format!("the nearest line that did is {only}"),
            both => format!("the nearest lines that did are {}", both.join(" and ")),
        };
        let within =
            if self.incompleteness().is_some() { " before the trace was cut short" } else { "" };
        Refusal::new(format!("{name}:{line} never ran{within}"), advice)
    }

    /// The recorded classes of the one file that `file` names.
    fn classes_in(&self, file: &str) -> Result<FxHashSet<ClassId>> {
        let all = (0..self.classes.trace().application_classes.len())
            .map(|index| self.classes.application(index));
        let all: Vec<(String, &Class)> = all.map(|class| (qualified_name(class), class)).collect();
        let names: BTreeSet<&str> = all.iter().map(|(name, _)| name.as_str()).collect();
        match matching_files(file, &names)[..] {
            [only] => {
                Ok(all.iter().filter(|(name, _)| name == only).map(|(_, class)| class.id).collect())
            }
            [] => {
                let files: Vec<String> = all.iter().map(|(_, class)| file_name(class)).collect();
                let problem = format!(
                    "no recorded class comes from {file}: it never ran, or it is not application code"
                );
                Err(Refusal::misspelt(problem, last_part(file), "recorded files", &files))
            }
            ref several => {
                let is_unique = |name: &str| matching_files(name, &names).len() == 1;
                let spell = |&name: &&str| {
                    if is_unique(name) { name.to_owned() } else { format!("./{name}") }
                };
                let choices: Vec<String> = several.iter().map(spell).collect();
                Err(Refusal::new(
                    format!("{} files are named {file}", several.len()),
                    format!("write one of {}", choices.join(", ")),
                ))
            }
        }
    }
}

fn last_part(path: &str) -> &str {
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
