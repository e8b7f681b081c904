//! Variables, fields, elements and arithmetic.

use super::evaluator::{Evaluated, Evaluator, Meaning};
use super::syntax::Expression;
use crate::refusal::{Refusal, Result};
use crate::values;
use recov_bytecode::{Binary, ClassId, Field, Kind, Origin, class_of_descriptor};
use recov_memory::{Basis, Look};
use recov_replay::{Cell, Leaf, Operand, ShadowId, Source, Value, VersionId, Writer};
use recov_run::scope::{self, Local};
use recov_timeline::{EventId, What};

impl<'s> Evaluator<'s> {
    pub fn evaluate(&mut self, expression: &Expression) -> Result<Evaluated> {
        let plain = |value, kind| Ok(Evaluated::computed(Operand::plain(value), kind));
        match expression {
            Expression::Primitive(kind, value) => plain(value.map_object(|()| Value::Null), *kind),
            Expression::Null => plain(Value::Null, Kind::Reference),
            Expression::Text(text) => plain(self.view.literal(text), Kind::Reference),
            Expression::Name(_) | Expression::Field(..) => match self.meaning(expression)? {
                Meaning::Value(value) => Ok(value),
                other => Err(self.not_a_value(&other, expression)),
            },
            Expression::Index(array, index) => {
                let (array, index) = (self.evaluate(array)?, self.evaluate(index)?);
                let index = self.unboxed(index);
                self.element(array, index)
            }
            Expression::Call(receiver, name, arguments) => {
                self.call(receiver.as_deref(), name, arguments)
            }
            Expression::New(class, arguments) => self.construct(class, arguments),
            Expression::CastToClass(class, inner) => {
                let declared = Some(self.class_of_name(class)?.id);
                Ok(Evaluated { declared, ..self.evaluate(inner)? })
            }
            Expression::Cast(kind, inner) => {
                let inner = self.evaluate(inner)?;
                let inner = self.unboxed(inner);
                let operand =
                    Operand { value: inner.operand.value.converted(*kind), ..inner.operand };
                Ok(Evaluated { operand, kind: *kind, ..inner })
            }
            Expression::Arithmetic(operation, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                self.arithmetic(*operation, left, right)
            }
        }
    }

    pub(super) fn local(&mut self, name: &str) -> Option<Evaluated> {
        if self.sandbox.is_some() {
            return self.sandbox_variable(name);
        }
        let named = |local: &&Local| local.name == name;
        let before = self.locals.iter().find(named).map(|local| local.set_by);
        // A variable that the line declares has no value as the step begins.
        let event = match before {
            Some(store) => store,
            None if self.scope == self.step => {
                scope::locals_set_in(self.run, self.step).iter().find(named)?.set_by
            }
            None => return None,
        };
        let value = self.view.shadow(self.run.timeline.event(event).value());
        self.roots.extend(value.object().map(|object| (name.to_owned(), object)));
        self.used.push(Source::event(event));
        let kind = scope::local_kind(self.run, event).unwrap_or(kind_of(value));
        let user = self.run.class_of(self.scope).id;
        let descriptor = scope::declaration(self.run, event)
            .map(|variable| class_of_descriptor(&variable.descriptor));
        let declared = descriptor.map(|name| self.run.classes.seen_from(user, name).id);
        Some(Evaluated {
            declared,
            basis: Basis::Local(event),
            ..Evaluated::computed(Operand::plain(value), kind)
        })
    }

    /// A member's type. `Object` is passed over, since a type variable is erased to that.
    pub(super) fn member_type(&self, owner: ClassId, descriptor: &str) -> Option<ClassId> {
        let class = self.run.classes.seen_from(owner, class_of_descriptor(descriptor));
        class.parent.map(|_| class.id)
    }

    /// `holder` is `None` for a static field.
    pub(super) fn field(&mut self, holder: Option<Evaluated>, field: &Field) -> Evaluated {
        let object = holder.and_then(|holder| holder.operand.value.object());
        let Some(cell) = self.view.field_cell(object, field) else { return Evaluated::unknown() };
        let mut evaluated = self.slot(cell, holder.is_some_and(|holder| holder.is_doubtful()));
        evaluated.declared = self.member_type(field.class, &field.descriptor);
        if field.flags.is_static() {
            let name = format!("{}.{}", self.run.classes.short_name(field.class), field.name);
            self.roots.extend(evaluated.operand.value.object().map(|object| (name, object)));
        }
        evaluated
    }

    /// The object, or `None` if it is unknown. `what` is what was to be done with it.
    pub(super) fn object(&mut self, holder: Evaluated, what: &str) -> Result<Option<ShadowId>> {
        match holder.operand.value {
            Value::Ref(object) => Ok(Some(object)),
            value if value.is_unknown() || holder.is_doubtful() => {
                self.obstacle
                    .get_or_insert_with(|| format!("the object before `{what}` is not known"));
                Ok(None)
            }
            value => {
                let shown =
                    values::replayed(self.run, &self.view, value, Some(holder.kind)).literal;
                let problem = format!(
                    "cannot take `{what}` of {shown} as {} begins",
                    self.run.file_and_line(self.step)
                );
                Err(Refusal::new(problem, format!("ask about what comes before `{what}`")))
            }
        }
    }

    pub(super) fn unboxed(&self, value: Evaluated) -> Evaluated {
        let held = value.operand.value.object().and_then(|object| self.view.unboxed(object));
        held.map_or(value, |(kind, number)| Evaluated {
            operand: Operand { value: number, ..value.operand },
            kind,
            ..value
        })
    }

