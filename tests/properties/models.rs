//! Each kind of collection as plain Rust data, with the line that put in each value.

use fastrand::Rng;
use std::collections::{BTreeMap, VecDeque};

/// One operation in so many is followed by a question.
const OPERATIONS_PER_QUESTION: usize = 8;

#[derive(Debug)]
pub struct Expected {
    pub line: usize,
    pub question: Vec<String>,
    pub value: i32,
    pub defined_at: usize,
    /// The collection's shape depends on numbers that the trace does not hold.
    pub is_random: bool,
}

#[derive(Clone, Copy)]
struct Held {
    value: i32,
    line: usize,
}

pub struct Program {
    random: Rng,
    lines: Vec<String>,
    expectations: Vec<Expected>,
    variable: String,
    is_random: bool,
}

impl Program {
    pub fn new(random: Rng) -> Self {
        let opening = "import java.util.*; import java.util.concurrent.*; class Main { public static void main(String[] args) {";
        Self {
            random,
            lines: vec![opening.to_owned()],
            expectations: Vec::new(),
            variable: String::new(),
            is_random: false,
        }
    }

    pub fn finish(self) -> (String, Vec<Expected>) {
        (self.lines.join("\n") + "\n} }\n", self.expectations)
    }

    fn declare(&mut self, kind: &str, class: &str) {
        self.variable = format!("the{class}");
        self.is_random = class.contains("SkipList");
        self.lines.push(format!("{kind} {} = new {class}<>();", self.variable));
    }

    /// `$` stands for the collection.
    fn emit(&mut self, statement: &str) {
        self.lines.push(statement.replace('$', &self.variable) + ";");
    }

    /// A value that the next line puts in. The JVM shares the boxes of some, and not of others.
    fn fresh(&mut self) -> Held {
        // A copy-on-write list does not store a box over itself.
        let least = if self.variable.contains("CopyOnWrite") { 128 } else { 125 };
        Held { value: self.random.i32(least..least + 6), line: self.lines.len() + 1 }
    }

    /// Asks either about a call that the program makes, or about one that only replay does.
    fn maybe_ask(&mut self, method: &str, argument: &str, held: Option<Held>) {
        let Some(held) = held.filter(|_| self.random.usize(..OPERATIONS_PER_QUESTION) == 0) else {
            return;
        };
        let call = format!("{}.{method}({argument})", self.variable);
        let question = if self.random.bool() {
            self.emit(&format!("System.out.println({call})"));
            vec!["--call".to_owned(), method.to_owned()]
        } else {
            self.emit("System.out.println()");
            vec![call]
        };
        let (line, is_random) = (self.lines.len(), self.is_random);
        self.expectations.push(Expected {
            line,
            question,
            value: held.value,
            defined_at: held.line,
            is_random,
        });
    }
}

pub fn list(program: &mut Program, class: &str, operations: usize) {
    program.declare("List<Integer>", class);
    let mut model: Vec<Held> = Vec::new();
    for _ in 0..operations {
        let (new, size) = (program.fresh(), model.len());
        let [a, b] = [(); 2].map(|()| program.random.usize(..size.max(1)));
        let statement = match if size == 0 { 0 } else { program.random.u8(..20) } {
            0..=5 => {
                model.push(new);
                format!("$.add({})", new.value)
            }
            6..=9 => {
                model.insert(a, new);
                format!("$.add({a}, {})", new.value)
            }
            10..=12 => {
                model[a] = new;
                format!("$.set({a}, {})", new.value)
            }
            13 => {
                model.remove(a);
                format!("$.remove({a})")
            }
            14 => {
                model.retain(|held| held.value != new.value);
                format!("$.removeIf(one -> one == {})", new.value)
            }
            15 => {
                model.sort_by_key(|held| held.value);
                "$.sort(null)".to_owned()
            }
            16 => {
                model.reverse();
                "Collections.reverse($)".to_owned()
            }
            17 => {
                model.rotate_right(a);
                format!("Collections.rotate($, {a})")
            }
            18 => {
                model.swap(a, b);
                format!("Collections.swap($, {a}, {b})")
            }
            _ => {
                let end = size.min(a + 3);
                model.drain(a..end);
                format!("$.subList({a}, {end}).clear()")
            }
        };
        program.emit(&statement);
        program.maybe_ask("get", &b.to_string(), model.get(b).copied());
    }
}

pub fn deque(program: &mut Program, class: &str, operations: usize) {
    program.declare("Deque<Integer>", class);
    let mut model = VecDeque::new();
    for _ in 0..operations {
        let new = program.fresh();
        let statement = match program.random.u8(..9) {
            0..=2 => {
                model.push_front(new);
                format!("$.addFirst({})", new.value)
            }
            3..=5 => {
                model.push_back(new);
                format!("$.offerLast({})", new.value)
            }
            6 => {
                model.pop_front();
                "$.pollFirst()".to_owned()
            }
            7 => {
                model.pop_back();
                "$.pollLast()".to_owned()
            }
            _ => {
                let first = model.iter().position(|held| held.value == new.value);
                first.and_then(|index| model.remove(index));
                format!("$.removeFirstOccurrence({})", new.value)
            }
        };
        program.emit(&statement);
        let (method, held) = if program.random.bool() {
            ("peekFirst", model.front())
        } else {
            ("peekLast", model.back())
        };
        program.maybe_ask(method, "", held.copied());
    }
}

pub fn map(program: &mut Program, class: &str, operations: usize) {
    program.declare("Map<Integer, Integer>", class);
    let mut model = BTreeMap::new();
    // Half of the keys collide, so that a bucket becomes a tree.
    let key = |random: &mut Rng| random.i32(0..20) * if random.bool() { 1024 } else { 1 };
    for _ in 0..operations {
        let (new, changed) = (program.fresh(), key(&mut program.random));
        let statement = match program.random.u8(..10) {
            0..=4 => {
                model.insert(changed, new);
                format!("$.put({changed}, {})", new.value)
            }
            5 | 6 => {
                model.entry(changed).or_insert(new);
                format!("$.putIfAbsent({changed}, {})", new.value)
            }
            7 => {
                model.entry(changed).and_modify(|held| *held = new);
                format!("$.replace({changed}, {})", new.value)
            }
            8 => {
                model.remove(&changed);
                format!("$.remove({changed})")
            }
            _ => {
                if model.get(&changed).is_some_and(|held| held.value == new.value) {
                    model.remove(&changed);
                }
                format!("$.remove({changed}, {})", new.value)
            }
        };
        program.emit(&statement);
        let asked = model.iter().nth(program.random.usize(..model.len().max(1)));
        if let Some((key, &held)) = asked {
            program.maybe_ask("get", &key.to_string(), Some(held));
        }
    }
}

pub fn priority_queue(program: &mut Program, class: &str, operations: usize) {
    program.declare("Queue<Integer>", class);
    let mut model = BTreeMap::new();
    for _ in 0..operations {
        // A heap promises no order among equal values.
        let new = Held { value: program.random.i32(0..300), ..program.fresh() };
        let statement = if model.remove(&new.value).is_some() {
            format!("$.remove({})", new.value)
        } else if program.random.u8(..3) == 0 {
            model.pop_first();
            "$.poll()".to_owned()
        } else {
            model.insert(new.value, new);
            format!("$.offer({})", new.value)
        };
        program.emit(&statement);
        program.maybe_ask("peek", "", model.values().next().copied());
    }
}
