//! Runs the statements of a small program that was never part of the run.

use super::evaluator::{Evaluated, Evaluator, Sandbox};
use super::parse::parse;
use crate::refusal::Result;
use recov_bytecode::Class;
use recov_memory::Memory;
use recov_replay::View;
use recov_timeline::StepId;

impl<'s> Evaluator<'s> {
    /// `step` only says which classes a name means.
    pub fn in_sandbox(memory: &'s Memory, step: StepId, imports: Vec<&'s Class>) -> Self {
        let view = View::blank(&memory.run.classes, &memory.run.timeline, step);
        Self {
            sandbox: Some(Sandbox { variables: Vec::new(), imports }),
            ..Self::on(view, memory, step)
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

    pub fn sandbox_variable(&self, name: &str) -> Option<Evaluated> {
        let mut variables = self.sandbox.as_ref()?.variables.iter().rev();
        variables.find(|(declared, _)| declared == name).map(|&(_, value)| value)
    }
}
