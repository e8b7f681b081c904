//! Variables and what they hold, a level and a page at a time.

use crate::expression::{Container, Evaluated, Evaluator, Inside};
use crate::refusal::Result;
use crate::{Question, Session, Window};
use recov_replay::{Cell, Role, ShadowId, Value, View};
use serde::{Deserialize, Serialize};

const SLOTS_IN_PREVIEW: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Aspect {
    /// Elements, entries or characters.
    Contents,
    Fields,
}

#[derive(Clone, Debug, Serialize)]
pub struct Member {
    pub name: String,
    /// With `route`, what a `Question` needs to ask about it.
    pub variable: String,
    pub route: String,
    /// As people would write it. Not every one can be evaluated: a key may have no literal.
    pub expression: String,
    pub value: String,
    pub preview: Option<String>,
    /// Unseen code may have changed it, or how much it holds.
    pub uncertain: bool,
    /// How many elements, entries or characters it has, if it is a container.
    pub contents: Option<usize>,
    pub fields: usize,
}

#[derive(Clone, Debug, Serialize)]
pub struct Members {
    pub members: Vec<Member>,
    pub total: usize,
}

impl Session {
    /// The locals in the question's scope, and the static fields of its class.
    pub fn variables(&self, question: &Question) -> Result<Vec<Member>> {
        let mut evaluator = self.evaluator(question)?;
        let class =
            self.class_of(question.scope.map_or(Ok(evaluator.step), |scope| self.numbered(scope))?);
        let mut names = evaluator.local_names();
        for field in class.statics.iter().map(|&field| &self.classes[field]) {
            if names.contains(&field.name) {
                names.push(format!("{}.{}", self.classes.short_name(class.id), field.name));
            } else if !field.name.contains('$') {
                names.push(field.name.clone());
            }
        }
        let member = |name: String| {
            let value = evaluator.follow(&name, "").ok()?;
            Some(self.describe(&mut evaluator, value, &name, ""))
        };
        Ok(names.into_iter().filter_map(member).collect())
    }

    pub fn evaluate(&self, question: &Question) -> Result<Member> {
        let (mut evaluator, variable) =
            (self.evaluator(question)?, question.variable.as_deref().unwrap_or_default());
        let value = evaluator.follow(variable, &question.route)?;
        Ok(self.describe(&mut evaluator, value, variable, &question.route))
    }

    pub fn members(&self, question: &Question, aspect: Aspect, window: Window) -> Result<Members> {
        let (mut evaluator, variable) =
            (self.evaluator(question)?, question.variable.as_deref().unwrap_or_default());
        let value = evaluator.follow(variable, &question.route)?;
        let holder = self.describe(&mut evaluator, value, variable, &question.route);
        let total =
            if aspect == Aspect::Fields { holder.fields } else { holder.contents.unwrap_or(0) };
        let found = evaluator.inside(value, aspect, window.range(total, 0));
        let member = |Inside { name, hop, access, key, value }| {
            let key = key.and_then(|key| self.summary(&mut evaluator.view, key));
            Member {
                name: key.map_or(name.clone(), |key| format!("{name} {key}")),
                expression: holder.expression.clone() + &access,
                ..self.describe(&mut evaluator, value, variable, &(holder.route.clone() + &hop))
            }
        };
        Ok(Members { members: found.into_iter().map(member).collect(), total })
    }

    /// `size` or `[2]`. A field that a subclass hides is named with its class.
    pub(crate) fn slot_name(&self, view: &View<'_>, cell: Cell) -> String {
        let Some(field) = view.heap().field_of(&self.classes, cell) else {
            return format!("[{}]", cell.slot);
        };
        let visible = self.classes.find_field(view.class_of(cell.object).id, &field.name);
        let owner = visible
            .filter(|visible| visible.id != field.id)
            .map(|_| self.classes.short_name(field.class) + ".");
        owner.unwrap_or_default() + &field.name
    }

    pub(crate) fn has_members(&self, view: &View<'_>, object: ShadowId) -> bool {
        matches!(view.heap()[object].role, Role::Plain | Role::RecordedLambda)
            && !self.classes.extends(view.class_of(object).id, "java/lang/Enum")
    }

    fn evaluator(&self, question: &Question) -> Result<Evaluator<'_>> {
        let step = self.choose_step(&question.location, |_| false)?;
        let scope = question.scope.map_or(Ok(step), |scope| self.numbered(scope))?;
        Ok(Evaluator::in_scope(self, step, scope))
    }

    fn describe<'s>(
        &'s self,
        evaluator: &mut Evaluator<'s>,
        found: Evaluated,
        variable: &str,
        route: &str,
    ) -> Member {
        let value = found.operand.value;
        let object = value.object().filter(|&object| self.has_members(&evaluator.view, object));
        let container = object.and_then(|_| evaluator.container(value));
        let is_array = matches!(container, Some((Container::Array, _)));
        Member {
            name: evaluator.text.clone(),
            variable: variable.to_owned(),
            route: route.to_owned(),
            expression: evaluator.text.clone(),
            value: self.show_shadow(&evaluator.view, value, Some(found.kind)).literal,
            preview: self.summary(&mut evaluator.view, value),
            uncertain: found.is_doubtful() && !value.is_unknown()
                || container.is_some_and(|(_, (_, is_guess))| is_guess),
            contents: container.map(|(_, (count, _))| count),
            fields: object
                .filter(|_| !is_array)
                .map_or(0, |object| evaluator.view.heap()[object].length as usize),
        }
    }

    /// A library object's own text, or else the first of an array's or the application's slots.
    pub(crate) fn summary<'s>(&'s self, view: &mut View<'s>, value: Value) -> Option<String> {
        let object = value.object().filter(|&object| self.has_members(view, object))?;
        let (class, length) = (view.class_of(object), view.heap()[object].length);
        let is_array = class.element_kind.is_some();
        if let Some(text) = self.preview(view, value) {
            return Some(text);
        }
        let slot = |slot| {
            let cell = Cell { object, slot };
            let is_guess = view.in_doubt(cell) || view.is_unsettled(cell);
            let held = if is_guess { Value::Unknown } else { view.peek(cell) };
            let shown = self
                .show_shadow(view, held, Some(view.heap().kind_of(&self.classes, cell)))
                .literal;
            if is_array { shown } else { format!("{}={shown}", self.slot_name(view, cell)) }
        };
        let mut parts: Vec<String> = (0..length.min(SLOTS_IN_PREVIEW)).map(slot).collect();
        parts.extend((length > SLOTS_IN_PREVIEW).then(|| "…".to_owned()));
        match parts.join(", ") {
            listed if is_array => Some(format!("[{listed}]")),
            listed if class.is_application() && length > 0 => Some(format!("{{{listed}}}")),
            _ => None,
        }
    }
}
