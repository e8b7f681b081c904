//! What Recov knows of particular frameworks: which calls are assertions and what they check, and
//! which methods are tests or set-up.
//!
//! This knowledge only says where to look. The crate cannot see `provenance`, so it can neither make
//! nor change an evidence label. To add an assertion library, write a module like `testng` and list
//! it in `assertions`.

mod assertions;
mod assertj;
mod hamcrest;
mod junit;
mod phases;
mod style;
mod testng;
mod truth;

pub use assertions::{Assertion, span_expected_to_throw};
pub use phases::{Phase, TestPart};
