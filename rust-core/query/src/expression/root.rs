//! Where an expression's way leaves the record.

use super::{Evaluator, Expression};
use crate::Session;
use recov_timeline::{ObjectId, StepId};

/// Each part of the way is evaluated afresh, so a long one is not searched to its start.
const MOST_ACCESSES: usize = 12;

/// The last recorded object on the way to a value.
pub struct Root {
    pub name: String,
    pub object: ObjectId,
    /// The rest of the way, with values for arguments: `.get("ann")`, `.value`, `[1]`.
    pub accesses: Vec<String>,
}

impl Root {
    /// The rest of the way, if it has only fields and elements.
    pub fn slots(&self) -> Option<&[String]> {
        self.accesses.iter().all(|access| !access.ends_with(')')).then_some(&self.accesses)
    }
}

impl Session {
    pub(crate) fn root_of_expression(&self, step: StepId, expression: &Expression) -> Option<Root> {
        let mut accesses = Vec::new();
        let mut rest = expression;
        while accesses.len() < MOST_ACCESSES {
            let (holder, access) = self.last_access(step, rest)?;
            accesses.insert(0, access);
            let mut evaluator = Evaluator::new(self, step);
            let value = evaluator.evaluate(holder).ok().filter(|value| !value.is_doubtful());
            let shadow = value.and_then(|value| value.operand.value.object());
            let object = shadow.and_then(|shadow| evaluator.view.heap()[shadow].known_as);
            if let Some(object) = object.filter(|&object| self.is_mutable(object)) {
                return Some(Root { name: self.spell_holder(step, holder)?, object, accesses });
            }
            rest = holder;
        }
        None
    }

    fn spell_holder(&self, step: StepId, expression: &Expression) -> Option<String> {
        match expression {
            Expression::Name(name) => Some(name.clone()),
            Expression::Call(None, name, arguments) => {
                Some(format!("{name}({})", self.literals(step, arguments)))
            }
            Expression::CastToClass(_, inner) => self.spell_holder(step, inner),
            _ => {
                let (holder, access) = self.last_access(step, expression)?;
                Some(self.spell_holder(step, holder)? + &access)
            }
        }
    }

    fn last_access<'e>(
        &self,
        step: StepId,
        expression: &'e Expression,
    ) -> Option<(&'e Expression, String)> {
        Some(match expression {
            Expression::Field(holder, name) => (holder, format!(".{name}")),
            Expression::Index(array, index) => {
                (array, format!("[{}]", self.literals(step, std::slice::from_ref(index))))
            }
            Expression::Call(Some(receiver), name, arguments) => {
                (receiver, format!(".{name}({})", self.literals(step, arguments)))
            }
            Expression::Cast(_, inner) | Expression::CastToClass(_, inner) => {
                return self.last_access(step, inner);
            }
            _ => return None,
        })
    }

    fn literals(&self, step: StepId, expressions: &[Expression]) -> String {
        let literal = |expression| {
            let mut evaluator = Evaluator::new(self, step);
            let value = evaluator.evaluate(expression).ok().filter(|value| !value.is_doubtful());
            let shown = value.map(|value| {
                self.show_shadow(&evaluator.view, value.operand.value, Some(value.kind))
            });
            shown.unwrap_or_else(crate::Shown::unknown).literal
        };
        expressions.iter().map(literal).collect::<Vec<_>>().join(", ")
    }
}
