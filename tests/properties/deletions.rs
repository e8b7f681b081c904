//! Slices, judged by a real JVM: if leaving out one call changes a value, that call is in the value's
//! backward slice, and the value is in the call's forward slice.
//!
//! The judge is a second program with the same statements, which it runs again and again with one of
//! them left out. It knows nothing of Recov, and this file has no model of a collection.

use crate::scenarios::{self, Scenario, Statement};
use crate::seed;
use fastrand::Rng;
use recov_tests::{Jdk, Project};
use std::collections::{BTreeMap, BTreeSet};

const IMPORTS: &str = "import java.util.*; import java.util.concurrent.*; import java.nio.*;";
/// One in so many of the calls that matter also has its forward slice checked.
const CALLS_PER_FORWARD_SLICE: usize = 4;

/// First drops the statements that throw. Then prints each question whose value a deletion changes.
/// A run that throws says nothing about the questions that it did not reach.
const JUDGE: &str = r#"
  static Set<Integer> off = new HashSet<>();
  static Map<Integer, String> values;
  static int at;
  static boolean on(int line) { at = line; return !off.contains(line); }
  static boolean run(Runnable scenario) {
    values = new HashMap<>();
    try { scenario.run(); return true; } catch (RuntimeException e) { return false; }
  }
  static void judge(Runnable scenario, int first, int last) {
    while (!run(scenario)) { off.add(at); System.out.println("throws " + at + " 0"); }
    Map<Integer, String> whole = values;
    for (int line = first; line <= last; line++) {
      if (whole.containsKey(line) || !off.add(line)) continue;
      run(scenario);
      off.remove(line);
      for (int asked : values.keySet()) {
        if (!values.get(asked).equals(whole.get(asked))) System.out.println("changes " + line + " " + asked);
      }
    }
  }
"#;

#[test]
fn a_slice_holds_each_call_that_matters_to_a_list() {
    check(scenarios::lists);
}

#[test]
fn a_slice_holds_each_call_that_matters_to_a_queue() {
    check(scenarios::queues);
}

#[test]
fn a_slice_holds_each_call_that_matters_to_a_map_or_a_set() {
    check(scenarios::maps_and_sets);
}

#[test]
fn a_slice_holds_each_call_that_matters_to_a_buffer() {
    check(scenarios::buffers);
}

#[test]
fn reading_one_key_brings_in_no_call_on_another() {
    for (program, project) in check(scenarios::single_keys) {
        for (line, question) in program.questions() {
            let slice = program.backward_slice(&project, line);
            let is_on_other_key = |other: &usize| {
                let key = program.statements.get(other).and_then(|statement| statement.key);
                key.is_some() && key != question.key
            };
            let others: Vec<usize> = slice.into_iter().filter(is_on_other_key).collect();
            assert!(
                others.is_empty(),
                "{}\nthe slice of {line} holds {others:?}",
                program.listing(line)
            );
        }
    }
}

fn check(generate: fn(&mut Rng) -> Vec<Scenario>) -> Vec<(Program, Project)> {
    let mut checked = Vec::new();
    for jdk in Jdk::all() {
        let mut random = Rng::with_seed(seed() * 100 + u64::from(jdk.release));
        let (mut program, project) = (Program::of(generate(&mut random)), Project::on(jdk));
        let matters_to = program.judge(&project);
        assert!(matters_to.len() > program.scenarios.len(), "too few deletions change a value");

        project.write("src/Main.java", program.source("Main", Program::plain_line, ""));
        project.compile(&["-g", "-Xlint:none", "src/Main.java"]);
        project.record(&["-cp", "classes", "Main"]).succeeded();
        let context =
            |line| format!("{}\nseed {}, JDK {}", program.listing(line), seed(), jdk.release);
        for (line, _) in program.questions() {
            let slice = program.backward_slice(&project, line);
            for (call, _) in matters_to.iter().filter(|(_, asked)| asked.contains(&line)) {
                assert!(
                    slice.contains(call),
                    "{}\nthe slice of {line} lacks {call}",
                    context(line)
                );
            }
        }
        for (call, asked) in matters_to.iter().step_by(CALLS_PER_FORWARD_SLICE) {
            let slice = slice(&project, *call, &["--forward"]);
            for line in asked.iter().filter(|line| !program.statements[line].is_expression) {
                assert!(
                    slice.contains(line),
                    "{}\nthe forward slice of {call} lacks {line}",
                    context(*line)
                );
            }
        }
        checked.push((program, project));
    }
    checked
}

