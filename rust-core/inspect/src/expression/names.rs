//! What a name means at a step: a local, a field, a class, or the start of a package.

use super::evaluator::{Evaluated, Evaluator, Meaning};
use super::syntax::Expression;
use crate::obstacles;
use crate::refusal::{Refusal, Result};
use recov_bytecode::{Class, ClassId, Flags, Kind};
use recov_memory::Basis;
use recov_replay::{Operand, Value};
use recov_run::scope;

/// Packages whose classes may be named without an import.
const FAMILIAR_PACKAGES: [&str; 3] = ["java/lang", "java/util", "java/util/concurrent"];

impl<'s> Evaluator<'s> {
    pub(super) fn meaning(&mut self, expression: &Expression) -> Result<Meaning<'s>> {
        let (outer, name) = match expression {
            Expression::Name(name) => {
                let meaning = self
                    .variable(name)
                    .map(Meaning::Value)
                    .or_else(|| self.class_named(name).map(Meaning::Class));
                return Ok(meaning.unwrap_or_else(|| Meaning::Package(name.clone())));
            }
            Expression::Field(outer, name) => (self.meaning(outer)?, name),
            _ => return self.evaluate(expression).map(Meaning::Value),
        };
        let classes = &self.run.classes;
        match outer {
            Meaning::Value(holder) => self.member(holder, name).map(Meaning::Value),
            Meaning::Package(package) => {
                let path = format!("{package}/{name}");
                Ok(self.existing_class(&path).map_or(Meaning::Package(path), Meaning::Class))
            }
            Meaning::Class(class) => {
                match classes.find_field(class.id, name).filter(|field| field.flags.is_static()) {
                    Some(field) => Ok(Meaning::Value(self.field(None, field))),
                    None if name == "this" => self
                        .instance_of(class.id)
                        .map(Meaning::Value)
                        .ok_or_else(|| self.no_field(class, name, true)),
                    None => self
                        .existing_class(&format!("{}${name}", class.name))
                        .map(Meaning::Class)
                        .ok_or_else(|| self.no_field(class, name, true)),
                }
            }
        }
    }

    /// The class that a possibly dotted name means.
    pub(super) fn class_of_name(&mut self, dotted: &str) -> Result<&'s Class> {
        let mut parts = dotted.split('.').map(str::to_owned);
        let first = Expression::Name(parts.next().unwrap_or_default());
        match self
            .meaning(&parts.fold(first, |outer, name| Expression::Field(outer.into(), name)))?
        {
            Meaning::Class(class) => Ok(class),
            _ => Err(Refusal::new(
                format!("no class `{dotted}` is known"),
                "write it with its package",
            )),
        }
    }

    /// The step's `this`, or the enclosing instance that is of this class.
    pub(super) fn instance_of(&mut self, class: ClassId) -> Option<Evaluated> {
        let classes = &self.run.classes;
        let mut instance = self.local("this")?;
        loop {
            let actual = self.view.class_of(instance.operand.value.object()?);
            if classes.is_subtype(actual.id, class) == Some(true) {
                return Some(instance);
            }
            let mut fields = actual.layout.iter().rev().map(|&field| &classes[field]);
            let outer = fields.find(|field| {
                field.name.starts_with("this$") && field.flags.any(Flags::SYNTHETIC)
            })?;
            instance = self.field(Some(instance), outer);
        }
    }

    /// The step's class, and those around it.
    pub(super) fn enclosing_classes(&self) -> Vec<&'s Class> {
        let scope_class = self.run.class_of(self.scope);
        let outer = scope_class
            .name
            .rmatch_indices('$')
            .filter_map(|(end, _)| self.existing_class(&scope_class.name[..end]));
        [scope_class].into_iter().chain(outer).collect()
    }

    pub(super) fn not_a_value(&self, meaning: &Meaning<'s>, expression: &Expression) -> Refusal {
        let run = self.run;
        if let Meaning::Class(class) = meaning {
            let name = run.classes.short_name(class.id);
            return Refusal::misspelt(
                format!("`{name}` is a class"),
                "",
                "its static fields",
                &self.field_names(class, true),
            );
        }
        let name = expression.names().first().copied().unwrap_or_default();
        let locals = self.locals.iter().cloned().chain(scope::locals_set_in(run, self.step));
        let mut names: Vec<String> = locals
            .filter(|local| !scope::is_hidden_local(run, local.set_by))
            .map(|local| local.name)
            .collect();
        let statics_only = run.method_of(self.scope).flags.is_static();
        names.extend(
            self.enclosing_classes()
                .into_iter()
                .flat_map(|class| self.field_names(class, statics_only)),
        );
        let problem =
            format!("no variable `{name}` is in scope at {}", run.file_and_line(self.scope));
        let mut refusal = Refusal::misspelt(problem, name, "in scope", &names);
        if scope::lacks_names(run, self.scope) {
            refusal.advice = format!(
                "its class has no variable names, so compile with `javac -g` and record again; {}",
                refusal.advice
            );
        }
        refusal
    }

    fn variable(&mut self, name: &str) -> Option<Evaluated> {
        let classes = &self.run.classes;
        self.local(name).or_else(|| {
            self.enclosing_classes().into_iter().find_map(|class| {
                let field = classes
                    .find_field(class.id, name)
                    .or_else(|| classes.find_field(class.id, &format!("val${name}")))?;
                let holder =
                    if field.flags.is_static() { None } else { Some(self.instance_of(class.id)?) };
                Some(self.field(holder, field))
            })
        })
    }

    fn member(&mut self, holder: Evaluated, name: &str) -> Result<Evaluated> {
        let Some(object) = self.object(holder, &format!(".{name}"))? else {
            return Ok(Evaluated::unknown());
        };
        let (classes, class) = (&self.run.classes, self.view.class_of(object));
        if class.element_kind.is_some() && name == "length" {
            let length = Operand::plain(Value::Int(self.view.heap().object(object).length as i32));
            return Ok(Evaluated {
                operand: length,
                kind: Kind::Int,
                declared: None,
                basis: Basis::Length(object),
                is_path_in_doubt: holder.is_doubtful(),
            });
        }
        // Source code means the field of the declared type, even if a subclass hides it. A path
        // through a library's fields is no source code, and may name any of the object's own.
        let declared = holder
            .declared
            .filter(|&declared| classes.is_subtype(class.id, declared) == Some(true));
        let as_compiled = declared.and_then(|declared| classes.find_field(declared, name));
        match as_compiled
            .filter(|field| field.in_application)
            .or_else(|| classes.find_field(class.id, name))
        {
            Some(field) => Ok(self.field(Some(holder), field)),
            None => match obstacles::why_missing(classes, class) {
                Some(why) => {
                    self.obstacle = Some(why);
                    Ok(Evaluated::unknown())
                }
                None => Err(self.no_field(class, name, false)),
            },
        }
    }

    fn no_field(&self, class: &Class, name: &str, is_static: bool) -> Refusal {
        let which = if is_static { "static field" } else { "field" };
        let problem = format!("{} has no {which} `{name}`", self.run.classes.short_name(class.id));
        let mut names = self.field_names(class, is_static);
        names.extend(class.element_kind.map(|_| "length".to_owned()));
        Refusal::misspelt(problem, name, &format!("its {which}s"), &names)
    }

    fn field_names(&self, class: &Class, statics_only: bool) -> Vec<String> {
        let classes = &self.run.classes;
        let fields = classes.ancestry(class.id).flat_map(|class| classes.fields_of(class));
        let listed = fields.filter(|field| {
            if field.flags.is_static() {
                statics_only || field.in_application
            } else {
                !statics_only
            }
        });
        let written = listed.map(|field| field.name.strip_prefix("val$").unwrap_or(&field.name));
        written.filter(|name| !name.contains('$')).map(str::to_owned).collect()
    }

    /// A simple name: nested in the step's classes, in its package, anywhere in the run, or familiar.
    fn class_named(&self, name: &str) -> Option<&'s Class> {
        let mut imports = self.sandbox.iter().flat_map(|sandbox| &sandbox.imports);
        if let Some(imported) =
            imports.find(|class| class.name.rsplit(['/', '$']).next() == Some(name))
        {
            return Some(imported);
        }
        let scope_class = self.run.class_of(self.scope);
        let nested =
            self.enclosing_classes().into_iter().map(|class| format!("{}${name}", class.name));
        let beside = if scope_class.package().is_empty() {
            name.to_owned()
        } else {
            format!("{}/{name}", scope_class.package())
        };
        let trace = self.run.classes.trace();
        let loaded = trace
            .application_classes
            .iter()
            .map(|class| &class.name)
            .chain(trace.library_classes.iter().map(|class| &class.name));
        let loaded = loaded.filter(|full| full.rsplit(['/', '$']).next() == Some(name)).cloned();
        let familiar = FAMILIAR_PACKAGES.iter().map(|package| format!("{package}/{name}"));
        nested
            .chain([beside])
            .chain(loaded)
            .chain(familiar)
            .find_map(|full| self.existing_class(&full))
    }

    fn existing_class(&self, name: &str) -> Option<&'s Class> {
        let class = self.run.classes.seen_from(self.run.class_of(self.scope).id, name);
        (!class.is_missing()).then_some(class)
    }
}
