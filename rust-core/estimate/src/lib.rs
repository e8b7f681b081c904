//! Asks a model who wrote a value that the record and replay leave open.
//!
//! The method is RecovSlicing's: recover the path to the value (`recovery`), find the objects that
//! alias its parts (`aliases`), and then the last call that writes it (`definition`).
//!
//! Callers see only a `Target` and the trait `Inquiry`, and this crate does not know which question
//! the user asked. Start at `ModelInquiry::run_pipeline`.

mod aliases;
mod candidates;
mod conversation;
mod definition;
mod describe_call;
mod estimator;
mod example;
mod inquiry;
mod library_code;
mod pipeline;
mod prompts;
mod recovery;
mod settings;
mod target;

pub use candidates::{add_suspects, possible_writers};
pub use estimator::ConfiguredEstimator;
pub use inquiry::{Estimate, Inquiry, StartsInquiries};
pub use recov_infer::Fault;
pub use settings::{Estimation, Estimator};
pub use target::{OpenValue, Target};
