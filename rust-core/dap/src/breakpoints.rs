//! A breakpoint of any kind is the list of steps at which it stops.

use crate::debugger::Debugger;
use crate::inspect::Source;
use crate::wire::Outcome;
use recov_query::{Direction, Question, next_among, printable};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

pub struct Breakpoint {
    steps: Vec<u32>,
    pub reason: &'static str,
    pub description: Option<String>,
}

/// The client replaces a whole group at a time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Data,
    File(String),
    Exceptions,
}

#[derive(Default)]
pub struct Breakpoints(BTreeMap<Group, Vec<Breakpoint>>);

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Wanted {
    source: Source,
    breakpoints: Vec<One>,
    filters: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct One {
    line: u32,
    data_id: String,
    condition: Option<String>,
    hit_condition: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Watched {
    name: String,
    variables_reference: Option<usize>,
    frame_id: Option<u32>,
}

impl Breakpoints {
    pub fn next(&self, from: u32, direction: Direction) -> Option<(u32, &Breakpoint)> {
        let hits = self
            .0
            .values()
            .flatten()
            .filter_map(|one| Some((next_among(&one.steps, from, direction)?, one)));
        hits.min_by_key(|hit| hit.0.abs_diff(from))
    }

    /// Keeps those that could be set, and tells the client about each.
    fn replace(
        &mut self,
        group: Group,
        wanted: &[One],
        find: impl Fn(&One) -> Outcome<Breakpoint>,
    ) -> Value {
        let kept = self.0.entry(group).or_default();
        kept.clear();
        let reply = |one: &One| {
            let mut reply = match find(one).and_then(|found| narrowed(found, one)) {
                Ok(found) => {
                    kept.push(found);
                    json!({"verified": true})
                }
                Err(why) => json!({"verified": false, "message": printable(&why.to_string())}),
            };
            if one.data_id.is_empty() {
                reply["line"] = json!(one.line);
            }
            reply
        };
        json!({"breakpoints": wanted.iter().map(reply).collect::<Value>()})
    }
}

fn narrowed(found: Breakpoint, wanted: &One) -> Outcome<Breakpoint> {
    let given = |text: &Option<String>| {
        text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned)
    };
    if given(&wanted.condition).is_some() {
        return Err("conditions are not supported; give a hit count instead".into());
    }
    let Some(count) = given(&wanted.hit_condition) else { return Ok(found) };
    let step = count.parse::<usize>().ok().and_then(|count| found.steps.get(count.checked_sub(1)?));
    let step = step.ok_or_else(|| {
        format!("write the hit count as a number from 1 to {}", found.steps.len())
    })?;
    Ok(Breakpoint { steps: vec![*step], ..found })
}

impl Debugger {
    pub fn set_line_breakpoints(&mut self, wanted: Wanted) -> Outcome {
        let file = self.file_of(&wanted.source)?;
        Ok(self.breakpoints.replace(Group::File(file.clone()), &wanted.breakpoints, |one| {
            let steps =
                self.session.executions_of(&file, one.line.saturating_add(self.line_shift))?;
            Ok(Breakpoint { steps, reason: "breakpoint", description: None })
        }))
    }

    pub fn set_exception_breakpoints(&mut self, wanted: Wanted) -> Outcome {
        let thrown = wanted.filters.iter().find(|&filter| filter == "thrown");
        let found = thrown.map(|_| Breakpoint {
            steps: self.session.throwing_steps(),
            reason: "exception",
            description: None,
        });
        self.breakpoints.0.insert(Group::Exceptions, Vec::from_iter(found));
        Ok(json!({}))
    }

    /// The id is the question that names the variable, so it stays good at later stops.
    pub fn data_breakpoint_info(&mut self, watched: Watched) -> Outcome {
        let listed =
            watched.variables_reference.and_then(|holder| self.listed_in(holder, &watched.name));
        let question = listed.unwrap_or_else(|| Question {
            variable: Some(watched.name),
            ..self.here(watched.frame_id)
        });
        Ok(match self.session.writing_steps(&question) {
            Ok((name, _)) => {
                json!({"dataId": json!(question).to_string(), "description": printable(&name), "accessTypes": ["write"]})
            }
            Err(refusal) => json!({"dataId": null, "description": printable(&refusal.to_string())}),
        })
    }

    pub fn set_data_breakpoints(&mut self, wanted: Wanted) -> Outcome {
        Ok(self.breakpoints.replace(Group::Data, &wanted.breakpoints, |one| {
            let question = serde_json::from_str(&one.data_id)
                .map_err(|_| "that id is not from this adapter")?;
            let (name, steps) = self.session.writing_steps(&question)?;
            let description = Some(format!("This line writes the slot of {}", printable(&name)));
            Ok(Breakpoint { steps, reason: "data breakpoint", description })
        }))
    }
}