    fn element(&mut self, array: Evaluated, index: Evaluated) -> Result<Evaluated> {
        let shown = values::replayed(self.run, &self.view, index.operand.value, None).literal;
        let Some(object) = self.object(array, &format!("[{shown}]"))? else {
            return Ok(Evaluated::unknown());
        };
        let (class, length) = (self.view.class_of(object), self.view.heap().object(object).length);
        let name = self.run.classes.short_name(class.id);
        if class.element_kind.is_none() {
            return Err(Refusal::new(
                format!("a {name} is not an array"),
                format!("call its accessor, as in .get({shown})"),
            ));
        }
        let is_path_in_doubt = array.is_doubtful() || index.is_doubtful();
        match index.operand.value {
            Value::Int(slot) if (slot as u32) < length => {
                let declared =
                    array.declared.and_then(|array| match self.run.classes[array].origin {
                        Origin::Array { element } => Some(element),
                        _ => None,
                    });
                Ok(Evaluated {
                    declared,
                    ..self.slot(Cell { object, slot: slot as u32 }, is_path_in_doubt)
                })
            }
            value if value.is_unknown() || is_path_in_doubt => Ok(Evaluated::unknown()),
            _ => Err(Refusal::new(
                format!("there is no element [{shown}]"),
                format!("that {name} has length {length}"),
            )),
        }
    }

    pub(super) fn slot(&mut self, cell: Cell, is_path_in_doubt: bool) -> Evaluated {
        let held = self.view.present_version(cell);
        let (version, look) =
            self.corrected_by_own_read(held).unwrap_or((held, Look::AsStepBegins(self.step)));
        self.used.push(Source::version(version));
        let is_open = self.view.is_unsettled(cell) && !matches!(look, Look::Read(_));
        let source = Source::version(version).guess_if(self.view.is_in_doubt(cell) || is_open);
        let operand = Operand { value: self.view.heap().version(version).value, source };
        let kind = self.view.heap().kind_of(&self.run.classes, cell);
        Evaluated {
            operand,
            kind,
            declared: None,
            basis: Basis::Slot(version, look),
            is_path_in_doubt,
        }
    }

    /// If the step itself reads the slot before it can have changed it, that recorded value is better
    /// than what replay holds.
    fn corrected_by_own_read(&self, held: VersionId) -> Option<(VersionId, Look)> {
        if self.sandbox.is_some() {
            return None;
        }
        let (memory, run, heap) = (self.memory, self.run, self.view.heap());
        let timeline = &run.timeline;
        let (read, seen) = timeline.events_of(self.step).find_map(|event| {
            let Some(Leaf::Version(seen)) = memory.replay().source_of(event).leaf() else {
                return None;
            };
            (matches!(timeline.event(event).what, What::Read(_))
                && heap.version(seen).cell == heap.version(held).cell)
                .then_some((event, seen))
        })?;
        let begin = timeline.step(self.step).begin;
        let has_called = timeline
            .events_of(self.step)
            .any(|event| event < read && matches!(timeline.event(event).what, What::Call(_)));
        // To the reader, a class is initialised before the line that first uses it.
        let in_initialiser = |write: EventId| {
            let stack =
                timeline.event(write).step.into_iter().flat_map(|step| timeline.stack(step));
            stack
                .take_while(|&step| step != self.step)
                .any(|step| run.method_of(step).is_class_initialiser())
        };
        let since = std::iter::successors(Some(seen), |&version| heap.version(version).previous);
        let is_changed_only_by_others = since
            .take_while(|&version| heap.version(version).at >= begin)
            .all(|version| match heap.version(version).writer {
                Writer::Unseen(_) => !has_called || heap.version(held).value.is_unknown(),
                writer => writer.event().is_some_and(|write| {
                    timeline.thread_of(write) != timeline.thread_of(read) || in_initialiser(write)
                }),
            });
        is_changed_only_by_others.then_some((seen, Look::Read(read)))
    }

    fn arithmetic(
        &mut self,
        operation: Binary,
        left: Evaluated,
        right: Evaluated,
    ) -> Result<Evaluated> {
        let (left, right) = (self.unboxed(left), self.unboxed(right));
        if [left, right]
            .iter()
            .any(|side| matches!(side.operand.value, Value::Ref(_) | Value::Null))
        {
            return Err(Refusal::new(
                "arithmetic works on numbers only",
                "ask about each part by itself",
            ));
        }
        let widest = [Kind::Double, Kind::Float, Kind::Long]
            .into_iter()
            .find(|&kind| left.kind == kind || right.kind == kind);
        let kind = widest.unwrap_or(Kind::Int);
        let value = operation
            .apply(left.operand.value.converted(kind), right.operand.value.converted(kind));
        let value = value
            .map_err(|_| Refusal::new("the expression divides by zero", "ask about the divisor"))?;
        let [a, b] = [left, right].map(|side| match side.basis {
            Basis::Local(event) => Source::event(event),
            _ => side.operand.source,
        });
        let operand = Operand { value, source: self.view.join(a, b) };
        Ok(Evaluated {
            is_path_in_doubt: left.is_path_in_doubt || right.is_path_in_doubt,
            ..Evaluated::computed(operand, kind)
        })
    }
}

fn kind_of(value: Value) -> Kind {
    match value {
        Value::Int(_) => Kind::Int,
        Value::Long(_) => Kind::Long,
        Value::Float(_) => Kind::Float,
        Value::Double(_) => Kind::Double,
        _ => Kind::Reference,
    }
}
