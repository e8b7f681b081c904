//! The questions to measure on.

use recov_tests::{Project, Script, repository};
use serde_json::Value;
use std::{fmt, fs, path};

/// The test programs that are about the insides of libraries.
const PROGRAMS: [&str; 5] =
    ["AliasedBuilder", "MapsAndSets", "Moves", "OneOfFiveEntries", "StacksAndSizes"];

pub struct Case {
    /// What follows `recov why`: the trace, the location, and so on.
    pub arguments: Vec<String>,
    label: Option<String>,
}

impl Case {
    /// The lines that count as right: the label, or else those of replay's answer, if it is certain.
    pub fn truth(&self, replayed: &Value) -> Option<Vec<String>> {
        let places = ["defined_at", "last_write"].map(|key| replayed[key]["at"].as_str());
        let certain = places.into_iter().flatten().map(str::to_owned).collect();
        self.label
            .clone()
            .map(|label| vec![label])
            .or((replayed["evidence"] == "replayed").then_some(certain))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.arguments.join(" "))
    }
}

pub fn read(file: &str) -> Result<Vec<Case>, String> {
    let text = fs::read_to_string(file).map_err(|error| format!("cannot read {file}: {error}"))?;
    let lines = (1..)
        .zip(text.trim_start_matches('\u{feff}').lines())
        .filter(|line| !line.1.trim().is_empty());
    lines
        .map(|(number, line)| parse(line).map_err(|why| format!("{file}:{number}: {why}")))
        .collect()
}

fn parse(line: &str) -> Result<Case, String> {
    let json: Value = serde_json::from_str(line).map_err(|error| error.to_string())?;
    let text = |key: &str| json[key].as_str().map(str::to_owned);
    let file = |key: &str| Some(path::absolute(text(key)?).ok()?.display().to_string());
    let mut arguments =
        vec![file("trace").ok_or("it has no \"trace\"")?, text("at").ok_or("it has no \"at\"")?];
    let what = text("variable").or(text("call").map(|name| format!("--call={name}")));
    arguments.push(what.ok_or("it has neither \"variable\" nor \"call\"")?);
    arguments.extend(file("source").map(|folder| format!("--source={folder}")));
    Ok(Case { arguments, label: text("defined_at") })
}

/// The projects hold the traces.
pub fn built_in() -> (Vec<Case>, Vec<Project>) {
    let (mut cases, mut projects) = (Vec::new(), Vec::new());
    for name in PROGRAMS {
        let (project, file) = (Project::default(), format!("{name}.java"));
        let source = fs::read_to_string(repository().join("tests/programs").join(&file))
            .expect("a test program");
        // Its comments give the answers away.
        let code = source.lines().map(|line| line.split("// ").next().unwrap_or(line));
        project.write(&file, code.collect::<Vec<_>>().join("\n"));
        project.compile(&["-g", &file]);
        project.record(&["-cp", "classes", name]).succeeded();
        let script = Script::parse(&file, &source);
        for question in
            script.expectations.iter().filter(|one| one.command == "why" && one.call.is_some())
        {
            let trace = project.path("run.recov").display().to_string();
            let words = question.arguments().into_iter().map(str::to_owned);
            cases.push(Case { arguments: [trace].into_iter().chain(words).collect(), label: None });
        }
        projects.push(project);
    }
    (cases, projects)
}
