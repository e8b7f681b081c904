//! Method calls in an expression: choosing the overload, and running it on the scratch heap.

use super::evaluator::{Evaluated, Evaluator, Meaning};
use super::syntax::Expression;
use crate::obstacles;
use crate::refusal::{Refusal, Result};
use recov_bytecode::{Class, Flags, Kind, Method, class_of_descriptor};
use recov_memory::objects::sources_inside;
use recov_replay::{CallFailure, Operand, Role, Value, Writer};

/// The kinds that a primitive widens to, narrowest first.
const WIDENING: [Kind; 6] =
    [Kind::Byte, Kind::Short, Kind::Int, Kind::Long, Kind::Float, Kind::Double];
/// Java prefers any widening to any boxing.
const BOXING_COST: usize = 100;

impl<'s> Evaluator<'s> {
    pub(super) fn call(
        &mut self,
        target: Option<&Expression>,
        name: &str,
        arguments: &[Expression],
    ) -> Result<Evaluated> {
        let classes = &self.run.classes;
        let (class, receiver) =
            match target.map(|target| Ok((self.meaning(target)?, target))).transpose()? {
                Some((Meaning::Value(receiver), _)) => {
                    match self.object(receiver, &format!(".{name}()"))? {
                        Some(object) => (self.view.class_of(object), Some(receiver)),
                        None => return Ok(Evaluated::unknown()),
                    }
                }
                Some((Meaning::Class(class), _)) => (class, None),
                Some((other, target)) => return Err(self.not_a_value(&other, target)),
                None => {
                    let enclosing = self.enclosing_classes();
                    let class = enclosing
                        .iter()
                        .find(|class| self.methods(class).any(|method| method.name == name));
                    let class = *class.unwrap_or(&enclosing[0]);
                    (class, self.instance_of(class.id))
                }
            };
        if let Some(why) = obstacles::why_missing(classes, class) {
            self.obstacle = Some(why);
            return Ok(Evaluated::unknown());
        }
        let arguments = self.evaluate_all(arguments)?;
        let declared = self.overload(class, receiver, name, &arguments)?;
        if declared.signature.result == Kind::Void && self.sandbox.is_none() {
            return Err(Refusal::new(
                format!("{} returns nothing", classes.method_name(declared)),
                "ask about a variable, or a call that has a result",
            ));
        }
        let receiver = if declared.flags.is_static() { None } else { receiver };
        let actual = receiver
            .and_then(|receiver| receiver.operand.value.object())
            .map(|object| self.view.class_of(object));
        let method =
            actual.and_then(|actual| classes.select(actual.id, declared)).unwrap_or(declared);
        self.invoke(method, receiver, &arguments)
    }

    pub(super) fn construct(&mut self, class: &str, arguments: &[Expression]) -> Result<Evaluated> {
        let (class, arguments) = (self.class_of_name(class)?, self.evaluate_all(arguments)?);
        let constructor = self
            .choose(class, "<init>", &arguments, false)
            .or_else(|_| self.choose(class, "<init>", &untyped(&arguments), false))?;
        let object =
            Evaluated::computed(Operand::plain(self.view.new_object(class)), Kind::Reference);
        let done = self.invoke(constructor, Some(object), &arguments)?;
        Ok(Evaluated { is_path_in_doubt: done.is_doubtful(), ..object })
    }

    fn evaluate_all(&mut self, expressions: &[Expression]) -> Result<Vec<Evaluated>> {
        expressions.iter().map(|expression| self.evaluate(expression)).collect()
    }

    pub(super) fn invoke(
        &mut self,
        method: &'s Method,
        receiver: Option<Evaluated>,
        arguments: &[Evaluated],
    ) -> Result<Evaluated> {
        let classes = &self.run.classes;
        let is_path_in_doubt = receiver.iter().chain(arguments).any(Evaluated::is_doubtful);
        let mut operands: Vec<Operand> = receiver.iter().map(|receiver| receiver.operand).collect();
        for (&argument, &to) in arguments.iter().zip(&method.signature.parameters) {
            let value = match (argument.kind, to) {
                (Kind::Reference, Kind::Reference) => argument.operand.value,
                (from, Kind::Reference) => self.view.boxed(from, argument.operand.value),
                _ => self.unboxed(argument).operand.value.converted(to),
            };
            // An argument says which slot is meant. It is no part of the answer.
            operands.push(Operand::plain(value));
        }
        match self.view.call(method, operands) {
            Ok(mut operand) => {
                // What is asked next of a new string is asked of all that it was made from.
                let (heap, now) =
                    (self.view.heap(), self.run.timeline.step(self.step).begin.after(1));
                let made = operand.value.object().filter(|&object| {
                    heap.object(object).maker == Writer::Scratch
                        && heap.object(object).role == Role::Immutable
                });
                for part in made
                    .map(|object| sources_inside(heap, object, Writer::Scratch, now))
                    .unwrap_or_default()
                {
                    operand.source = self.view.join(operand.source, part);
                }
                let declared = self.member_type(method.class, method.signature.result_type());
                Ok(Evaluated {
                    is_path_in_doubt,
                    declared,
                    ..Evaluated::computed(operand, method.signature.result)
                })
            }
            Err(CallFailure::Threw(exception)) if !is_path_in_doubt => Err(Refusal::new(
                format!(
                    "{} throws {} as {} begins",
                    classes.method_name(method),
                    classes.short_name(exception),
                    self.run.file_and_line(self.step)
                ),
                "`recov show` has the variables at that step",
            )),
            Err(failure) => {
                let why = match failure {
                    CallFailure::GaveUp(inner, reason) => {
                        obstacles::why_not_replayed(classes, inner, reason)
                    }
                    CallFailure::Threw(_) => "unseen code may have changed the object".to_owned(),
                };
                self.obstacle.get_or_insert(why);
                Ok(Evaluated::unknown())
            }
        }
    }

