//! Evaluates an expression as a step begins, on a scratch heap.

use super::Expression;
use super::names::Meaning;
use super::sandbox::Sandbox;
use crate::Session;
use crate::attribution::Look;
use crate::refusal::{Refusal, Result};
use crate::scope::Local;
use recov_bytecode::{Binary, ClassId, Field, Kind, Origin, class_of_descriptor};
use recov_replay::{Cell, Leaf, Operand, ShadowId, Source, Value, VersionId, View, Writer};
use recov_timeline::{EventId, StepId, What};

/// What a value's answer must be drawn from.
#[derive(Clone, Copy, Debug)]
pub enum Basis {
    Local(EventId),
    Slot(VersionId, Look),
    /// The length of this array.
    Length(ShadowId),
    /// A call's result, a literal, or arithmetic.
    Computed,
    /// A part of the way to it is not known.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Evaluated {
    pub operand: Operand,
    pub kind: Kind,
    /// The class that the compiler took it for, where that is known.
    pub declared: Option<ClassId>,
    pub basis: Basis,
    /// A slot on the way to it is in doubt, so it may be the wrong variable.
    pub shaky: bool,
}

pub struct Evaluator<'s> {
    pub(super) session: &'s Session,
    pub step: StepId,
    /// Whose names it sees: `step`, or a step that is in progress then.
    pub(super) scope: StepId,
    /// What `follow` was given, as one expression.
    pub text: String,
    /// The type of that expression.
    pub kind: Option<Kind>,
    pub view: View<'s>,
    pub(super) locals: Vec<Local>,
    /// The named objects that it has passed through, for spelling a path.
    pub roots: Vec<(String, ShadowId)>,
    /// The variables and slots that it has passed through.
    pub used: Vec<Source>,
    /// Why a value is unknown.
    pub obstacle: Option<String>,
    pub(super) sandbox: Option<Sandbox<'s>>,
}

impl Evaluated {
    pub fn computed(operand: Operand, kind: Kind) -> Self {
        Self { operand, kind, declared: None, basis: Basis::Computed, shaky: false }
    }

    pub fn unknown() -> Self {
        Self {
            basis: Basis::Unknown,
            ..Self::computed(Operand::plain(Value::Unknown), Kind::Reference)
        }
    }

    pub fn is_doubtful(&self) -> bool {
        self.shaky || self.operand.source.is_guess()
    }
}

impl<'s> Evaluator<'s> {
    pub fn new(session: &'s Session, step: StepId) -> Self {
        let view = session.view(step, session.timeline[step].begin);
        Self { locals: session.locals_as_step_begins(step), ..Self::on(view, session, step) }
    }

    pub fn in_scope(session: &'s Session, step: StepId, scope: StepId) -> Self {
        if scope == step {
            return Self::new(session, step);
        }
        let (timeline, time) = (&session.timeline, session.timeline[step].begin);
        let reached = timeline.events_of(scope).take_while(|&event| event < time).last();
        let pc = reached.map_or(timeline[scope].pc, |event| timeline[event].pc);
        let locals =
            session.locals(timeline[scope].frame, pc.into(), time.min(timeline[scope].end));
        Self { scope, locals, ..Self::on(session.view(scope, time), session, step) }
    }