fn slice(project: &Project, line: usize, arguments: &[&str]) -> BTreeSet<usize> {
    let location = format!("Main.java:{line}");
    let reply = project.json("slice", &[&[&location, "--estimator", "replay"], arguments].concat());
    let lines = reply["lines"].as_array().unwrap().iter();
    lines.map(|at| at.as_str().unwrap().rsplit(':').next().unwrap().parse().unwrap()).collect()
}

/// Each scenario is a method: a line that opens it, one for each statement, and one that closes it.
struct Program {
    /// Each scenario's declarations, and its first and last line.
    scenarios: Vec<(String, usize, usize)>,
    /// By line.
    statements: BTreeMap<usize, Statement>,
}

impl Program {
    fn of(scenarios: Vec<Scenario>) -> Self {
        let mut program = Self { scenarios: Vec::new(), statements: BTreeMap::new() };
        let mut first = 2;
        for Scenario { declarations, statements } in scenarios {
            let last = first + statements.len() + 1;
            program.statements.extend((first + 1..).zip(statements));
            program.scenarios.push((declarations, first, last));
            first = last + 1;
        }
        program
    }

    /// Drops the statements that throw. Gives each call that matters, with the questions that it
    /// matters to.
    fn judge(&mut self, project: &Project) -> BTreeMap<usize, BTreeSet<usize>> {
        let line = |line, statement: &Statement| match statement.is_question {
            true => {
                format!("if (on({line})) values.put({line}, String.valueOf({}));", statement.code)
            }
            false => format!("if (on({line})) {};", statement.code),
        };
        project.write("src/Judge.java", self.source("Judge", line, JUDGE));
        project.compile(&["-Xlint:none", "src/Judge.java"]);
        let mut matters_to = BTreeMap::<usize, BTreeSet<usize>>::new();
        for verdict in project.java(&["-cp", "classes", "Judge"]).succeeded().stdout.lines() {
            let words: Vec<&str> = verdict.split(' ').collect();
            let (line, asked) = (words[1].parse().unwrap(), words[2].parse().unwrap());
            if words[0] == "throws" {
                self.statements.remove(&line);
            } else {
                matters_to.entry(line).or_default().insert(asked);
            }
        }
        matters_to
    }

    fn plain_line(line: usize, statement: &Statement) -> String {
        match statement {
            Statement { is_expression: true, .. } => "System.out.println();".to_owned(),
            Statement { is_question: true, code, .. } => format!("Object value{line} = {code};"),
            Statement { code, .. } => format!("{code};"),
        }
    }

    /// `judge` is the code of the judge, or empty.
    fn source(
        &self,
        class: &str,
        spell: impl Fn(usize, &Statement) -> String,
        judge: &str,
    ) -> String {
        let mut lines = vec![format!("{IMPORTS} class {class} {{")];
        let mut main = String::new();
        for (declarations, first, last) in &self.scenarios {
            lines.push(format!("static void from{first}() {{ {declarations}"));
            for line in first + 1..*last {
                lines.push(self.statements.get(&line).map_or(String::new(), |it| spell(line, it)));
            }
            lines.push("}".to_owned());
            main += &match judge {
                "" => format!("from{first}();\n"),
                _ => format!("judge({class}::from{first}, {first}, {last});\n"),
            };
        }
        format!(
            "{}\n{judge}public static void main(String[] args) {{\n{main}}} }}\n",
            lines.join("\n")
        )
    }

    fn questions(&self) -> impl Iterator<Item = (usize, &Statement)> {
        self.statements.iter().filter(|(_, it)| it.is_question).map(|(&line, it)| (line, it))
    }

    fn backward_slice(&self, project: &Project, line: usize) -> BTreeSet<usize> {
        let question = &self.statements[&line];
        let expression = [question.code.as_str()];
        slice(project, line, if question.is_expression { &expression } else { &[] })
    }

    /// The scenario that holds a line, up to there.
    fn listing(&self, until: usize) -> String {
        let (declarations, first, _) = self.scenarios.iter().rfind(|it| it.1 < until).unwrap();
        let statements = self.statements.range(*first..=until);
        let lines: Vec<String> =
            statements.map(|(line, it)| format!("{line} {}", it.code)).collect();
        format!("{declarations}\n{}", lines.join("\n"))
    }
}