    fn methods(&self, class: &Class) -> impl Iterator<Item = &'s Method> + use<'s> {
        let classes = &self.run.classes;
        classes.supertypes(class.id).into_iter().flat_map(|class| classes.methods_of(class))
    }

    /// The one that the compiler would choose. Failing that, one that fits the objects at hand.
    fn overload(
        &self,
        class: &Class,
        receiver: Option<Evaluated>,
        name: &str,
        arguments: &[Evaluated],
    ) -> Result<&'s Method> {
        let declared = receiver
            .and_then(|receiver| receiver.declared)
            .map(|declared| &self.run.classes[declared]);
        let declared = declared
            .filter(|declared| self.run.classes.is_subtype(class.id, declared.id) == Some(true));
        self.choose(declared.unwrap_or(class), name, arguments, receiver.is_none())
            .or_else(|_| self.choose(class, name, arguments, receiver.is_none()))
            .or_else(|_| self.choose(class, name, &untyped(arguments), receiver.is_none()))
    }

    fn choose(
        &self,
        class: &Class,
        name: &str,
        arguments: &[Evaluated],
        statics_only: bool,
    ) -> Result<&'s Method> {
        let callable = |method: &&Method| {
            (!statics_only || method.flags.is_static())
                && (!method.is_constructor() || method.class == class.id)
        };
        let named: Vec<&Method> =
            self.methods(class).filter(callable).filter(|method| method.name == name).collect();
        let cost = |method: &Method| {
            let pairs = method.signature.parameter_types().zip(arguments);
            let costs = pairs.map(|(wanted, given)| self.cost(method, wanted, given));
            let total = costs.sum::<Option<usize>>()?;
            if method.signature.parameters.len() != arguments.len() {
                return None;
            }
            Some((total, !method.flags.any(Flags::PUBLIC), method.flags.any(Flags::SYNTHETIC)))
        };
        let best = named
            .iter()
            .filter_map(|&method| Some((cost(method)?, method)))
            .min_by_key(|&(cost, _)| cost);
        best.map(|(_, method)| method).ok_or_else(|| {
            let owner = self.run.classes.short_name(class.id);
            if named.is_empty() {
                let public = self
                    .methods(class)
                    .filter(callable)
                    .filter(|method| method.recorded || method.flags.any(Flags::PUBLIC));
                let names: Vec<String> = public
                    .map(|method| method.name.clone())
                    .filter(|name| !name.contains(['<', '$']))
                    .collect();
                return Refusal::misspelt(
                    format!("{owner} has no method `{name}`"),
                    name,
                    "its methods",
                    &names,
                );
            }
            let forms: Vec<String> = named.iter().map(|method| self.spell(method)).collect();
            Refusal::misspelt(
                format!("no {owner}.{name} takes those arguments"),
                "",
                "its forms",
                &forms,
            )
        })
    }

    /// How far an argument is from a parameter's type; `None` if it cannot be passed.
    fn cost(&self, method: &Method, wanted: &str, given: &Evaluated) -> Option<usize> {
        let classes = &self.run.classes;
        let distance = |class: &Class| {
            let wanted = classes.seen_from(method.class, class_of_descriptor(wanted)).id;
            let supertypes = classes.supertypes(class.id);
            // `Object` is further away than any interface.
            let position = match classes[wanted].parent {
                Some(_) => supertypes.iter().position(|supertype| supertype.id == wanted),
                None => None,
            };
            (classes.is_subtype(class.id, wanted) != Some(false))
                .then(|| position.unwrap_or(supertypes.len()))
        };
        if let (Some(declared), Kind::Reference, Kind::Reference) =
            (given.declared, given.kind, Kind::of(wanted))
        {
            return distance(&classes[declared]);
        }
        match (given.operand.value, given.kind, Kind::of(wanted)) {
            (Value::Unknown, Kind::Reference, _) => Some(0),
            // Null fits any class, and Java takes the most specific.
            (Value::Null, _, Kind::Reference) => {
                Some(usize::from(wanted == Kind::Reference.descriptor()))
            }
            (Value::Ref(object), _, Kind::Reference) => distance(self.view.class_of(object)),
            (Value::Ref(object), _, to) => {
                Some(BOXING_COST + widening(self.view.unboxed(object)?.0, to)?)
            }
            (_, from, Kind::Reference) => {
                Some(BOXING_COST + distance(classes.named(from.box_class()))?)
            }
            (_, from, to) => widening(from, to),
        }
    }

    fn spell(&self, method: &Method) -> String {
        let parameters = self.run.classes.parameter_list(method.class, &method.signature);
        format!("{}({parameters})", method.name)
    }
}

fn untyped(arguments: &[Evaluated]) -> Vec<Evaluated> {
    arguments.iter().map(|&argument| Evaluated { declared: None, ..argument }).collect()
}

fn widening(from: Kind, to: Kind) -> Option<usize> {
    let rank = |kind| WIDENING.iter().position(|&listed| listed == kind);
    match (from, to) {
        _ if from == to => Some(0),
        (Kind::Char, Kind::Short) => None,
        (Kind::Char, _) => rank(to)?.checked_sub(rank(Kind::Short)?),
        _ => rank(to)?.checked_sub(rank(from)?),
    }
}
