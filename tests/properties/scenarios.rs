//! Random straight-line programs over the JDK's collections, from templates. Some statements will
//! throw, and the judge drops those.
//!
//! In a template, `#` is a value, `@` an index, `K` a key and `&` one of the two variables `a` and `b`.

use fastrand::Rng;

const STATEMENTS: usize = 32;
/// One statement in so many is a question.
const STATEMENTS_PER_QUESTION: usize = 8;
/// Several share a bucket, in a table of 16 and in one of 64.
const KEYS: [i32; 7] = [0, 1, 2, 16, 17, 64, 128];

pub struct Scenario {
    pub declarations: String,
    pub statements: Vec<Statement>,
}

pub struct Statement {
    /// An expression, without a semicolon.
    pub code: String,
    pub is_question: bool,
    /// The recorded program does not evaluate this question. Recov is asked to.
    pub is_expression: bool,
    /// The last key in it.
    pub key: Option<i32>,
}

/// Separated by semicolons. A template that is listed twice is twice as likely.
struct Templates {
    /// The first statements are all from here, so that there is something to ask about.
    filling: &'static str,
    changes: &'static str,
    questions: &'static str,
}

const LIST: Templates = Templates {
    filling: "&.add(#); a.add(#)",
    changes: "&.add(#); a.add(#); a.add(@, #); &.set(@, #); a.remove(@); a.remove((Integer) #);
        a.removeIf(x -> x == #); a.sort(null); a.sort((x, y) -> y - x); Collections.reverse(a);
        Collections.swap(a, @, @); Collections.rotate(a, @); a.subList(@, 4).clear(); a.addAll(b);
        a.removeAll(b); a.retainAll(b); a.replaceAll(x -> x / 2); b.add(a.get(@));
        Collections.replaceAll(a, #, #)",
    questions: "a.get(@); a.get(@); a.get(0); b.get(@); a.size(); a.indexOf(#); a.contains(#);
        a.toString(); Collections.max(a); Collections.frequency(a, #); a.equals(b);
        a.iterator().next()",
};

const DEQUE: Templates = Templates {
    filling: "&.addLast(#); a.addFirst(#)",
    changes:
        "&.addFirst(#); &.offerLast(#); a.push(#); a.add(#); a.pollFirst(); a.pollLast(); a.pop();
        a.remove((Integer) #); a.removeLastOccurrence(#); a.removeIf(x -> x < #); b.add(a.remove());
        a.addAll(b)",
    questions: "a.peekFirst(); a.peekLast(); b.peekLast(); a.size(); a.contains(#); a.toString()",
};

const PRIORITY_QUEUE: Templates = Templates {
    filling: "&.offer(#)",
    changes: "&.offer(#); a.offer(#); a.poll(); a.remove((Integer) #); b.add(a.remove())",
    questions: "a.peek(); a.peek(); b.peek(); a.size(); a.contains(#)",
};

const SINGLE_KEYS: Templates = Templates {
    filling: "a.put(K, #)",
    changes: "a.put(K, #); a.putIfAbsent(K, #); a.remove(K); a.remove(K, #); a.replace(K, #);
        a.merge(K, #, Integer::sum); a.computeIfAbsent(K, k -> #); a.computeIfPresent(K, (k, v) -> v + 1)",
    questions: "a.get(K); a.get(K); a.containsKey(K); a.getOrDefault(K, -1)",
};

const MAP: Templates = Templates {
    filling: "&.put(K, #)",
    changes: "&.put(K, #); a.putIfAbsent(K, #); &.remove(K); a.remove(K, #); a.replace(K, #, #);
        a.merge(K, #, Integer::sum); a.computeIfAbsent(K, k -> #); a.putAll(b); a.values().remove(#);
        a.keySet().retainAll(b.keySet()); a.entrySet().removeIf(e -> e.getValue() == #);
        a.replaceAll((k, v) -> v + 1); a.keySet().remove(K); b.clear()",
    questions: "a.get(K); a.get(K); a.containsKey(K); a.size(); a.containsValue(#); a.toString();
        Collections.max(a.values())",
};

const SORTED_SET: Templates = Templates {
    filling: "&.add(K)",
    changes:
        "&.add(K); a.add(K); &.remove(K); a.pollFirst(); a.pollLast(); a.addAll(b); a.removeAll(b);
        a.headSet(K).clear()",
    questions: "a.contains(K); a.first(); a.higher(K); a.size(); a.toString()",
};

const BUILDER: Templates = Templates {
    filling: "&.append(#)",
    changes: "&.append(#); a.insert(@, #); a.deleteCharAt(@); a.setCharAt(@, 'x'); a.reverse();
        a.append(b); a.setLength(a.length() - 1)",
    questions: "a.charAt(@); a.length(); a.toString(); a.indexOf(\"#\")",
};

const BYTES: Templates = Templates {
    filling: "&.put((byte) #)",
    changes: "&.put((byte) #); a.put(@, (byte) #); a.get(); a.position(@); a.rewind(); a.putShort((short) #);
        b.put(a.get())",
    questions: "a.get(@); b.get(@); a.position(); a.get(a.position())",
};

pub fn lists(random: &mut Rng) -> Vec<Scenario> {
    let classes = ["ArrayList", "LinkedList", "Vector", "CopyOnWriteArrayList"];
    of_classes(random, "List<Integer>", &classes, &LIST)
}

pub fn queues(random: &mut Rng) -> Vec<Scenario> {
    let classes = ["ArrayDeque", "LinkedList", "ConcurrentLinkedDeque"];
    let mut all = of_classes(random, "Deque<Integer>", &classes, &DEQUE);
    all.extend(of_classes(random, "Queue<Integer>", &["PriorityQueue"], &PRIORITY_QUEUE));
    all
}

pub fn maps_and_sets(random: &mut Rng) -> Vec<Scenario> {
    let classes = ["HashMap", "LinkedHashMap", "TreeMap", "ConcurrentHashMap"];
    let mut all = of_classes(random, "Map<Integer, Integer>", &classes, &MAP);
    all.extend(of_classes(random, "NavigableSet<Integer>", &["TreeSet"], &SORTED_SET));
    all
}

pub fn single_keys(random: &mut Rng) -> Vec<Scenario> {
    let classes = ["HashMap", "LinkedHashMap", "TreeMap", "Hashtable", "ConcurrentHashMap"];
    of_classes(random, "Map<Integer, Integer>", &classes, &SINGLE_KEYS)
}

pub fn buffers(random: &mut Rng) -> Vec<Scenario> {
    let builders = "StringBuilder a = new StringBuilder(2), b = new StringBuilder();";
    let bytes = "ByteBuffer a = ByteBuffer.allocate(32), b = ByteBuffer.allocate(32);";
    let kinds = [(builders, &BUILDER), (builders, &BUILDER), (bytes, &BYTES), (bytes, &BYTES)];
    kinds.map(|(declarations, templates)| scenario(random, declarations.into(), templates)).into()
}

fn of_classes(
    random: &mut Rng,
    kind: &str,
    classes: &[&str],
    templates: &Templates,
) -> Vec<Scenario> {
    let declare = |class| format!("{kind} a = new {class}<>(), b = new {class}<>();");
    classes.iter().chain(classes).map(|class| scenario(random, declare(class), templates)).collect()
}

fn scenario(random: &mut Rng, declarations: String, templates: &Templates) -> Scenario {
    let statements = (1..=STATEMENTS).map(|number| {
        let is_question = number % STATEMENTS_PER_QUESTION == 0;
        let choices = match number {
            _ if is_question => templates.questions,
            ..STATEMENTS_PER_QUESTION => templates.filling,
            _ => templates.changes,
        };
        let template = random.choice(choices.split(';').collect::<Vec<_>>()).unwrap().trim();
        let (code, key) = fill_in(random, template);
        Statement { code, is_question, is_expression: is_question && random.bool(), key }
    });
    Scenario { declarations, statements: statements.collect() }
}

fn fill_in(random: &mut Rng, template: &str) -> (String, Option<i32>) {
    let (mut code, mut key) = (String::new(), None);
    for letter in template.chars() {
        match letter {
            '#' => code += &random.i32(1..7).to_string(),
            '@' => code += &random.i32(0..4).to_string(),
            '&' => code.push(if random.u8(..3) == 0 { 'b' } else { 'a' }),
            'K' if code.ends_with('(') => {
                code += &key.insert(KEYS[random.usize(..KEYS.len())]).to_string()
            }
            _ => code.push(letter),
        }
    }
    (code, key)
}
