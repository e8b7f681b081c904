//! Answers `why`, `slice` and `history`, and explains a failed test.
//!
//! It takes facts from `provenance`, leads from `frameworks` and judgements from `estimate`, chooses
//! which are worth a reader's time, and words them. Start at `why`, or at `failure::explain`.

mod analysis;
mod answer;
mod failure;
mod findings;
mod history;
mod label_report;
mod links;
pub mod locate;
pub mod origin;
mod question;
mod settle;
mod slice;
pub mod subject;
mod why;
mod wording;

pub use analysis::Analysis;
pub use answer::{Answer, Condition, Estimated, Explanation, Failure, Role, Suspect};
pub use history::{History, Write, history, writing_steps};
pub use label_report::{LabelReport, label_report};
pub use links::{Link, Links, links};
pub use question::{Question, Unanswered, Window};
pub use settle::{OpenRead, Settler};
pub use slice::{Slice, SliceLine, slice};
pub use why::why;
