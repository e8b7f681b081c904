//! Parses and evaluates variables as people write them: `grid[i][j]`, `notes.get("ann").charAt(1)`.

mod calls;
mod evaluate;
mod evaluator;
mod inside;
mod names;
mod parse;
mod root;
mod sandbox;
mod syntax;
mod tokens;

pub use evaluator::{Evaluated, Evaluator};
pub use inside::{Aspect, Container, Inside, no_such_member};
pub use parse::parse;
pub use root::Root;
pub use syntax::Expression;
