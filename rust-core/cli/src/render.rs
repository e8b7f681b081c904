//! Answers as text for people.

mod lists;
mod page;
mod show;
mod why;

pub use lists::{history, info, slice, steps};
pub use page::{Page, style};
pub use show::show;
pub use why::why;
