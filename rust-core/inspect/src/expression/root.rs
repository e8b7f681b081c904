//! Splits an expression at the last object that the record knows, for a model to go on from.

use super::evaluator::Evaluator;
use super::syntax::Expression;
use crate::values::{self, Shown};
use recov_memory::{Memory, objects};
use recov_timeline::{ObjectId, StepId};

/// Each part of the path is evaluated afresh, so a long one is not searched to its start.
const MOST_ACCESSES: usize = 12;

/// The last recorded object on the path to a value: `notes` in `notes.get("ann").value[1]`.
pub struct Root {
    pub name: String,
    pub object: ObjectId,
    /// The rest of the path, with values for arguments: `.get("ann")`, `.value`, `[1]`.
    pub accesses: Vec<String>,
}

impl Root {
    pub fn of_expression(memory: &Memory, step: StepId, expression: &Expression) -> Option<Self> {
        let mut accesses = Vec::new();
        let mut rest = expression;
        while accesses.len() < MOST_ACCESSES {
            let (holder, access) = last_access(memory, step, rest)?;
            accesses.insert(0, access);
            if let Some(object) = recorded_object(memory, step, holder)
                && objects::is_mutable(memory, object)
            {
                return Some(Self { name: spell(memory, step, holder)?, object, accesses });
            }
            rest = holder;
        }
        None
    }

    /// The rest of the path, if it has only fields and elements.
    pub fn slots(&self) -> Option<&[String]> {
        self.accesses.iter().all(|access| !access.ends_with(')')).then_some(&self.accesses)
    }
}

fn recorded_object(memory: &Memory, step: StepId, expression: &Expression) -> Option<ObjectId> {
    let mut evaluator = Evaluator::new(memory, step);
    let value = evaluator.evaluate(expression).ok().filter(|value| !value.is_doubtful())?;
    evaluator.view.heap().object(value.operand.value.object()?).known_as
}

fn spell(memory: &Memory, step: StepId, expression: &Expression) -> Option<String> {
    match expression {
        Expression::Name(name) => Some(name.clone()),
        Expression::Call(None, name, arguments) => {
            Some(format!("{name}({})", literals(memory, step, arguments)))
        }
        Expression::CastToClass(_, inner) => spell(memory, step, inner),
        _ => {
            let (holder, access) = last_access(memory, step, expression)?;
            Some(spell(memory, step, holder)? + &access)
        }
    }
}

/// `a.b` and `[2]`, for `a.b[i]`.
fn last_access<'e>(
    memory: &Memory,
    step: StepId,
    expression: &'e Expression,
) -> Option<(&'e Expression, String)> {
    Some(match expression {
        Expression::Field(holder, name) => (holder, format!(".{name}")),
        Expression::Index(array, index) => {
            (array, format!("[{}]", literals(memory, step, std::slice::from_ref(index))))
        }
        Expression::Call(Some(receiver), name, arguments) => {
            (receiver, format!(".{name}({})", literals(memory, step, arguments)))
        }
        Expression::Cast(_, inner) | Expression::CastToClass(_, inner) => {
            return last_access(memory, step, inner);
        }
        _ => return None,
    })
}

fn literals(memory: &Memory, step: StepId, expressions: &[Expression]) -> String {
    let literal = |expression| {
        let mut evaluator = Evaluator::new(memory, step);
        let shown = match evaluator.evaluate(expression) {
            Ok(value) if !value.is_doubtful() => values::replayed(
                &memory.run,
                &evaluator.view,
                value.operand.value,
                Some(value.kind),
            ),
            _ => Shown::unknown(),
        };
        shown.literal
    };
    expressions.iter().map(literal).collect::<Vec<_>>().join(", ")
}
