//! Runs the statements of a small program that was never part of the run.

use super::{Evaluated, Evaluator, parse};
use crate::Session;
use crate::refusal::Result;
use recov_bytecode::Class;
use recov_replay::{ShadowId, View};
use recov_timeline::StepId;

/// Such a program sees these names instead of a step's variables.
pub struct Sandbox<'s> {
    pub variables: Vec<(String, Evaluated)>,
    pub imports: Vec<&'s Class>,
}

impl<'s> Evaluator<'s> {
    /// `step` only says which classes a name means.
    pub fn in_sandbox(session: &'s Session, step: StepId, imports: Vec<&'s Class>) -> Self {
        let view = View::blank(&session.classes, &session.timeline, step);
        Self {
            sandbox: Some(Sandbox { variables: Vec::new(), imports }),
            ..Self::on(view, session, step)
        }
    }

    /// `Type name = expression;`, or a call.
    pub fn execute(&mut self, statement: &str) -> Result<()> {
        let statement = statement.trim().trim_end_matches(';');
        let declaration =
            statement.split_once('=').filter(|(left, _)| !left.contains(['(', '"', '\'']));
        let value = self.evaluate(&parse(declaration.map_or(statement, |(_, right)| right))?)?;
        let name = declaration.and_then(|(left, _)| left.split_whitespace().last());
        if let (Some(sandbox), Some(name)) = (&mut self.sandbox, name) {
            sandbox.variables.push((name.to_owned(), Evaluated { declared: None, ..value }));
        }
        Ok(())
    }

    /// The variable of this name, if it holds an object.
    pub fn sandbox_roots(&self, name: &str) -> Vec<(String, ShadowId)> {
        let object =
            self.sandbox_variable(name).and_then(|variable| variable.operand.value.object());
        object.map(|object| (name.to_owned(), object)).into_iter().collect()
    }

    pub(super) fn sandbox_variable(&self, name: &str) -> Option<Evaluated> {
        let mut variables = self.sandbox.as_ref()?.variables.iter().rev();
        variables.find(|variable| variable.0 == name).map(|variable| variable.1)
    }
}
