//! `regress`: the change that made a run fail, found from a run of the version before it.
//!
//! `changes` maps statements between the two versions, and `alignment` pairs the steps of the two
//! runs. A step or an event that is paired is said to have a partner. `walk` then goes back from the
//! failure through whatever differs, and `suspects` ranks the changed statements that it meets. The
//! cause is a change at which a difference begins. Start at `Comparison`.

mod aligned;
mod alignment;
mod authors;
mod blame;
mod causes;
mod chain;
mod changes;
mod comparison;
mod control;
mod difference;
mod events;
mod focus;
mod hunks;
mod report;
mod sequences;
mod side;
mod statements;
mod suspects;
mod symptom;
mod walk;

pub use comparison::Comparison;
pub use report::{Cause, DiffLine, Difference, Half, Regression, Standing};
pub use side::{Both, Side};
