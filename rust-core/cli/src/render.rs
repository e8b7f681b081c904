//! Answers as text for people.

mod lists;
mod model;
mod page;
mod show;
mod why;

pub use lists::{history, info, slice, steps};
pub use model::{checks, exchange};
pub use page::{Page, style};
pub use show::show;
pub use why::why;
