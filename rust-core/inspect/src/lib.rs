//! A run as people read it: values as literals, reads as expressions, slots as access paths, and
//! steps as source lines. It also evaluates the expressions that a user asks about.
//!
//! It says what a value is, and never why it is there. Start at `values` and `naming`, or at
//! `Evaluator::follow` for an expression.

pub mod expression;
pub mod naming;
pub mod obstacles;
pub mod paths;
pub mod preview;
mod refusal;
mod report;
pub mod step_values;
mod text;
pub mod values;

pub use refusal::Refusal;
pub use report::{Reporter, StepReport};
pub use text::{count, printable};
pub use values::Shown;
