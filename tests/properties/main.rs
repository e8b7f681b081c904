//! Random operations on the JDK's collections, checked against a model that knows no bytecode.
//!
//! Each operation is one line of a generated program, which runs in a real JVM. The values come
//! from a small range, so that naming the wrong write of an equal value fails too. `deletions.rs`
//! checks slices, with no model.

mod deletions;
mod models;
mod scenarios;

use fastrand::Rng;
use models::{Expected, Program};
use recov_tests::{Jdk, Project};

const OPERATIONS: usize = 150;
/// `RECOV_TEST_SEED` tries another.
const SEED: u64 = 1;

#[test]
fn lists() {
    check(&["ArrayList", "LinkedList", "Vector", "CopyOnWriteArrayList"], models::list);
}

#[test]
fn deques() {
    check(
        &["ArrayDeque", "LinkedList", "ConcurrentLinkedDeque", "LinkedBlockingDeque"],
        models::deque,
    );
}

#[test]
fn maps() {
    let classes = [
        "HashMap",
        "LinkedHashMap",
        "TreeMap",
        "Hashtable",
        "ConcurrentHashMap",
        "ConcurrentSkipListMap",
    ];
    check(&classes, models::map);
}

#[test]
fn priority_queues() {
    check(&["PriorityQueue", "PriorityBlockingQueue"], models::priority_queue);
}

fn seed() -> u64 {
    std::env::var("RECOV_TEST_SEED").map_or(SEED, |seed| seed.parse().unwrap())
}

fn check(classes: &[&str], generate: fn(&mut Program, &str, usize)) {
    let seed = seed();
    for jdk in Jdk::all() {
        let mut program = Program::new(Rng::with_seed(seed * 100 + u64::from(jdk.release)));
        classes.iter().for_each(|class| generate(&mut program, class, OPERATIONS));
        let (source, expectations) = program.finish();
        assert!(expectations.len() > classes.len() * 5, "the program asks too little");

        let project = Project::on(jdk);
        project.write("src/Main.java", &source);
        project.compile(&["-g", "src/Main.java"]);
        project.record(&["-cp", "classes", "Main"]).succeeded();
        for expected in &expectations {
            if let Err(why) = judge(&project, expected) {
                let lines = (1..).zip(source.lines()).take(expected.line);
                let listing: Vec<String> =
                    lines.map(|(number, text)| format!("{number} {text}")).collect();
                panic!(
                    "{}\nseed {seed}, JDK {}: {expected:?}\n{why}",
                    listing.join("\n"),
                    jdk.release
                );
            }
        }
    }
}

fn judge(project: &Project, expected: &Expected) -> Result<(), String> {
    let location = format!("Main.java:{}", expected.line);
    let what: Vec<&str> = expected.question.iter().map(String::as_str).collect();
    let reply =
        project.json("why", &[&[location.as_str(), "--estimator", "replay"], &what[..]].concat());
    let answer = &reply["answers"][0];
    let is_right = answer["value"] == expected.value.to_string().as_str()
        && answer["defined_at"]["at"] == format!("Main.java:{}", expected.defined_at).as_str()
        && (answer["evidence"] == "replayed"
            || expected.is_random && answer["evidence"] == "possible");
    if is_right { Ok(()) } else { Err(answer.to_string()) }
}