    pub(super) fn on(view: View<'s>, session: &'s Session, step: StepId) -> Self {
        let (locals, roots, used, text) = Default::default();
        Self {
            session,
            step,
            scope: step,
            kind: None,
            text,
            view,
            locals,
            roots,
            used,
            obstacle: None,
            sandbox: None,
        }
    }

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
        let event = before.or_else(|| {
            (self.scope == self.step).then_some(())?;
            self.session.locals_set_in(self.step).iter().find(named).map(|local| local.set_by)
        })?;
        let value = self.view.shadow(self.session.timeline[event].value());
        self.roots.extend(value.object().map(|object| (name.to_owned(), object)));
        self.used.push(Source::event(event));
        let kind = self.session.local_kind(event).unwrap_or(kind_of(value));
        let user = self.session.class_of(self.scope).id;
        let descriptor = self
            .session
            .declaration(event)
            .map(|variable| class_of_descriptor(&variable.descriptor));
        let declared = descriptor.map(|name| self.session.classes.seen_from(user, name).id);
        Some(Evaluated {
            declared,
            basis: Basis::Local(event),
            ..Evaluated::computed(Operand::plain(value), kind)
        })
    }

    /// A member's type. `Object` is passed over, since a type variable is erased to that.
    pub(super) fn member_type(&self, owner: ClassId, descriptor: &str) -> Option<ClassId> {
        let class = self.session.classes.seen_from(owner, class_of_descriptor(descriptor));
        class.parent.map(|_| class.id)
    }

    /// `holder` is `None` for a static field.
    pub(super) fn field(&mut self, holder: Option<Evaluated>, field: &Field) -> Evaluated {
        let object = holder.and_then(|holder| holder.operand.value.object());
        let Some(cell) = self.view.field_cell(object, field) else { return Evaluated::unknown() };
        let mut found = self.slot(cell, holder.is_some_and(|holder| holder.is_doubtful()));
        found.declared = self.member_type(field.class, &field.descriptor);
        if field.flags.is_static() {
            let name = format!("{}.{}", self.session.classes.short_name(field.class), field.name);
            self.roots.extend(found.operand.value.object().map(|object| (name, object)));
        }
        found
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
                let shown = self.session.show_shadow(&self.view, value, Some(holder.kind)).literal;
                let problem = format!(
                    "cannot take `{what}` of {shown} as {} begins",
                    self.session.at(self.step)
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
        let shown = self.session.show_shadow(&self.view, index.operand.value, None).literal;
        let Some(object) = self.object(array, &format!("[{shown}]"))? else {
            return Ok(Evaluated::unknown());
        };
        let (class, length) = (self.view.class_of(object), self.view.heap()[object].length);
        let name = self.session.classes.short_name(class.id);
        if class.element_kind.is_none() {
            return Err(Refusal::new(
                format!("a {name} is not an array"),
                format!("call its accessor, as in .get({shown})"),
            ));
        }
        let shaky = array.is_doubtful() || index.is_doubtful();
        match index.operand.value {
            Value::Int(slot) if (slot as u32) < length => {
                let declared =
                    array.declared.and_then(|array| match self.session.classes[array].origin {
                        Origin::Array { element } => Some(element),
                        _ => None,
                    });
                Ok(Evaluated { declared, ..self.slot(Cell { object, slot: slot as u32 }, shaky) })
            }
            value if value.is_unknown() || shaky => Ok(Evaluated::unknown()),
            _ => Err(Refusal::new(
                format!("there is no element [{shown}]"),
                format!("that {name} has length {length}"),
            )),
        }
    }

    pub(super) fn slot(&mut self, cell: Cell, shaky: bool) -> Evaluated {
        let held = self.view.version(cell);
        let (version, look) =
            self.corrected_by_own_read(held).unwrap_or((held, Look::AsStepBegins(self.step)));
        self.used.push(Source::version(version));
        let is_open = self.view.is_unsettled(cell) && !matches!(look, Look::Read(_));
        let source = Source::version(version).guess_if(self.view.in_doubt(cell) || is_open);
        let operand = Operand { value: self.view.heap()[version].value, source };
        let kind = self.view.heap().kind_of(&self.session.classes, cell);
        Evaluated { operand, kind, declared: None, basis: Basis::Slot(version, look), shaky }
    }

    /// If the step reads the slot itself, before it can have changed it, that read is the truth.
    fn corrected_by_own_read(&self, held: VersionId) -> Option<(VersionId, Look)> {
        self.sandbox.is_none().then_some(())?;
        let (session, heap) = (self.session, self.view.heap());
        let timeline = &session.timeline;
        let (read, seen) = timeline.events_of(self.step).find_map(|event| {
            let Some(Leaf::Version(seen)) = session.replay().link(event).leaf() else {
                return None;
            };
            (matches!(timeline[event].what, What::Read(_)) && heap[seen].cell == heap[held].cell)
                .then_some((event, seen))
        })?;
        let begin = timeline[self.step].begin;
        let has_called = timeline
            .events_of(self.step)
            .any(|event| event < read && matches!(timeline[event].what, What::Call(_)));
        // To the reader, a class is initialised before the line that first uses it.
        let in_initialiser = |write: EventId| {
            let stack = timeline[write].step.into_iter().flat_map(|step| timeline.stack(step));
            stack
                .take_while(|&step| step != self.step)
                .any(|step| session.method_of(step).is_class_initialiser())
        };
        let since = std::iter::successors(Some(seen), |&version| heap[version].previous);
        let by_others = since.take_while(|&version| heap[version].at >= begin).all(|version| {
            match heap[version].writer {
                Writer::Unseen(_) => !has_called || heap[held].value.is_unknown(),
                writer => writer.event().is_some_and(|write| {
                    timeline.thread_of(write) != timeline.thread_of(read) || in_initialiser(write)
                }),
            }
        });
        by_others.then_some((seen, Look::Read(read)))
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
        Ok(Evaluated { shaky: left.shaky || right.shaky, ..Evaluated::computed(operand, kind) })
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
