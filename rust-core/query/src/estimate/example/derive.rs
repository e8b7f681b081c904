//! Writes an example's statements from the first calls that the run made on an object.

use super::{MOST_LINES, ROOT};
use crate::Session;
use crate::handles::Handle;
use recov_bytecode::{Class, ClassId, Kind};
use recov_timeline::{CallId, Content, EventId, ObjectId, Value, What};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// How many of each object's calls are tried.
const CALLS_TRIED: usize = 4 * MOST_LINES;

#[derive(Default)]
pub struct Program<'s> {
    pub statements: Vec<String>,
    /// The classes that it names without their package.
    pub imports: Vec<&'s Class>,
    variables: FxHashMap<ObjectId, String>,
}

impl Session {
    /// Calls whose arguments cannot be written down are left out.
    pub(super) fn derive_program(&self, root: ObjectId, time: EventId) -> Program<'_> {
        let first_calls = |object| {
            self.calls_with(Handle::Object(object), time).iter().take(CALLS_TRIED).copied()
        };
        let given = first_calls(root).flat_map(|call| self.given_to(call));
        let objects: FxHashSet<ObjectId> =
            given.filter(|&one| self.is_mutable(one)).chain([root]).collect();
        let calls: BTreeSet<CallId> =
            objects.iter().flat_map(|&object| first_calls(object)).collect();
        let mut program = Program::default();
        for call in calls {
            let returned = self.timeline[call].end.is_some_and(|end| {
                end < time && matches!(self.timeline[end].what, What::Result(_))
            });
            let Some(code) = returned.then(|| self.spell_call(call, &mut program)).flatten() else {
                continue;
            };
            let made = self
                .result_of(call)
                .filter(|made| objects.contains(made) && !program.variables.contains_key(made));
            let statement = made.map_or(format!("{code};"), |made| {
                let name = if made == root {
                    ROOT.to_owned()
                } else {
                    format!("part{}", program.variables.len() + 1)
                };
                program.variables.insert(made, name.clone());
                format!("var {name} = {code};")
            });
            program.statements.push(statement);
            if program.statements.len() == MOST_LINES {
                break;
            }
        }
        program
    }

    fn spell_call<'s>(&'s self, call: CallId, program: &mut Program<'s>) -> Option<String> {
        let (_, named, user) = self.invocation(call)?;
        let arguments = self.typed_arguments(call).map(|(argument, kind)| {
            self.spell_value(self.timeline[argument].value(), kind, program)
        });
        let arguments = arguments.collect::<Option<Vec<_>>>()?.join(", ");
        let class = self.classes.resolve_class(user, &named.class).id;
        Some(match self.receiver_of(call) {
            // A subclass's own constructor made this call.
            Some(made) if self.is_construction(call) && self.timeline[made].class != class => {
                return None;
            }
            Some(_) if self.is_construction(call) => {
                format!("new {}({arguments})", self.import(class, program))
            }
            Some(receiver) => format!(
                "{}.{}({arguments})",
                self.spell_value(Value::Ref(receiver), Kind::Reference, program)?,
                named.name
            ),
            None => format!("{}.{}({arguments})", self.import(class, program), named.name),
        })
    }

    fn spell_value<'s>(
        &'s self,
        value: Value,
        kind: Kind,
        program: &mut Program<'s>,
    ) -> Option<String> {
        let mut kind = kind;
        if let Value::Ref(id) = value {
            let object = &self.timeline[id];
            match &object.content {
                Content::Text(_) | Content::Literal(_) => {}
                Content::Boxed(_) => kind = self.classes[object.class].boxes?,
                Content::Enum(name) => {
                    return Some(format!("{}.{name}", self.import(object.class, program)));
                }
                _ => return program.variables.get(&id).cloned(),
            }
        }
        let literal = self.show_recorded(value, Some(kind)).literal;
        Some(match kind {
            _ if literal.ends_with(['…', '?']) => return None,
            Kind::Byte | Kind::Short => format!("({}) {literal}", kind.keyword()),
            Kind::Long => literal + "L",
            Kind::Float => literal + "f",
            _ => literal,
        })
    }

    fn import<'s>(&'s self, class: ClassId, program: &mut Program<'s>) -> String {
        let class = &self.classes[class];
        if class.name.contains('$') {
            return class.java_name().replace('$', ".");
        }
        program.imports.push(class);
        self.classes.short_name(class.id)
    }
}
