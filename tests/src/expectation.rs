//! The comments in which a test program states its answers. `docs/testing.md` has their grammar.

use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

/// A program's comments.
#[derive(Debug, Default)]
pub struct Script {
    /// Each `// [label]` and its `File.java:LINE`.
    labels: BTreeMap<String, String>,
    pub expectations: Vec<Expectation>,
    /// Each `// name: value`.
    settings: BTreeMap<String, String>,
}

#[derive(Debug)]
pub struct Expectation {
    pub command: String,
    pub location: String,
    pub flags: Vec<String>,
    pub variable: Option<String>,
    pub call: Option<String>,
    expected: String,
    /// Where the comment is, and what it says.
    pub comment: String,
}

impl Script {
    pub fn parse(file: &str, source: &str) -> Self {
        let (mut script, mut last_code) = (Self::default(), 0);
        for (number, line) in (1..).zip(source.lines()) {
            let (code, comment) = line.split_once("// ").unwrap_or((line, ""));
            if !code.trim().is_empty() {
                last_code = number;
            }
            let at = format!("{file}:{last_code}");
            if let Some(label) = comment.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                assert!(
                    script.labels.insert(label.to_owned(), at).is_none(),
                    "[{label}] is used twice"
                );
            } else if let Some((question, expected)) = comment.split_once(" =>") {
                script.expectations.push(Expectation::parse(
                    question,
                    expected.trim(),
                    at,
                    format!("{file}:{number}: {comment}"),
                ));
            } else if let Some((
                name @ ("java" | "javac" | "agent" | "since" | "gaps" | "jars"),
                value,
            )) = comment.split_once(": ")
            {
                script.settings.insert(name.to_owned(), value.to_owned());
            }
        }
        script
    }

    pub fn setting(&self, name: &str) -> Vec<&str> {
        self.settings.get(name).map_or_else(Vec::new, |value| value.split(' ').collect())
    }

    /// As `File.java:LINE`.
    pub fn labelled(&self, label: &str) -> Option<&str> {
        self.labels.get(label).map(String::as_str)
    }

    fn line(&self, label: &str) -> &str {
        self.labelled(label).unwrap_or_else(|| panic!("no line is labelled [{label}]"))
    }
}

impl Expectation {
    fn parse(question: &str, expected: &str, at: String, comment: String) -> Self {
        let mut words = question.split(' ').peekable();
        let first = words.next().unwrap_or_default();
        let (command, execution) = first.split_at(first.find('#').unwrap_or(first.len()));
        let flags = std::iter::from_fn(|| {
            words.next_if(|word| word.starts_with("--") && *word != "--call")
        });
        let flags = flags.map(str::to_owned).collect();
        let call = words.next_if_eq(&"--call").and_then(|_| words.next()).map(str::to_owned);
        let variable = Some(words.collect::<Vec<_>>().join(" ")).filter(|rest| !rest.is_empty());
        Self {
            command: command.to_owned(),
            location: at + execution,
            flags,
            variable,
            call,
            expected: expected.to_owned(),
            comment,
        }
    }

    /// What follows the trace on the command line.
    pub fn arguments(&self) -> Vec<&str> {
        let call = self.call.iter().flat_map(|name| ["--call", name]);
        let words = [&self.location].into_iter().chain(&self.variable).chain(&self.flags);
        words.map(String::as_str).chain(call).collect()
    }

    /// The error says how the reply differs.
    pub fn check(&self, script: &Script, reply: &Value) -> Result<(), String> {
        let labelled = || self.expected.split_whitespace().map(|label| script.line(label));
        let listed = |key: &str| reply[key].as_array().into_iter().flatten();
        match self.command.as_str() {
            "why" => self
                .expected
                .split(", ")
                .try_for_each(|claim| check_answer(script, claim, &reply["answers"][0])),
            "slice" => {
                let expected: BTreeSet<&str> =
                    labelled().chain(reply["step"]["at"].as_str()).collect();
                compare(&expected, &listed("lines").filter_map(Value::as_str).collect())
            }
            "history" => {
                let found: Vec<_> = listed("writes")
                    .map(|write| write["step"]["at"].as_str().unwrap_or("?"))
                    .collect();
                compare(&labelled().collect(), &found)
            }
            other => Err(format!("`{other}` is no command that a comment can ask")),
        }
    }
}

fn check_answer(script: &Script, claim: &str, answer: &Value) -> Result<(), String> {
    let text = |value: &Value| value.as_str().unwrap_or("(none)").to_owned();
    let is = |expected: &str, found: &Value| {
        compare(&expected.to_owned(), &text(found))
            .map_err(|why| format!("{claim}: {why} in {answer}"))
    };
    match claim.split_once(' ').unwrap_or((claim, "")) {
        ("value", value) => is(value, &answer["value"]),
        ("path", path) => is(path, &answer["path"]),
        ("variable", name) => is(name, &answer["variable"]),
        ("suspect", label) => is(script.line(label), &answer["suspects"][0]["step"]["at"]),
        ("unknown", "") => {
            is("unknown", &answer["evidence"]).and(is("(none)", &answer["defined_at"]["at"]))
        }
        ("uncertain", "") => {
            is("possible", &answer["evidence"]).or(is("unknown", &answer["evidence"]))
        }
        (evidence, places) => {
            let places =
                places.strip_prefix("at ").ok_or_else(|| format!("cannot read `{claim}`"))?;
            let (defined, last_write) = places.split_once(" moved at ").unwrap_or((places, places));
            let evidence =
                evidence.split('|').find(|&one| answer["evidence"] == one).unwrap_or(evidence);
            is(evidence, &answer["evidence"])?;
            is(script.line(defined), &answer["defined_at"]["at"])?;
            is(script.line(last_write), &answer["last_write"]["at"])
        }
    }
}

fn compare<T: PartialEq + std::fmt::Debug>(expected: &T, found: &T) -> Result<(), String> {
    if expected == found { Ok(()) } else { Err(format!("expected {expected:?}, found {found:?}")) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn each_kind_of_wrong_answer_fails() {
        let script = Script::parse(
            "A.java",
            "a = 1; // [one]\nuse(a);\n// why a => recorded at one, value 1",
        );
        let check = |evidence, at, value| {
            let answer = json!({"evidence": evidence, "defined_at": {"at": at}, "last_write": {"at": at}, "value": value});
            script.expectations[0].check(&script, &json!({"answers": [answer]})).is_ok()
        };
        assert_eq!(script.expectations[0].arguments(), ["A.java:2", "a"]);
        assert!(check("recorded", "A.java:1", "1"));
        assert!(!check("possible", "A.java:1", "1"));
        assert!(!check("recorded", "A.java:2", "1"));
        assert!(!check("recorded", "A.java:1", "2"));
    }
}
