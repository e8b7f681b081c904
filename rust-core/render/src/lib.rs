//! Answers as text for people: on a terminal, or in a test's report.

mod lists;
mod page;
mod regress;
mod show;
mod tree;
mod why;

pub use lists::{history, info, slice, steps};
pub use page::{Page, style};
pub use regress::regress;
pub use show::show;
pub use why::why;
