//! The client's breakpoints. The run is over, so each is just the list of steps at which it stops.

use crate::sources::{Source, Sources};
use crate::wire::Outcome;
use recov_session::{Direction, Question, Session, next_among, printable};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;

pub struct Breakpoint {
    /// In ascending order.
    steps: Vec<u32>,
    /// The reason and the description of the `stopped` event when it is hit.
    pub reason: &'static str,
    pub description: Option<String>,
}

/// The client replaces a whole group at a time. Where two breakpoints stop at the same step, the
/// one in the earlier group is reported.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Data,
    File(String),
    Exceptions,
}

#[derive(Default)]
pub struct Breakpoints {
    groups: BTreeMap<Group, Vec<Breakpoint>>,
}

/// The arguments of all three requests that set breakpoints. Each uses only some of the fields.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct SetBreakpointsArguments {
    source: Source,
    breakpoints: Vec<RequestedBreakpoint>,
    filters: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct RequestedBreakpoint {
    line: u32,
    /// Empty for a line breakpoint.
    data_id: String,
    condition: Option<String>,
    hit_condition: Option<String>,
}

impl Breakpoints {
    /// The nearest step beyond `from` at which a breakpoint stops, and that breakpoint.
    pub fn next_hit(&self, from: u32, direction: Direction) -> Option<(u32, &Breakpoint)> {
        let hits = self.groups.values().flatten().filter_map(|breakpoint| {
            Some((next_among(&breakpoint.steps, from, direction)?, breakpoint))
        });
        hits.min_by_key(|(step, _)| step.abs_diff(from))
    }

    pub fn set_on_lines(
        &mut self,
        session: &Session,
        sources: &Sources,
        arguments: &SetBreakpointsArguments,
    ) -> Outcome {
        let file = sources.file_in_trace(&arguments.source)?;
        Ok(self.replace_group(Group::File(file.clone()), &arguments.breakpoints, |requested| {
            let steps = session.executions_of(&file, sources.line_in_trace(requested.line))?;
            Ok(Breakpoint { steps, reason: "breakpoint", description: None })
        }))
    }

    pub fn set_on_exceptions(
        &mut self,
        session: &Session,
        arguments: &SetBreakpointsArguments,
    ) -> Outcome {
        let mut group = Vec::new();
        if arguments.filters.iter().any(|filter| filter == "thrown") {
            let steps = session.throwing_steps();
            group.push(Breakpoint { steps, reason: "exception", description: None });
        }
        self.groups.insert(Group::Exceptions, group);
        Ok(json!({}))
    }

    pub fn set_on_data(
        &mut self,
        session: &Session,
        arguments: &SetBreakpointsArguments,
    ) -> Outcome {
        Ok(self.replace_group(Group::Data, &arguments.breakpoints, |requested| {
            let question = serde_json::from_str(&requested.data_id)
                .map_err(|_| "that id is not from this adapter")?;
            let (name, steps) = session.writing_steps(&question)?;
            let description = Some(format!("This line writes the slot of {}", printable(&name)));
            Ok(Breakpoint { steps, reason: "data breakpoint", description })
        }))
    }

    /// Keeps the breakpoints that can be set. The reply says of each whether it was, or why not.
    fn replace_group(
        &mut self,
        group: Group,
        requests: &[RequestedBreakpoint],
        resolve: impl Fn(&RequestedBreakpoint) -> Outcome<Breakpoint>,
    ) -> Value {
        let breakpoints = self.groups.entry(group).or_default();
        breakpoints.clear();
        let mut replies = Vec::new();
        for requested in requests {
            let resolved =
                resolve(requested).and_then(|breakpoint| apply_conditions(breakpoint, requested));
            let mut reply = match resolved {
                Ok(breakpoint) => {
                    breakpoints.push(breakpoint);
                    json!({"verified": true})
                }
                Err(why) => json!({"verified": false, "message": printable(&why.to_string())}),
            };
            if requested.data_id.is_empty() {
                reply["line"] = json!(requested.line);
            }
            replies.push(reply);
        }
        json!({"breakpoints": replies})
    }
}

/// Answers `dataBreakpointInfo` for the variable that `question` names. The `dataId` is that
/// question as JSON, so it is still valid at later stops.
pub fn data_breakpoint_info(session: &Session, question: &Question) -> Value {
    match session.writing_steps(question) {
        Ok((name, _)) => json!({
            "dataId": json!(question).to_string(),
            "description": printable(&name),
            "accessTypes": ["write"],
        }),
        Err(refusal) => json!({"dataId": null, "description": printable(&refusal.to_string())}),
    }
}

/// A hit count of N leaves only the breakpoint's Nth step. Other conditions are refused.
fn apply_conditions(
    breakpoint: Breakpoint,
    requested: &RequestedBreakpoint,
) -> Outcome<Breakpoint> {
    let condition = requested.condition.as_deref().unwrap_or_default().trim();
    if !condition.is_empty() {
        return Err("conditions are not supported; give a hit count instead".into());
    }
    let hit_count = requested.hit_condition.as_deref().unwrap_or_default().trim();
    if hit_count.is_empty() {
        return Ok(breakpoint);
    }
    let total_hits = breakpoint.steps.len();
    match hit_count.parse::<usize>() {
        Ok(hit_count) if (1..=total_hits).contains(&hit_count) => {
            Ok(Breakpoint { steps: vec![breakpoint.steps[hit_count - 1]], ..breakpoint })
        }
        _ => Err(format!("write the hit count as a number from 1 to {total_hits}").into()),
    }
}
