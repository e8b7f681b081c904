//! Threads, stacks, variables and sources at the present stop.

mod console;

use crate::debugger::Debugger;
use crate::motion::InFrame;
use crate::wire::Outcome;
use recov_query::{Aspect, Member, Question, StepReport, Window, printable};
use serde::Deserialize;
use serde_json::{Value, json};

/// For a client that does not ask for a part of a long list.
const MOST_LISTED: usize = 1_000;

/// Something that the client may open.
pub struct Reference {
    question: Question,
    /// `None` for a frame's variables.
    member: Option<Member>,
    /// What it has been shown to hold, for a data breakpoint on one of them.
    listed: Vec<(String, Question)>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Source {
    path: Option<String>,
    source_reference: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Frames {
    thread_id: usize,
    start_frame: Option<usize>,
    levels: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Listing {
    variables_reference: usize,
    filter: Option<String>,
    start: Option<usize>,
    count: Option<usize>,
}

fn limit(asked: Option<usize>) -> usize {
    asked.filter(|&count| count > 0).unwrap_or(MOST_LISTED)
}

impl Debugger {
    pub fn threads(&self) -> Outcome {
        let threads = self.session.threads_at(self.step)?.into_iter();
        Ok(
            json!({"threads": threads.map(|one| json!({"id": one.number, "name": printable(&one.name)})).collect::<Value>()}),
        )
    }

    pub fn stack_trace(&self, wanted: Frames) -> Outcome {
        let top = self.step_of_thread(wanted.thread_id)?;
        let (steps, height) =
            self.session.stack_at(top, wanted.start_frame.unwrap_or(0), limit(wanted.levels))?;
        let frame = |step: &StepReport| {
            json!({"id": step.id, "name": format!("{} @{}", printable(&step.method), step.id), "source": self.source_of(step),
                "line": step.line.saturating_sub(self.line_shift), "column": 1})
        };
        Ok(
            json!({"stackFrames": steps.iter().map(frame).collect::<Value>(), "totalFrames": height}),
        )
    }

    pub fn scopes(&mut self, frame: InFrame) -> Outcome {
        let reference = self.refer(self.here(Some(frame.frame_id)), None);
        Ok(
            json!({"scopes": [{"name": "Variables", "presentationHint": "locals", "variablesReference": reference, "expensive": false}]}),
        )
    }

    pub fn variables(&mut self, wanted: Listing) -> Outcome {
        let index = wanted.variables_reference.wrapping_sub(1);
        let holder = self.references.get(index).ok_or("that variable is from an earlier stop")?;
        let (question, holder) = (holder.question.clone(), holder.member.clone());
        let window = Window { from: wanted.start.or(Some(0)), limit: limit(wanted.count) };
        let (is_named, is_indexed) = (
            wanted.filter.as_deref() != Some("indexed"),
            wanted.filter.as_deref() != Some("named"),
        );
        let members = match holder.as_ref().map(|holder| holder.contents) {
            None if is_named => self.session.variables(&question)?,
            Some(None) if is_named => {
                self.session.members(&question, Aspect::Fields, window)?.members
            }
            Some(Some(_)) if is_indexed => {
                self.session.members(&question, Aspect::Contents, window)?.members
            }
            _ => Vec::new(),
        };
        let mut variables = Vec::new();
        for member in members {
            let own = Question {
                variable: Some(member.variable.clone()),
                route: member.route.clone(),
                ..question.clone()
            };
            self.references[index].listed.push((printable(&member.name), own.clone()));
            variables.push(self.variable(own, member));
        }
        if let Some(holder) =
            holder.filter(|holder| is_named && holder.contents.is_some() && holder.fields > 0)
        {
            let reference = self.refer(question, Some(Member { contents: None, ..holder }));
            variables.push(json!({"name": "fields", "value": "", "variablesReference": reference, "presentationHint": {"kind": "virtual"}}));
        }
        Ok(json!({"variables": variables}))
    }

    pub fn source(&self, wanted: Source) -> Outcome {
        let name = self
            .files
            .get(wanted.source_reference.wrapping_sub(1))
            .ok_or("that source is not one of the trace's")?;
        Ok(
            json!({"content": self.session.source_file(name)?.lines?.join("\n"), "mimeType": "text/x-java"}),
        )
    }

    /// As a location spells it.
    pub fn file_of(&self, source: &Source) -> Outcome<String> {
        let own =
            self.files.get(source.source_reference.wrapping_sub(1)).map(|name| format!("./{name}"));
        Ok(own.or(source.path.clone()).ok_or("the source has no path")?)
    }

    /// The present moment, as this frame sees it.
    pub fn here(&self, frame: Option<u32>) -> Question {
        Question { scope: frame, ..Question::at(self.step) }
    }

    pub fn listed_in(&self, reference: usize, name: &str) -> Option<Question> {
        let listed = &self.references.get(reference.wrapping_sub(1))?.listed;
        listed.iter().rfind(|one| one.0 == name).map(|one| one.1.clone())
    }

    fn variable(&mut self, question: Question, member: Member) -> Value {
        let preview =
            member.preview.as_ref().map(|preview| format!(" {preview}")).unwrap_or_default();
        let doubt = if member.uncertain { "  (unseen code may have changed it)" } else { "" };
        let mut variable = json!({"name": printable(&member.name), "value": printable(&format!("{}{preview}{doubt}", member.value)),
            "variablesReference": 0});
        // An element of a set, or an entry whose key is an object, has no expression.
        if !member.expression.contains(".toArray()[") && !member.expression.contains('#') {
            variable["evaluateName"] = json!(member.expression);
        }
        if let Some(contents) = member.contents {
            variable["indexedVariables"] = json!(contents);
            variable["namedVariables"] = json!(usize::from(member.fields > 0));
        }
        if member.contents.unwrap_or(0) + member.fields > 0 {
            variable["variablesReference"] = json!(self.refer(question, Some(member)));
        }
        variable
    }

    fn refer(&mut self, question: Question, member: Option<Member>) -> usize {
        self.references.push(Reference { question, member, listed: Vec::new() });
        self.references.len()
    }

    /// A file on disk is the editor's own. One inside a jar or the trace is sent when asked for.
    fn source_of(&self, step: &StepReport) -> Value {
        let name = step.file.rsplit('/').next();
        match self.session.source_path(&step.file) {
            Some(path) => json!({"name": name, "path": path.to_string_lossy()}),
            None => {
                json!({"name": name, "sourceReference": self.files.iter().position(|file| *file == step.file).map(|index| index + 1)})
            }
        }
    }
}
