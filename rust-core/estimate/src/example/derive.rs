//! Writes an example's statements from the first calls that the run made on an object.

use recov_bytecode::{Class, ClassId, Kind};
use recov_inspect::values;
use recov_memory::objects;
use recov_provenance::{Handle, Provenance};
use recov_run::{Run, calls};
use recov_timeline::{CallId, Content, EventId, ObjectId, Value, What};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// How many statements come before the user's expression: `t` in RecovSlicing's paper.
pub const MOST_LINES: usize = 8;
/// The variable that holds the example's object.
pub const ROOT: &str = "example";

/// How many of each object's calls are tried.
const CALLS_TRIED: usize = 4 * MOST_LINES;

pub struct Program<'r> {
    run: &'r Run,
    pub statements: Vec<String>,
    /// The classes that it names without their package.
    pub imports: Vec<&'r Class>,
    variables: FxHashMap<ObjectId, String>,
}

impl<'r> Program<'r> {
    /// Calls whose arguments cannot be written down are left out.
    pub fn derive(provenance: &'r Provenance, root: ObjectId, time: EventId) -> Self {
        let run = provenance.run();
        let first_calls = |object| {
            provenance.calls_with(Handle::Object(object), time).iter().take(CALLS_TRIED).copied()
        };
        let given = first_calls(root).flat_map(|call| calls::given_objects(run, call));
        let mutable = given.filter(|&object| objects::is_mutable(&provenance.memory, object));
        let objects: FxHashSet<ObjectId> = mutable.chain([root]).collect();
        let calls: BTreeSet<CallId> =
            objects.iter().flat_map(|&object| first_calls(object)).collect();
        let (statements, imports, variables) = Default::default();
        let mut program = Self { run, statements, imports, variables };
        for call in calls.into_iter().filter(|&call| has_returned(run, call, time)) {
            let Some(code) = program.spell_call(call) else { continue };
            let statement = match calls::returned_object(run, call) {
                Some(made) if objects.contains(&made) && !program.variables.contains_key(&made) => {
                    format!("var {} = {code};", program.declare(made, root))
                }
                _ => format!("{code};"),
            };
            program.statements.push(statement);
            if program.statements.len() == MOST_LINES {
                break;
            }
        }
        program
    }

    fn declare(&mut self, object: ObjectId, root: ObjectId) -> String {
        let name = if object == root {
            ROOT.to_owned()
        } else {
            format!("part{}", self.variables.len() + 1)
        };
        self.variables.insert(object, name.clone());
        name
    }

    fn spell_call(&mut self, call: CallId) -> Option<String> {
        let run = self.run;
        let calls::Invocation { method, caller, .. } = calls::invocation(run, call)?;
        let arguments = calls::typed_arguments(run, call)
            .map(|(argument, kind)| self.spell_value(run.timeline.event(argument).value(), kind));
        let arguments = arguments.collect::<Option<Vec<_>>>()?.join(", ");
        let class = run.classes.resolve_class(caller, &method.class).id;
        let callee = match calls::receiver(run, call) {
            Some(made) if calls::is_construction(run, call) => {
                // A subclass's own constructor made this call, as `super(…)`.
                if run.timeline.object(made).class != class {
                    return None;
                }
                format!("new {}", self.import(class))
            }
            Some(receiver) => {
                format!(
                    "{}.{}",
                    self.spell_value(Value::Ref(receiver), Kind::Reference)?,
                    method.name
                )
            }
            None => format!("{}.{}", self.import(class), method.name),
        };
        Some(format!("{callee}({arguments})"))
    }

    fn spell_value(&mut self, value: Value, mut kind: Kind) -> Option<String> {
        let run = self.run;
        if let Value::Ref(id) = value {
            let object = run.timeline.object(id);
            match &object.content {
                Content::Text(_) | Content::Literal(_) => {}
                Content::Boxed(_) => kind = run.classes[object.class].boxes?,
                Content::Enum(name) => {
                    return Some(format!("{}.{name}", self.import(object.class)));
                }
                _ => return self.variables.get(&id).cloned(),
            }
        }
        let literal = values::recorded(run, value, Some(kind)).literal;
        Some(match kind {
            _ if literal.ends_with(['…', '?']) => return None,
            Kind::Byte | Kind::Short => format!("({}) {literal}", kind.keyword()),
            Kind::Long => literal + "L",
            Kind::Float => literal + "f",
            _ => literal,
        })
    }

    /// The name by which the program can mention a class.
    fn import(&mut self, class: ClassId) -> String {
        let class = &self.run.classes[class];
        if class.name.contains('$') {
            return class.java_name().replace('$', ".");
        }
        self.imports.push(class);
        self.run.classes.short_name(class.id)
    }
}

fn has_returned(run: &Run, call: CallId, time: EventId) -> bool {
    let end = run.timeline.call(call).end;
    end.is_some_and(|end| end < time && matches!(run.timeline.event(end).what, What::Result(_)))
}
