//! A run in the browser: a page served on loopback, or one exported as a file.

mod api;
mod comparison;
mod drawing;
mod export;
mod highlight;
mod place;
mod server;

pub use export::export;
pub use place::fragment;
pub use server::{Server, Shown};
